"""Opens HDF5 files that came from elsewhere, without letting them reach outside themselves."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from processing.errors import ReadError
from storage.files import check_readable
from storage.limits import MAX_METADATA_BYTES

# Deflate cannot do better than about this, so a dataset that claims more is not in the file.
_BEST_COMPRESSION = 1100


@contextmanager
def reading(path: Path) -> Iterator[h5py.File]:
    """The open file. Whatever a damaged one makes the block raise becomes a `ReadError`."""
    check_readable(path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, OverflowError) as error:
        raise ReadError(
            f"{path.name} is damaged, cut short or not the HDF5 file expected ({error}). "
            "It was not changed. Copy it again from where it was recorded."
        ) from error


def member(group: h5py.Group, name: str) -> Any:
    """A group or dataset that truly lies in this file."""
    # By h5py's low-level calls, since its objects are slow to make and a session has dozens.
    place = group.id
    for part in (part.encode() for part in name.strip("/").split("/")):
        if not (isinstance(place, h5py.h5g.GroupID) and place.links.exists(part)):
            raise KeyError(f"it lacks {name}")
        if place.links.get_info(part).type != h5py.h5l.TYPE_HARD:
            raise ValueError(f"{name} is a link, and links are not followed")
        place = h5py.h5o.open(place, part)
    if not isinstance(place, h5py.h5d.DatasetID):
        return h5py.Group(place)
    item, layout = h5py.Dataset(place, readonly=True), place.get_create_plist()
    if layout.get_layout() == h5py.h5d.VIRTUAL or layout.get_external_count():
        raise ValueError(f"{name} is kept in another file, which is not followed")
    excess = item.nbytes / h5py.h5i.get_file_id(place).get_filesize()
    if excess > 1 and excess > (_BEST_COMPRESSION if item.compression else 1):
        raise ValueError(f"{name} claims more than the file holds")
    return item


def load(group: h5py.Group, name: str) -> Any:
    """The whole of a small dataset."""
    dataset = member(group, name)
    if not isinstance(dataset, h5py.Dataset) or dataset.nbytes > MAX_METADATA_BYTES:
        raise ValueError(f"{name} is not a dataset of at most {MAX_METADATA_BYTES >> 20} MiB")
    return dataset[()]


@dataclass(frozen=True)
class StoredTable:
    """A dataset, read on demand. The file is open only meanwhile, so others may copy or replace it."""

    path: Path
    name: str
    shape: tuple[int, ...]

    @classmethod
    def of(cls, path: Path, group: h5py.Group, name: str) -> "StoredTable":
        dataset = member(group, name)
        if not isinstance(dataset, h5py.Dataset) or dataset.dtype.kind not in "fiu":
            raise ValueError(f"{name} does not hold numbers")
        return cls(path.resolve(), dataset.name, dataset.shape)

    def __getitem__(self, key: Any) -> Any:
        with reading(self.path) as file:
            dataset = member(file, self.name)
            if dataset.shape != self.shape:
                raise ReadError(f"{self.path.name} has been replaced since it was opened. Open it again.")
            rows, columns = key if isinstance(key, tuple) and len(key) == 2 else (key, slice(None))
            if dataset.ndim != 2 or not isinstance(rows, slice) or isinstance(columns, int):
                return dataset[key]
            wanted = np.arange(self.shape[1])[columns]
            if dataset.chunks is None or dataset.chunks[1] > 1:
                return dataset[rows][:, wanted]
            return _read_columns(dataset, rows, wanted)


def _read_columns(dataset: h5py.Dataset, rows: slice, columns: Any) -> Any:
    """One read a column, which is many times faster than HDF5's own gathering across chunks."""
    block = np.empty((len(columns), len(range(*rows.indices(len(dataset)))), 1), dataset.dtype)
    if block.size:
        for target, column in zip(block, columns, strict=True):
            dataset.read_direct(target, np.s_[rows, column : column + 1])
    return block[:, :, 0].T
