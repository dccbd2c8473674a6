"""The pulses on a live trigger line, and how two lines say that their clocks stand."""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from processing.alignment import align_onsets
from processing.triggers import find_changes, pulses

KEPT_ONSETS = 128
_UNDECIDED_SAMPLES = 2  # A port's bits may still be switching.
_CONTEXT_CHANGES = 2 * _UNDECIDED_SAMPLES
_DRIFT_SHOWN_WITHIN = 15e-6
_REFIT_S = 1.0
_SETTLED_REFIT_S = 15.0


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


class LiveAlignment:
    """Fitted again when new triggers have come, and less often once the drift is known."""

    def __init__(self) -> None:
        self.text = ""
        self._seen: tuple[int, ...] = ()
        self._due_s = -math.inf

    def update(self, dry: PulseCounter, wet: PulseCounter, dry_minus_wet_s: float, now_s: float) -> None:
        """`dry_minus_wet_s` is what the time stamps say."""
        seen = (dry.count, wet.count, len(dry.onsets_s), len(wet.onsets_s))
        if seen == self._seen or now_s < self._due_s:
            return
        self._seen, self._due_s = seen, now_s + _REFIT_S
        found = align_onsets(dry.onsets_s, wet.onsets_s, dry_minus_wet_s)
        if found is None or found.clock is None:
            cause = "no shared triggers" if dry.onsets_s or wet.onsets_s else "no triggers"
            self.text = f"Aligned by time stamps: {cause} yet"
            return
        self.text = f"Aligned by {found.matched} triggers: residual {found.residual_ms:.1f} ms"
        if found.clock.slope_error < _DRIFT_SHOWN_WITHIN:
            self.text += f", drift {found.drift_ppm:+.0f} ppm"
            self._due_s = now_s + _SETTLED_REFIT_S
