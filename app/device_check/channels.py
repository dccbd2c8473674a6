"""Each channel's health, gathered a second at a time so that memory does not grow with the samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from devices.driver import Chunk
from processing.contact.lock_in import WINDOW_S, can_measure, carrier_amplitudes
from processing.status import CMF
from processing.stream import Kind, Samples, StreamInfo

LIVE, UNUSED = "live", "unused"

_NEAR_RAIL = 0.99
_MOST_RAILED_SHARE = 0.01
_MOST_FLAT_SHARE = 0.5


@dataclass(frozen=True)
class ChannelHealth:
    label: str
    state: str
    """`live`, `flat`, `railed`, `not a number`, or `unused` for one with no electrode."""
    unit: str
    offset: float
    noise: float
    """The median of its standard deviations over one second."""


class ChannelWatch:
    def __init__(self, info: StreamInfo) -> None:
        self._info = info
        self._length = max(2, round(WINDOW_S * info.rate_hz))
        self._pending: list[NDArray[np.float32]] = []
        self._seconds: list[Samples] = []
        self._last_window: Samples | None = None

    def add(self, chunk: Chunk) -> None:
        if chunk.lost_before != 0:  # A carrier's phase jumps at a gap.
            self._examine_pending()
        self._pending.append(chunk.samples)
        if sum(map(len, self._pending)) >= self._length:
            self._last_window = np.concatenate(self._pending)[-self._length :].astype(float)
            self._examine_pending()

    def carriers_uv(self) -> dict[str, float]:
        """In the last whole second."""
        if self._last_window is None or not can_measure(self._info):
            return {}
        tones_uv = carrier_amplitudes(self._last_window, self._info).tolist()
        return dict(zip([*self._info.labels, CMF], tones_uv, strict=True))

    def health(self) -> tuple[ChannelHealth, ...]:
        if not self._seconds:
            self._examine_pending()
        if not self._seconds:
            return ()
        offsets, deviations, railed, broken = np.stack(self._seconds, axis=1)
        states = np.select(
            [
                np.array([channel.kind is Kind.UNUSED for channel in self._info.channels]),
                broken.any(axis=0),
                railed.mean(axis=0) > _MOST_RAILED_SHARE,
                (deviations == 0).mean(axis=0) > _MOST_FLAT_SHARE,
            ],
            [UNUSED, "not a number", "railed", "flat"],
            LIVE,
        )
        rows = zip(self._info.channels, states, np.median(offsets, 0), np.median(deviations, 0), strict=True)
        return tuple(
            ChannelHealth(c.label, str(state), c.unit, offset, noise) for c, state, offset, noise in rows
        )

    def _examine_pending(self) -> None:
        pending, self._pending = self._pending, []
        if sum(map(len, pending)) < 2:
            return
        values = np.concatenate(pending).astype(float)
        broken = ~np.isfinite(values).all(axis=0)
        values[:, broken] = 0
        railed = np.abs(values) >= _NEAR_RAIL * (self._info.range_uv or np.inf)
        deviations = (values - values[0]).std(axis=0)
        self._seconds.append(np.stack([values.mean(axis=0), deviations, railed.mean(axis=0), broken]))
