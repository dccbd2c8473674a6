"""A plain matrix in a MATLAB file. An EEGLAB set is such a file too, and is passed on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from processing.session import Session
from storage.limits import check_shape
from storage.readers.binary import eeglab
from storage.readers.binary.mat_file import load_variables
from storage.readers.reading import Reading
from storage.readers.tables.general import find_roles, given_titles, read_rows
from storage.text.plain_rows import Rows

_RATES = (
    "fs",
    "srate",
    "sfreq",
    "fsample",
    "rate",
    "ratehz",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
)
_LABELS = ("labels", "label", "channels", "chnames", "channelnames", "channellabels")
_UNITS = ("unit", "units")
_BLOCK_ROWS = 2**14


def read(reading: Reading) -> Session:
    reading.format = "MATLAB file"
    variables = load_variables(reading.path)
    for candidate in (variables.get("EEG"), variables):
        if isinstance(candidate, dict) and {"srate", "nbchan", "data"} <= candidate.keys():
            return eeglab.read_set(reading, candidate)
    flat = dict(_flattened(variables))
    matrix = _matrix(reading, flat)
    labels = [str(label).strip() for label in np.ravel(_stated(flat, _LABELS, "UO", []))]
    # A recording has more samples than channels, whichever way it is stored.
    matrix = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    width = matrix.shape[1]
    check_shape(reading.path.name, channels=width, rate_hz=1)
    titles = labels if len(labels) == width else given_titles(reading, width)
    unit, rate = np.ravel(_stated(flat, _UNITS, "U", "")), np.ravel(_stated(flat, _RATES, "fiu", []))
    roles = find_roles(titles, [], range(width), unit=str(unit[0]) if len(unit) == 1 else "")
    return read_rows(
        reading, roles, _blocks(reading, matrix, roles.numbers), float(rate[0]) if len(rate) == 1 else None
    )


def _flattened(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not isinstance(value, list) or all(isinstance(item, str) for item in value):
            yield prefix + name, np.asarray(value)


def _stated(flat: dict[str, Any], names: tuple[str, ...], kinds: str, default: Any) -> Any:
    """The one variable that has one of these names, and one of these kinds of NumPy type."""
    found = [
        value
        for name, value in flat.items()
        if name.rpartition(".")[2].casefold().replace("_", "") in names and value.dtype.kind in kinds
    ]
    return found[0] if len(found) == 1 else default


def _matrix(reading: Reading, flat: dict[str, Any]) -> Any:
    arrays = {
        name: x for name, x in flat.items() if x.dtype.kind in "fiu" and x.ndim in (1, 2) and x.size > 1
    }
    if not arrays:
        raise reading.error(
            "it holds no matrix of samples by channels. Save the continuous recording as one."
        )
    longest = max(max(x.shape) for x in arrays.values())
    names = [name for name, x in arrays.items() if max(x.shape) > longest / 20]
    names = [name for name in names if arrays[name].ndim == 2] or names
    wanted = reading.options.variable
    if wanted or len(names) > 1:
        reading.lacks["variable"] = tuple(names)
        if wanted not in arrays:
            sizes = ", ".join(f"{name} ({' x '.join(map(str, arrays[name].shape))})" for name in names)
            raise reading.needs(
                "variable", f"say which matrix to read (--variable NAME). It has: {sizes}.", tuple(names)
            )
    matrix = arrays[wanted or names[0]]
    return matrix.reshape(len(matrix), -1)


def _blocks(reading: Reading, matrix: Any, columns: list[int]) -> Iterator[Rows]:
    for start in range(0, len(matrix), _BLOCK_ROWS):
        reading.progress(start / len(matrix))
        yield Rows(matrix[start : start + _BLOCK_ROWS, columns].astype(float))
