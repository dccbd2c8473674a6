"""Fits Z = R_inf + delta_R / (1 + (j w tau)^alpha), and says which parameters the data determine."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from processing.plain import for_plots
from processing.stream import Samples

Ohms = NDArray[np.complex128]

LEAST_POINTS = 5
MOST_RELATIVE_SE = 0.25
CORNER_REACH = 3.0
"""How many times beyond the measured frequencies the arc's top may lie."""
MISFIT = 0.05
_NAMES = {"r_inf_ohm": "R∞", "delta_r_ohm": "ΔR", "tau_s": "τ", "alpha": "α"}


@dataclass(frozen=True, eq=False)
class Spectrum:
    name: str
    frequencies_hz: Samples
    ohms: Ohms
    has_phase: bool = True
    """False where only the modulus was measured."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Fit:
    """A parameter that the data do not determine is None."""

    name: str
    r_inf_ohm: float | None = None
    delta_r_ohm: float | None = None
    tau_s: float | None = None
    alpha: float | None = None
    relative_error: float | None = None
    """The root mean square of |fitted - measured| / |measured|."""
    standard_errors: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(_NAMES))
    frequencies_hz: Samples | None = None
    modulus_ohm: Samples | None = None
    phase_deg: Samples | None = None
    warnings: tuple[str, ...] = ()
    best: tuple[float, float, float, float] | None = for_plots()
    """The closest curve's parameters, determined or not."""


def cole(frequencies_hz: Samples, r_inf_ohm: float, delta_r_ohm: float, tau_s: float, alpha: float) -> Ohms:
    return np.asarray(r_inf_ohm + delta_r_ohm / (1 + (2j * np.pi * frequencies_hz * tau_s) ** alpha), complex)


def fit_spectrum(spectrum: Spectrum) -> Fit:
    order = np.argsort(spectrum.frequencies_hz)
    hertz, ohms = spectrum.frequencies_hz[order], spectrum.ohms[order]
    values: dict[str, float | None] = dict.fromkeys(_NAMES)
    errors, warnings, best, misfit = dict(values), list(spectrum.warnings), None, None
    count = len(np.unique(hertz))
    if count < (least := LEAST_POINTS * (1 if spectrum.has_phase else 2)):
        warnings.append(f"There are {count} frequencies, and a fit needs at least {least}.")
    else:
        best, spreads, residuals = _solve(hertz, ohms, spectrum.has_phase)
        misfit = float(np.sqrt(np.mean(np.abs(residuals) ** 2)))
        doubts = _no_arc(ohms, residuals, misfit) or _doubts(hertz, best, spreads)
        for key, value, spread in zip(_NAMES, best, spreads, strict=True):
            values[key], errors[key] = (None, None) if key in doubts else (value, float(spread))
        for reason in dict.fromkeys(doubts.values()):
            names = ", ".join(_NAMES[key] for key in doubts if doubts[key] == reason)
            warnings.append(f"The fit is poorly determined, so no value is given for {names}: {reason}")
    phase = np.degrees(np.angle(ohms)) if spectrum.has_phase else None
    r_inf, delta_r, tau, alpha = values.values()
    said = tuple(f"{spectrum.name}: {warning}" for warning in warnings)
    return Fit(
        spectrum.name, r_inf, delta_r, tau, alpha, misfit, errors, hertz, np.abs(ohms), phase, said, best
    )


def _solve(
    hertz: Samples, ohms: Ohms, has_phase: bool
) -> tuple[tuple[float, float, float, float], Samples, Ohms]:
    """The parameters, their standard errors, and each point's relative residual."""
    from scipy.optimize import least_squares

    scale = float(np.median(np.abs(ohms)))

    def parameters(x: Samples) -> tuple[float, float, float, float]:
        tau_s, alpha = np.exp(np.clip(x[2], -60, 60)), np.clip(x[3], -2, 2)  # A wild step must not overflow.
        return float(x[0] * scale), float(x[1] * scale), float(tau_s), float(alpha)

    def relative(x: Samples) -> Ohms:
        model = cole(hertz, *parameters(x))
        return (model - ohms if has_phase else np.abs(model) - np.abs(ohms) + 0j) / np.abs(ohms)

    def real(x: Samples) -> Samples:
        return relative(x).view(float) if has_phase else relative(x).real

    found = least_squares(real, _first_guess(hertz, ohms / scale, has_phase), method="lm", x_scale="jac")
    residuals, best = relative(found.x), parameters(found.x)
    # A model that is a little off errs alike at neighbouring frequencies, which are then not independent.
    likeness = _likeness(residuals)
    variance = max(2 * found.cost / (len(found.fun) - 4), 1e-12) * (1 + likeness) / (1 - likeness)
    _, strengths, directions = np.linalg.svd(found.jac, full_matrices=False)
    spreads = np.sqrt(
        variance * np.sum((directions / np.maximum(strengths, 1e-30)[:, np.newaxis]) ** 2, axis=0)
    )
    return best, spreads * np.array([scale, scale, best[2], 1.0]), residuals


def _first_guess(hertz: Samples, ohms: Ohms, has_phase: bool) -> Samples:
    """The best of a grid of tau and alpha, for each of which the two resistances are a linear problem."""
    guesses, weights = [], 1 / np.abs(ohms)
    for tau_s in 1 / (2 * np.pi * np.geomspace(hertz[0] / 30, hertz[-1] * 3, 25)):
        for alpha in (0.4, 0.7, 0.95):
            arc = cole(hertz, 0, 1, tau_s, alpha)
            columns = np.array([weights + 0j, (arc if has_phase else np.abs(arc)) * weights]).view(float).T
            target = (ohms * weights).view(float)
            resistances = np.linalg.lstsq(columns, target)[0]
            guesses.append(
                (np.sum((columns @ resistances - target) ** 2), *resistances, np.log(tau_s), alpha)
            )
    return np.array(min(guesses)[1:])


def _likeness(residuals: Ohms) -> float:
    """The correlation of neighbouring residuals, where it is more than chance."""
    correlation = np.vdot(residuals[:-1], residuals[1:]).real / (np.vdot(residuals, residuals).real + 1e-30)
    return float(min(correlation, 0.9)) if correlation > 2 / np.sqrt(len(residuals)) else 0.0


def _no_arc(ohms: Ohms, residuals: Ohms, misfit: float) -> dict[str, str]:
    """Why no parameter at all is determined, if none is."""
    if misfit > MISFIT and _likeness(residuals) > 0.5:
        return dict.fromkeys(
            _NAMES, f"one arc misses the spectrum by {100 * misfit:.0f} %, and not at random."
        )
    resistor_ohm = np.average(ohms.real, weights=np.abs(ohms) ** -2.0)
    if np.sqrt(np.mean(np.abs(1 - resistor_ohm / ohms) ** 2)) < 2 * misfit + 1e-6:
        return dict.fromkeys(_NAMES, "an arc fits the spectrum little better than a plain resistor does.")
    return {}


def _doubts(hertz: Samples, best: tuple[float, ...], spreads: Samples) -> dict[str, str]:
    """Why, for each parameter that is not determined."""
    doubts, corner_hz = {}, 1 / (2 * np.pi * best[2])
    for key, value, spread in zip(_NAMES, best, spreads, strict=True):
        if not spread < MOST_RELATIVE_SE * abs(value):
            doubts[key] = "the standard error is over a quarter of the value. Measure a wider range."
        elif value < 0 or (key == "alpha" and value > 1.01 + 3 * spread):
            doubts[key] = "the closest curve is not one that an electrode can have."
    if "delta_r_ohm" in doubts:  # An arc of unknown size has no known top.
        doubts["tau_s"] = doubts["delta_r_ohm"]
    if not hertz[0] / CORNER_REACH <= corner_hz <= hertz[-1] * CORNER_REACH:
        keys = ("delta_r_ohm", "tau_s") if corner_hz < hertz[0] else tuple(_NAMES)[:3]
        reach = f"{hertz[0]:.3g} to {hertz[-1]:.4g} Hz"
        doubts |= dict.fromkeys(keys, f"the arc's top lies far outside the {reach} that were measured.")
    return doubts
