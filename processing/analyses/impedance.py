"""The impedance spectrum from a recording of two voltages: Z = R V(s-r) / V(g-s)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analysis import Analysis, Result, make_result
from processing.channels.pairs import Pair
from processing.channels.suggestions import session_pairs
from processing.continuous import layout
from processing.continuous.method import Mains, Timing, Welch, hertz
from processing.continuous.reading.parts import WHOLE, Part, choose_parts
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.reading.trace import Trace
from processing.continuous.spectra import USABLE_SHARE, fourier, window_starts
from processing.continuous.steps import shared_by
from processing.continuous.tones import LOBE_BINS, is_mains, lobe
from processing.errors import AnalysisError
from processing.impedance.cole import Fit, Spectrum, fit_spectrum
from processing.impedance.sheet import spectra_sheet
from processing.parameters import parameter
from processing.progress import Progress, no_progress
from processing.session import Session
from processing.sheet import Role, Sheet
from processing.stream import Indices, Samples

LEAST_WINDOWS = 8
LEAST_COHERENCE = 0.9
_UNDER_STRONGEST = 1e-4
_OVER_FLOOR = 30.0
_APART = 0.04


@dataclass(frozen=True)
class ImpedanceMethod(Mains, Timing):
    resistor_kohm: float | None = parameter(None, "Series resistor", unit="kΩ", low=1e-6)
    across_resistor: str = parameter("", "Across the resistor", "The signal V(g-s). The pairs give V(s-r).")
    wet_across_resistor: str = parameter(
        "", "The same, for wet", "Empty if it is the same signal.", advanced=True
    )
    band_hz: tuple[float, float] = parameter(
        (0.5, 1000.0), "Band", "As far as the rate allows.", unit="Hz", low=0.01
    )
    window_s: float = parameter(
        8.0, "Window", "At least 3 cycles of the lowest tone.", unit="s", low=0.5, high=600
    )


@dataclass(frozen=True)
class Side:
    fits: tuple[Fit, ...]
    """One for each block, such as each force."""


@dataclass(frozen=True)
class PairImpedance:
    name: str
    dry: Side | None
    wet: Side | None


ImpedanceResult = Result[ImpedanceMethod, PairImpedance]


def analyse(
    session: Session, pairs: Sequence[Pair], method: ImpedanceMethod, progress: Progress
) -> ImpedanceResult:
    if not (method.resistor_kohm and method.across_resistor):
        raise AnalysisError(
            "Give the series resistor (resistor_kohm) and the signal across it (across_resistor), and as a "
            "pair the signal across the electrode."
        )
    reader = Reader(session, method.artifacts)
    parts = choose_parts(reader.timeline, method, [block.label for block in session.blocks()])
    results = []
    for pair, share in shared_by(pairs, progress):
        sides = {
            role: Side(
                tuple(_fit(reader, pair, role, part, method, step) for part, step in shared_by(parts, work))
            )
            for role, work in shared_by([role for role in SYSTEMS if getattr(pair, role)], share)
        }
        results.append(PairImpedance(pair.name, sides.get(Role.DRY), sides.get(Role.WET)))
    return make_result("impedance", session, method, results, reader.warnings)


def _fit(
    reader: Reader, pair: Pair, role: Role, part: Part, method: ImpedanceMethod, progress: Progress
) -> Fit:
    who = (pair.name, role, part.label)
    name = ", ".join(word for word in who if word != WHOLE)
    across = (role is Role.WET and method.wet_across_resistor) or method.across_resistor
    electrode, resistor = (
        reader.read(Pair(pair.name, **{role: text}), part, step).get(role)
        for text, step in shared_by((getattr(pair, role), across), progress)
    )
    if not (electrode and resistor):
        return Fit(name)
    if fault := _mismatch(electrode, resistor):
        reader.warn(who, fault)
        return Fit(name)
    usable = electrode.usable & resistor.usable
    length, starts = window_starts(usable, resistor.rate_hz, Welch(method.window_s))
    if len(starts) < LEAST_WINDOWS:
        reader.warn(
            who, f"{len(starts)} windows fit, and {LEAST_WINDOWS} are needed. Choose a shorter window."
        )
        return Fit(name)
    fit = fit_spectrum(_spectrum(name, electrode, resistor, starts, length, method))
    reader.warnings += fit.warnings
    return fit


def _mismatch(electrode: Trace, resistor: Trace) -> str:
    signals = electrode.signal, resistor.signal
    if signals[0].stream is not signals[1].stream:
        return "the two voltages must come from one amplifier, or their phases mean nothing."
    if signals[0].columns == signals[1].columns:
        return "this is the signal across the resistor itself. Choose the one across the electrode."
    if len({x.stream.info.channels[column].unit for x in signals for column in x.columns}) > 1:
        return "the two voltages are in different units."
    return ""


def _spectrum(
    name: str, electrode: Trace, resistor: Trace, starts: Indices, length: int, method: ImpedanceMethod
) -> Spectrum:
    """The cross-spectrum over the drive's own, at each of the drive's tones, stepped or all at once."""
    top_hz = min(1.1 * method.band_hz[1], USABLE_SHARE * resistor.rate_hz)
    bins_hz, drive = fourier(resistor, starts, length, top_hz, no_progress)
    response = fourier(electrode, starts, length, top_hz, no_progress)[1]
    power, cross, answer = (
        np.vecdot(a.T, b.T) for a, b in ((drive, drive), (drive, response), (response, response))
    )
    lobes = [lobe(peak) for peak in _peaks(power.real)]
    driven, crossed, answered, weighted = (
        np.array([values[bins].sum() for bins in lobes], complex)
        for values in (power, cross, answer, power * bins_hz)
    )
    tones_hz = (weighted / driven).real
    kept = (tones_hz > 0.98 * method.band_hz[0]) & (tones_hz < 1.02 * method.band_hz[1])
    kept &= ~is_mains(tones_hz, resistor.signal.stream, method.mains_hz)
    clear = np.abs(crossed) ** 2 >= LEAST_COHERENCE * (driven * answered).real
    ohms, warnings = (1000 * (method.resistor_kohm or 0) * crossed / driven)[kept & clear], []
    if lost := np.count_nonzero(kept & ~clear):
        warnings.append(f"{lost} of the drive's tones are lost in noise across the electrode, and left out.")
    if len(ohms) and np.all(ohms.real < 0):
        ohms = -ohms
        warnings.append("One of the two voltages is wired the other way round, and was turned.")
    return Spectrum(name, tones_hz[kept & clear], ohms, warnings=tuple(warnings))


def _peaks(power: Samples) -> list[int]:
    strong = power > max(
        _UNDER_STRONGEST * power[LOBE_BINS + 1 :].max(initial=0), _OVER_FLOOR * np.quantile(power, 0.1)
    )
    reaches = {int(n): max(LOBE_BINS, round(_APART * n)) for n in np.flatnonzero(strong) if n > LOBE_BINS}
    return [n for n, reach in reaches.items() if power[n] == power[n - reach : n + reach + 1].max()]


def lay_out(result: ImpedanceResult) -> Sheet:
    found = [(role, fit) for pair in result.pairs for role, side in layout.sides(pair) for fit in side.fits]
    sheet, method = spectra_sheet([fit for _, fit in found], [role for role, _ in found]), result.parameters
    measured = (
        f"Impedance was taken at each tone of the drive within {hertz(method.band_hz)}, as the series "
        f"resistor ({method.resistor_kohm:g} kΩ) times the cross-spectrum of the two voltages over the "
        f"spectrum across the resistor (Hann windows of {method.window_s:g} s)."
    )
    return replace(sheet, methods=layout.paragraph(measured, sheet.methods))


ANALYSIS = Analysis(
    "Impedance spectrum",
    "From a recording of the voltages across an electrode and a series resistor, driven by tones.",
    ImpedanceMethod,
    "impedance",
    analyse,
    lay_out,
    lambda session: session_pairs(session)[:1],
)
