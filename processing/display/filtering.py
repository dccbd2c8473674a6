"""Filters for the eye alone. Nothing that is stored or analysed passes through them."""

from dataclasses import dataclass

import numpy as np

from processing.display.envelope import Block
from processing.filters import RunningFilter, butterworth, notch

_BRIDGED_GAP_S = 0.1  # Starting afresh disturbs the traces more than so short a gap does.


@dataclass(frozen=True)
class DisplayFilters:
    high_pass_hz: float | None = 1.0
    low_pass_hz: float | None = 40.0
    notch_hz: float | None = None

    @property
    def settling_s(self) -> float:
        """How long until the start of filtering no longer shows."""
        return max(1.0, 2 / self.high_pass_hz if self.high_pass_hz else 0.0)


class DisplayFilter:
    """Runs forwards over chunks of samples x traces. Each trace starts at 0, whatever its offset."""

    def __init__(self, filters: DisplayFilters, rate_hz: float, traces: int) -> None:
        def possible(edge_hz: float | None) -> float | None:
            return edge_hz if edge_hz and edge_hz < rate_hz / 2 else None

        sections = []
        if edge_hz := possible(filters.high_pass_hz):
            sections.append(butterworth(edge_hz, None, rate_hz, order=2))
        if edge_hz := possible(filters.low_pass_hz):
            sections.append(butterworth(None, edge_hz, rate_hz, order=4))
        if edge_hz := possible(filters.notch_hz):
            sections.append(notch(edge_hz, rate_hz))
        self._running = RunningFilter(np.vstack(sections), traces) if sections else None
        self._rate_hz = rate_hz
        self._offsets = np.full(traces, np.nan, np.float32)
        self._last = np.zeros(traces, np.float32)

    def skip(self, samples: int) -> None:
        if samples > _BRIDGED_GAP_S * self._rate_hz:
            self._offsets[:], self._last[:] = np.nan, 0
            if self._running:
                self._running.reset()

    def apply(self, chunk: Block) -> Block:
        """A sample that is not a number stays so, and spoils no other."""
        finite = np.isfinite(chunk)
        if (unset := np.isnan(self._offsets)).any():
            firsts = chunk[finite.argmax(axis=0), np.arange(len(unset))]
            self._offsets = np.where(unset & np.isfinite(firsts), firsts, self._offsets)
        whole = finite.all()
        values = chunk - self._offsets if whole else self._held(chunk - self._offsets, finite)
        self._last = values[-1].copy()
        if self._running:
            values = self._running.process(values).astype(np.float32)
        return values if whole else np.where(finite, values, np.float32("nan"))

    def _held(self, values: Block, finite: np.ndarray) -> Block:
        """With the last number standing in for each sample that is none."""
        latest = np.maximum.accumulate(finite * np.arange(1, len(values) + 1)[:, None])
        return np.take_along_axis(np.vstack([self._last, values]), latest, axis=0)
