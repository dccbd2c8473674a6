"""A stored stream's traces: from its samples when near, from its overviews when far."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from processing.display.envelope import Block, Envelope, binned_envelope, blank, line_envelope, samples_needed
from processing.display.filtering import DisplayFilter, DisplayFilters
from processing.display.lanes import Mixer, Trace
from processing.display.marks import stream_role
from processing.progress import Progress, each
from processing.sheet import Role
from processing.stream import Kind, Samples, Stream, Table

Clock = Callable[[Samples], Samples]

_LONGEST_FILTERED_S = 60.0
_MOST_FILTERED_VALUES = 8_000_000
_FEWEST_DECIMATED = 20_000
_FINEST_BIN, _BIN_STEP, _COARSEST_BINS = 64, 4, 1024
_BLOCK_SAMPLES = 256 * _FINEST_BIN
_BASELINE_BINS = 7
_ACTIVITY_BINS = 2048
_ACTIVITY_DECADES = (-0.3, 0.7)  # From half the session's usual size to five times it.


def is_decimated(stream: Stream, span_s: float) -> bool:
    """Whether a view of this length is drawn from the overviews."""
    samples = span_s * stream.rate_hz
    slow = span_s > _LONGEST_FILTERED_S or samples * len(stream.info.channels) > _MOST_FILTERED_VALUES
    return slow and samples > _FEWEST_DECIMATED


def find_overviews(stream: Stream, progress: Progress) -> Mapping[int, Table]:
    """The stream's own, or else made now, as for a file that was not imported."""
    if stream.overviews or not stream.sample_count:
        return stream.overviews
    starts = range(0, stream.sample_count, _BLOCK_SAMPLES)
    blocks = (np.asarray(stream.data[start : start + _BLOCK_SAMPLES]) for start in each(starts, progress))
    width, bins = _FINEST_BIN, np.concatenate([_binned(block, block, _FINEST_BIN) for block in blocks])
    overviews = {width: bins}
    while len(bins) > _COARSEST_BINS:
        width, bins = width * _BIN_STEP, _binned(bins[:, 0], bins[:, 1], _BIN_STEP)
        overviews[width] = bins
    return overviews


@dataclass(frozen=True, eq=False)
class Activity:
    """How large a stream's signals are from its start to its stop, from 0 to 1."""

    start_s: float
    stop_s: float
    levels: Samples
    role: Role
    usual_range_uv: float


def find_activity(stream: Stream, overviews: Mapping[int, Table], to_axis: Clock) -> Activity:
    """The middle channel's range in each of some equal stretches of time, on a log scale."""
    width = min(
        (w for w, bins in overviews.items() if bins.shape[0] <= _ACTIVITY_BINS), default=max(overviews)
    )
    bins = np.asarray(overviews[width][:])
    used = [i for i, channel in enumerate(stream.info.channels) if channel.kind is not Kind.UNUSED]
    with np.errstate(invalid="ignore", divide="ignore"):
        ranges = np.median(np.nan_to_num(bins[:, 1] - bins[:, 0], posinf=0)[:, used or slice(None)], axis=1)
        decades = np.log10(ranges / (np.median(ranges) or 1.0))
    samples = stream.sample_at((np.arange(len(bins)) + 0.5) * stream.duration_s / len(bins))
    levels = np.interp(decades, _ACTIVITY_DECADES, (0, 1))[np.minimum(samples // width, len(bins) - 1)]
    start_s, stop_s = to_axis(np.array([0.0, stream.duration_s])).tolist()
    return Activity(start_s, stop_s, levels, stream_role(stream.name), float(np.median(ranges)))


class StoredFeed:
    def __init__(
        self,
        stream: Stream,
        to_stream: Clock,
        traces: Sequence[Trace],
        filters: DisplayFilters,
        overviews: Mapping[int, Table] | None,
    ) -> None:
        """With `overviews`, it draws from them and reads no sample."""
        self._stream, self._to_stream, self._mixer = stream, to_stream, Mixer(traces)
        self._filters, self._overviews = filters, overviews

    def envelope(self, edges_s: Samples) -> Envelope:
        stream = self._stream
        times_s = self._to_stream(edges_s) + stream.info.delay_samples / stream.rate_hz
        if self._overviews:
            return self._from_overviews(self._overviews, stream.sample_at(times_s))
        edges = times_s * stream.rate_hz
        return line_envelope(self._filtered(*samples_needed(edges)), edges)

    def _filtered(self, first_tick: int, stop_tick: int) -> Block:
        """A row for each tick of the amplifier's clock, with NaN where no sample was stored."""
        stream, count = self._stream, self._mixer.count
        result = blank(stop_tick - first_tick, count)
        times_s = (first_tick / stream.rate_hz - self._filters.settling_s, stop_tick / stream.rate_hz)
        start, stop = np.clip(stream.sample_at(times_s), 0, stream.sample_count).tolist()
        if start == stop:
            return result
        traces = self._mixer.mix(stream.read(self._mixer.columns, start, stop))
        running = DisplayFilter(self._filters, stream.rate_hz, count)
        lost = {gap.sample: gap.missing for gap in stream.gaps if start < gap.sample < stop}
        for begin, end in pairwise([start, *lost, stop]):
            running.skip(lost.get(begin, 0))
            run = running.apply(traces[begin - start : end - start])
            row = round(float(stream.time_s(begin)) * stream.rate_hz) - first_tick
            shown = run[max(-row, 0) : max(len(result) - row, 0)]
            result[max(row, 0) :][: len(shown)] = shown
        return result if self._filters.high_pass_hz else result - _medians(result[None])

    def _from_overviews(self, overviews: Mapping[int, Table], edges: np.ndarray) -> Envelope:
        per_column = (edges[-1] - edges[0]) / len(edges)
        # Two slices make a pixel, so a bin this wide still falls on no more than two pixels.
        width = max((w for w in overviews if w <= 4 * per_column), default=min(overviews))
        edges = np.clip(edges, 0, self._stream.sample_count)
        first, stop = int(edges[0]) // width, math.ceil(edges[-1] / width)
        if first >= stop:
            return blank(len(edges) - 1, self._mixer.count), blank(len(edges) - 1, self._mixer.count)
        bins = np.asarray(overviews[width][first:stop])[:, :, self._mixer.columns]
        bins[np.isinf(bins)] = np.nan
        lows, highs = self._mixer.bounds(bins[:, 0], bins[:, 1])
        baseline = _baseline((lows + highs) / 2, _BASELINE_BINS if self._filters.high_pass_hz else len(bins))
        return binned_envelope(lows - baseline, highs - baseline, edges / width - first)


def _binned(lows: Block, highs: Block, width: int) -> Block:
    starts = np.arange(0, len(lows), width)
    return np.stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)], axis=1)


def _baseline(middles: Block, group: int) -> Block:
    """A line through the medians of groups of bins: it follows drift, but not a spike."""
    padded = np.vstack([middles, blank(-len(middles) % group, middles.shape[1])])
    medians = _medians(padded.reshape(-1, group, middles.shape[1]))
    place = np.clip((np.arange(len(middles)) + 0.5) / group - 0.5, 0, len(medians) - 1)
    before, after = medians[np.floor(place).astype(int)], medians[np.ceil(place).astype(int)]
    line = before + (place % 1).astype(np.float32)[:, None] * (after - before)
    return np.where(np.isnan(line), np.fmin(before, after), line)


def _medians(groups: Block) -> Block:
    """Of groups x values x traces, leaving out NaN: many times faster than `numpy.nanmedian`."""
    middle = np.maximum(np.isfinite(groups).sum(axis=1, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(groups, axis=1), middle, axis=1)[:, 0]
