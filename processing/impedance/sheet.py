"""Bode and Cole-Cole plots of any number of spectra, one over another."""

from collections.abc import Sequence

import numpy as np

from processing.contact.limits import format_ohm
from processing.continuous import layout
from processing.impedance.cole import Fit, cole
from processing.sheet import Axis, Curve, Grid, Number, Page, Plot, Role, Sheet

METHODS = (
    "Z = R∞ + ΔR / (1 + (jωτ)^α) was fitted to each spectrum by Levenberg-Marquardt, with residuals weighted "
    "by the modulus. A parameter is not given where the data do not determine it."
)
_COLUMNS = {"r_inf_ohm": "R∞ (Ω)", "delta_r_ohm": "ΔR (Ω)", "tau_s": "τ (s)", "alpha": "α"}


def spectra_sheet(fits: Sequence[Fit], roles: Sequence[Role] = ()) -> Sheet:
    """Spectra take the dry and wet colours where each of `roles` comes once, else colours of their own."""
    by_role = bool(roles) and len(set(roles)) == len(roles)
    drawn = [
        _curves(fit, roles[index] if by_role else Role.NEUTRAL, None if by_role else index)
        for index, fit in enumerate(fits)
        if fit.frequencies_hz is not None and len(fit.frequencies_hz)
    ]
    return Sheet(
        "Impedance spectra",
        _pages(drawn) if drawn else (),
        (_grid(fits),),
        finding=layout.finding("The fit gives", [phrase for fit in fits if (phrase := _phrase(fit))]),
        methods=METHODS,
        warnings=tuple(warning for fit in fits for warning in fit.warnings),
    )


def _curves(fit: Fit, role: Role, series: int | None) -> dict[str, list[Curve]]:
    """For each plot: the points, then the fitted line."""
    assert fit.frequencies_hz is not None and fit.modulus_ohm is not None
    turn = np.exp(1j * np.radians(0 if fit.phase_deg is None else fit.phase_deg))
    drawn = [(fit.frequencies_hz, np.asarray(fit.modulus_ohm * turn, complex))]
    if fit.best:
        fine_hz = np.geomspace(fit.frequencies_hz[0], fit.frequencies_hz[-1], 200)
        drawn.append((fine_hz, cole(fine_hz, *fit.best)))
    curves: dict[str, list[Curve]] = {"modulus": [], "phase": [], "plane": []}
    for is_line, (hertz, ohms) in enumerate(drawn):
        places = {"modulus": (hertz, np.abs(ohms))}
        if fit.phase_deg is not None:
            places |= {"phase": (hertz, np.degrees(np.angle(ohms))), "plane": (ohms.real, -ohms.imag)}
        for key, (x, y) in places.items():
            label = "" if is_line or key == "phase" else fit.name
            curves[key].append(Curve(x, y, role, label, "line" if is_line else "points", series=series))
    return curves


def _pages(drawn: Sequence[dict[str, list[Curve]]]) -> tuple[Page, ...]:
    modulus, phase, plane = (tuple(c for curves in drawn for c in curves[key]) for key in drawn[0])
    frequency, caption = Axis("Frequency", "Hz", log=True), "Points were measured; lines are the closest fit."
    bode = [Plot("Modulus", frequency, Axis("|Z|", "Ω", log=True), modulus)]
    if not phase:
        return (Page("Bode", tuple(bode), 1, caption),)
    bode.append(Plot("Phase", frequency, Axis("Phase", "°"), phase))
    largest = max(float(np.abs(curve.x).max()) for curve in plane)
    scale, unit = (1e6, "MΩ") if largest > 2e6 else (1e3, "kΩ") if largest > 2e3 else (1.0, "Ω")
    scaled = tuple(Curve(c.x / scale, c.y / scale, c.role, c.label, c.style, series=c.series) for c in plane)
    arcs = Plot("Cole-Cole", Axis("Re Z", unit), Axis("−Im Z", unit), scaled, equal_scales=True)
    return Page("Bode", tuple(bode), 2, caption), Page("Cole-Cole", (arcs,), 1, caption)


def _grid(fits: Sequence[Fit]) -> Grid:
    rows = []
    for fit in fits:
        cells: list[str | Number] = [fit.name]
        for key in _COLUMNS:
            value = getattr(fit, key)
            digits = max(0, 3 - int(np.floor(np.log10(value)))) if value else 0  # four figures
            cells += [Number(value, digits), Number(fit.standard_errors[key], digits)]
        error = None if fit.relative_error is None else 100 * fit.relative_error
        rows.append(
            (
                *cells,
                Number(error, 2),
                Number(0 if fit.frequencies_hz is None else len(fit.frequencies_hz), 0),
            )
        )
    header = (word for title in _COLUMNS.values() for word in (title, "± SE"))
    return Grid("Fits", ("Spectrum", *header, "Error (%)", "Points"), tuple(rows))


def _phrase(fit: Fit) -> str:
    said = {
        "R∞": fit.r_inf_ohm and format_ohm(fit.r_inf_ohm),
        "ΔR": fit.delta_r_ohm and format_ohm(fit.delta_r_ohm),
        "τ": fit.tau_s and f"{1000 * fit.tau_s:.3g} ms",
        "α": fit.alpha and f"{fit.alpha:.2f}",
    }
    known = ", ".join(f"{name} = {text}" for name, text in said.items() if text)
    return known and f"{known} for {fit.name}"
