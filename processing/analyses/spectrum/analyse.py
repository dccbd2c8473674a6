"""How far alpha, or the response to a flicker, stands above the rest of the spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.continuous.intervals import Interval, decibels, dry_minus_wet, in_chunks, interval
from processing.continuous.method import Choosing, Range, Resampling, Welch, hertz
from processing.continuous.reading.parts import EYES_CLOSED, Part, choose_parts
from processing.continuous.reading.reader import ROLES, SYSTEMS, Reader
from processing.continuous.reading.trace import chebyshev
from processing.continuous.spectra import Periodograms, in_band, periodograms, warn_of_artifacts
from processing.continuous.steps import shared_by, steps
from processing.errors import AnalysisError, ParameterError
from processing.parameters import parameter
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Role
from processing.stream import Samples

_LEAST_NOISE_BINS = 4


@dataclass(frozen=True)
class SpectrumMethod(Resampling, Welch, Choosing):
    band: str = parameter("alpha", "Response", choices=("alpha", "ssvep"))
    frequency_hz: float | None = parameter(
        None, "Flicker", "None takes it from the blocks.", unit="Hz", low=0.5, high=1000
    )
    alpha_hz: tuple[float, float] = parameter((8.0, 13.0), "Alpha band", unit="Hz", low=0.5, advanced=True)
    half_width_hz: float = parameter(
        1.0, "Around each harmonic", "On either side.", unit="Hz", low=0, high=10, advanced=True
    )
    signal_hz: tuple[float, float] = parameter(
        (4.0, 30.0), "Signal band", "What is not response in it is noise.", unit="Hz", low=0.5
    )
    filter_hz: tuple[float, float] = parameter((2.0, 30.0), "Filter", unit="Hz", low=0.1)
    walking_floor_uv2_hz: float = parameter(
        50.0, "Noise allowed in walking", "More excludes the signal.", unit="µV²/Hz", low=0, advanced=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.signal_hz[0] < self.filter_hz[0] or self.signal_hz[1] > self.filter_hz[1]:
            raise ParameterError("signal_hz must lie within filter_hz, or the filter would lower the noise.")
        if (
            self.band == "alpha"
            and not self.signal_hz[0] <= self.alpha_hz[0] < self.alpha_hz[1] <= self.signal_hz[1]
        ):
            raise ParameterError("alpha_hz must lie within signal_hz.")
        if self.band == "alpha" and self.frequency_hz:
            raise ParameterError("frequency_hz is a flicker's. Set band to ssvep, or leave it out.")


@dataclass(frozen=True)
class Side:
    snr_db: float | None = None
    snr_interval_db: Interval | None = None
    response_uv2_hz: float | None = None
    noise_uv2_hz: float | None = None
    peak_hz: float | None = None
    """Where the response's bands are highest."""
    windows: int = 0
    frequencies_hz: Samples | None = None
    density_uv2_hz: Samples | None = None


@dataclass(frozen=True)
class Block:
    label: str
    walking: bool
    bands_hz: tuple[Range, ...]
    dry: Side | None
    wet: Side | None
    control: Side | None
    difference_db: float | None
    """Dry SNR minus wet."""
    difference_interval_db: Interval | None


@dataclass(frozen=True)
class PairSpectrum(Block):
    """Its own figures are those of its first block, which is a seated one if there is any."""

    name: str
    blocks: tuple[Block, ...]


SpectrumResult = Result[SpectrumMethod, PairSpectrum]


def analyse(
    session: Session, pairs: Sequence[Pair], method: SpectrumMethod, progress: Progress
) -> SpectrumResult:
    reader = Reader(session, method.artifacts)
    parts = sorted(_parts(reader, method), key=lambda part: part.walking)
    results = []
    for pair, share in shared_by(pairs, progress):
        blocks = tuple(_block(reader, pair, part, method, step) for part, step in shared_by(parts, share))
        results.append(PairSpectrum(**vars(blocks[0]), name=pair.name, blocks=blocks))
    return make_result("spectrum", session, method, results, reader.warnings)


def response_bands_hz(method: SpectrumMethod, frequency_hz: float | None) -> tuple[Range, ...]:
    """A harmonic on the signal band's upper edge is not one of them, as 30 Hz is not in the paper."""
    if frequency_hz is None:
        return (method.alpha_hz,)
    (low_hz, high_hz), half_hz = method.signal_hz, method.half_width_hz
    if not low_hz <= frequency_hz < high_hz:
        raise AnalysisError(
            f"A flicker at {frequency_hz:g} Hz is not inside the signal band, {hertz(method.signal_hz)}. "
            "Widen signal_hz and filter_hz."
        )
    harmonics_hz = (n * frequency_hz for n in range(1, math.ceil(high_hz / frequency_hz)))
    return tuple((max(hz - half_hz, low_hz), min(hz + half_hz, high_hz)) for hz in harmonics_hz)


def _parts(reader: Reader, method: SpectrumMethod) -> list[Part]:
    if method.band == "alpha":
        return [replace(x, frequency_hz=None) for x in choose_parts(reader.timeline, method, [EYES_CLOSED])]
    flickers = [block for block in reader.timeline.session.blocks() if block.frequency_hz]
    noted_hz = {block.frequency_hz for block in flickers}
    labels = [block.label for block in flickers] + ["ssvep-seated", "ssvep-walking"]
    parts = []
    for part in choose_parts(reader.timeline, method, labels):
        own_hz = part.frequency_hz or (next(iter(noted_hz)) if len(noted_hz) == 1 else None)
        if not (method.frequency_hz or own_hz):
            raise AnalysisError(
                "The recording does not say how fast the flicker was. Give it: --frequency HZ."
            )
        if method.frequency_hz and own_hz and not math.isclose(own_hz, method.frequency_hz, rel_tol=0.01):
            reader.warn([part.label], f"the flicker was at {own_hz:g} Hz, not {method.frequency_hz:g} Hz.")
        parts.append(replace(part, frequency_hz=method.frequency_hz or own_hz))
    return parts


def _block(reader: Reader, pair: Pair, part: Part, method: SpectrumMethod, progress: Progress) -> Block:
    reading, filtering, transforming = steps(progress, 3)
    bands_hz = response_bands_hz(method, part.frequency_hz)
    traces = reader.read(pair, part, reading, ROLES)
    traces = reader.filter(pair.name, traces, chebyshev(method.filter_hz), filtering)
    sides = {role: Side() for role in ROLES if getattr(pair, role)}
    levels: dict[Role, tuple[Samples, int]] = {}
    for (role, trace), step in shared_by(list(traces.items()), transforming):
        who = (pair.name, role, part.label)
        if spectra := periodograms(reader, who, trace, method, method.filter_hz[1], step):
            rows = _levels(spectra, bands_hz, method)
            sides[role] = _side(spectra, rows, bands_hz, method)
            if part.walking and (floor := rows[:, 1].mean()) > method.walking_floor_uv2_hz:
                limit = f"{method.walking_floor_uv2_hz:g} µV²/Hz"
                reader.warn(who, f"excluded, because its noise floor of {floor:.0f} is over {limit}.")
                sides[role] = replace(sides[role], snr_db=None, snr_interval_db=None, peak_hz=None)
            else:
                levels[role] = rows, spectra.chunks
                warn_of_artifacts(reader, who, "the SNR", _snr_db, [rows], [spectra.suspect])
    dry, wet, control = map(sides.get, ROLES)
    return Block(part.label, part.walking, bands_hz, dry, wet, control, *_difference(levels, method))


def _levels(spectra: Periodograms, bands_hz: Sequence[Range], method: SpectrumMethod) -> Samples:
    """Each window's mean density in the response's bands, and in the rest of the signal band."""
    response = _response(spectra, bands_hz)
    noise = in_band(spectra.frequencies_hz, method.signal_hz) & ~response
    if not response.any() or np.count_nonzero(noise) < _LEAST_NOISE_BINS:
        raise AnalysisError(
            f"With windows of {method.window_s:g} s, the response's bands and the rest of "
            f"{hertz(method.signal_hz)} cannot be told apart. Lengthen window_s, or change the bands' widths."
        )
    return np.column_stack([spectra.density[:, bins].mean(axis=1) for bins in (response, noise)])


def _response(spectra: Periodograms, bands_hz: Sequence[Range]) -> np.ndarray:
    return np.any([in_band(spectra.frequencies_hz, band_hz) for band_hz in bands_hz], axis=0)


def _snr_db(sums: Samples) -> Samples:
    return decibels(sums[..., 0] / sums[..., 1])


def _side(spectra: Periodograms, rows: Samples, bands_hz: Sequence[Range], method: SpectrumMethod) -> Side:
    means, shown = rows.mean(axis=0), in_band(spectra.frequencies_hz, method.filter_hz)
    return Side(
        snr_db=float(_snr_db(means)),
        snr_interval_db=interval([in_chunks(rows, spectra.chunks)], _snr_db, method),
        response_uv2_hz=float(means[0]),
        noise_uv2_hz=float(means[1]),
        peak_hz=float(spectra.frequencies_hz[np.argmax(spectra.mean * _response(spectra, bands_hz))]),
        windows=len(rows),
        frequencies_hz=spectra.frequencies_hz[shown],
        density_uv2_hz=spectra.mean[shown],
    )


def _difference(
    levels: dict[Role, tuple[Samples, int]], method: SpectrumMethod
) -> tuple[float | None, Interval | None]:
    if not all(role in levels for role in SYSTEMS):
        return None, None
    (dry, dry_chunks), (wet, wet_chunks) = (levels[role] for role in SYSTEMS)
    return dry_minus_wet([dry], [wet], [min(dry_chunks, wet_chunks)], _snr_db, method)
