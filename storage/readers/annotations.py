"""A file's annotations, as events, artifacts and blocks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from processing.session import Details, Event, Session, Span, SpanKind
from processing.stream import Stream

SIMULATED_MARK = "SIMULATED DATA"
_END = " (end)"
_SHORTEST_BLOCK_S = 2.0  # Anything briefer is a stimulus with its duration.


@dataclass(frozen=True)
class Annotation:
    time_s: float
    label: str
    duration_s: float = 0.0


def annotated(session: Session, annotations: Iterable[Annotation]) -> Session:
    """With these added, whose times are those of the first stream."""
    name, streams = session.streams[0].name, session.streams
    events, spans = list(session.events), list(session.spans)
    for note in sorted((x for x in annotations if math.isfinite(x.time_s)), key=lambda x: x.time_s):
        label, start_s = note.label.strip(), float(note.time_s)
        stop_s = start_s + (float(note.duration_s) if 0 < note.duration_s < math.inf else 0.0)
        if label.startswith(SIMULATED_MARK):
            streams = tuple(replace(s, info=replace(s.info, simulated=True)) for s in streams)
        elif label.casefold().startswith(("bad_", "bad ")):
            stop_s = max(stop_s, start_s + 1 / streams[0].rate_hz)
            kind = SpanKind.IMPEDANCE_CHECK if label == "BAD_impedance_check" else SpanKind.ARTIFACT
            spans.append(Span(start_s, stop_s, label[4:], kind, name))
        elif label:
            events.append(Event(start_s, label, stream=name))
            if stop_s - start_s >= _SHORTEST_BLOCK_S:
                whole = label.removesuffix(" (incomplete)")
                spans.append(Span(start_s, stop_s, whole, stream=name, complete=whole == label))
    return replace(session, streams=streams, events=tuple(events), spans=tuple(spans))


def from_marks(marks: Iterable[Event], rate_hz: float) -> list[Annotation]:
    """In a table, a span is two marks: `label`, and `label (end)` on its last row."""
    annotations: list[Annotation] = []
    latest: dict[str, int] = {}
    for mark in marks:
        if (begun := latest.pop(mark.label.removesuffix(_END), None)) is not None and mark.label.endswith(
            _END
        ):
            duration_s = mark.time_s + 1 / rate_hz - annotations[begun].time_s
            annotations[begun] = replace(annotations[begun], duration_s=duration_s)
        else:
            latest[mark.label] = len(annotations)
            annotations.append(Annotation(mark.time_s, mark.label))
    return annotations


def recording(
    streams: Sequence[Stream], annotations: Iterable[Annotation] = (), *, started: str = "", subject: str = ""
) -> Session:
    """The session of one file."""
    details = Details(subject=subject, started=started)
    session = Session(tuple(streams), details=details, simultaneous=True if streams[1:] else None)
    return annotated(session, annotations)


def patient_code(field: str) -> str:
    """The first word of an EDF+ patient field, where X means unknown. The rest may hold a name."""
    words = field.split()
    return words[0] if len(words) >= 4 and words[1] in ("M", "F", "X") and words[0] != "X" else ""
