"""Lost samples, told from a device's own counter or clock.

Times of arrival never make a gap, because USB and Bluetooth deliver in bursts. They only serve to doubt
a count that cannot be true.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from devices.driver import Chunk
from processing.stream import Indices

UNKNOWN = -1
"""In an array of losses: some were lost, or the device restarted, and it cannot tell how many."""

_SLOWEST_CLOCK = 1.01  # Allowed for, so that a slow crystal never adds up to a delay.
_TURN_SHARE = 0.75  # Of a counter's turn: a stream this late may have lost a whole one.
_RESTART_SLACK_S = 0.1
_JUMP_SLACK_S = 2.0


@dataclass(frozen=True, eq=False)
class Rows:
    """Decoded samples, with what the device sent beside each."""

    samples: NDArray[np.float32]
    trigger: NDArray[np.int32] | None = None

    def cut(self, lost: Indices) -> list[Chunk]:
        """Chunks, given the number lost before each row."""
        edges = [0, *(np.flatnonzero(lost[1:]) + 1), len(lost)] if len(lost) else []
        return [
            Chunk(
                self.samples[start:stop],
                None if self.trigger is None else self.trigger[start:stop],
                None if lost[start] == UNKNOWN else int(lost[start]),
            )
            for start, stop in pairwise(edges)
        ]


def trigger_codes(values: NDArray[np.number]) -> NDArray[np.int32]:
    """A trigger line that came as floating-point numbers."""
    codes = np.nan_to_num(np.asarray(values, np.float64), posinf=0, neginf=0)
    return np.rint(codes).clip(-(2**31), 2**31 - 1).astype(np.int32)


class _Pace:
    """How far the samples counted so far reach on the host's clock."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._reached_s: float | None = None

    def late_s(self, lost: Indices, now_s: float) -> float:
        """The time that these rows and their losses leave unexplained; negative if they claim too much."""
        return 0.0 if self._reached_s is None else now_s - self._reached_s - self._span_s(lost)

    def advance(self, lost: Indices, now_s: float) -> None:
        if self._reached_s is None or UNKNOWN in lost:
            self._reached_s = now_s
        else:
            self._reached_s = min(now_s, self._reached_s + _SLOWEST_CLOCK * self._span_s(lost))

    def _span_s(self, lost: Indices) -> float:
        return (len(lost) + int(lost.clip(0).sum())) / self._rate_hz


class WrappingCounter:
    """A sample counter that runs from 0 to `modulus` - 1 and starts again."""

    def __init__(self, modulus: int, rate_hz: float) -> None:
        self._modulus, self._turn_s = modulus, modulus / rate_hz
        self._pace = _Pace(rate_hz)
        self._last: int | None = None

    def losses(self, counts: Indices, now_s: float) -> Indices:
        """The number lost before each of the rows that have just arrived."""
        if not len(counts):
            return np.zeros(0, np.int64)
        before = counts[0] - 1 if self._last is None else self._last
        lost = (np.diff(counts, prepend=before) - 1) % self._modulus
        late_s = self._pace.late_s(lost, now_s)
        if late_s > _TURN_SHARE * self._turn_s:
            lost[lost > 0] = UNKNOWN
        elif late_s < -_RESTART_SLACK_S:
            lost[(lost > 0) & (counts == 0)] = UNKNOWN
        self._pace.advance(lost, now_s)
        self._last = int(counts[-1])
        return lost


class SampleClock:
    """A device's time stamp on every sample."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._pace = _Pace(rate_hz)
        self._last_s: float | None = None

    def losses(self, times_s: NDArray[np.floating], now_s: float, counted: Indices | int = 0) -> Indices:
        """The number lost before each new row. What a counter has `counted` stands if the times allow."""
        if not len(times_s):
            return np.zeros(0, np.int64)
        with np.errstate(invalid="ignore", over="ignore"):
            exact_s = times_s.astype(np.float64)
            before_s = exact_s[0] if self._last_s is None else self._last_s
            steps = np.diff(exact_s, prepend=before_s) * self._rate_hz
            # A float32 that has counted for hours steps more coarsely than the samples do.
            grain = np.spacing(np.abs(times_s)).astype(np.float64) * self._rate_hz
            allowed = (steps >= 0) & (steps <= 1 + counted + np.maximum(grain, 0.5))
            exact = (steps > 1) & (steps < 2**31) & (grain < 0.5)
            lost = np.select([allowed, exact], [counted, np.rint(steps) - 1], UNKNOWN).astype(np.int64)
        if self._pace.late_s(lost, now_s) < -_JUMP_SLACK_S:
            lost[lost > _JUMP_SLACK_S * self._rate_hz] = UNKNOWN
        self._pace.advance(lost, now_s)
        self._last_s = float(exact_s[-1])
        return lost
