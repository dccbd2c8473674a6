"""The correlation of short windows at every lag."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.stream import Indices, Samples


class LaggedWindows:
    """Windows of the dry signal, and the wet signal for `reach` samples more on either side."""

    def __init__(self, dry: Samples, wet: Samples, starts: Indices, length: int, reach: int) -> None:
        self._lags, self._size = 2 * reach + 1, 1 << (length + 2 * reach - 1).bit_length()
        x = _detrended(sliding_window_view(dry, length)[starts])
        y = _detrended(sliding_window_view(wet, length + 2 * reach)[starts - reach])
        self._dry = np.fft.rfft(x / np.linalg.norm(x, axis=1, keepdims=True), self._size).conj()
        self._wet, self._wet_norms = np.fft.rfft(y, self._size), _detrended_norms(y, length)

    def r(self, shift: int = 0) -> Samples:
        """Windows x lags, from dry early to dry late. With a shift, each meets a window of another time."""
        # The dry window has no mean or trend, so the wet one's add nothing to the product.
        products = np.fft.irfft(np.roll(self._dry, shift, axis=0) * self._wet, self._size)[:, : self._lags]
        return np.clip(products / self._wet_norms, -1, 1)[:, ::-1]


def _detrended(rows: Samples) -> Samples:
    ramp = np.arange(rows.shape[1]) - (rows.shape[1] - 1) / 2
    return rows - rows.mean(axis=1, keepdims=True) - np.outer(rows @ ramp / (ramp @ ramp), ramp)


def _detrended_norms(rows: Samples, length: int) -> Samples:
    """Of every run of `length` samples in each row, without that run's own mean and trend."""
    position, firsts = np.arange(rows.shape[1]), np.arange(rows.shape[1] - length + 1)
    inside = ((position[:, np.newaxis] >= firsts) & (position[:, np.newaxis] < firsts + length)).astype(float)
    ramps = inside * (position[:, np.newaxis] - firsts - (length - 1) / 2)
    explained = (rows @ inside) ** 2 / length + (rows @ ramps) ** 2 / (ramps[:, 0] @ ramps[:, 0])
    return np.sqrt(np.maximum(rows**2 @ inside - explained, np.finfo(float).tiny))
