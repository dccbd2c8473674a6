"""The OpenBCI GUI's text files: with column names since version 5, and without them before."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from processing.session import Session
from processing.stream import Indices, Samples
from storage.readers.annotations import recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe
from storage.readers.reading import Reading
from storage.text.cells import filled, header_number
from storage.text.layout import Layout
from storage.text.parsing import parse_rows, plan_rows

_BOARD_SIZES = (16, 8, 4)
_CYTON_COUNTS = 256


def fits(reading: Reading, layout: Layout) -> bool:
    return any(re.match(r"%\s*openbci", row[0], re.IGNORECASE) for row in layout.above if row)


def read(reading: Reading, layout: Layout) -> Session:
    reading.format = "OpenBCI GUI text"
    lines = (",".join(filled(row)).lstrip("% ").partition("=") for row in layout.above)
    facts = {key.strip().casefold(): value.strip() for key, _, value in lines}
    rate = re.match(r"[\d.,]+", facts.get("sample rate", ""))
    rate_hz = header_number(rate[0]) if rate else reading.given_rate_hz()
    signals = [column for column, name in enumerate(layout.names) if name.startswith("exg channel")]
    signals = signals or list(range(1, 1 + _channel_count(layout, facts)))
    labels = [f"EXG Channel {number}" for number in range(len(signals))]
    builder = StreamBuilder(reading, describe(reading, labels, "uV"))
    index, marker = layout.column("sample index") or 0, layout.column("marker channel", "marker")
    plan = plan_rows(layout, [index, *signals, *([] if marker is None else [marker])])
    counter = _Counter(layout.numbers(index), cyton=len(signals) > 4)
    for rows in parse_rows(layout, plan, reading.warnings.append, reading.progress):
        values = rows.values
        builder.add(
            values[:, 1 : 1 + len(signals)], None if marker is None else values[:, -1], counter(values[:, 0])
        )
    stream = builder.finish(
        rate_hz, device=f"OpenBCI {facts.get('board', '').rpartition('Board')[2]}".strip()
    )
    return recording([stream])


def _channel_count(layout: Layout, facts: dict[str, str]) -> int:
    """The oldest files do not say. After their channels come three auxiliary values, and perhaps times."""
    if stated := facts.get("number of channels"):
        count = int(stated)
    else:
        values = len(layout.numeric) - 1
        count = next((size for size in _BOARD_SIZES if size <= values), values)
    if not 0 < count < layout.width:
        raise ValueError(f"its rows have no room for {count} channels")
    return count


class _Counter:
    """A Cyton numbers its samples modulo 256, in twos with a Daisy. A Ganglion's numbers show no losses."""

    def __init__(self, first: list[float], *, cyton: bool) -> None:
        steps = Counter((later - earlier) % _CYTON_COUNTS for earlier, later in pairwise(first))
        step, times = steps.most_common(1)[0] if steps else (0, 0)
        self._step = step if cyton and step in (1, 2) and times > 0.8 * steps.total() else 0
        self._last = np.nan

    def __call__(self, numbers: Samples) -> Indices | None:
        if not self._step or not len(numbers):
            return None
        steps, self._last = np.diff(numbers, prepend=self._last) % _CYTON_COUNTS, numbers[-1]
        # A repeated number is a sample that the GUI filled in, or the row of zeros that it starts with.
        return (np.nan_to_num(steps // self._step).astype(np.int64) - 1).clip(0)
