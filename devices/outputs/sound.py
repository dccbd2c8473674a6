"""Tones, placed by the sound card's own count of frames."""

import statistics
from collections import deque
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from devices.driver import Clock, host_clock
from processing.protocols.tone import Tone

REMEMBERED_BUFFERS = 48
LEAD_MARGIN_S = 0.15
SILENT_FOR_S = 2.0


class Sound(Protocol):
    """Times are on the host clock, and tell when a frame leaves the card."""

    rate_hz: float

    @property
    def lead_s(self) -> float:
        """How long before its time a tone must be handed over."""

    @property
    def stopped(self) -> bool: ...

    def frame_at(self, time_s: float) -> int: ...

    def time_of(self, frame: int) -> float: ...

    def play(self, tone: Tone, frame: int) -> int:
        """Returns the frame at which the tone starts: a later one, if that asked for has gone."""

    def has_taken(self, frame: int) -> bool: ...

    def close(self) -> None: ...


class Mixer:
    """Fills a card's buffers, and learns from their times how its frames stand to the host clock."""

    def __init__(self, rate_hz: float, clock: Clock = host_clock) -> None:
        self.rate_hz, self._clock = rate_hz, clock
        self._taken = self._buffer_frames = 0
        self._filled_s = clock()
        self._waves: deque[tuple[int, NDArray[np.float32]]] = deque()
        self._origins_s: deque[float] = deque(maxlen=REMEMBERED_BUFFERS)

    @property
    def lead_s(self) -> float:
        return max(0.0, self.time_of(self._first_free) - self._filled_s) + LEAD_MARGIN_S

    @property
    def stopped(self) -> bool:
        return self._clock() - self._filled_s > SILENT_FOR_S

    def fill(self, buffer: NDArray[np.float32], output_s: float, *, after_gap: bool = False) -> None:
        """`buffer` is frames x channels, and its first frame leaves the card at `output_s`."""
        start, stop = self._taken, self._taken + len(buffer)
        origin_s = output_s - start / self.rate_hz
        if after_gap:
            self._origins_s = deque([origin_s], REMEMBERED_BUFFERS)
        else:
            self._origins_s.append(origin_s)
        buffer.fill(0)
        for frame, wave in tuple(self._waves):
            first, last = max(start, frame), min(stop, frame + len(wave))
            if first < last:
                buffer[first - start : last - start] += wave[first - frame : last - frame, None]
        while self._waves and self._waves[0][0] + len(self._waves[0][1]) <= stop:
            self._waves.popleft()
        self._taken, self._buffer_frames, self._filled_s = stop, len(buffer), self._clock()

    def frame_at(self, time_s: float) -> int:
        return round((time_s - self.time_of(0)) * self.rate_hz)

    def time_of(self, frame: int) -> float:
        # The median, because any one buffer's time is off by however long its callback was kept waiting.
        return statistics.median(tuple(self._origins_s)) + frame / self.rate_hz

    def play(self, tone: Tone, frame: int) -> int:
        wave = tone.render(self.rate_hz)
        frame = max(frame, self._first_free)
        self._waves.append((frame, wave))
        return frame

    def has_taken(self, frame: int) -> bool:
        return frame < self._taken

    def close(self) -> None:
        self._waves.clear()

    @property
    def _first_free(self) -> int:
        """The card may be taking the next buffer now, and a tone that lost its start would click."""
        return self._taken + 2 * self._buffer_frames


class Silence:
    """Keeps time where there is no sound card."""

    rate_hz = 48_000.0
    lead_s = LEAD_MARGIN_S
    stopped = False

    def frame_at(self, time_s: float) -> int:
        return round(time_s * self.rate_hz)

    def time_of(self, frame: int) -> float:
        return frame / self.rate_hz

    def play(self, tone: Tone, frame: int) -> int:
        return frame

    def has_taken(self, frame: int) -> bool:
        return True

    def close(self) -> None:
        """There is nothing to let go of."""
