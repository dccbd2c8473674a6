"""When a sensor's signal rises, in each of some sweeps."""

from dataclasses import dataclass

import numpy as np

from processing.stream import Samples

BASELINE_MS = 50.0
LEAST_PEAK_IN_SD = 10.0
LEAST_SHARE_SEEN = 0.5
MOST_SPREAD_MS = 50.0


@dataclass(frozen=True, eq=False)
class Edges:
    times_ms: Samples
    """NaN for a sweep with no clear edge."""
    sweeps: Samples
    """Less their baselines."""
    height: float

    @property
    def convincing(self) -> bool:
        """Noise and EEG also have peaks, but not steep ones at a steady time."""
        seen = self.times_ms[np.isfinite(self.times_ms)]
        if len(seen) < max(2, LEAST_SHARE_SEEN * len(self.times_ms)):
            return False
        return bool(np.ptp(np.percentile(seen, (25, 75))) <= MOST_SPREAD_MS)


def find_edges(sweeps: Samples, times_ms: Samples) -> Edges:
    """Where each sweep first gets halfway to its peak, in either direction, between samples."""
    quiet = times_ms <= times_ms[0] + BASELINE_MS
    sweeps = np.nan_to_num(sweeps - sweeps[:, quiet].mean(axis=1, keepdims=True))
    size, rows = np.abs(sweeps), np.arange(len(sweeps))
    peaks, height = size.max(axis=1), float(np.median(size.max(axis=1)))
    after = (size >= peaks[:, None] / 2).argmax(axis=1)
    noise = np.median(sweeps[:, quiet].std(axis=1))
    seen = (peaks > max(height / 2, LEAST_PEAK_IN_SD * noise)) & ~quiet[after]
    low, high = size[rows, after - 1], size[rows, after]
    with np.errstate(invalid="ignore", divide="ignore"):
        edges_ms = times_ms[after] - (times_ms[1] - times_ms[0]) * (high - peaks / 2) / (high - low)
    return Edges(np.where(seen, edges_ms, np.nan), sweeps, height)
