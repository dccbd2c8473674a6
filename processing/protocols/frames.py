"""A screen's frames: which flickers they can make, and which were missed."""

import math

from processing.errors import ParameterError

FLICKER_TOLERANCE = 0.003  # A 59.94 Hz screen passes for 60 Hz.
_LATE_STAMP_FRAMES = 0.75
_FOLLOWING = 0.1


def frames_per_cycle(frequency_hz: float, refresh_hz: float) -> int:
    """Refuses a flicker whose cycle is no whole number of frames."""
    frames = refresh_hz / frequency_hz
    nearest = min(
        {max(2, int(frames)), max(2, int(frames) + 1)}, key=lambda n: abs(refresh_hz / n - frequency_hz)
    )
    if abs(frames / nearest - 1) > FLICKER_TOLERANCE:
        raise ParameterError(
            f"A screen at {refresh_hz:.4g} Hz cannot flicker at {frequency_hz:g} Hz. The nearest that it can "
            f"show is {refresh_hz / nearest:.4g} Hz: set the flicker (frequency_hz) to that."
        )
    return nearest


class FrameCounter:
    """Counts the screen's refreshes from the times of the swaps, also those that no swap was ready for."""

    def __init__(self, refresh_hz: float) -> None:
        self.period_s = 1 / refresh_hz
        self.next_frame = 0
        self.next_swap_s: float | None = None

    def swapped(self, time_s: float) -> int:
        """Returns how many frames were dropped before this one."""
        late_s = 0.0 if self.next_swap_s is None else time_s - self.next_swap_s
        dropped = max(0, math.floor(late_s / self.period_s + 1 - _LATE_STAMP_FRAMES))
        late_s -= dropped * self.period_s
        # A stamp can be late but never early, so a late one moves the beat only a little.
        self.next_swap_s = time_s - (1 - _FOLLOWING) * max(0.0, late_s) + self.period_s
        self.next_frame += 1 + dropped
        return dropped
