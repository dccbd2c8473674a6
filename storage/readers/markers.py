"""A table of event times and labels, kept beside a recording."""

import math
import re
from pathlib import Path

from processing.errors import ReadError
from processing.progress import no_progress
from processing.session import Session
from processing.stream import Stream
from storage.readers.annotations import Annotation, annotated
from storage.readers.options import DECIMAL_MARKS, MARKER_TIMES
from storage.readers.reading import Reading
from storage.text.cells import NumberStyle, is_missing
from storage.text.layout import Layout, find_layout
from storage.text.parsing import parse_rows, plan_rows

UNNAMED = "marker"

_TIME = re.compile(r"(onset|latency|time(stamp)?|sample|index|position|seconds|start)s?\b")
_LABELS = (
    "label",
    "trial type",
    "type",
    "description",
    "name",
    "event",
    "marker",
    "value",
    "code",
    "trigger",
)
_BESIDE = [
    f"{mark}{word}.{end}" for word in ("markers", "events") for mark in "_-." for end in ("txt", "tsv", "csv")
]


def with_markers(reading: Reading, session: Session) -> Session:
    """Adds the events of the marker file that was given or, if it has none, of one that is named after it."""
    stream = session.streams[0]
    if reading.options.markers:
        reading.lack("markers")
        return annotated(session, _read(reading, reading.options.markers, stream))
    if session.events:
        return session
    if stream.trigger is None:
        reading.lack("markers")
    for path in filter(Path.is_file, (reading.path.with_name(reading.path.stem + end) for end in _BESIDE)):
        try:
            session = annotated(session, _read(reading, path, stream))
        except ReadError as error:
            reading.warn(f"the markers beside it were not read. {error}")
        else:
            reading.warn(f"its events were taken from {path.name}, which lies beside it.")
        break
    return session


def _read(reading: Reading, path: Path, stream: Stream) -> list[Annotation]:
    options = reading.options
    layout = find_layout(path, encoding=options.encoding, decimal=DECIMAL_MARKS.get(options.decimal, ""))
    time = next((c for c in layout.numeric if _TIME.match(_name(layout, c))), layout.numeric[0])
    duration = next((c for c, name in enumerate(layout.names) if name.startswith("duration")), None)
    others = [column for column in range(layout.width) if column not in (time, duration)]
    named = layout.column(*_LABELS)
    label = named if named is not None else next((c for c in others if c not in layout.numeric), None)
    label = label if label is not None else next(iter(others), None)
    # Every cell is taken as text, so that a row with nothing but its time is not passed over.
    wanted = [time, time if label is None else label, time if duration is None else duration]
    plan = plan_rows(layout, [time], wanted)
    rows = [
        row
        for block in parse_rows(layout, plan, reading.warnings.append, no_progress)
        for _, row in block.notes
    ]
    times = [_number(plan.style, row[0]) for row in rows]
    unit = _time_unit(reading, layout, time, times, stream)
    step_s = {"s": 1.0, "ms": 1e-3}.get(unit, 1 / stream.rate_hz)
    annotations = [
        Annotation(
            _time_s(value, unit, stream),
            UNNAMED if label is None or is_missing(row[1]) else re.sub(r"^(\d+)[.,]0+$", r"\1", row[1]),
            0.0 if duration is None else _number(plan.style, row[2]) * step_s,
        )
        for value, row in zip(times, rows, strict=True)
    ]
    reading.companions.append(path)
    return _inside(reading, path, annotations, stream, MARKER_TIMES[unit])


def _name(layout: Layout, column: int) -> str:
    return " ".join([*layout.names[column : column + 1], *layout.units[column : column + 1]]).casefold()


def _number(style: NumberStyle, cell: str) -> float:
    try:
        return style.parse(cell)
    except ValueError:
        return math.nan


def _time_unit(reading: Reading, layout: Layout, column: int, times: list[float], stream: Stream) -> str:
    name = _name(layout, column)
    if re.search(r"\b(ms|msec|milliseconds)\b", name):
        return "ms"
    if re.search(r"\b(s|sec|seconds)\b", name):
        return "s"
    reading.lack("marker_times")
    if reading.options.marker_times:
        return reading.options.marker_times
    fit_seconds = not any(time > stream.duration_s for time in times)
    whole = not any(time % 1 > 0 for time in times)
    if name.startswith("latency") and (whole or not fit_seconds):  # EEGLAB's word.
        return "samples"
    if fit_seconds and not name.startswith(("latency", "sample", "index", "position")):
        return "s"
    if name.startswith("onset"):  # The word of BIDS.
        return "s"
    raise reading.needs(
        "marker_times",
        f"{layout.path.name} does not say what its times count. "
        f"Say which (--marker-times {', '.join(MARKER_TIMES)}): samples count from 1, indices from 0.",
    )


def _time_s(value: float, unit: str, stream: Stream) -> float:
    if unit in ("s", "ms"):
        return value if unit == "s" else value / 1000
    return float(stream.time_s(value - (unit == "samples")))


def _inside(
    reading: Reading, path: Path, found: list[Annotation], stream: Stream, unit: str
) -> list[Annotation]:
    inside = [note for note in found if 0 <= note.time_s <= stream.duration_s]
    if not inside:
        reading.lack("marker_times")
        raise reading.error(
            f"no marker of {path.name} lies within the recording, with its times taken as {unit}. "
            "Check the file, the rate and --marker-times."
        )
    if outside := len(found) - len(inside):
        reading.warn(f"{outside} markers of {path.name}, taken as {unit}, have no time within the recording.")
    return inside
