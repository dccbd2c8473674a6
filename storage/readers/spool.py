"""Rows kept in a nameless temporary file, so that memory does not grow with a recording's length."""

import math
import tempfile
import threading
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from processing.errors import WriteError

_IN_MEMORY_BYTES = 2**20
_PIECE_BYTES = 2**20


class Spool:
    """A `processing.stream.Table` that grows by `append`."""

    def __init__(self, dtype: DTypeLike, *row_shape: int) -> None:
        self.dtype = np.dtype(dtype)
        self.shape = (0, *row_shape)
        self._row_bytes = self.dtype.itemsize * math.prod(row_shape)
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self.shape[0]

    def append(self, rows: NDArray[Any]) -> None:
        if not len(rows):
            return
        try:
            with self._lock:
                self._file.seek(len(self) * self._row_bytes)
                self._file.write(np.ascontiguousarray(rows, self.dtype).data)
                self._file.flush()
        except OSError as error:
            raise WriteError(
                f"The samples could not be held in {tempfile.gettempdir()} ({error.strerror}). "
                "No file was changed. Free some room on that disk."
            ) from error
        self.shape = (len(self) + len(rows), *self.shape[1:])

    def __getitem__(self, key: Any) -> Any:
        rows, *columns = key if isinstance(key, tuple) else (key,)
        start, stop, stride = rows.indices(len(self))
        pick = (slice(None), *columns)
        picked = np.empty((max(0, stop - start), *self._read(0, 0)[pick].shape[1:]), self.dtype)
        step = max(1, _PIECE_BYTES // self._row_bytes)
        for first in range(start, stop, step):
            piece = self._read(first, min(step, stop - first))
            picked[first - start : first - start + step] = piece[pick]
        return picked[::stride]

    def _read(self, start: int, count: int) -> NDArray[Any]:
        with self._lock:
            self._file.seek(start * self._row_bytes)
            content = self._file.read(count * self._row_bytes)
        return np.frombuffer(content, self.dtype).reshape(count, *self.shape[1:])
