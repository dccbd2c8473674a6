"""Puts the signals of two amplifiers on one clock and one rate."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from processing.alignment.timeline import Timeline
from processing.continuous.reading.masks import with_ends, within
from processing.continuous.reading.trace import Trace
from processing.stream import Samples

_HALF_TAPS = 6
_PHASES = 2048
_KAISER_BETA = 6.0
_BATCH = 1 << 14


def on_one_clock(timeline: Timeline, traces: Sequence[Trace]) -> list[Trace]:
    """At the sample times of the slowest. The others must hold nothing above its Nyquist frequency.

    Raises AnalysisError, which says what to do, unless they are known to be simultaneous.
    """
    leader = min(traces, key=lambda trace: trace.rate_hz)
    return [x if x.clock == leader.clock else _resampled(timeline, x, leader) for x in traces]


def _resampled(timeline: Timeline, trace: Trace, leader: Trace) -> Trace:
    times_s = timeline.convert(leader.times_s, leader.clock, trace.clock)
    positions = np.interp(times_s, trace.times_s, np.arange(len(trace.times_s)))
    nearest = np.rint(positions).astype(np.int64)
    holes = with_ends(trace.holes, _HALF_TAPS)  # Times beyond the ends also land in these.

    alignment = timeline.alignment(leader.clock, trace.clock)
    wet_clock = timeline.dry_first(leader.clock, trace.clock)[1]
    unsure_s = timeline.convert(np.reshape(alignment.unsure_s, (-1, 2)), wet_clock, leader.clock)
    return replace(
        trace,
        clock=leader.clock,
        rate_hz=leader.rate_hz,
        times_s=leader.times_s,
        values=interpolate(trace.values, positions),
        chosen=trace.chosen[nearest],
        holes=holes[nearest] | within(leader.times_s, unsure_s),
        suspect=trace.suspect[nearest],
    )


def interpolate(values: Samples, positions: Samples) -> Samples:
    """Values between samples, by a windowed sinc: true to 0.2 % up to a third of the rate."""
    padded = np.pad(values, (_HALF_TAPS - 1, _HALF_TAPS), mode="edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * _HALF_TAPS)
    output = np.empty(len(positions))
    for start in range(0, len(positions), _BATCH):
        batch = slice(start, start + _BATCH)
        before, phase = np.divmod(np.rint(positions[batch] * _PHASES).astype(np.int64), _PHASES)
        output[batch] = np.einsum("ij,ij->i", around[before], _kernels()[phase])
    return output


@cache
def _kernels() -> Samples:
    """A row of weights for each fraction of a sample."""
    distance = np.arange(1 - _HALF_TAPS, _HALF_TAPS + 1) - np.arange(_PHASES)[:, np.newaxis] / _PHASES
    weights = np.sinc(distance) * np.i0(_KAISER_BETA * np.sqrt(1 - (distance / _HALF_TAPS) ** 2))
    return weights / weights.sum(axis=1, keepdims=True)
