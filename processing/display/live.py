"""A running amplifier's traces: filtered once as they arrive, and placed on the host's clock."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from processing.display.envelope import Block, Envelope, blank, line_envelope, samples_needed
from processing.display.filtering import DisplayFilter, DisplayFilters
from processing.display.lanes import Mixer, Trace
from processing.display.marks import Band, Moments, gap_band
from processing.evoked.live.growing import Ring
from processing.stream import Gap, Samples
from processing.triggers import find_changes, pulses

_SPARE_S = 1.0  # Kept beyond the view, which runs a little behind the newest sample.
_CLOCK_CHECK_S = 1.0
_CLOCK_MEMORY_S = 30.0  # Older arrivals would carry the drift between the clocks.
_CLOCK_TOLERANCE_S = 0.005  # Moving the traces costs a whole picture, so less than this is let be.


class LiveFeed:
    """A *tick* counts the amplifier's samples, lost ones included."""

    def __init__(
        self, name: str, ring: Ring, traces: Sequence[Trace], filters: DisplayFilters, span_s: float
    ) -> None:
        self._kept_s = span_s + _SPARE_S + filters.settling_s
        self._name, self._ring, self._rate_hz = name, ring, ring.info.rate_hz
        self._mixer, self._filters = Mixer(traces), filters
        self.bands: list[Band] = []
        self.triggers = Moments(np.empty(0), ())
        self._start_over()

    def pull(self, now_s: float) -> float:
        """Takes what is new. Returns the time from which the picture has changed."""
        written, gaps = self._ring.written, self._ring.gaps()
        # A gap that had to be estimated can be told late, and then shrink or vanish.
        if self._among_kept(gaps) != self._among_kept(list(self._gaps)):
            self._start_over()
        first, samples, trigger = self._ring.read(self._next_sample, written)
        if not len(samples):
            return math.inf
        newest_drawn = self._next_tick - 1
        news = self._append(first, samples, trigger, gaps)
        moved = self._follow_clock(now_s)
        if news or moved:
            self._place_marks()
        return -math.inf if moved else self._signal_origin_s + newest_drawn / self._rate_hz

    def envelope(self, edges_s: Samples) -> Envelope:
        if math.isnan(self._origin_s):
            return blank(len(edges_s) - 1, self._mixer.count), blank(len(edges_s) - 1, self._mixer.count)
        edges = (edges_s - self._signal_origin_s) * self._rate_hz
        ticks = np.arange(*samples_needed(edges))
        values = self._kept[ticks % len(self._kept)]
        values[(ticks >= self._next_tick) | (ticks < self._next_tick - len(self._kept))] = np.nan
        return line_envelope(values, edges)

    def reaches(self, time_s: float) -> bool:
        return self._signal_origin_s + (self._next_tick - 1) / self._rate_hz >= time_s

    @property
    def _signal_origin_s(self) -> float:
        return self._origin_s - self._ring.info.delay_samples / self._rate_hz

    @property
    def _oldest_sample(self) -> int:
        return max(self._first_sample, self._next_sample - len(self._kept))

    def _among_kept(self, gaps: Sequence[Gap]) -> list[Gap]:
        return _between(gaps, self._oldest_sample, self._next_sample)

    def _start_over(self) -> None:
        self._filter = DisplayFilter(self._filters, self._rate_hz, self._mixer.count)
        self._kept = blank(math.ceil(self._kept_s * self._rate_hz), self._mixer.count)
        self._next_sample = self._next_tick = max(0, self._ring.written - len(self._kept))
        self._unbroken_from = self._first_sample = self._next_sample
        self._lost = self._line = 0
        self._gaps: dict[Gap, int] = {}
        """The tick at which each begins."""
        self._changes = np.empty((0, 2), np.int64)
        self._origin_s, self._clock_due_s = math.nan, -math.inf

    def _append(self, first: int, samples: Block, trigger: Any, gaps: Sequence[Gap]) -> bool:
        """Whether there was a gap or a trigger."""
        stop = first + len(samples)
        waiting = _between(gaps, self._next_sample, stop)
        marks_before = len(self._changes) + len(self._gaps)
        traces = self._mixer.mix(samples[:, self._mixer.columns])
        for start, end in pairwise(sorted({first, stop, *(max(gap.sample, first) for gap in waiting)})):
            while waiting and waiting[0].sample <= start:
                gap = waiting.pop(0)
                self._gaps[gap], self._unbroken_from = gap.sample + self._lost, gap.sample
                self._lost += gap.missing
            rows = slice(start - first, end - first)
            self._append_run(start + self._lost, traces[rows], None if trigger is None else trigger[rows])
        self._next_sample = stop
        return len(self._changes) + len(self._gaps) > marks_before

    def _append_run(self, tick: int, traces: Block, trigger: Any) -> None:
        if tick > self._next_tick:  # Lost on the way, or overwritten in the ring while the display stalled.
            self._filter.skip(tick - self._next_tick)
            self._keep(tick, blank(min(tick - self._next_tick, len(self._kept)), self._mixer.count))
        self._keep(tick + len(traces), self._filter.apply(traces))
        if trigger is not None and (trigger != self._line).any():
            changes = find_changes(trigger, first_sample=tick, previous=self._line)
            self._changes, self._line = np.concatenate([self._changes, changes]), int(trigger[-1])

    def _keep(self, stop_tick: int, values: Block) -> None:
        newest = values[-len(self._kept) :]
        self._kept[np.arange(stop_tick - len(newest), stop_tick) % len(self._kept)] = newest
        self._next_tick = stop_tick

    def _follow_clock(self, now_s: float) -> bool:
        """Whether the traces had to move. The least delayed arrival tells best when a sample was taken."""
        if now_s < self._clock_due_s:
            return False
        self._clock_due_s = now_s + _CLOCK_CHECK_S
        stamps = np.asarray(self._ring.stamps()).reshape(-1, 2)
        first = max(self._unbroken_from, self._next_sample - _CLOCK_MEMORY_S * self._rate_hz)
        stamps = stamps[(stamps[:, 0] >= first) & (stamps[:, 0] <= self._next_sample)]
        origins_s = stamps[:, 1] - (stamps[:, 0] + self._lost) / self._rate_hz
        origin_s = float(origins_s.min(initial=now_s - (self._next_tick - 1) / self._rate_hz))
        if abs(origin_s - self._origin_s) < _CLOCK_TOLERANCE_S:
            return False
        self._origin_s = origin_s
        return True

    def _place_marks(self) -> None:
        oldest = self._next_tick - len(self._kept)
        self._changes = self._changes[self._changes[:, 0] >= oldest]
        self._gaps = {gap: tick for gap, tick in self._gaps.items() if gap.sample >= self._oldest_sample}
        onsets, codes = pulses(self._changes).T
        times_s = self._origin_s + onsets / self._rate_hz
        self.triggers = Moments.of_pulses(self._name, times_s, codes)
        origin_s = self._signal_origin_s
        self.bands = [
            gap_band(self._name, origin_s + tick / self._rate_hz, gap.missing / self._rate_hz)
            for gap, tick in self._gaps.items()
            if tick + gap.missing >= oldest
        ]


def _between(gaps: Sequence[Gap], start: int, stop: int) -> list[Gap]:
    first, last = (bisect_left(gaps, sample, key=lambda gap: gap.sample) for sample in (start, stop))
    return list(gaps[first:last])
