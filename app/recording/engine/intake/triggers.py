"""The pulses on a live trigger line, and how two lines say that their clocks stand."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from processing.alignment import align_onsets
from processing.triggers import find_changes, pulses

KEPT_ONSETS = 128
_UNDECIDED_SAMPLES = 2  # A port's bits may still be switching.
_CONTEXT_CHANGES = 2 * _UNDECIDED_SAMPLES
_DRIFT_SHOWN_WITHIN = 15e-6


class PulseCounter:
    """Finds the pulses that `processing.triggers.pulses` would, however the line is cut into chunks."""

    def __init__(self, rate_hz: float) -> None:
        self.count = 0
        self.last_code = 0
        self.onsets_s: deque[float] = deque(maxlen=KEPT_ONSETS)
        """In stream time."""
        self._rate_hz = rate_hz
        self._changes = np.zeros((0, 2), np.int64)
        self._seen = 0

    def add(self, line: NDArray[np.int32], lost: int) -> None:
        """`lost` counts all the samples lost so far."""
        level = int(self._changes[-1, 1]) if len(self._changes) else 0
        decided = self._seen - _UNDECIDED_SAMPLES
        changes = np.concatenate([self._changes, find_changes(line, first_sample=self._seen, previous=level)])
        self._changes, self._seen = changes[-_CONTEXT_CHANGES:], self._seen + len(line)
        if len(changes) and changes[-1, 0] >= decided:
            for sample, code in pulses(changes).tolist():
                if decided <= sample < self._seen - _UNDECIDED_SAMPLES:
                    self.count, self.last_code = self.count + 1, code
                    self.onsets_s.append((sample + lost - 0.5) / self._rate_hz)


def alignment_text(dry: PulseCounter, wet: PulseCounter, dry_minus_wet_s: float) -> str:
    """`dry_minus_wet_s` is what the time stamps say."""
    found = align_onsets(dry.onsets_s, wet.onsets_s, dry_minus_wet_s)
    if found is None or found.clock is None:
        cause = "no shared triggers" if dry.onsets_s or wet.onsets_s else "no triggers"
        return f"Aligned by time stamps: {cause} yet"
    drift = f", drift {found.drift_ppm:+.0f} ppm" if found.clock.slope_error < _DRIFT_SHOWN_WITHIN else ""
    return f"Aligned by {found.matched} triggers: residual {found.residual_ms:.1f} ms{drift}"
