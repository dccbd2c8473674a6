"""Makes a session of every whole block in a journal, however that was cut or damaged."""

import json
import os
import struct
from array import array
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, BinaryIO, get_type_hints

import numpy as np
from numpy.typing import NDArray

from processing.errors import WetDryError
from processing.plain import from_plain
from processing.progress import Progress, no_progress
from processing.session import Event, Session, Span, SpanKind
from processing.status import CMF
from processing.stream import ContactHistory, Gap, Stream, StreamInfo
from storage.journal.blocks import CONTACT_HEAD, STAMP, Block, BlockKind, is_torn, scan
from storage.journal.samples import JournalTable, SampleIndex
from storage.limits import check_shape


@dataclass(frozen=True)
class _Description:
    name: str
    info: StreamInfo


@dataclass(frozen=True)
class _Marker:
    sample: int
    event: Event


_WHOLE_NOTES = ("details", "pairs", "setup_times", "protocol_runs")
_NOTE_TYPES = {key: get_type_hints(Session)[key] for key in _WHOLE_NOTES} | {
    "stream": _Description,
    "gap": Gap,
    "event": Event,
    "marker": _Marker,
    "span": Span,
    "warning": str,
    "stopped": bool,
}
_BLOCKS_BETWEEN_REPORTS = 1000
_ROWS_AT_ONCE = 1024


class Journal:
    """`session` reads its samples from the file, which must therefore stay open."""

    def __init__(self, file: BinaryIO, progress: Progress = no_progress) -> None:
        self.damaged_bytes = 0
        """A last block that is cut short, which any crash can leave, is no damage."""
        self._file = file
        self._notes: dict[str, Any] = {}
        self._indexes: dict[int, SampleIndex] = {}
        self._stamps: dict[int, array[float]] = defaultdict(lambda: array("d"))
        self._contact: dict[tuple[int, bool], tuple[array[float], bytearray]] = {}
        size, end = file.seek(0, os.SEEK_END), 0
        for number, block in enumerate(scan(file)):
            if number % _BLOCKS_BETWEEN_REPORTS == 0:
                progress(block.start / size)
            try:
                self._take(block)
            except (ValueError, TypeError, KeyError, struct.error, WetDryError):
                continue  # One note that makes no sense must not cost the samples.
            self.damaged_bytes += block.start - end
            end = block.stop
        if not is_torn(file, end):
            self.damaged_bytes += size - end
        described = {int(key): description.name for key, description in self._under("stream/").items()}
        self._numbers = sorted(described, key=described.__getitem__)
        self.session = self._session()

    @property
    def damaged(self) -> bool:
        """Whether the file holds anything that the session does not."""
        return bool(self.damaged_bytes or set(self._indexes) - set(self._numbers))

    def matches(self, saved: Session) -> bool:
        """Whether a session is this recording, with exactly its samples."""
        ours = self.session
        return (
            (saved.details, saved.events) == (ours.details, ours.events)
            and [(s.name, s.info, s.gaps) for s in saved.streams]
            == [(s.name, s.info, s.gaps) for s in ours.streams]
            and all(
                self._index(number).matches(stream.data, stream.trigger)
                for number, stream in zip(self._numbers, saved.streams, strict=True)
            )
        )

    def _take(self, block: Block) -> None:
        if block.kind == BlockKind.SAMPLES:
            self._index(block.stream).add(block)
        elif block.kind == BlockKind.STAMP:
            self._stamps[block.stream].extend(STAMP.unpack(block.payload))
        elif block.kind == BlockKind.CONTACT:
            time_s, in_ohms = CONTACT_HEAD.unpack_from(block.payload)
            times, values = self._contact.setdefault((block.stream, bool(in_ohms)), (array("d"), bytearray()))
            times.append(time_s)
            values.extend(block.payload[CONTACT_HEAD.size :])
        elif block.kind == BlockKind.NOTE:
            note = json.loads(block.payload)
            if hint := _NOTE_TYPES.get(note["key"].partition("/")[0]):
                self._notes[note["key"]] = from_plain(hint, note["value"])

    def _index(self, number: int) -> SampleIndex:
        if number not in self._indexes:
            self._indexes[number] = SampleIndex(self._file, number)
        return self._indexes[number]

    def _under(self, prefix: str) -> dict[str, Any]:
        return {key.removeprefix(prefix): v for key, v in self._notes.items() if key.startswith(prefix)}

    def _session(self) -> Session:
        streams = {number: self._stream(number) for number in self._numbers}
        events = list(self._under("event/").values())
        events += [event for number, stream in streams.items() for event in self._markers(number, stream)]
        ends_s = {stream.name: stream.duration_s for stream in streams.values()}
        spans = [
            replace(span, stop_s=max(span.start_s, min(span.stop_s, ends_s.get(span.stream or "", 0.0))))
            if span.kind is SpanKind.IMPEDANCE_CHECK and span.stream
            else span
            for span in self._under("span/").values()
        ]
        session = Session(
            streams=tuple(streams.values()),
            events=tuple(sorted(events, key=lambda event: event.time_s)),
            spans=tuple(sorted(spans, key=lambda span: span.start_s)),
            simultaneous=True,
            **{key: self._notes[key] for key in _WHOLE_NOTES if key in self._notes},
        )
        return replace(session, warnings=(*self._warnings(session), *self._under("warning/").values()))

    def _stream(self, number: int) -> Stream:
        description, index = self._notes[f"stream/{number}"], self._index(number)
        info = description.info
        check_shape("The journal", channels=len(info.channels), rate_hz=info.rate_hz, samples=index.count)
        stamps = np.frombuffer(self._stamps.pop(number, array("d"))).reshape(-1, 2)
        if index.holes or (len(stamps) and stamps[-1, 0] >= index.count):
            stamps = stamps[index.holds(stamps[:, 0])]
            stamps[:, 0] = index.stored(stamps[:, 0])
        return Stream(
            name=description.name,
            info=info,
            data=JournalTable(index, (index.count, len(info.channels))),
            trigger=JournalTable(index, (index.count,)) if info.has_trigger else None,
            gaps=self._gaps(number),
            stamps=stamps if len(stamps) else None,
            contact=self._contact_history(number, info),
        )

    def _noted_gaps(self, number: int) -> list[Gap]:
        return [gap for gap in self._under(f"gap/{number}/").values() if gap.missing or not gap.exact]

    def _gaps(self, number: int) -> tuple[Gap, ...]:
        index = self._index(number)
        holes = [Gap(start, stop - start, reason="lost from the journal") for start, stop in index.holes]
        merged: dict[int, Gap] = {}
        for gap in holes + self._noted_gaps(number):
            sample = int(index.stored(gap.sample))
            other = merged.get(sample, Gap(sample, 0, reason=gap.reason))
            merged[sample] = replace(
                other, missing=other.missing + gap.missing, exact=other.exact and gap.exact
            )
        return tuple(merged[sample] for sample in sorted(merged) if sample < index.count)

    def _markers(self, number: int, stream: Stream) -> list[Event]:
        """Their times count every sample that was recorded, so a hole before one does not move it."""
        as_recorded = replace(
            stream, gaps=tuple(sorted(self._noted_gaps(number), key=lambda gap: gap.sample))
        )
        markers = list(self._under(f"marker/{number}/").values())
        times_s = as_recorded.time_s([marker.sample for marker in markers]).tolist()
        return [
            replace(marker.event, time_s=time_s, stream=stream.name)
            for marker, time_s in zip(markers, times_s, strict=True)
            if time_s < stream.duration_s
        ]

    def _contact_history(self, number: int, info: StreamInfo) -> ContactHistory | None:
        """Carriers become ohms by the last calibration. With none, they yield to the device's own ohms."""
        labels, ohm_per_uv = [*info.labels, CMF], info.carrier.ohm_per_uv if info.carrier else None
        in_ohms = bool(ohm_per_uv) or (number, True) in self._contact
        parts = []
        for from_device, scale in ((True, 1.0), (False, ohm_per_uv if in_ohms else 1.0)):
            if scale and (number, from_device) in self._contact:
                times, raw = self._contact.pop((number, from_device))
                values = np.frombuffer(raw, "<f4").reshape(-1, len(labels))
                values *= scale  # In place: hours of readings are the largest thing in memory.
                parts.append((np.frombuffer(times), values))
        if not parts:
            return None
        times_s, values = parts[0]
        if len(parts) > 1:
            times_s, values = (np.concatenate(columns) for columns in zip(*parts, strict=True))
            values, times_s = values[np.argsort(times_s)], np.sort(times_s)
        measured = np.isfinite(np.fmax.reduce(values, axis=0))
        kept = tuple(label for label, keep in zip(labels, measured, strict=True) if keep)
        unit = "ohm" if in_ohms else "index"
        return ContactHistory(kept, times_s, _compacted(values, measured), unit) if kept else None

    def _warnings(self, session: Session) -> list[str]:
        warnings = []
        if "stopped" not in self._notes:
            warnings.append("The recording was cut off before Stop. All that had reached the disk is here.")
        if self.damaged_bytes:
            warnings.append(f"{self.damaged_bytes} bytes of the journal were damaged, and are left out.")
        if set(self._indexes) - set(self._numbers):
            warnings.append("A stream's description was destroyed, so its samples could not be recovered.")
        return warnings + [warning for stream in session.streams for warning in _stream_warnings(stream)]


def _compacted(values: NDArray[Any], columns: NDArray[np.bool_]) -> NDArray[Any]:
    """Some of the columns, moved within the same memory."""
    kept = values.reshape(-1)[: len(values) * columns.sum()].reshape(len(values), -1)
    for start in range(0, len(values), _ROWS_AT_ONCE):
        kept[start : start + _ROWS_AT_ONCE] = values[start : start + _ROWS_AT_ONCE, columns]
    return kept


def _stream_warnings(stream: Stream) -> list[str]:
    if stream.sample_count == 0:
        return [f"The stream '{stream.name}' is empty: its device sent no samples."]
    if not stream.gaps:
        return []
    about = "" if all(gap.exact for gap in stream.gaps) else "about "
    missing, count = sum(gap.missing for gap in stream.gaps), len(stream.gaps)
    where = "1 gap" if count == 1 else f"{count} gaps"
    return [
        f"The stream '{stream.name}' lacks {about}{missing} samples, in {where}. Later times allow for it."
    ]
