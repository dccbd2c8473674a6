"""An amplifier on the bench: gain and band from a stepped sine, noise from shorted inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analysis import Analysis, Result, make_result
from processing.channels.pairs import Pair, quote_label
from processing.continuous import layout
from processing.continuous.method import Cutting, Mains, Range, Welch, hertz
from processing.continuous.reading.parts import Part, block_parts
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.reading.trace import Trace, butterworth
from processing.continuous.spectra import fourier, window_starts
from processing.continuous.steps import shared_by, steps
from processing.continuous.tones import LOBE_BINS, is_mains, lobe
from processing.parameters import parameter
from processing.progress import Progress
from processing.session import Session, Span
from processing.sheet import Axis, Curve, Grid, Guide, Number, Plot, Role, Sheet
from processing.stream import Kind, Samples

NOISE_WINDOW_S = 10.0
HALF_POWER_DB = -10 * np.log10(2)
# Each finds the tones that are too low for the one before it.
_WINDOWS_S = (2.0, 8.0, 32.0)
_PURITY = 0.99
_SAME_TONE = 0.02


@dataclass(frozen=True)
class BenchMethod(Mains, Cutting):
    input_uv: float | None = parameter(None, "Generator", "Peak to peak, at the input.", unit="µV", low=1e-6)
    reference_hz: float = parameter(10.0, "Gain at", "The nearest tone is taken.", unit="Hz", low=0.01)
    sweep_s: tuple[float, float] | None = parameter(
        None,
        "Sweep from, to",
        "None takes the block 'sweep', or else all but the shorted time.",
        unit="s",
        low=0,
    )
    shorted_s: tuple[float, float] | None = parameter(
        None, "Shorted from, to", "None takes the block 'shorted'.", unit="s", low=0
    )
    noise_hz: tuple[float, float] = parameter((0.1, 10.0), "Noise band", unit="Hz", low=0.01)


@dataclass(frozen=True)
class Side:
    gain: float | None = None
    """Recorded over applied, so 1 for an amplifier whose microvolts are true."""
    gain_hz: float | None = None
    low_hz: float | None = None
    high_hz: float | None = None
    noise_uv: float | None = None
    """Peak to peak: the median over windows of 10 s."""
    noise_rms_uv: float | None = None
    frequencies_hz: Samples | None = None
    response_db: Samples | None = None


@dataclass(frozen=True)
class PairBench:
    name: str
    dry: Side | None
    wet: Side | None


BenchResult = Result[BenchMethod, PairBench]


def default_pairs(session: Session) -> Sequence[Pair]:
    """Each system's first channel. A difference of two would cancel a generator that feeds both."""
    channels = [channel for stream in session.streams for channel in stream.info.channels]
    first = {c.kind: quote_label(c.label) for c in reversed(channels)}
    dry, wet = first.get(Kind.DRY, first.get(Kind.UNKNOWN, "")), first.get(Kind.WET, "")
    return (
        [Pair(" and ".join(dict.fromkeys(x.strip("[]") for x in (dry, wet) if x)), dry, wet)]
        if dry or wet
        else []
    )


def analyse(session: Session, pairs: Sequence[Pair], method: BenchMethod, progress: Progress) -> BenchResult:
    reader = Reader(session, method.artifacts)
    shorted = _part(session, "shorted", method.shorted_s)
    sweep = _part(session, "sweep", method.sweep_s) or Part(
        "sweep", without=(shorted and shorted.spans) or ()
    )
    if not shorted:
        reader.warnings.append("The noise is not given: say when the inputs were shorted (shorted_s).")
    if not method.input_uv:
        reader.warnings.append("The gain is not given: say what the generator applied (input_uv).")
    results = []
    for pair, share in shared_by(pairs, progress):
        reading, sweeping, hushing = steps(share, 3)
        sides = {role: Side() for role in SYSTEMS if getattr(pair, role)}
        for (role, trace), work in shared_by(list(reader.read(pair, sweep, reading).items()), sweeping):
            sides[role] = _response(reader, (pair.name, role), trace, method, work)
        quiet = reader.read(pair, shorted, hushing) if shorted else {}
        for role, trace in reader.filter(pair.name, quiet, butterworth(method.noise_hz), hushing).items():
            sides[role] = _with_noise(reader, (pair.name, role), sides[role], trace)
        results.append(PairBench(pair.name, sides.get(Role.DRY), sides.get(Role.WET)))
    return make_result("bench", session, method, results, reader.warnings)


def _part(session: Session, label: str, span_s: Range | None) -> Part | None:
    if span_s:
        return Part(label, (Span(*span_s, label),))
    return block_parts(session, label)[0] if session.blocks(label) else None


def _response(
    reader: Reader, who: Sequence[str], trace: Trace, method: BenchMethod, progress: Progress
) -> Side:
    tones_hz, sizes_uv = _tones(trace, method, progress)
    if not len(tones_hz):
        reader.warn(who, "there is no steady tone. Hold each for at least 3 s and 15 cycles.")
        return Side()
    reference = int(np.abs(np.log(tones_hz / method.reference_hz)).argmin())
    response_db = 20 * np.log10(sizes_uv / sizes_uv[reference])
    low_hz, high_hz = (_edge_hz(tones_hz[reference::step], response_db[reference::step]) for step in (-1, 1))
    for edge_hz, end, side in ((low_hz, 0, "down"), (high_hz, -1, "up")):
        if edge_hz is None:
            reader.warn(who, f"the response is within 3 dB {side} to {tones_hz[end]:.3g} Hz, the last tone.")
    gain = float(sizes_uv[reference] / method.input_uv) if method.input_uv else None
    return Side(gain, float(tones_hz[reference]), low_hz, high_hz, None, None, tones_hz, response_db)


def _tones(trace: Trace, method: BenchMethod, progress: Progress) -> tuple[Samples, Samples]:
    """The frequency and peak-to-peak size of each, from the window that holds it most purely."""
    found, below_hz = [], np.inf
    for window_s, share in shared_by(_WINDOWS_S, progress):
        length, starts = window_starts(trace.usable, trace.rate_hz, Welch(window_s))
        if not len(starts):
            break
        bins_hz, spectra = fourier(trace, starts, length, trace.rate_hz, share)
        for power in np.abs(spectra) ** 2:
            peak = int(power.argmax())
            tone = power[lobe(peak)].sum()
            if peak > LOBE_BINS and bins_hz[peak] < below_hz and tone > _PURITY * power.sum():
                middle_hz = power[lobe(peak)] @ bins_hz[lobe(peak)] / tone
                found.append((tone / power.sum(), middle_hz, np.sqrt(8 * tone * bins_hz[1])))
        below_hz = bins_hz[min(LOBE_BINS + 1, len(bins_hz) - 1)]
    kept: dict[float, float] = {}
    for _, tone_hz, size_uv in sorted(found, reverse=True):
        if all(abs(tone_hz / other_hz - 1) > _SAME_TONE for other_hz in kept):
            kept[tone_hz] = size_uv
    tones_hz, sizes_uv = np.array(sorted(kept.items())).reshape(-1, 2).T
    wanted = ~is_mains(tones_hz, trace.signal.stream, method.mains_hz)
    return tones_hz[wanted], sizes_uv[wanted]


def _edge_hz(tones_hz: Samples, response_db: Samples) -> float | None:
    """Where the response first falls by 3 dB, between two tones on a logarithmic axis."""
    under = np.flatnonzero(response_db < HALF_POWER_DB)
    if not len(under):
        return None
    around = [under[0], under[0] - 1]
    return float(np.exp(np.interp(HALF_POWER_DB, response_db[around], np.log(tones_hz[around]))))


def _with_noise(reader: Reader, who: Sequence[str], side: Side, trace: Trace) -> Side:
    length, starts = window_starts(trace.usable, trace.rate_hz, Welch(NOISE_WINDOW_S, overlap=0))
    if not len(starts):
        reader.warn(
            who, f"the noise needs more than {NOISE_WINDOW_S:g} unbroken seconds with shorted inputs."
        )
        return side
    windows = trace.values[starts[:, np.newaxis] + np.arange(length)]
    sizes_uv, rms_uv = np.ptp(windows, axis=1), windows.std(axis=1)
    return replace(side, noise_uv=float(np.median(sizes_uv)), noise_rms_uv=float(np.median(rms_uv)))


_FIGURES = {
    "gain": ("Gain", "", 3),
    "gain_hz": ("Gain at", "Hz", 2),
    "low_hz": ("Band from", "Hz", 2),
    "high_hz": ("Band to", "Hz", 1),
    "noise_uv": ("Noise, peak to peak", "µV", 2),
    "noise_rms_uv": ("Noise, RMS", "µV", 3),
}


def lay_out(result: BenchResult) -> Sheet:
    method = result.parameters
    header = tuple(Axis(title, unit).title for title, unit, _ in _FIGURES.values())
    rows: layout.Rows = tuple(
        (
            pair.name,
            role.capitalize(),
            *(Number(getattr(side, k), digits) for k, (*_, digits) in _FIGURES.items()),
        )
        for pair in result.pairs
        for role, side in layout.sides(pair)
    )
    plots = [plot for plot in map(_plot, result.pairs) if plot.curves]
    phrases = [
        phrase
        for key, form in (
            ("gain", "a gain of {:.3f}"),
            ("noise_uv", "{:.2f} µV of noise"),
            ("high_hz", "a band up to {:.1f} Hz"),
        )
        for phrase in layout.by_system(result.pairs, key, form)
    ]
    return Sheet(
        "Amplifier bench test",
        layout.paged("Response", plots, "Each point is a tone of the generator.", min(2, len(plots) or 1)),
        (Grid("Amplifier", ("Pair", "System", *header), rows),),
        tuple(layout.measure(pair, key, *rest) for pair in result.pairs for key, rest in _FIGURES.items()),
        layout.finding("The bench test gives", phrases),
        f"A stepped sine gave the response, relative to that near {method.reference_hz:g} Hz; "
        "the band's −3 dB edges were interpolated between tones. Noise is the median peak-to-peak value of "
        f"{NOISE_WINDOW_S:g} s windows with shorted inputs, at {hertz(method.noise_hz)} "
        "(Butterworth, forwards and backwards).",
    )


def _plot(pair: PairBench) -> Plot:
    curves = tuple(
        curve
        for role, side in layout.sides(pair)
        if side.frequencies_hz is not None
        for curve in (
            Curve(side.frequencies_hz, side.response_db, role, role.capitalize(), "points"),
            Curve(side.frequencies_hz, side.response_db, role),
        )
    )
    guide = Guide("y", HALF_POWER_DB, "−3 dB")
    return Plot(pair.name, Axis("Frequency", "Hz", log=True), Axis("Response", "dB"), curves, (guide,))


ANALYSIS = Analysis(
    "Amplifier bench test",
    "Gain, band and noise, from a recording of a signal generator and of shorted inputs.",
    BenchMethod,
    "bench",
    analyse,
    lay_out,
    default_pairs,
)
