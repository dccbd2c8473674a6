"""Lost samples, told from an LSL stream's time stamps."""

import numpy as np

from devices.amplifiers.losses import UNKNOWN
from processing.stream import Indices, Samples

_STEADY_S = 2.0
_STEADY_ERROR = 0.01  # Of a sample's length. A stamp taken on arrival is never so exact for so long.


class StampGaps:
    """Many senders stamp on arrival, in bursts, so only stamps that have run steadily can count a loss."""

    def __init__(self, rate_hz: float, longest_pause_s: float) -> None:
        self._rate_hz, self._longest_pause_s = rate_hz, longest_pause_s
        self._last_s: float | None = None
        self._steady_steps = 0

    def losses(self, stamps_s: Samples) -> Indices:
        before_s = stamps_s[0] - 1 / self._rate_hz if self._last_s is None else self._last_s
        extra = np.diff(stamps_s, prepend=before_s) * self._rate_hz - 1
        lost, run_start = np.zeros(len(extra), np.int64), -self._steady_steps
        for index in np.flatnonzero(~(np.abs(extra) <= _STEADY_ERROR)).tolist():
            samples = float(extra[index])
            whole = 0.5 < samples < 2**31 and abs(samples - round(samples)) <= _STEADY_ERROR
            if whole and index - run_start >= _STEADY_S * self._rate_hz:
                lost[index] = round(samples)
            else:
                run_start = index + 1
                if not abs(samples) <= self._longest_pause_s * self._rate_hz:
                    lost[index] = UNKNOWN
        self._last_s, self._steady_steps = float(stamps_s[-1]), len(extra) - run_start
        return lost
