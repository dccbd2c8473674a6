"""OpenViBE's CSV: `Time:128Hz,Epoch,...` since version 2, and `Time (s);...;Sampling Rate` before."""

import re

import numpy as np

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
    names = layout.names or [""]
    return bool(_TIME.fullmatch(names[0])) or (names[0] == "time (s)" and names[-1] == "sampling rate")


def read(reading: Reading, layout: Layout) -> Session:
    reading.format = "OpenViBE CSV"
    stated = _TIME.fullmatch(layout.names[0])
    rate_hz = header_number(stated[1] if stated else "".join(layout.cells(len(layout.names) - 1)[:1]))
    signals = [column for column, name in enumerate(layout.names) if column and name not in _NO_SIGNALS]
    texts = [column for name in _EVENT_COLUMNS if (column := layout.column(name)) is not None]
    builder = StreamBuilder(reading, describe(reading, [layout.header[column] for column in signals]))
    steps, start_s, annotations = Steps(1 / rate_hz), np.nan, []
    plan = plan_rows(layout, [0, *signals], texts if len(texts) == len(_EVENT_COLUMNS) else [])
    for rows in parse_rows(layout, plan, reading.warnings.append, reading.progress):
        start_s = rows.values[0, 0] if np.isnan(start_s) and len(rows.values) else start_s
        builder.add(rows.values[:, 1:], lost=lost_samples(steps(rows.values[:, 0])))
        for _, cells in rows.notes:
            # Several events of one row are joined by colons.
            for code, date, duration in zip(*(cell.split(":") for cell in cells), strict=True):
                label = f"{header_number(code):.0f}"
                annotations.append(
                    Annotation(header_number(date) - start_s, label, header_number(duration or "0"))
                )
    return recording([builder.finish(rate_hz)], annotations)
