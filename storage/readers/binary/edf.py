"""EDF, EDF+ and BDF.

edfio and MNE refuse the decimal commas of some DSI-Streamer headers, and join the parts of a discontinuous
file as if nothing lay between them. The tests hold this reader to what both read and write.
"""

import re
from dataclasses import replace
from itertools import accumulate

import numpy as np

from processing.channels.sites import short_label
from processing.session import Session
from processing.stream import Samples, Stream
from storage.limits import check_shape
from storage.readers.annotations import Annotation, patient_code, recording
from storage.readers.binary.records import INT24, Records, RecordSignal, RecordStreams, whole_records
from storage.readers.channels import as_dsi
from storage.readers.reading import Reading
from storage.text.cells import header_number
from storage.text.dates import clock_seconds, iso_start, possible_dates
from storage.text.decoding import decode

_HEADER_BYTES = 256
# Label, transducer, unit, physical least and most, digital least and most, filters, samples in a record.
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATIONS = ("edf annotations", "bdf annotations")
_TIMED_TEXTS = re.compile(rb"([-+][\d.,]+)(?:\x15([\d.,]*))?\x14([^\0]*)")
_SHIFT_JIS_MICRO = b"\x83\xca"


def read(reading: Reading) -> Session:
    reading.format = "EDF"
    size = reading.path.stat().st_size
    with reading.path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if len(header) < _HEADER_BYTES or not header.startswith((b"0", b"\xffBIOSEMI")):
            raise ValueError("it does not begin with a whole EDF header")
        variant = _text(header[192:236])
        reading.format = ("BDF" if header[0] == 0xFF else "EDF") + "+" * variant.startswith(("EDF+", "BDF+"))
        count = _whole(header[252:256])
        check_shape(reading.path.name, channels=count, rate_hz=1)
        offset = _HEADER_BYTES * (count + 1)
        if size < offset:
            raise ValueError(f"its header describes {count} signals, but the file ends before they do")
        signals = _signals(file.read(offset - _HEADER_BYTES), count, INT24 if header[0] == 0xFF else "i2")
    record_s, record_bytes = header_number(_text(header[244:252])), signals[-1].stop
    notes = [signal for signal in signals if signal.label.casefold() in _ANNOTATIONS]
    streams = RecordStreams(reading, [signal for signal in signals if signal not in notes], record_s)
    records = whole_records(reading, _whole(header[236:244]), size - offset, record_bytes, record_s)
    if (spare := (size - offset) // record_bytes - records) > 0:
        reading.warn(f"{spare * record_s:g} s follow the end that its header states, and were read too.")
        records += spare
    clock = _RecordClock(notes, record_s)
    for block in reading.rows(reading.path, offset, records, record_bytes):
        pauses_s = clock.read(block)
        streams.add(block, pauses_s if variant[3:5] == "+D" else None)
    first, *others = streams.finish()
    annotations = [replace(note, time_s=note.time_s - clock.first_s) for note in clock.annotations]
    return recording(
        [_if_dsi(first), *others],
        annotations,
        started=_started(header, clock.first_s),
        subject=patient_code(_text(header[8:88])),
    )


class _RecordClock:
    """Reads EDF+ annotations. The first of each record is the time at which that record starts."""

    def __init__(self, signals: list[RecordSignal], record_s: float) -> None:
        self.annotations: list[Annotation] = []
        self.first_s = 0.0
        self._signals, self._record_s = signals, record_s
        self._due_s: float | None = None

    def read(self, records: Records) -> Samples:
        """The pause before each record."""
        pauses_s = np.zeros(len(records))
        for index, record in enumerate(records if self._signals else ()):
            content = b"\0".join(record[signal.start : signal.stop].tobytes() for signal in self._signals)
            lists = [
                (header_number(at.decode()), span, texts) for at, span, texts in _TIMED_TEXTS.findall(content)
            ]
            stamped = bool(lists) and lists[0][2][:1] in (b"", b"\x14")
            if self._due_s is None:
                self.first_s = self._due_s = lists[0][0] if stamped else 0.0
            start_s = lists[0][0] if stamped else self._due_s
            pauses_s[index], self._due_s = start_s - self._due_s, start_s + self._record_s
            for time_s, duration, texts in lists:
                duration_s = header_number(duration.decode() or "0")
                self.annotations += [
                    Annotation(time_s, decode(x), duration_s) for x in texts.split(b"\x14") if x
                ]
        return pauses_s


def _text(content: bytes) -> str:
    return decode(content.replace(_SHIFT_JIS_MICRO + b"V", b"uV")).strip(" \0")


def _whole(content: bytes) -> int:
    return int(header_number(_text(content)))


def _signals(content: bytes, count: int, dtype: str) -> list[RecordSignal]:
    starts = accumulate((width * count for width in _SIGNAL_FIELDS), initial=0)
    fields = [
        [_text(content[start + index * width :][:width]) for index in range(count)]
        for start, width in zip(starts, _SIGNAL_FIELDS, strict=False)
    ]
    signals: list[RecordSignal] = []
    for label, _, unit, *limits, _, samples in zip(*fields, strict=True):
        low, high, least, most = (
            (0, 1, 0, 1) if label.casefold() in _ANNOTATIONS else map(header_number, limits)
        )
        if (length := int(header_number(samples))) < 0:
            raise ValueError(f"{label} has {length} samples in a record")
        start = signals[-1].stop if signals else 0
        signals.append(RecordSignal(label, unit, length, dtype, start, (low, high), (least, most)))
    return signals


def _if_dsi(stream: Stream) -> Stream:
    """DSI-Streamer does not sign its files, but no other program labels its channels like this."""
    referred = [label for label in stream.labels if re.fullmatch(r"EEG .+-(Pz|LE)", label)]
    own_inputs = {"CM", "LE"} & {short_label(label) for label in stream.labels}
    if not (referred and own_inputs and stream.info.has_trigger and stream.rate_hz % 300 == 0):
        return stream
    return replace(stream, info=as_dsi(replace(stream.info, device="DSI", reference=referred[0][-2:])))


def _started(header: bytes, offset_s: float) -> str:
    words = _text(header[88:168]).split()
    if words[:2] == ["Startdate", "X"]:
        return ""
    days = possible_dates(" ".join(words[1:2])) or possible_dates(re.sub(r"\D", ".", _text(header[168:176])))
    time = re.sub(r"\D", ":", _text(header[176:184]))
    known = len(days) == 1 and re.fullmatch(r"\d\d:\d\d:\d\d", time)
    return iso_start(days[0], clock_seconds(time) + offset_s) if known else ""
