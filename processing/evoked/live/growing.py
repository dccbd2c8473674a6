"""A stream that is gathered from the recorder's ring as it arrives."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from processing.stream import Gap, Stream, StreamInfo
from processing.triggers import find_changes

_FIRST_ROOM_S = 60.0


class Ring(Protocol):
    """The recorder's buffer of recent samples."""

    @property
    def info(self) -> StreamInfo: ...

    @property
    def written(self) -> int: ...

    def read(self, start: int, stop: int | None = None) -> tuple[int, Any, Any]: ...

    def gaps(self) -> tuple[Gap, ...]: ...

    def stamps(self) -> Any: ...


class GrowingStream:
    """Sample numbers are the ring's, until `snapshot` counts them from the oldest that is kept."""

    def __init__(
        self, name: str, ring: Ring, columns: Sequence[int], start_s: float | None, kept_s: float
    ) -> None:
        self._name, self._info, self._columns = name, ring.info, list(columns)
        self._most_rows = math.ceil(kept_s * ring.info.rate_hz)
        self._first = self._oldest = self._next = _sample_at(ring, start_s)
        self._rows = np.empty((0, len(columns)), np.float32)
        self._line: int | None = None
        self._changes, self._stamps = np.empty((0, 2), np.int64), np.empty((0, 2))
        self._gaps: set[Gap] = set()

    def follows(self, ring: Ring) -> bool:
        return ring.info == self._info and ring.written >= self._next

    @property
    def has_samples(self) -> bool:
        return bool(self._columns) and self._next > self._oldest

    @property
    def shortened(self) -> bool:
        return self._oldest > self._first

    @property
    def reached_s(self) -> float:
        """The host's clock when the newest samples arrived."""
        return float(self._stamps[-1, 1]) if len(self._stamps) else -math.inf

    def pulses_before(self, last_s: float) -> int:
        """How many codes went on the trigger line before its last `last_s` seconds."""
        stop = self._next - self._info.delay_samples - math.ceil(last_s * self._info.rate_hz)
        return int(np.count_nonzero(self._changes[: np.searchsorted(self._changes[:, 0], stop), 1]))

    def pull(self, ring: Ring) -> None:
        first, samples, trigger = ring.read(self._next)
        if len(samples):
            if first > self._next:  # The ring came round while the window was held up.
                self._append(np.full((first - self._next, len(self._columns)), np.nan))
                self._line = None
            if trigger is not None:
                # A pulse that is already high began at an unknown time, so it is no onset.
                previous = int(trigger[0]) if self._line is None else self._line
                changes = find_changes(trigger, first_sample=first, previous=previous)
                self._changes, self._line = np.concatenate([self._changes, changes]), int(trigger[-1])
            self._append(samples[:, self._columns])
        self._gaps.update(ring.gaps())
        stamps = np.asarray(ring.stamps(), float).reshape(-1, 2)
        newest = self._stamps[-1, 0] if len(self._stamps) else self._first - 1
        if len(new := stamps[(stamps[:, 0] > newest) & (stamps[:, 0] <= self._next)]):
            self._stamps = np.concatenate([self._stamps, new])

    def snapshot(self, origin_s: float) -> Stream:
        oldest, kept = self._oldest, range(self._oldest + 1, self._next)
        gaps = [replace(gap, sample=gap.sample - oldest) for gap in self._gaps if gap.sample in kept]
        if self.shortened:  # Keeps the stream's time what it was.
            lost = sum(gap.missing for gap in self._gaps if self._first < gap.sample <= oldest)
            gaps.append(Gap(0, oldest - self._first + lost))
        return Stream(
            self._name,
            replace(self._info, channels=tuple(self._info.channels[column] for column in self._columns)),
            self._rows[: self._next - oldest],
            gaps=tuple(sorted(gaps, key=lambda gap: gap.sample)),
            stamps=self._stamps - (oldest, origin_s),
            stored_changes=self._changes - (oldest, 0),
        )

    def _append(self, rows: Any) -> None:
        """Rows that a snapshot may hold are never written again: making room makes a new array."""
        held = self._next - self._oldest
        if held + len(rows) > len(self._rows):
            dropped = 0
            if held + len(rows) > self._most_rows:
                dropped = min(held, held + len(rows) - self._most_rows * 3 // 4)
            kept, held = self._rows[dropped:held], held - dropped
            room = min(max(2 * held, round(_FIRST_ROOM_S * self._info.rate_hz)), self._most_rows)
            self._rows = np.empty((max(room, held + len(rows)), len(self._columns)), np.float32)
            self._rows[:held] = kept
            self._oldest += dropped
            self._changes = self._changes[self._changes[:, 0] >= self._oldest]
            self._stamps = self._stamps[self._stamps[:, 0] >= self._oldest]
        self._rows[held : held + len(rows)] = rows
        self._next += len(rows)


def _sample_at(ring: Ring, host_time_s: float | None) -> int:
    """The first sample still in the ring that arrived after a time; with None, the next to arrive."""
    stamps = np.asarray(ring.stamps(), float).reshape(-1, 2)
    if host_time_s is None or not len(stamps):
        return ring.written
    sample, arrived_s = stamps[min(int(np.searchsorted(stamps[:, 1], host_time_s)), len(stamps) - 1)]
    wanted = math.ceil(sample + (host_time_s - arrived_s) * ring.info.rate_hz - 1e-6)
    return ring.read(min(max(wanted, 0), ring.written))[0]
