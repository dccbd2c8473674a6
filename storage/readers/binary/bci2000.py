"""BCI2000's .dat. Its gains are applied, which MNE leaves out, and its states become triggers and events."""

import re
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from processing.session import Session
from processing.stream import Samples
from storage.limits import MAX_METADATA_BYTES, check_shape
from storage.readers.annotations import recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe, microvolts_per, numbered_labels
from storage.readers.reading import Reading
from storage.text.cells import header_number
from storage.text.dates import start_from_text
from storage.text.decoding import decode

_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_STATE = re.compile(r"^(\w+) (\d+) \d+ (\d+) (\d+)\s*$", re.MULTILINE)
_PARAMETER = re.compile(r"^\S+ \w+ (\w+)= ?(.*?)(?:\s*//.*)?$", re.MULTILINE)
_QUANTITY = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)(.*)")
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3}


def read(reading: Reading) -> Session:
    reading.format = "BCI2000"
    size = reading.path.stat().st_size
    with reading.path.open("rb") as file:
        first = {key.lower(): x for key, x in re.findall(r"(\w+)=\s*(\S+)", decode(file.readline(1024)))}
        offset, channels = int(first["headerlen"]), int(first["sourcech"])
        state_bytes = int(first.get("statevectorlen") or first["statevectorlength"])
        check_shape(reading.path.name, channels=channels, rate_hz=1)
        if not (file.tell() < offset <= min(size, MAX_METADATA_BYTES) and 0 <= state_bytes < size):
            raise ValueError("its header claims more than the file holds")
        header = decode(file.read(offset - file.tell())).replace("\r", "")
    parameters = {name: text.split() for name, text in _PARAMETER.findall(header)}
    states = {name: (8 * int(byte) + int(bit), int(bits)) for name, bits, byte, bit in _STATE.findall(header)}
    rate, hertz = _quantity(parameters["SamplingRate"][0])
    rate_hz, dtype = rate * _HERTZ[hertz.lower()], np.dtype(_TYPES[first.get("dataformat", "int16")])
    signal_bytes = channels * dtype.itemsize
    count, spare = divmod(size - offset, signal_bytes + state_bytes)
    if spare:
        reading.warn_of_cut(count / rate_hz)
    labels = _list(parameters, "ChannelNames")
    columns = describe(reading, labels if len(labels) == channels else numbered_labels(channels), "uV")
    zeros, gains = (
        _for_each_channel(parameters, name, channels) for name in ("SourceChOffset", "SourceChGain")
    )
    builder, shown = StreamBuilder(reading, columns), np.zeros(1, np.int64)
    code = next((name for name in ("StimulusCode", "TargetCode") if name in states), None)
    for rows in reading.rows(reading.path, offset, count, signal_bytes + state_bytes):
        values = (np.ascontiguousarray(rows[:, :signal_bytes]).view(dtype) - zeros) * gains
        codes, marks = None if code is None else _state(rows[:, signal_bytes:], states[code]), []
        if codes is not None and "StimulusType" in states:
            attended = _state(rows[:, signal_bytes:], states["StimulusType"])
            onsets = np.flatnonzero((np.diff(codes, prepend=shown) != 0) & (codes != 0))
            marks, shown = (
                [(row, "target" if attended[row] else "nontarget") for row in onsets.tolist()],
                codes[-1:],
            )
        builder.add(values, codes, marks=marks)
    stream = builder.finish(rate_hz)
    events = builder.events(stream)
    session = recording([stream], started=start_from_text(_word(parameters, "StorageTime")))
    # In free spelling no stimulus is known to be the target, and so none is known not to be.
    return replace(session, events=events if any(event.label == "target" for event in events) else ())


def _word(parameters: dict[str, list[str]], name: str) -> str:
    return unquote("".join(parameters.get(name, [])[:1]))


def _list(parameters: dict[str, list[str]], name: str) -> list[str]:
    """A list begins with its length, or with its entries' names in braces."""
    words = parameters.get(name) or ["0"]
    start, count = (words.index("}") + 1, words.index("}") - 1) if words[0] == "{" else (1, int(words[0]))
    return ["" if word == "%" else unquote(word) for word in words[start : start + count]]


def _quantity(text: str) -> tuple[float, str]:
    if not (match := _QUANTITY.fullmatch(text)):
        raise ValueError(f"'{text[:40]}' stands where a number should")
    return header_number(match[1]), match[2]


def _for_each_channel(parameters: dict[str, list[str]], name: str, channels: int) -> Samples:
    values = []
    for number, unit in map(_quantity, _list(parameters, name)[:channels]):
        if (scale := microvolts_per(unit.replace("mu", "u") or "uV")) is None:
            raise ValueError(f"{name} is in the unknown unit '{unit}'")
        values.append(number * scale)
    if len(values) < channels:
        raise ValueError(f"{name} has {len(values)} values for {channels} channels")
    return np.array(values)


def _state(vectors: NDArray[np.uint8], place: tuple[int, int]) -> NDArray[Any]:
    (byte, bit), bits = divmod(place[0], 8), place[1]
    if not 0 < bits <= 32 or sum(place) > 8 * vectors.shape[1]:
        raise ValueError("a state lies outside the state vector")
    spanned = vectors[:, byte : byte + 5].astype(np.int64)
    return (spanned << 8 * np.arange(spanned.shape[1])).sum(axis=1) >> bit & (1 << bits) - 1
