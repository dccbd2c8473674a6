"""Power by time and frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.channels.sites import position
from processing.channels.suggestions import session_pairs
from processing.continuous.intervals import decibels
from processing.continuous.method import Choosing, Range, Welch
from processing.continuous.reading.parts import WHOLE, Part, one_part
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.spectra import Periodograms, band_weights, in_band, periodograms, reaches
from processing.continuous.steps import shared_by, steps
from processing.parameters import parameter
from processing.plain import for_plots
from processing.progress import Progress
from processing.session import Session, Span
from processing.sheet import Role
from processing.stream import Samples

_DEFAULT_PAIRS = 4


@dataclass(frozen=True)
class SpectrogramMethod(Welch, Choosing):
    band_hz: tuple[float, float] = parameter((1.0, 40.0), "Band", unit="Hz", low=0)
    alpha_hz: tuple[float, float] = parameter(
        (8.0, 13.0), "Band to follow", "Its power is drawn too.", unit="Hz", low=0
    )
    columns: int = parameter(
        300, "Most columns", "A long recording has several windows in each.", low=10, high=5000, advanced=True
    )


@dataclass(frozen=True)
class Side:
    times_s: Samples | None = None
    """Each column's middle."""
    frequencies_hz: Samples | None = None
    density_db: Samples | None = None
    """Frequencies x times, over 1 µV²/Hz; NaN where no window fits."""
    alpha_uv2: Samples | None = None


@dataclass(frozen=True)
class PairSpectrogram:
    name: str
    dry: Side | None
    wet: Side | None
    edges_s: Range | None = None
    blocks: tuple[Span, ...] = for_plots(())


SpectrogramResult = Result[SpectrogramMethod, PairSpectrogram]


def rearmost_pairs(session: Session) -> Sequence[Pair]:
    """A few, since each takes a page; alpha shows best at the back of the head."""
    pairs = session_pairs(session)
    rearmost = sorted(pairs, key=lambda pair: (position(pair.name) or (0, 0))[1])[:_DEFAULT_PAIRS]
    return [pair for pair in pairs if pair in rearmost]


def analyse(
    session: Session, pairs: Sequence[Pair], method: SpectrogramMethod, progress: Progress
) -> SpectrogramResult:
    reader = Reader(session, method.artifacts)
    part = one_part(reader.timeline, method)
    part = Part(WHOLE) if part.without else part  # Walking and settling are worth seeing too.
    results = [_pair(reader, pair, part, method, share) for pair, share in shared_by(pairs, progress)]
    return make_result("spectrogram", session, method, results, reader.warnings)


def _pair(
    reader: Reader, pair: Pair, part: Part, method: SpectrogramMethod, progress: Progress
) -> PairSpectrogram:
    reading, transforming = steps(progress, 2)
    top_hz = max(method.band_hz[1], method.alpha_hz[1])
    found: dict[Role, tuple[Periodograms, Samples]] = {}
    for (role, trace), step in shared_by(list(reader.read(pair, part, reading).items()), transforming):
        who = (pair.name, role)
        if reaches(reader, who, trace, top_hz) and (
            spectra := periodograms(reader, who, trace, method, top_hz, step)
        ):
            if np.count_nonzero(in_band(spectra.frequencies_hz, method.band_hz)) < 2:
                reader.warn(
                    who, "band_hz is narrower than the windows resolve. Widen it, or lengthen window_s."
                )
                continue
            found[role] = spectra, reader.shown_s(trace, spectra.times_s)
    sides = {role: Side() for role in SYSTEMS if getattr(pair, role)}
    if not found:
        return PairSpectrogram(pair.name, sides.get(Role.DRY), sides.get(Role.WET))
    edges_s = _edges_s([times_s for _, times_s in found.values()], method.columns)
    sides |= {role: _side(spectra, times_s, edges_s, method) for role, (spectra, times_s) in found.items()}
    blocks = tuple(block for block in reader.timeline.session.blocks() if block.stream is None)
    limits_s = float(edges_s[0]), float(edges_s[-1])
    return PairSpectrogram(pair.name, sides.get(Role.DRY), sides.get(Role.WET), limits_s, blocks)


def _edges_s(times_s: Sequence[Samples], most_columns: int) -> Samples:
    """A little further apart than the windows are, so that no column is empty by accident."""
    hop_s = 1.001 * max(float(np.diff(x).min()) for x in times_s)
    first_s, last_s = min(x.min() for x in times_s) - hop_s / 2, max(x.max() for x in times_s)
    width_s = hop_s * math.ceil((last_s - first_s + hop_s) / hop_s / most_columns)
    return first_s + width_s * np.arange((last_s - first_s) // width_s + 2)


def _side(spectra: Periodograms, times_s: Samples, edges_s: Samples, method: SpectrogramMethod) -> Side:
    column, count = np.searchsorted(edges_s, times_s, side="right") - 1, len(edges_s) - 1
    with np.errstate(invalid="ignore"):
        density = np.array([np.bincount(column, x, count) for x in spectra.density.T]) / np.bincount(
            column, None, count
        )
    shown = in_band(spectra.frequencies_hz, method.band_hz)
    return Side(
        (edges_s[:-1] + edges_s[1:]) / 2,
        spectra.frequencies_hz[shown],
        decibels(density[shown]).round(2),
        band_weights(spectra.frequencies_hz, method.alpha_hz) @ density,
    )
