"""A stream's latest contact readings, from its device's own check or from the carriers in its samples."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.contact.limits import FAIR_UP_TO, ContactLimits
from processing.contact.lock_in import can_measure, carrier_amplitudes, dead_channels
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
        values, times_s, unit = self._shown(info)
        ages_s, numbers = np.maximum(0.0, now_s - times_s).tolist(), values.tolist()
        return tuple(
            ContactReading(label, kind, numbers[column], unit, ages_s[column])
            if math.isfinite(numbers[column])
            else ContactReading(label, kind, None, unit)
            for column, label, kind in self._electrodes(info)
        )

    def forget_soundness(self) -> None:
        self._was_sound[:] = False

    def lost(self, info: StreamInfo, limits: ContactLimits, *, lifted: bool = False) -> list[str]:
        """The electrodes that are bad now, but have been sound since `forget_soundness`.

        The dry ones of a headset that is `lifted` on purpose must first be sound again.
        """
        values, _, unit = self._shown(info)
        electrodes, measured = self._electrodes(info), np.isfinite(values)
        worst = np.full(len(values), np.inf)
        if unit == "index":
            worst[:] = LOST_INDEX_RATIO * np.median(values[measured])
        else:
            for column, _, kind in electrodes:
                worst[column] = FAIR_UP_TO * limits.limit_ohm(kind)
        # A tone that is missing while others show has been clipped or drowned.
        bad = self._dead | (values > worst) | (~measured & self._shows_tones())
        self._was_sound |= ~bad
        if lifted:
            self._was_sound[[column for column, _, kind in electrodes if kind is Kind.DRY]] = False
        return [label for column, label, _ in electrodes if bad[column] and self._was_sound[column]]

    def _shows_tones(self) -> bool:
        device_is_measuring = self._tones_s < self._ohms_s.max() + DEVICE_READING_HOLDS_S
        return bool(np.isfinite(self._tones_uv).any() and not device_is_measuring)

    def _shown(self, info: StreamInfo) -> tuple[Samples, Samples, str]:
        """Values, when each was measured, and their unit."""
        if not self._shows_tones():
            return self._ohms, self._ohms_s, "ohm"
        ohm_per_uv = info.carrier.ohm_per_uv if info.carrier else None
        times_s = np.full(len(self._tones_uv), self._tones_s)
        return self._tones_uv * (ohm_per_uv or 1.0), times_s, "ohm" if ohm_per_uv else "index"

    def _electrodes(self, info: StreamInfo) -> list[tuple[int, str, Kind]]:
        found: list[tuple[int, str, Kind]]
        found = [(n, c.label, c.kind) for n, c in enumerate(info.channels) if c.kind is not Kind.UNUSED]
        has_cmf = info.carrier is not None or np.isfinite(self._ohms_s[-1])
        return [*found, (len(info.channels), CMF, Kind.DRY)] if has_cmf else found
