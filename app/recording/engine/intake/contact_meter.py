"""A stream's latest contact readings, from its device's own check or from the carriers in its samples."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.contact import can_measure, carrier_amplitudes, dead_channels
from processing.contact_limits import ContactLimits, Grade
from processing.status import CMF, ContactReading
from processing.stream import Kind, Samples, StreamInfo

DEVICE_READING_HOLDS_S = 5.0
LOST_INDEX_RATIO = 5.0
"""Of an electrode's index to the median. Sound electrodes of one real headset differed fourfold in all."""


class Measurement(NamedTuple):
    host_time_s: float
    values: Samples
    """One for each channel, and then the CMF's; NaN where there is none."""
    unit: str


class ContactMeter:
    def __init__(self, own_labels: list[str]) -> None:
        self._labels = [*own_labels, CMF]
        self._ohms, self._tones_uv = np.full((2, len(self._labels)), np.nan)
        self._ohms_s = np.full(len(self._labels), -np.inf)
        self._tones_s = -math.inf
        self._dead = np.ones(len(self._labels), bool)  # Until it has been examined, none counts as sound.
        self._was_sound = np.zeros(len(self._labels), bool)

    def take_impedances(self, ohms: Mapping[str, float], now_s: float) -> Measurement:
        values = np.array([ohms.get(label, np.nan) for label in self._labels], float)
        values[~np.isfinite(values) | (values < 0)] = np.nan
        given = [label in ohms for label in self._labels]
        self._ohms[given], self._ohms_s[given] = values[given], now_s
        return Measurement(now_s, values, "ohm")

    def last_check(self) -> Measurement | None:
        """The device's own latest values."""
        checked = np.isfinite(self._ohms).any()
        return Measurement(float(self._ohms_s.max()), self._ohms.copy(), "ohm") if checked else None

    def examine(self, samples: NDArray[np.float32], info: StreamInfo, time_s: float) -> Measurement | None:
        """Takes the last `WINDOW_S`, whose middle was at `time_s`. Gives the carriers, if there are any."""
        self._dead = np.append(dead_channels(samples, info), False)
        if can_measure(info):
            self._tones_uv, self._tones_s = carrier_amplitudes(samples, info), time_s
        return Measurement(time_s, self._tones_uv, "index") if self._shows_tones() else None

    def readings(self, info: StreamInfo, now_s: float) -> tuple[ContactReading, ...]:
        return tuple(self._readings(info, now_s).values())

    def forget_soundness(self) -> None:
        self._was_sound[:] = False

    def lost(self, info: StreamInfo, limits: ContactLimits, now_s: float) -> list[str]:
        """The electrodes that are bad now, but have been sound since `forget_soundness`."""
        readings, lost = self._readings(info, now_s), []
        measured = [reading.value for reading in readings.values() if reading.value is not None]
        worst_index = LOST_INDEX_RATIO * float(np.median(measured)) if measured else math.inf
        by_tones = self._shows_tones()
        for column, reading in readings.items():
            if reading.value is None:
                bad = by_tones  # A tone that is clipped or drowned, while the others show.
            else:
                bad = (
                    reading.value > worst_index
                    if reading.unit == "index"
                    else limits.grade(reading) is Grade.POOR
                )
            if not (bad or self._dead[column]):
                self._was_sound[column] = True
            elif self._was_sound[column]:
                lost.append(reading.label)
        return lost

    def _shows_tones(self) -> bool:
        device_is_measuring = self._tones_s < self._ohms_s.max() + DEVICE_READING_HOLDS_S
        return bool(np.isfinite(self._tones_uv).any() and not device_is_measuring)

    def _readings(self, info: StreamInfo, now_s: float) -> dict[int, ContactReading]:
        values, times_s, unit = self._ohms, self._ohms_s, "ohm"
        if self._shows_tones():
            ohm_per_uv = info.carrier.ohm_per_uv if info.carrier else None
            values, unit = self._tones_uv * (ohm_per_uv or 1.0), "ohm" if ohm_per_uv else "index"
            times_s = np.full(len(values), self._tones_s)
        has_cmf = info.carrier is not None or np.isfinite(self._ohms_s[-1])
        electrodes = [
            *((c.label, c.kind) for c in info.channels),
            (CMF, Kind.DRY if has_cmf else Kind.UNUSED),
        ]
        return {
            column: ContactReading(label, kind, value, unit, max(0.0, now_s - time_s))
            if math.isfinite(value)
            else ContactReading(label, kind, None, unit)
            for column, ((label, kind), value, time_s) in enumerate(
                zip(electrodes, values.tolist(), times_s.tolist(), strict=True)
            )
            if kind is not Kind.UNUSED
        }
