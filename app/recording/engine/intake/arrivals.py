"""A stream's gaps, time stamps and true rate, from its counter and the moments at which its samples came.

*Lag* is the host's time less the stream's. Buffers only ever add to it, so the least lag of the last moments
is the true one, and a lag that rises after a break and stays up is time in which samples were lost.
"""

from collections import deque
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from processing.stream import Gap

STAMP_INTERVAL_S = 0.5
SUSPICIOUS_SILENCE_S = 0.6
"""USB and Bluetooth buffers hold samples back for up to half a second."""
BELIEVED_WITHIN_S = 0.25
"""The device's own count of its losses stands if the host's clock agrees this well."""
SETTLED_AFTER_S = 1.0
_KEPT_STAMPS = 120
_STAMPS_FOR_LAG = 4
_STRETCHES = 6


class Stamp(NamedTuple):
    lag_s: float
    stream_time_s: float
    sample: int
    host_time_s: float


@dataclass
class _Estimate:
    """A gap whose length shrinks as a backlog drains."""

    gap: Gap
    counted: int | None
    """What the device says was lost, if it can say."""
    lag_before_s: float
    changed_s: float


class Arrivals:
    def __init__(self, rate_hz: float) -> None:
        self.count = 0
        self.lost = 0
        self.true_rate_hz: float | None = None
        self._rate_hz = rate_hz
        self._stamps: deque[Stamp] = deque(maxlen=_KEPT_STAMPS)
        self._earliest: Stamp | None = None
        self._estimate: _Estimate | None = None
        self._last_s = self._stamp_due_s = -float("inf")

    @property
    def lag_s(self) -> float:
        if self._estimate:
            return self._estimate.lag_before_s
        recent = [*self._stamps, self._earliest][-_STAMPS_FOR_LAG - 1 :]
        return min((stamp.lag_s for stamp in recent if stamp), default=0.0)

    @property
    def unsettled(self) -> int:
        """How many of the lost samples may yet turn out to have only been late."""
        return self._estimate.gap.missing if self._estimate else 0

    def add(
        self, count: int, counted: int | None, host_time_s: float, slept_s: float = 0.0, cause: str = ""
    ) -> tuple[Gap | None, Stamp | None]:
        """Takes a chunk before which the device `counted` losses, and `cause` broke the stream, if anything.

        A gap replaces an earlier one at the same sample; an exact one of nothing takes that back.
        """
        now_s, first = host_time_s + slept_s, self.count
        self.count += count
        gap = self._gap_before(first, counted, now_s, cause) if first else None
        gap = gap or self._shrink_estimate(now_s)
        self._last_s = now_s
        return gap, self._stamp(now_s, host_time_s)

    def _stream_time_s(self) -> float:
        return (self.count - 1 + self.lost) / self._rate_hz

    def _gap_before(self, sample: int, counted: int | None, now_s: float, cause: str) -> Gap | None:
        after_silence = now_s - self._last_s > SUSPICIOUS_SILENCE_S
        if counted is None or cause or after_silence:
            lag_s = self.lag_s
            missing = max(0, round((now_s - self._stream_time_s() - lag_s) * self._rate_hz))
            excess_s = (missing - (counted or 0)) / self._rate_hz
            if cause and (not counted or excess_s < -BELIEVED_WITHIN_S):
                counted = None  # Across a break, only a count that fits the time shows a counter that ran on.
            if counted is None or excess_s > (BELIEVED_WITHIN_S if cause else SUSPICIOUS_SILENCE_S):
                reason = cause or ("the device fell silent" if after_silence else "its counter restarted")
                self._estimate = _Estimate(Gap(sample, missing, False, reason), counted, lag_s, now_s)
                self._lose(missing)
                return self._estimate.gap
        self.lost += counted
        return Gap(sample, counted, True, cause or "lost on the way") if counted else None

    def _shrink_estimate(self, now_s: float) -> Gap | None:
        estimate = self._estimate
        if estimate is None:
            return None
        early = round((estimate.lag_before_s - now_s + self._stream_time_s()) * self._rate_hz)
        gap = replace(estimate.gap, missing=max(0, estimate.gap.missing - early))
        if gap.missing >= estimate.gap.missing:
            if now_s - estimate.changed_s > SETTLED_AFTER_S:
                self._estimate = None
            return None
        if (
            estimate.counted is not None
            and gap.missing - estimate.counted < BELIEVED_WITHIN_S * self._rate_hz
        ):
            gap, self._estimate = replace(gap, missing=estimate.counted, exact=True), None
        self._lose(gap.missing - estimate.gap.missing)
        estimate.gap, estimate.changed_s = gap, now_s
        return gap

    def _lose(self, estimated: int) -> None:
        """Lags from before an estimate cannot be set against those after it."""
        self.lost += estimated
        self._stamps.clear()
        self._earliest = None

    def _stamp(self, now_s: float, host_time_s: float) -> Stamp | None:
        """The promptest arrival of each interval."""
        stream_time_s = self._stream_time_s()
        stamp = Stamp(now_s - stream_time_s, stream_time_s, self.count - 1, host_time_s)
        self._earliest = stamp = min(stamp, self._earliest or stamp)
        if 0 < self._stamp_due_s - now_s <= STAMP_INTERVAL_S:  # Beyond that, the source's clock stepped back.
            return None
        self._stamps.append(stamp)
        self._earliest, self._stamp_due_s = None, now_s + STAMP_INTERVAL_S
        self._measure_rate()
        return stamp

    def _measure_rate(self) -> None:
        """The median over a few stretches, so that a step of a clock within one does not pass for a rate."""
        stamps, size = list(self._stamps), len(self._stamps) // _STRETCHES
        if size:
            marks = [min(stamps[-(n + 1) * size :][:size]) for n in range(_STRETCHES)]
            slope = median(
                (a.lag_s - b.lag_s) / (a.stream_time_s - b.stream_time_s) for a, b in pairwise(marks)
            )
            self.true_rate_hz = self._rate_hz / (1 + slope) if slope > -1 else None
