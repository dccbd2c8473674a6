"""Any other table: one with a header and a time column, or a plain matrix that the user describes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from processing.session import Session
from processing.stream import Samples
from storage.readers.annotations import from_marks, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe, is_trigger, microvolts_per, numbered_labels
from storage.readers.reading import Reading
from storage.readers.spool import Spool
from storage.readers.timing import Pace, find_pace
from storage.text.cells import header_number, is_missing
from storage.text.dates import SECONDS_A_DAY, is_clock, start_from_text
from storage.text.layout import Layout
from storage.text.parsing import parse_rows, plan_rows
from storage.text.plain_rows import Rows

SKIPPED = "-"
"""The label of a column that is not to be read."""

_TIME = re.compile(
    r"(lsl |unix |elapsed |relative )?(times?( ?stamps?)?|t|ts|date ?time|zeit|temps|tiempo|tempo|tijd|czas|"
    r"sec(ond)?s?|ms|milliseconds)"
)
_ROW_NUMBER = re.compile(r"unnamed: 0|index|n|#|row|sample( (index|number|no))?|samples")
_MARKER = re.compile(
    r"(markers?|events?|labels?|annotations?|comments?|notes?|elements|condition) ?(\d|code|id)?"
)
_UNIT = re.compile(r"(.+?)(?:\s*[(\[](?:in )?([^()\[\]]+)[)\]]|[ _/]([nuµμm]?V|[uµμnm]?s|sec|seconds))", re.I)
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3}
_SECONDS |= {"us": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60.0}
_STATED_RATE = re.compile(
    r"\b(sampl\w*[ _]?(rate|freq\w*)|srate|sfreq|fs|rate)[ _(\[hz)\]]*[=:, ]+(\d[\d.,]*)", re.I
)
_YEAR_2000_S = 9.4e8


@dataclass
class Roles:
    """What each column is for."""

    signals: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Label and unit."""
    texts: list[int] = field(default_factory=list)
    time: int | None = None
    time_unit_s: float | None = None
    trigger: int | None = None

    @property
    def numbers(self) -> list[int]:
        return [*self.signals, *(column for column in (self.trigger, self.time) if column is not None)]


def read(reading: Reading, layout: Layout, unit: str = "") -> Session:
    """`unit` is that of the columns which state none."""
    reading.format = "Table" if layout.header else "Plain matrix"
    layout.check_numbers_are_clear()
    unit = "uV" if _is_our_export(layout) else unit
    titles = layout.header or given_titles(reading, layout.width)
    words = {
        c for c in range(len(titles)) if c not in layout.numeric and not all(map(is_missing, layout.cells(c)))
    }
    roles = find_roles(titles, layout.units, layout.numeric, words, unit)
    if roles.time is None and layout.header and 0 in words and all(map(is_clock, layout.cells(0))):
        roles.time = 0
    for column in words - {roles.time, *roles.texts}:
        if titles[column] != SKIPPED:
            reading.warn(f"the column '{titles[column]}' holds text, and was left out.")
    plan = plan_rows(layout, roles.numbers, roles.texts)
    started = ""
    if roles.time in words:
        plan, roles.time_unit_s = replace(plan, clock=roles.time), 1.0
        started = start_from_text("".join(layout.cells(roles.time or 0)[:1]))
    stated = _STATED_RATE.search("\n".join(" ".join(row) for row in layout.above if row != layout.header))
    blocks = parse_rows(layout, plan, reading.warnings.append, reading.progress)
    rate_hz = header_number(stated[3].rstrip(".,")) if stated else None
    session = read_rows(reading, roles, blocks, rate_hz, daily=plan.clock is not None)
    return replace(session, details=replace(session.details, started=started))


def _is_our_export(layout: Layout) -> bool:
    times = layout.cells(0)
    return layout.header[:1] + layout.header[-1:] == ["time_s", "event"] and times[:1] == ["0.000000"]


def given_titles(reading: Reading, width: int) -> Sequence[str]:
    """For a matrix with no header, the user's labels serve as one."""
    reading.lack("labels")
    labels = reading.options.labels
    if labels and len(labels) != width:
        reading.lack("rate_hz", "unit")
        raise reading.needs(
            "labels",
            f"it has {width} columns, but {len(labels)} labels were given. Name every column: "
            f"Time and Trigger are understood, and {SKIPPED} leaves a column out.",
        )
    return labels or numbered_labels(width)


def find_roles(
    titles: Sequence[str],
    units: Sequence[str],
    numeric: Iterable[int],
    words: Iterable[int] = (),
    unit: str = "",
) -> Roles:
    roles, numeric, words = Roles(), set(numeric), set(words)
    coded: list[int] = []
    for column, title in enumerate(titles):
        label, own_unit = _split_unit(title)
        own_unit = own_unit or "".join(units[column : column + 1]).strip("()[]-")
        name = " ".join(label.casefold().replace("_", " ").split())
        if title == SKIPPED or (column == 0 and (not name or _ROW_NUMBER.fullmatch(name))):
            continue
        if _TIME.fullmatch(name):
            if roles.time is None:
                roles.time, roles.time_unit_s = column, _SECONDS.get(own_unit.casefold() or name)
        elif is_trigger(name) or _MARKER.fullmatch(name):
            (coded if column in numeric else roles.texts).append(column)
        elif column not in words and (name or column in numeric) and not _ROW_NUMBER.fullmatch(name):
            roles.signals[column] = label, own_unit or unit
    roles.trigger = min(coded, key=lambda column: not is_trigger(titles[column]), default=None)
    roles.signals |= {column: (titles[column], "") for column in coded if column != roles.trigger}
    return roles


def read_rows(
    reading: Reading, roles: Roles, blocks: Iterable[Rows], rate_hz: float | None, *, daily: bool = False
) -> Session:
    """`blocks` hold `roles.numbers`. `daily` times start again at midnight."""
    if not roles.signals:
        raise reading.error("none of its columns holds a signal. Check that it is the right file.")
    labels, units = zip(*roles.signals.values(), strict=True)
    builder = StreamBuilder(reading, describe(reading, labels, units))
    if roles.time is None and rate_hz is None:
        reading.lack("markers")
        rate_hz = reading.given_rate_hz(
            f"it has {len(labels)} channels, but does not state their sampling rate"
        )
    count, times, last = len(labels), Spool(np.float64), np.empty(0)
    for rows in blocks:
        cells = (
            (row, text) for row, texts in rows.notes for text in texts if text != "0" and not is_missing(text)
        )
        marks = [(row, label) for row, text in cells for label in text.split(" | ")]
        trigger = None if roles.trigger is None else rows.values[:, count]
        kept = builder.add(rows.values[:, :count], trigger, marks=marks)
        if roles.time is not None:
            column = _past_midnight(rows.values[kept, -1], last) if daily else rows.values[kept, -1]
            times.append(column)
            last = np.append(last, column[np.isfinite(column)])[-1:]
    pace = find_pace(times) if len(times) > 1 else None
    if pace:
        rate_hz = _rate_hz(reading, pace, roles.time_unit_s, abs(last[0]), rate_hz, daily)
    elif rate_hz is None:
        rate_hz = reading.given_rate_hz("its time column does not advance steadily")
    stream = builder.finish(rate_hz, gaps=pace.gaps if pace else None)
    return recording([stream], from_marks(builder.events(stream), stream.rate_hz))


def _split_unit(title: str) -> tuple[str, str]:
    match = _UNIT.fullmatch(title.strip().replace("\uff08", "(").replace("\uff09", ")"))
    if not match:
        return title.strip(), ""
    label, unit = match[1], match[2] or match[3]
    if unit.casefold() in ("dry", "wet", "gel"):
        return f"{label} {unit}", ""
    timed = _TIME.fullmatch(label.casefold().replace("_", " "))
    return (label, unit) if match[2] or timed or microvolts_per(unit) else (title.strip(), "")


def _past_midnight(times: Samples, last: Samples) -> Samples:
    known = np.isfinite(times)
    unwrapped = times.copy()
    unwrapped[known] = np.unwrap(np.append(last, times[known]), period=SECONDS_A_DAY)[len(last) :]
    return unwrapped


def _rate_hz(
    reading: Reading, pace: Pace, unit_s: float | None, latest: float, stated_hz: float | None, daily: bool
) -> float:
    since_1970 = next(
        (x for x in (1.0, 1e-3, 1e-6, 1e-9) if _YEAR_2000_S < latest * x < 5 * _YEAR_2000_S), None
    )
    unit_s = unit_s or since_1970 or (1.0 if pace.step < 0.1 else None)
    measured_hz = unit_s and pace.rate_hz(unit_s, host_clock=daily or bool(since_1970))
    if stated_hz is None and reading.options.rate_hz is None and measured_hz:
        return measured_hz
    if stated_hz is None and reading.options.rate_hz is None and pace.step < 20 and abs(pace.step - 1) > 0.01:
        reading.lack("rate_hz")
        rate_hz = pace.rate_hz(1e-3, host_clock=False)
        reading.warn(
            f"its times have no unit, and were taken as ms: {rate_hz:g} Hz. If wrong, give the rate (--rate)."
        )
        return rate_hz
    rate_hz = stated_hz or reading.given_rate_hz(
        f"its time column advances by {pace.step:.4g}, in no stated unit"
    )
    if measured_hz and abs(measured_hz / rate_hz - 1) > 0.01:
        reading.warn(
            f"it is read at {rate_hz:g} Hz, but its times give {measured_hz:.6g} Hz. Check which is right."
        )
    return rate_hz
