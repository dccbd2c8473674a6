"""The two CSV layouts of Wearable Sensing's comparison of auditory ERPs. Columns go by position."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from statistics import median_low

import numpy as np

from processing.session import Session
from processing.stream import Carrier, Channel, Kind, Samples
from storage.readers.annotations import recording
from storage.readers.builder import GUSBAMP_HIGH, StreamBuilder
from storage.readers.channels import Columns, describe
from storage.readers.reading import Reading
from storage.readers.skimming import Skimmed, read_or_skim
from storage.readers.timing import Steps, lost_samples
from storage.text.layout import Layout
from storage.text.parsing import parse_rows, plan_rows

# The paper's Tables 1 and 2. None is an input that was not connected.
_HEADSET_SITES = (
    *("P3", "C3", "F3", "Fz", "F4", "C4", "P4", "Cz", "CM", "M1", "Fp1", "Fp2"),
    *("T3", "T5", "O1", "O2", None, None, "F7", "F8", None, "M2", "T6", "T4"),
)
_GUSBAMP_SITES = ("F1", "F2", "F5", "F6", "P1", "P2", "P5", "P6", *[None] * 8)
_PAIRED_SITES = ("F3", "P3", "F4", "P4")
_MICROVOLTS_A_BIT = 1.9272e-5 / 64.3 * 1e6
_COMMON_MODE_DIVISOR = 247
_HEADSET_WIDTH, _TICKS, _HEADSET_TRIGGER, _FIRST_CHANNEL = 28, 1, 3, 4
_TICKS_A_SAMPLE = 6
_HEADSET_RATE_HZ, _GUSBAMP_RATE_HZ = 300.0, 600.0
_FILTER_DELAY_SAMPLES = 16
_GUSBAMP_TRIGGER = 16


def fits(reading: Reading, layout: Layout) -> bool:
    return _is_headset(layout) or (_is_gusbamp(layout) and len(reading.options.labels) != layout.width)


def read(reading: Reading, layout: Layout) -> Session:
    read_layout = _read_headset if _is_headset(layout) else _read_gusbamp
    return recording([read_or_skim(reading, partial(read_layout, layout))])


def _is_headset(layout: Layout) -> bool:
    if _HEADSET_WIDTH not in (layout.numeric[-1] + 1, layout.width):
        return False
    steps = [later - earlier for earlier, later in pairwise(layout.numbers(_TICKS))]
    return bool(steps) and median_low(steps) == _TICKS_A_SAMPLE


def _is_gusbamp(layout: Layout) -> bool:
    """An amplifier with eight trigger lines gives codes, which rest at 0."""
    if layout.header or layout.numeric != list(range(_GUSBAMP_TRIGGER + 1)):
        return False
    levels = layout.numbers(_GUSBAMP_TRIGGER)
    codes = set(levels) <= set(range(256)) and levels.count(0) > len(levels) / 2
    return codes or set(levels) <= {0, GUSBAMP_HIGH}


def _channels(sites: tuple[str | None, ...], kind: Kind) -> tuple[Channel, ...]:
    return tuple(
        Channel(site or f"NC{number}", Kind.UNUSED if site in (None, "CM") else kind)
        for number, site in enumerate(sites, 1)
    )


def _read_headset(layout: Layout, reading: Reading) -> Skimmed:
    reading.format = "DSI headset CSV, 28 columns"
    # The paper does not give the header's words, or even their number, so nothing may hang on them.
    layout = replace(layout, above=[[] for _ in layout.above], header=[""] * layout.width)
    scales = [_MICROVOLTS_A_BIT / (_COMMON_MODE_DIVISOR if site == "CM" else 1) for site in _HEADSET_SITES]
    columns = Columns(_channels(_HEADSET_SITES, Kind.DRY), np.array(scales))
    taken = [c for c, site in enumerate(_HEADSET_SITES) if site in _PAIRED_SITES or not reading.skim]
    builder, steps = StreamBuilder(reading, columns.only(taken)), Steps(_TICKS_A_SAMPLE)
    for rows in _rows(reading, layout, [_TICKS, _HEADSET_TRIGGER, *(_FIRST_CHANNEL + c for c in taken)]):
        builder.add(rows[:, 2:], rows[:, 1], lost_samples(steps(rows[:, 0])))
    stream = builder.finish(
        _HEADSET_RATE_HZ,
        delay_samples=_FILTER_DELAY_SAMPLES,
        device="DSI-24",
        reference="Pz",
        carrier=Carrier(),
    )
    return Skimmed(stream, columns.channels, taken)


def _read_gusbamp(layout: Layout, reading: Reading) -> Skimmed:
    """The file states nothing, so whatever the user gives takes the place of the paper's."""
    reading.format = "g.USBamp CSV, 17 columns"
    options = reading.options
    reading.lack(*(option for option in ("labels", "unit") if getattr(options, option)))
    columns = describe(reading, _gusbamp_labels(reading), "" if options.unit else "uV")
    if not options.labels:
        columns = replace(columns, channels=_channels(_GUSBAMP_SITES, Kind.WET))
    rate_hz = _GUSBAMP_RATE_HZ if options.rate_hz is None else reading.given_rate_hz()
    used = [c for c, channel in enumerate(columns.channels) if channel.kind is not Kind.UNUSED]
    taken = used if reading.skim and used else list(range(_GUSBAMP_TRIGGER))
    builder, as_in_paper = StreamBuilder(reading, columns.only(taken)), False
    for rows in _rows(reading, layout, [*taken, _GUSBAMP_TRIGGER]):
        builder.add(rows[:, :-1], rows[:, -1])
        as_in_paper = as_in_paper or bool((rows[:, -1] == GUSBAMP_HIGH).any())
    if as_in_paper and rate_hz != _GUSBAMP_RATE_HZ:
        reading.warn(f"it is read at the {rate_hz:g} Hz given, though this layout is usually 600 Hz.")
    if not as_in_paper and not (options.rate_hz and options.labels):
        reading.lack("rate_hz", "labels", "unit")
        reading.warn(
            f"only its 17 columns suggest a g.USBamp at {rate_hz:g} Hz with a trigger column. "
            "If it is something else, give its rate and labels (--rate, --labels)."
        )
    return Skimmed(builder.finish(rate_hz, device="g.USBamp"), columns.channels, taken)


def _rows(reading: Reading, layout: Layout, columns: list[int]) -> Iterator[Samples]:
    plan = replace(plan_rows(layout, columns), skim=reading.skim)
    return (rows.values for rows in parse_rows(layout, plan, reading.warnings.append, reading.progress))


def _gusbamp_labels(reading: Reading) -> list[str]:
    given, count = reading.options.labels, len(_GUSBAMP_SITES)
    if len(given) > count:
        raise reading.needs("labels", f"it has {count + 1} columns, but {len(given)} labels were given.")
    return [
        *given,
        *(f"N/C {number}" if given else f"Ch{number}" for number in range(len(given) + 1, count + 1)),
    ]
