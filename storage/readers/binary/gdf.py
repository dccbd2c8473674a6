"""GDF 1 and 2. MNE takes a unit that it does not know for volts, and resamples mixed rates."""

import struct
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from processing.session import Session
from storage.limits import MAX_METADATA_BYTES, check_shape
from storage.readers.annotations import Annotation, recording
from storage.readers.binary.records import INT24, RecordSignal, RecordStreams, whole_records
from storage.readers.reading import Reading
from storage.text.decoding import decode

_BLOCK = 256
_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 1)) | {
    16: "f4",
    17: "f8",
    279: INT24,
}
_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
# Each field of the signals' header: where it starts, in bytes for each signal, and its type.
_FIELDS_1 = {
    "label": (0, "S16"),
    "unit": (96, "S8"),
    "low": (104, "<f8"),
    "high": (112, "<f8"),
    "least": (120, "<i8"),
    "most": (128, "<i8"),
    "samples": (216, "<u4"),
    "type": (220, "<u4"),
}
_FIELDS_2 = _FIELDS_1 | {
    "unit": (96, "S6"),
    "code": (102, "<u2"),
    "least": (120, "<f8"),
    "most": (128, "<f8"),
}
_DAYS_BEFORE_1970 = 719529


def read(reading: Reading) -> Session:
    reading.format = "GDF"
    size = reading.path.stat().st_size
    with reading.path.open("rb") as file:
        header = file.read(_BLOCK)
        version = float(header[4:8])
        old = version < 1.9
        offset = (
            struct.unpack_from("<q", header, 184)[0]
            if old
            else _BLOCK * struct.unpack_from("<H", header, 184)[0]
        )
        claimed, numerator, denominator, count = struct.unpack_from("<qIII" if old else "<qIIH", header, 236)
        check_shape(reading.path.name, channels=count, rate_hz=1)
        if not _BLOCK * (count + 1) <= offset <= size:
            raise ValueError(f"its header describes {count} signals, which the file has no room for")
        signals = _signals(file.read(_BLOCK * count), count, _FIELDS_1 if old else _FIELDS_2)
        record_s = numerator / denominator if version < 2.21 else struct.unpack_from("<d", header, 244)[0]
        streams, record_bytes = RecordStreams(reading, signals, record_s), signals[-1].stop
        records = whole_records(reading, claimed, size - offset, record_bytes, record_s)
        file.seek(offset + records * record_bytes)
        table = file.read(min(size, MAX_METADATA_BYTES)) if records == claimed else b""
    if records < claimed:
        reading.warn("GDF keeps its events at its end, so they are lost.")
    for block in reading.rows(reading.path, offset, records, record_bytes):
        streams.add(block)
    found = streams.finish()
    events = _events(reading, table, version, max(stream.rate_hz for stream in found))
    return recording(found, events, started=_started(header[168:184], old))


def _signals(content: bytes, count: int, layout: dict[str, tuple[int, str]]) -> list[RecordSignal]:
    columns = {
        name: np.frombuffer(content, kind, count, at * count).tolist() for name, (at, kind) in layout.items()
    }
    signals: list[RecordSignal] = []
    for index in range(count):
        own: dict[str, Any] = {name: column[index] for name, column in columns.items()}
        label, unit = (decode(own[name].partition(b"\0")[0]).strip() for name in ("label", "unit"))
        if own["type"] not in _TYPES:
            raise ValueError(f"the samples of {label} are of the unknown type {own['type']}")
        signals.append(
            RecordSignal(
                label,
                _UNIT_CODES.get(own.get("code", 0), unit),
                own["samples"],
                _TYPES[own["type"]],
                signals[-1].stop if signals else 0,
                (own["low"], own["high"]),
                (own["least"], own["most"]),
            )
        )
    return signals


def _events(reading: Reading, table: bytes, version: float, signal_rate_hz: float) -> list[Annotation]:
    """Positions count samples from 1."""
    if len(table) < 8:
        return []
    short = int.from_bytes(table[1:4], "little")
    rate_hz, count = (
        (short, *struct.unpack_from("<I", table, 4))
        if version < 1.94
        else (*struct.unpack_from("<f", table, 4), short)
    )
    rate_hz, lasting = rate_hz if rate_hz > 0 else signal_rate_hz, bool(table[0] & 2)
    if len(table) < 8 + count * (12 if lasting else 6):
        reading.warn("its table of events is cut short, so they are lost.")
        return []
    positions = np.frombuffer(table, "<u4", count, 8).tolist()
    codes = np.frombuffer(table, "<u2", count, 8 + 4 * count).tolist()
    durations = np.frombuffer(table, "<u4", count, 8 + 8 * count).tolist() if lasting else [0] * count
    return [
        Annotation((position - 1) / rate_hz, str(code), duration / rate_hz)
        for position, code, duration in zip(positions, codes, durations, strict=True)
    ]


def _started(field: bytes, old: bool) -> str:
    try:
        if old:
            return datetime.strptime(field[:14].decode(), "%Y%m%d%H%M%S").isoformat()
        days = struct.unpack_from("<Q", field)[0] / 2**32 - _DAYS_BEFORE_1970
        return (datetime(1970, 1, 1) + timedelta(seconds=round(days * 86400))).isoformat()
    except (ValueError, OverflowError):
        return ""
