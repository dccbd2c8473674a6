"""XDF, through pyxdf, which brings the streams to one clock. That clock becomes session time."""

import gzip
import io
import logging
import logging.handlers
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pyxdf

from processing.errors import Cancelled
from processing.session import Details, Event, Session
from processing.stream import Channel, Kind, Samples, Stream
from storage.limits import MAX_STREAMS, check_shape
from storage.readers.annotations import SIMULATED_MARK, Annotation, annotated
from storage.readers.builder import StreamBuilder
from storage.readers.channels import Columns, describe, split_trigger
from storage.readers.reading import Reading
from storage.readers.timing import find_pace
from storage.text.xml import parse_xml

MAX_BYTES = 2**32
_MAGIC = b"XDF:"
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _FOOTER = 1, 2, 3, 4, 6
_EEG_TYPES = ("eeg", "exg", "signal", "")
_LATEST_S = 1e11
_BLOCK_ROWS = 2**14


def read(reading: Reading) -> Session:
    reading.format = "XDF"
    content = _content(reading)
    headers, end = _check_chunks(content)
    if end < len(content):
        reading.warn(
            f"the file is cut short or damaged. Its first {end / len(content):.0%}, which is whole, was read."
        )
    loaded, file_header = _load(reading, content[:end])
    loaded = [one for one in loaded if len(one["time_stamps"])]
    if not all((np.abs(one["time_stamps"]) < _LATEST_S).all() for one in loaded):
        raise ValueError("some of its time stamps are no times")
    sampled = [
        x
        for x in loaded
        if float(x["info"]["nominal_srate"][0]) > 0 and not isinstance(x["time_series"], list)
    ]
    sampled.sort(key=lambda one: not _is_eeg(headers[one["info"]["stream_id"]]))
    start_s = min((one["time_stamps"][0] for one in sampled), default=0.0)
    streams: list[Stream] = []
    for one in sampled:
        stream = _stream(
            reading, headers[one["info"]["stream_id"]], one["time_series"], one["time_stamps"] - start_s
        )
        if stream and any(other.name == stream.name for other in streams):
            stream = replace(stream, name=f"{stream.name} {one['info']['stream_id']}")
        streams += [stream] if stream else []
    if not streams:
        raise reading.error("none of its streams has samples at a steady rate. Check what was recorded.")
    markers = [one for one in loaded if not any(one is other for other in sampled)]
    events = sorted(
        (event for one in markers for event in _events(reading, one, start_s)), key=lambda e: e.time_s
    )
    if len(eeg := [s for s in streams if any(c.kind is not Kind.UNUSED for c in s.info.channels)]) == 1:
        events = _placed(events, eeg[0])
    started = "".join(((file_header or {}).get("info") or {}).get("datetime", [])[:1] or "")
    session = Session(tuple(streams), tuple(events), details=Details(started=started), simultaneous=True)
    simulated = any(header.findtext("desc/simulated") == "true" for header in headers.values())
    return annotated(session, [Annotation(0.0, SIMULATED_MARK)]) if simulated else session


def _content(reading: Reading) -> bytes:
    with reading.path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    content = bytearray()
    with (gzip.open if packed else open)(reading.path, "rb") as file, suppress(EOFError, gzip.BadGzipFile):
        while len(content) <= MAX_BYTES and (piece := file.read1(2**20)):
            content += piece
    if len(content) > MAX_BYTES:
        raise reading.error(f"it holds more than {MAX_BYTES >> 30} GiB. Export the streams that you need.")
    if not content.startswith(_MAGIC):
        raise ValueError("it does not begin as an XDF file does")
    return bytes(content)


def _check_chunks(content: bytes) -> tuple[dict[int, Element], int]:
    """The streams' headers, and where the whole chunks end. pyxdf trusts every length that it is told."""
    headers: dict[int, Element] = {}
    position = len(_MAGIC)
    while position < len(content):
        length, start = _counted(content, position)
        if length < 2 or start + length > len(content):
            break
        (tag,), end = struct.unpack_from("<H", content, start), start + length
        stream = int.from_bytes(content[start + 2 : start + 6], "little")
        if tag in (_FILE_HEADER, _STREAM_HEADER, _FOOTER):
            root = parse_xml(content[start + (2 if tag == _FILE_HEADER else 6) : end])
            if tag == _STREAM_HEADER:
                headers[stream] = root
                check_shape("An XDF stream", channels=int(root.findtext("channel_count", "")), rate_hz=1)
                if len(headers) > MAX_STREAMS:
                    raise ValueError(f"it has more than {MAX_STREAMS} streams")
        elif tag in (_SAMPLES, _CLOCK_OFFSET) and stream not in headers:
            break
        elif tag == _SAMPLES:
            samples, _ = _counted(content, start + 6)
            if not 0 <= samples * (1 + int(headers[stream].findtext("channel_count", ""))) <= length:
                break
        position = end
    return headers, position


def _counted(content: bytes, position: int) -> tuple[int, int]:
    """A number that is preceded by its size, or -1; and where it ends."""
    size = content[position] if position < len(content) else 0
    end = position + 1 + size
    return int.from_bytes(content[position + 1 : end], "little") if size in (1, 4, 8) else -1, end


def _load(reading: Reading, content: bytes) -> Any:
    file = io.BytesIO(content)

    def watch(*chunk: Any) -> Any:
        try:
            reading.progress(file.tell() / len(content))
        except Cancelled:  # pyxdf would take it for damage.
            file.seek(0, io.SEEK_END)
        return chunk[:3]

    with _logged_errors() as errors:
        try:
            loaded = pyxdf.load_xdf(file, on_chunk=watch, dejitter_timestamps=False)
        except Exception as error:  # pyxdf has no one error for a damaged file.
            raise ValueError(str(error) or type(error).__name__) from error
    reading.progress(1.0)
    if errors:
        reading.warn("parts of it are damaged, and were left out.")
    return loaded


@contextmanager
def _logged_errors() -> Iterator[list[logging.LogRecord]]:
    handler = logging.handlers.BufferingHandler(2**31)
    handler.setLevel(logging.ERROR)
    logging.getLogger("pyxdf").addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logging.getLogger("pyxdf").removeHandler(handler)


def _is_eeg(header: Element) -> bool:
    return (header.findtext("type") or "").casefold() in _EEG_TYPES


def _stream(reading: Reading, header: Element, values: Any, times_s: Samples) -> Stream | None:
    name, rate_hz = header.findtext("name") or "stream", float(header.findtext("nominal_srate", ""))
    entries = header.findall("desc/channels/channel") or header.findall("desc/channel")
    entries = entries if len(entries) == values.shape[1] else [Element("channel")] * values.shape[1]
    labels = [x.findtext("label") or x.findtext("name") or f"Ch{n}" for n, x in enumerate(entries, 1)]
    kept, trigger = split_trigger(labels)
    labels, units = [labels[c] for c in kept], [entries[c].findtext("unit") or "" for c in kept]
    if _is_eeg(header):
        columns = describe(reading, labels, units)
    else:
        channels = (Channel(label, Kind.UNUSED, unit) for label, unit in zip(labels, units, strict=True))
        columns = Columns(tuple(channels), np.ones(len(kept)))
    builder, rows = StreamBuilder(reading, columns), []
    for start in range(0, len(values), _BLOCK_ROWS):
        block = values[start : start + _BLOCK_ROWS]
        rows.append(builder.add(block[:, kept], None if trigger is None else block[:, trigger]))
    if not len(times_s := times_s[np.concatenate(rows)]):
        reading.warn(f"'{name}' holds no values, and was left out.")
        return None
    pace = find_pace(times_s)
    if pace and _is_eeg(header) and abs(pace.step * rate_hz - 1) > 0.005:
        reading.warn(f"'{name}' states {rate_hz:g} Hz, but its time stamps give {1 / pace.step:.5g} Hz.")
    stream = builder.finish(
        rate_hz, name=name, gaps=pace.gaps if pace else (), device=header.findtext("desc/manufacturer") or ""
    )
    return replace(stream, stamps=_smooth_stamps(stream, times_s))


def _smooth_stamps(stream: Stream, times_s: Samples) -> Samples:
    """A line through each unbroken run's stamps, which jitter to both sides."""
    stamps = []
    for start, stop in pairwise([0, *(gap.sample for gap in stream.gaps), len(times_s)]):
        samples, run_s = np.arange(start, stop), times_s[start:stop]
        centred = samples - samples.mean()
        slope = centred @ (run_s - run_s.mean()) / (centred @ centred) if stop - start > 1 else 0.0
        line = np.column_stack([samples, run_s.mean() + slope * centred])
        stamps += [line[: -1 : max(1, round(stream.rate_hz / 2))], line[-1:]]
    return np.concatenate(stamps)


def _placed(events: list[Event], stream: Stream) -> list[Event]:
    """In the stream's own time. That holds even where its rate differs from one run to the next."""
    samples, stamps_s = np.asarray(stream.stamps).T
    times_s = np.array([event.time_s for event in events])
    own_s = times_s + np.interp(times_s, stamps_s, stream.time_s(samples) - stamps_s)
    return [
        replace(e, time_s=time_s, stream=stream.name)
        for e, time_s in zip(events, own_s.tolist(), strict=True)
    ]


def _events(reading: Reading, markers: Any, start_s: float) -> Iterator[Event]:
    series = markers["time_series"]
    if not isinstance(series, list) and series.shape[1] > 1:
        reading.warn(
            f"'{markers['info']['name'][0]}' has no steady rate and holds no markers, so it was left out."
        )
        return
    for time_s, values in zip(markers["time_stamps"].tolist(), series, strict=True):
        label = " ".join(value if isinstance(value, str) else f"{value:.12g}" for value in values).strip()
        if label:
            yield Event(time_s - start_s, label)
