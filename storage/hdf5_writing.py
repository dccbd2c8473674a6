"""Writes HDF5 without ever letting it see a write fail: it then cannot close the file, and crashes."""

import io
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import h5py

METADATA_CACHE_BYTES = 2**17


@contextmanager
def writing(path: Path, mode: Literal["w", "r+"]) -> Iterator[tuple[h5py.File, Callable[[], None]]]:
    """The file, and a check that raises the disk's error. Long work should call it often; the end does."""
    with _Cushion(path, "w+" if mode == "w" else mode) as cushion:
        try:
            with _interrupt_deferred(cushion), h5py.File(cushion, mode, rdcc_nbytes=0) as file:
                _limit_metadata_cache(file)
                yield file, cushion.check
        finally:
            cushion.check()


class _Cushion(io.FileIO):
    """From the first failure on, writes go to memory, so that HDF5 still reads back what it wrote."""

    def __init__(self, path: Path, mode: str) -> None:
        super().__init__(path, mode)
        self._error: BaseException | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def check(self) -> None:
        if self._error:
            raise self._error

    def fail(self, error: BaseException) -> None:
        self._error = self._error or error

    def write(self, data: Any) -> int:
        start, whole = self.tell(), memoryview(data)
        rest = whole
        try:
            while rest and not self._error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.fail(error)
        if rest:
            self._unwritten.append((start, bytes(whole)))
            self.seek(len(rest), os.SEEK_CUR)
        return len(whole)

    def readinto(self, buffer: Any) -> int:
        start, target = self.tell(), memoryview(buffer).cast("B")
        count = super().readinto(target) or 0
        target[count:] = bytes(len(target) - count)
        for place, data in self._unwritten:
            low, high = max(start, place), min(start + len(target), place + len(data))
            if low < high:
                target[low - start : high - start] = data[low - place : high - place]
        return len(target)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.fail(error)
            return size or 0


@contextmanager
def _interrupt_deferred(cushion: _Cushion) -> Iterator[None]:
    """Raised inside one of the cushion's methods, Ctrl+C would itself be a failed write."""
    ours = threading.current_thread() is threading.main_thread()
    if ours := ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: cushion.fail(KeyboardInterrupt()))
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _limit_metadata_cache(file: h5py.File) -> None:
    """Left alone, HDF5 keeps the index of every chunk in memory, at several times its size on disk."""
    config = file.id.get_mdc_config()
    config.set_initial_size = True
    config.initial_size = config.min_size = config.max_size = METADATA_CACHE_BYTES
    file.id.set_mdc_config(config)
