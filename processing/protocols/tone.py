"""A pure tone that starts and ends without a click."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.errors import ParameterError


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
        times_s = np.arange(round(self.length_ms * rate_hz / 1000) + 1) / rate_hz
        from_edge = np.minimum(times_s, times_s[::-1]) / (self.ramp_ms / 1000)
        envelope = np.sin(np.pi / 2 * np.minimum(from_edge, 1.0)) ** 2
        wave = 10 ** (self.level_db / 20) * envelope * np.sin(2 * np.pi * self.pitch_hz * times_s)
        return wave.astype(np.float32)


CHIME_TONE = Tone(pitch_hz=660.0, length_ms=400.0, ramp_ms=40.0)
