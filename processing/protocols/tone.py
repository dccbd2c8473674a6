"""A pure tone that starts and ends without a click."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.errors import ParameterError
from processing.stream import Samples


@dataclass(frozen=True)
class Tone:
    pitch_hz: float = 1000.0
    length_ms: float = 100.0
    ramp_ms: float = 10.0
    level_db: float = -20.0
    """The peak, against the sound card's full scale."""

    def __post_init__(self) -> None:
        if 2 * self.ramp_ms > self.length_ms:
            raise ParameterError(
                f"ramp_ms is {self.ramp_ms:g}, but must be at most half of length_ms: {self.length_ms / 2:g}."
            )

    def render(self, rate_hz: float) -> NDArray[np.float32]:
        if self.pitch_hz >= rate_hz / 2:
            raise ParameterError(
                f"A sound output at {rate_hz:g} Hz cannot play {self.pitch_hz:g} Hz. "
                f"Choose another output, or a pitch under {rate_hz / 2:g} Hz."
            )
        times_s = np.arange(round(self.length_ms * rate_hz / 1000) + 1) / rate_hz
        return (10 ** (self.level_db / 20) * self.shape(times_s)).astype(np.float32)

    def shape(self, times_s: Samples) -> Samples:
        """The wave at these times from its onset, with a peak of 1."""
        from_edge = np.minimum(times_s, self.length_ms / 1000 - times_s) / (self.ramp_ms / 1000)
        envelope = np.sin(np.pi / 2 * np.clip(from_edge, 0.0, 1.0)) ** 2
        return envelope * np.sin(2 * np.pi * self.pitch_hz * times_s)


CHIME_TONE = Tone(pitch_hz=660.0, length_ms=400.0, ramp_ms=40.0)
PROBE_TONE = Tone(pitch_hz=40.0, length_ms=100.0, ramp_ms=1.0)
"""Low enough for an EEG amplifier to pass, clear of its mains notch, and sharp enough to time."""
