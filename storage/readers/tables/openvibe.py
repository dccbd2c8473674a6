"""OpenViBE's CSV: `Time:128Hz,Epoch,...` since version 2, and `Time (s);...;Sampling Rate` before."""

import math
import re
from itertools import zip_longest

from processing.session import Session
from storage.readers.annotations import Annotation, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe
from storage.readers.reading import Reading
from storage.readers.timing import Steps, lost_samples
from storage.text.cells import header_number
from storage.text.layout import Layout
from storage.text.parsing import parse_rows, plan_rows

_TIME = re.compile(r"time ?: ?([\d.,]+) ?hz")
_EVENT_COLUMNS = ("event id", "event date", "event duration")
_NO_SIGNALS = ("", "epoch", "sampling rate", *_EVENT_COLUMNS)


def fits(reading: Reading, layout: Layout) -> bool:
    return any(map(_TIME.fullmatch, layout.names)) or {"time (s)", "sampling rate"} <= set(layout.names)


def read(reading: Reading, layout: Layout) -> Session:
    reading.format = "OpenViBE CSV"
    time = next(c for c, name in enumerate(layout.names) if _TIME.fullmatch(name) or name == "time (s)")
    stated = _TIME.fullmatch(layout.names[time])
    rate_hz = header_number(
        stated[1] if stated else "".join(layout.cells(layout.names.index("sampling rate"))[:1])
    )
    signals = [
        column
        for column, name in enumerate(layout.names)
        if column != time and name not in _NO_SIGNALS and layout.may_hold_numbers(column)
    ]
    texts = {name: column for name in _EVENT_COLUMNS if (column := layout.column(name)) is not None}
    builder = StreamBuilder(reading, describe(reading, [layout.header[column] for column in signals]))
    steps, annotations = Steps(1 / rate_hz), []
    start_s = layout.check_numbers_are_clear().parse(layout.rows[0][time])
    if math.isnan(start_s):
        raise ValueError("its first row has no time")
    plan = plan_rows(layout, [time, *signals], list(texts.values()))
    for rows in parse_rows(layout, plan, reading.warnings.append, reading.progress):
        builder.add(rows.values[:, 1:], lost=lost_samples(steps(rows.values[:, 0])))
        for _, cells in rows.notes:
            annotations += _events(dict(zip(texts, cells, strict=True)), start_s)
    return recording([builder.finish(rate_hz)], annotations)


def _events(cells: dict[str, str], start_s: float) -> list[Annotation]:
    """Several events of one row are joined by colons."""
    codes, dates, durations = (cells.get(name, "").split(":") for name in _EVENT_COLUMNS)
    return [
        Annotation(
            header_number(date) - start_s, f"{header_number(code):.0f}", header_number(duration or "0")
        )
        for code, date, duration in zip_longest(codes, dates, durations, fillvalue="")
    ]
