"""BrainVision's header, markers and samples. No name in a header is followed out of its folder."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import ReadError
from processing.session import Session
from storage.limits import check_shape
from storage.readers.annotations import Annotation, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe, split_trigger
from storage.readers.reading import BLOCK_BYTES, Reading
from storage.text.cells import header_number
from storage.text.decoding import decode, line_blocks, read_text

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_NEW_SEGMENT = "New Segment"

Sections = dict[str, dict[str, str]]


def read(reading: Reading) -> Session:
    reading.format = "BrainVision"
    header = _sections(reading.path, reading.options.encoding)
    common = header["common infos"]
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise reading.error("it holds spectra, not a recording. Export the continuous data.")
    count, rate_hz = int(common["numberofchannels"]), 1e6 / header_number(common["samplinginterval"])
    check_shape(reading.path.name, channels=count, rate_hz=rate_hz)
    entries = [_fields(header["channel infos"][f"ch{number}"], 4) for number in range(1, count + 1)]
    labels, _, resolutions, units = zip(*entries, strict=True)
    gains = np.array([header_number(resolution or "1") for resolution in resolutions])
    kept, trigger = split_trigger(labels)
    builder = StreamBuilder(
        reading, describe(reading, [labels[c] for c in kept], [units[c] or "uV" for c in kept])
    )
    path = reading.companion(common["datafile"], ".eeg", ".dat")
    as_text = common.get("dataformat", "BINARY").upper() == "ASCII"
    for block in (_text_blocks if as_text else _binary_blocks)(reading, path, header, count, rate_hz):
        values = block * gains
        builder.add(values[:, kept], None if trigger is None else values[:, trigger])
    markers = _markers(reading, common.get("markerfile", ""))
    segments = [
        (int(position) - 1, date) for kind, _, position, _, _, date in markers if kind == _NEW_SEGMENT
    ]
    for sample, _ in segments:
        if sample > 0:
            builder.lose(sample, -1)
    stream = builder.finish(rate_hz)
    annotations = [
        Annotation(float(stream.time_s(int(position) - 1)), _label(kind, text), _duration(size) / rate_hz)
        for kind, text, position, size, _, _ in markers
        if (kind, position) != (_NEW_SEGMENT, "1")
    ]
    return recording([stream], annotations, started=_started(segments[0][1]) if segments else "")


def _sections(path: Path, encoding: str) -> Sections:
    sections: Sections = {}
    entries: dict[str, str] = {}
    for line in map(str.strip, read_text(path, encoding).split("\n")):
        if title := re.fullmatch(r"\[(.+)\]", line):
            entries = sections.setdefault(title[1].strip().casefold(), {})
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            entries[key.strip().casefold()] = value.strip()
    return sections


def _fields(entry: str, count: int) -> list[str]:
    fields = [field.strip().replace(r"\1", ",") for field in entry.split(",")]
    # Where commas also mark decimals, a resolution of 0,1 spills into the unit's place.
    if count == 4 and len(fields) > 3 and fields[2].isdecimal() and fields[3].isdecimal():
        fields[2:4] = [f"{fields[2]}.{fields[3]}"]
    return [*fields, *[""] * count][:count]


def _vectorised(header: Sections) -> bool:
    return {"MULTIPLEXED": False, "VECTORIZED": True}[
        header["common infos"].get("dataorientation", "MULTIPLEXED").upper()
    ]


def _binary_blocks(
    reading: Reading, path: Path, header: Sections, channels: int, rate_hz: float
) -> Iterator[Any]:
    binary = header.get("binary infos", {})
    order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
    dtype = np.dtype(order + _TYPES[binary.get("binaryformat", "INT_16").upper()])
    offset, row_bytes = int(binary.get("dataoffset", 0)), channels * dtype.itemsize
    count, spare = divmod(path.stat().st_size - offset - int(binary.get("trailersize", 0)), row_bytes)
    claimed = int(header["common infos"].get("datapoints", 0))
    if not _vectorised(header):
        if spare or count < claimed:
            reading.warn_of_cut(count / rate_hz)
        yield from (rows.view(dtype) for rows in reading.rows(path, offset, count, row_bytes))
        return
    if spare or claimed not in (0, count):
        raise reading.error(
            f"{path.name} is not of the size that this header states. It holds one channel after another, "
            "so no part of it is whole. Copy or export it again."
        )
    step = max(1, BLOCK_BYTES // row_bytes)
    with path.open("rb") as file:
        for start in range(0, count, step):
            reading.progress(start / count)
            block = np.empty((channels, min(step, count - start)), dtype)
            for channel, values in enumerate(block):
                file.seek(offset + (channel * count + start) * dtype.itemsize)
                values[:] = np.frombuffer(file.read(values.nbytes), dtype)
            yield block.T


def _text_blocks(
    reading: Reading, path: Path, header: Sections, channels: int, rate_hz: float
) -> Iterator[Any]:
    text = header.get("ascii infos", {})
    skipped_lines, skipped_columns = int(text.get("skiplines", 0)), int(text.get("skipcolumns", 0))
    vectorised = _vectorised(header)
    blocks = [read_text(path)] if vectorised else (decode(block.content) for block in line_blocks(path))
    for content in blocks:
        lines = content.replace(text.get("decimalsymbol") or ".", ".").split("\n")[:-1]
        rows = [line.split()[skipped_columns:] for line in lines[skipped_lines:] if line.strip()]
        skipped_lines = max(0, skipped_lines - len(lines))
        if len({len(row) for row in rows}) > 1 or (rows and len(rows if vectorised else rows[0]) != channels):
            raise ValueError(f"{path.name} does not hold {channels} channels of equal length")
        if rows:
            yield np.array(rows, float).T if vectorised else np.array(rows, float)


def _markers(reading: Reading, name: str) -> list[list[str]]:
    """Type, description, position from 1, size, channel and date."""
    if not name:
        return []
    try:
        entries = _sections(reading.companion(name, ".vmrk"), reading.options.encoding).get(
            "marker infos", {}
        )
    except ReadError as error:
        reading.warnings.append(f"{error} The recording was read without its markers.")
        return []
    markers = [_fields(entry, 6) for key, entry in entries.items() if key.startswith("mk")]
    whole = [marker for marker in markers if marker[2].isdecimal() and len(marker[2]) < 16]
    if len(whole) < len(markers):
        reading.warn(f"{len(markers) - len(whole)} of its markers have no position, and were left out.")
    return whole


def _label(kind: str, text: str) -> str:
    return text if kind == "Comment" else f"{kind}/{text}".strip("/")


def _duration(size: str) -> int:
    return int(size) if size.isdecimal() and size != "1" else 0


def _started(date: str) -> str:
    with suppress(ValueError):
        return datetime.strptime(date[:14], "%Y%m%d%H%M%S").isoformat()
    return ""
