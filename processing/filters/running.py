"""Applies filters to samples, or to samples x channels."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from processing.filters.blocks import block_filter
from processing.filters.design import Sections
from processing.stream import Samples, Stream


def filter_causal(sections: Sections, samples: ArrayLike) -> Samples:
    """Forwards from zero state, as `scipy.signal.sosfilt`. A NaN spoils its channel: see `by_run`."""
    values, runner = np.asarray(samples, float), block_filter(sections)
    rows = np.atleast_2d(values.T)
    return runner.run(rows, np.zeros((len(rows), runner.order)))[0].T.reshape(values.shape)


def filter_levelled(first: Sections, second: Sections, samples: Samples, start: int) -> Samples:
    """From `start` on: `second`, from zero state, of how far the output of `first` is from its value there.

    Both run in one pass, since taking a level from a filter's input is starting it as if settled there.
    """
    before, after, row = block_filter(first), block_filter(second), samples[np.newaxis]
    _, state = before.run(row[:, :start], np.zeros((1, before.order)))
    level = before.run(row[:, start : start + 1], state)[0][0, 0]
    both = block_filter(np.vstack([first, second]))
    output = both.run(row[:, start:], np.append(state, level * after.steady_state())[np.newaxis])[0][0]
    output -= level * _gain_at_0_hz(second)
    return output


def filter_zero_phase(sections: Sections, samples: ArrayLike) -> Samples:
    """Forwards and backwards, as `scipy.signal.sosfiltfilt`, but for any number of samples."""
    values = np.asarray(samples, float)
    if not len(values):
        return values
    taps = 2 * len(sections) + 1 - int(min((sections[:, 2] == 0).sum(), (sections[:, 5] == 0).sum()))
    pad = min(3 * taps, len(values) - 1)
    before, after = 2 * values[0] - values[pad:0:-1], 2 * values[-1] - values[-2 : -pad - 2 : -1]
    padded = np.concatenate([before, values, after])
    for _ in ("forwards", "backwards"):
        level = padded[0].copy()
        padded -= level
        padded = filter_causal(sections, padded)[::-1]
        padded += level * _gain_at_0_hz(sections)
    return padded[pad : pad + len(values)]


class RunningFilter:
    """Filters chunks of samples x channels as one signal.

    It starts as if each channel had always been at its first value, so that an offset does not ring. A
    channel that holds a NaN is NaN for that chunk, and starts afresh with the next.
    """

    def __init__(self, sections: Sections, channels: int) -> None:
        self._runner = block_filter(sections)
        self._gain = _gain_at_0_hz(sections)
        self._state = np.zeros((channels, self._runner.order))
        self._level = np.full(channels, np.nan)

    def reset(self) -> None:
        """Starts afresh with the next chunk, as after a gap."""
        self._level[:] = np.nan

    def process(self, chunk: ArrayLike) -> Samples:
        values = np.asarray(chunk, float)
        if not len(values):
            return values
        fresh = ~np.isfinite(self._level)
        self._level[fresh], self._state[fresh] = values[0, fresh], 0.0
        with np.errstate(invalid="ignore"):
            output, self._state = self._runner.run((values - self._level).T, self._state)
            self._level[~np.isfinite(self._state).all(axis=1)] = np.nan
            return output.T + self._level * self._gain


def by_run(
    stream: Stream,
    samples: ArrayLike,
    function: Callable[[Samples], Samples],
    first_sample: int = 0,
    bridge_s: float = 0.0,
) -> Samples:
    """`function` of each run of samples between gaps and NaNs, which stay NaN.

    `samples` start at the stream's `first_sample`. A gap shorter than `bridge_s` does not end a run.
    """
    values = np.asarray(samples, float)
    finite = np.isfinite(values)
    breaks = {
        gap.sample - first_sample
        for gap in stream.gaps
        if not (gap.exact and gap.missing < bridge_s * stream.rate_hz)
    }
    if not finite.all():
        if values.ndim > 1:
            return np.column_stack([by_run(stream, x, function, first_sample, bridge_s) for x in values.T])
        breaks |= set(np.flatnonzero(np.diff(finite)) + 1)
    edges = sorted({0, len(values)} | {edge for edge in breaks if 0 < edge < len(values)})
    output = np.empty(values.shape)
    for start, stop in pairwise(edges):
        output[start:stop] = function(values[start:stop]) if finite[start].all() else np.nan
    return output


def _gain_at_0_hz(sections: Sections) -> float:
    return float(np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1)))
