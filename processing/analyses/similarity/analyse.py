"""r with its t-test, the canonical correlation of the two sets, and the SNR of Kitoko's Equation 5."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analyses.similarity.statistics import canonical_correlations, effective_samples, t_test
from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.continuous.agreement import measure_moments, r_interval, warn_of_false_agreement
from processing.continuous.intervals import Interval
from processing.continuous.method import Choosing, Mains, Resampling
from processing.continuous.reading.masks import Mask
from processing.continuous.reading.parts import Part, one_part
from processing.continuous.reading.reader import LEAST_S, SYSTEMS, Reader
from processing.continuous.reading.trace import Trace, chebyshev
from processing.continuous.steps import shared_by, steps
from processing.parameters import parameter
from processing.plain import for_plots
from processing.progress import Progress
from processing.progress import part as share_of
from processing.session import Session
from processing.stream import Samples

_LEAST_EFFECTIVE_SAMPLES = 5
_SAMPLES_A_CYCLE = 3  # Of the band's upper edge: enough for sums of products, and quicker than all.
_SCATTER_POINTS = 600
_MOST_WIDENING = 4.0  # Few chunks alone widen an interval up to about 2.5 times.


@dataclass(frozen=True)
class SimilarityMethod(Mains, Resampling, Choosing):
    band_hz: tuple[float, float] = parameter((2.0, 30.0), "Band", unit="Hz", low=0.1)


@dataclass(frozen=True)
class Side:
    """Of the signal as it was recorded."""

    mean_uv: float | None = None
    sd_uv: float | None = None
    equation_5_db: float | None = None


@dataclass(frozen=True)
class PairSimilarity:
    name: str
    dry: Side | None
    wet: Side | None
    r: float | None = None
    r_interval: Interval | None = None
    t: float | None = None
    degrees_of_freedom: float | None = None
    p: float | None = None
    seconds: float = 0.0
    scatter: Samples | None = for_plots()


@dataclass(frozen=True)
class Canonical:
    pairs: tuple[str, ...]
    canonical_r: Samples
    chance_r: float
    """The first exceeds this once in twenty times, if the sets are unrelated."""


SimilarityResult = Result[SimilarityMethod, PairSimilarity]


@dataclass(frozen=True, eq=False)
class _Thinned:
    name: str
    clock: str
    rate_hz: float
    values: Samples
    """Dry and wet."""
    usable: Mask


def analyse(
    session: Session, pairs: Sequence[Pair], method: SimilarityMethod, progress: Progress
) -> SimilarityResult:
    reader = Reader(session, method.artifacts)
    reader.need_both(pairs)
    part = one_part(reader.timeline, method)
    found = [
        _pair(reader, x, part, method, share) for x, share in shared_by(pairs, share_of(progress, 0, 0.9))
    ]
    canonical = _canonical(reader, [thinned for _, thinned in found if thinned], share_of(progress, 0.9, 1))
    return make_result("similarity", session, method, (x for x, _ in found), reader.warnings, canonical)


def _pair(
    reader: Reader, pair: Pair, part: Part, method: SimilarityMethod, progress: Progress
) -> tuple[PairSimilarity, _Thinned | None]:
    reading, filtering, comparing = steps(progress, 3)
    traces = reader.read(pair, part, reading)
    dry_side, wet_side = (_side(traces.get(role)) if getattr(pair, role) else None for role in SYSTEMS)
    result = PairSimilarity(pair.name, dry_side, wet_side)
    if len(traces) == len(SYSTEMS):
        traces = reader.filter(pair.name, traces, chebyshev(method.band_hz), filtering)
    both = reader.together([traces.get(role) for role in SYSTEMS])
    if not both or not (moments := measure_moments(reader, [pair.name], both, method.mains_hz)):
        return result, None
    comparing(0.5)
    warn_of_false_agreement(reader, [pair.name], both, moments)
    (dry, wet), step = both, max(int(both[0].rate_hz / method.band_hz[1] / _SAMPLES_A_CYCLE), 1)
    values, usable = np.array([dry.values[::step], wet.values[::step]]), (dry.usable & wet.usable)[::step]
    thinned, kept = _Thinned(pair.name, dry.clock, dry.rate_hz / step, values, usable), values[:, usable]
    result = replace(
        result,
        r=moments.r,
        r_interval=r_interval([moments], method),
        seconds=moments.seconds,
        scatter=kept[:, :: kept.shape[1] // _SCATTER_POINTS + 1].copy(),
    )
    if (samples := effective_samples(kept[0], kept[1], thinned.rate_hz)) < _LEAST_EFFECTIVE_SAMPLES:
        reader.warn([pair.name], "the signals repeat themselves, so they are too few samples for a t-test.")
        return result, thinned
    if _rests_on_few_stretches(result.r_interval, samples):
        reader.warn(
            [pair.name], "no t-test, because a few large stretches decide r. Cut the artifacts first."
        )
        return result, thinned
    t, p = t_test(moments.r, samples)
    return replace(result, t=t, degrees_of_freedom=samples - 2, p=p), thinned


def _rests_on_few_stretches(interval: Interval | None, samples: float) -> bool:
    """The t-test assumes a steady variance. A far wider interval around zero shows otherwise."""
    if interval is None or not interval[0] < 0 < interval[1]:
        return False
    return interval[1] - interval[0] > _MOST_WIDENING * 2 * 1.96 / math.sqrt(samples)


def _side(trace: Trace | None) -> Side:
    if trace is None:
        return Side()
    mean, sd = trace.recorded_mean, trace.recorded_sd
    return Side(mean, sd, 20 * math.log10(abs(mean) / sd) if mean and sd else None)


def _canonical(reader: Reader, found: Sequence[_Thinned], progress: Progress) -> Canonical | None:
    if not found:
        return None
    alike = [x for x in found if x.clock == found[0].clock]
    for other in (x for x in found if x not in alike):
        reader.warn(
            [other.name], "left out of the canonical correlation, being sampled by another amplifier."
        )
    usable = np.logical_and.reduce([x.usable for x in alike])
    if np.count_nonzero(usable) < LEAST_S * len(alike) * found[0].rate_hz / 2:
        reader.warnings.append("The pairs have too little time in common for a canonical correlation.")
        return None
    dry, wet = (np.array([x.values[row, usable] for x in alike]) for row in (0, 1))
    return Canonical(tuple(x.name for x in alike), *canonical_correlations(dry, wet, progress))
