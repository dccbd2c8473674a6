"""The variables of a MATLAB file of any version: structures as dicts, cells as lists, text as str."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from storage.readers.binary.mat5 import MAX_DEPTH, read_variables

_MOST_ITEMS = 2_000_000


def load_variables(path: Path) -> dict[str, Any]:
    """Raises ValueError for a damaged file."""
    with path.open("rb") as file:
        head = file.read(10)
    if head == b"MATLAB 7.3":
        return _load_hdf5(path)
    return _load_version_4(path) if 0 in head[:4] else read_variables(path.read_bytes())


def _load_version_4(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            return dict(loadmat(file, squeeze_me=True))
    except Exception as error:  # SciPy has no one error for a damaged file.
        raise ValueError(str(error) or type(error).__name__) from error


def _load_hdf5(path: Path) -> dict[str, Any]:
    import h5py

    from storage.hdf5 import member, reading

    items = 0

    def convert(item: Any, depth: int) -> Any:
        nonlocal items
        if (items := items + 1) > _MOST_ITEMS:
            raise ValueError(f"it has more than {_MOST_ITEMS} parts")
        if depth > MAX_DEPTH or item.attrs.get("MATLAB_empty"):
            return np.empty(0)
        if isinstance(item, h5py.Group):
            members = {name: member(item, name) for name in item if not name.startswith("#")}
            fields = {name: convert(part, depth + 1) for name, part in members.items()}
            # In an array of structures each field is a list of references that has no class.
            if depth and members and all("MATLAB_class" not in part.attrs for part in members.values()):
                return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
            return fields
        if item.is_virtual or item.external or item.nbytes > 1100 * file.id.get_filesize():
            raise ValueError(f"{item.name} is not in the file")
        values = np.asarray(item[()]).T
        if h5py.check_ref_dtype(item.dtype):
            return [convert(file[reference], depth + 1) for reference in values.ravel()]
        if item.attrs.get("MATLAB_class") == b"char":
            lines = ["".join(map(chr, row)) for row in np.atleast_2d(values)]
            return lines[0] if len(lines) == 1 else lines
        return values.item() if values.size == 1 else values.squeeze()

    with reading(path) as file:
        return convert(file, 0)
