"""DSI-Streamer's CSV, of any version and headset. Its triggers are already aligned with its EEG."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from processing.session import Session
from processing.stream import Indices, Samples
from storage.readers.annotations import patient_code, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import as_dsi, describe
from storage.readers.reading import Reading
from storage.readers.timing import Steps, lost_samples
from storage.text.cells import NumberStyle, filled, header_number
from storage.text.dates import clock_seconds, is_clock, iso_start, possible_dates
from storage.text.layout import Layout
from storage.text.parsing import parse_rows, plan_rows
from storage.text.plain_rows import RowPlan

_NO_SIGNALS = ("time", "trigger", "time offset", "adc status", "adc sequence", "event", "comments")
_SEQUENCE_LENGTH = 256
_TICKS_A_SECOND = 1800


def fits(reading: Reading, layout: Layout) -> bool:
    facts = _facts(layout)
    return {"sample frequency", "sensor data units"} <= facts.keys() or "dsi" in facts.get(
        "data logger", ""
    ).lower()


def read(reading: Reading, layout: Layout) -> Session:
    reading.format = "DSI-Streamer CSV"
    facts, halved = _facts(layout), layout.commas_do_double_duty
    if halved:
        layout = replace(layout, header=next(filled(row) for row in reversed(layout.above) if any(row)))
    if layout.column("time") is None:
        raise reading.error("the row of column names does not fit the rows below it. Export it again.")
    rate_hz = (
        header_number(facts["sample frequency"]) if "sample frequency" in facts else reading.given_rate_hz()
    )
    signals = [
        column
        for column, name in enumerate(layout.names)
        if name and name not in _NO_SIGNALS and layout.may_hold_numbers(column)
    ]
    clock, clock_step = ("time offset", _TICKS_A_SECOND / rate_hz) if halved else ("time", 1 / rate_hz)
    extras = {
        name: c for name in (clock, "trigger", "adc sequence") if (c := layout.column(name)) is not None
    }
    texts = [column for column in [layout.column("comments")] if column is not None]
    numbers = [*signals, *extras.values()]
    plan = (
        _rejoining_plan(reading, layout, signals, numbers, texts)
        if halved
        else plan_rows(layout, numbers, texts)
    )
    labels = [layout.header[column] for column in signals]
    builder = StreamBuilder(reading, describe(reading, labels, facts.get("sensor data units", "")))
    losses = _Losses(clock_step, counted=halved or _counts(layout))
    for rows in parse_rows(layout, plan, reading.warnings.append, reading.progress):
        extra = dict(zip(extras, rows.values[:, len(signals) :].T, strict=True))
        lost = losses(extra.get(clock, np.full(len(rows.values), np.nan)), extra.get("adc sequence"))
        marks = [(row, comment) for row, (comment,) in rows.notes]
        builder.add(rows.values[:, : len(signals)], extra.get("trigger"), lost, marks)
    stream = builder.finish(
        rate_hz,
        device=facts.get("headset name", "DSI"),
        reference=facts.get("reference location", "Pz"),
        mains_hz={"50": 50.0, "60": 60.0}.get(facts.get("mains frequency", "")[:2]),
    )
    filters = facts.get("filter") or facts.get("eeg filter settings", "")
    if filters and not filters.casefold().startswith("non"):
        reading.warn(f"DSI-Streamer filtered it ({filters}). Its _raw file has the samples as they came.")
    stream = replace(stream, info=as_dsi(stream.info))
    session = recording([stream], started=_started(facts), subject=patient_code(facts.get("patient id", "")))
    return replace(session, events=builder.events(stream))


class _Losses:
    """The sequence number tells a loss exactly but wraps, so the clock tells how many times it did."""

    def __init__(self, clock_step: float, *, counted: bool) -> None:
        self._clock, self._counted = Steps(clock_step), counted
        self._last = np.nan

    def __call__(self, times: Samples, sequence: Samples | None) -> Indices:
        by_clock = lost_samples(self._clock(times))
        if sequence is None or not self._counted or not len(sequence):
            return by_clock
        steps, self._last = np.nan_to_num(np.diff(sequence, prepend=self._last), nan=1.0), sequence[-1]
        counted = ((steps - 1) % _SEQUENCE_LENGTH).astype(np.int64)
        wraps = np.rint((by_clock - counted) / _SEQUENCE_LENGTH).clip(0).astype(np.int64)
        return np.where((by_clock < 0) & (counted > 0), -1, counted + wraps * _SEQUENCE_LENGTH)


def _counts(layout: Layout) -> bool:
    column = layout.column("adc sequence")
    steps = [b - a for a, b in pairwise(layout.numbers(column))] if column is not None else []
    return steps.count(1) > len(steps) / 2


def _facts(layout: Layout) -> dict[str, str]:
    """The header's values, by keys such as `sample frequency`."""
    facts = {}
    for row in map(filled, layout.above):
        if row and row[0].startswith("#"):
            key, value, *_ = *re.split(r"[=:,]", ",".join(row), maxsplit=1), ""
            facts[" ".join(re.sub(r"\(.*\)|[#_]", " ", key).casefold().split())] = value.strip(", ")
    return facts


def _started(facts: dict[str, str]) -> str:
    """The record's own date names its month, and so cannot be misread."""
    days = possible_dates(" ".join(facts.get("record id", "").split()[1:2])) or possible_dates(
        facts.get("date", "")
    )
    time = facts.get("time", "")
    return iso_start(days[0], clock_seconds(time)) if len(days) == 1 and is_clock(time) else ""


def _rejoining_plan(
    reading: Reading, layout: Layout, signals: list[int], numbers: list[int], texts: list[int]
) -> RowPlan:
    """Where a comma is the decimal mark too, the time and every signal fill two cells."""
    width = len(layout.header)
    pairs = layout.numeric[-1] + 1 - (width - len(texts))
    # Newer versions end with the reference, which they write as a bare 0.
    if signals != list(range(1, len(signals) + 1)) or pairs not in (len(signals), len(signals) + 1):
        layout = replace(layout, header=[])
        layout.check_numbers_are_clear()
        raise ValueError("its rows do not fit its columns")
    resaved = any(len(cell) != 4 for cell in layout.cells(1))
    reading.warn(
        "a comma is both its separator and its decimal mark, so each value was rejoined from two cells. "
        + (
            "A spreadsheet has also dropped leading zeros: the Time column is unusable and was ignored, and "
            "values between -1 and 0 µV may have lost their sign. "
            if resaved
            else ""
        )
        + "If you can, export it again with a decimal point."
    )
    mend = partial(_rejoined, pairs=pairs)
    return RowPlan(",", NumberStyle(), width, width - len(texts), tuple(numbers), tuple(texts), mend=mend)


def _rejoined(cells: list[str], pairs: int) -> list[str]:
    wholes, fractions = cells[0 : 2 * pairs : 2], cells[1 : 2 * pairs : 2]
    if len(fractions) < pairs or not all(map(str.isdecimal, fractions)) or not all(wholes):
        raise ValueError("its cells do not pair up into values")
    return [*(f"{whole}.{part}" for whole, part in zip(wholes, fractions, strict=True)), *cells[2 * pairs :]]
