"""A result laid out for the eye, in terms that the window, the terminal and print all draw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from processing.stream import Samples

NO_VALUE = "–"
_MOST_ALIKE = 4


class Role(StrEnum):
    """Sets the colour."""

    DRY = "dry"
    WET = "wet"
    CONTROL = "control"
    NEUTRAL = "neutral"


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    categories: tuple[str, ...] = ()
    """Names for the positions 0, 1, 2 and so on."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Curve:
    x: Samples
    y: Samples
    """NaN breaks a line."""
    role: Role = Role.NEUTRAL
    label: str = ""
    """For the legend, which leaves out curves without one."""
    style: Literal["line", "faint", "dashed", "points", "bars"] = "line"
    band: tuple[Samples, Samples] | None = None
    """Lower and upper bounds: shaded around a line, whiskers on points and bars."""
    series: int | None = None
    """Picks a colour by number, for curves that are neither dry nor wet."""


@dataclass(frozen=True)
class Guide:
    """A line across the plot at `value` on one axis, or a shaded strip if it runs `until` another."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""
    role: Role = Role.NEUTRAL
    until: float | None = None


@dataclass(frozen=True)
class Mark:
    """A labelled point, such as a peak."""

    x: float
    y: float
    text: str = ""
    role: Role = Role.NEUTRAL


@dataclass(frozen=True, eq=False)
class Image:
    values: Samples
    """Rows go up the y axis."""
    x_edges: tuple[float, float]
    y_edges: tuple[float, float]
    scale: Axis
    """The colour bar."""
    diverging: bool = False
    numbered: bool = False
    """Writes its value in each cell, as in a confusion matrix."""


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    curves: tuple[Curve, ...] = ()
    guides: tuple[Guide, ...] = ()
    marks: tuple[Mark, ...] = ()
    image: Image | None = None
    equal_scales: bool = False


@dataclass(frozen=True, eq=False)
class HeadMap:
    title: str
    values: dict[str, float | None]
    """By electrode label."""
    scale: Axis


@dataclass(frozen=True, eq=False)
class Page:
    """One figure: a tab in the window, a numbered figure in a report."""

    title: str
    plots: tuple[Plot | HeadMap, ...]
    columns: int = 2
    caption: str = ""


@dataclass(frozen=True)
class Number:
    """A table cell that is rounded for the eye, but exported whole."""

    value: float | None
    digits: int = 2

    def __str__(self) -> str:
        if self.value is None or self.value != self.value:
            return NO_VALUE
        return f"{self.value:z.{self.digits}f}"


@dataclass(frozen=True)
class Grid:
    """A table of text and numbers."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str | Number, ...], ...]


@dataclass(frozen=True)
class Measure:
    """One figure for one pair. Studies pool them by `key` and `pair`, and head maps are drawn from them."""

    pair: str
    key: str
    title: str
    unit: str = ""
    dry: float | None = None
    wet: float | None = None
    joint: float | None = None
    """For a figure of the pair as a whole, such as r."""
    digits: int = 2


@dataclass(frozen=True, eq=False)
class Sheet:
    title: str
    pages: tuple[Page, ...] = ()
    """The first is the main figure."""
    grids: tuple[Grid, ...] = ()
    """The first holds the headline numbers."""
    measures: tuple[Measure, ...] = ()
    finding: str = ""
    """A sentence or two in plain words."""
    methods: str = ""
    """A paragraph for a paper, written from the parameters that were used."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False


def gathered(warnings: Iterable[str]) -> tuple[str, ...]:
    """Many that say the same of different signals, as in "F3, dry: is flat", become one."""
    subjects: dict[str, list[str]] = {}
    for warning in warnings:
        subject, colon, said = warning.partition(": ")
        subjects.setdefault(said if colon else warning, []).append(subject if colon else "")
    lines = []
    for said, names in subjects.items():
        if len(names) > _MOST_ALIKE:
            names = [f"{'; '.join(names[:_MOST_ALIKE])}; and {len(names) - _MOST_ALIKE} more"]
        lines += [f"{name}: {said}" if name else said for name in names]
    return tuple(lines)


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def place_bars(curve: Curve, bars: Sequence[Curve]) -> tuple[Samples, float]:
    """Its bars' middles and their width. Those of several curves at one position stand side by side."""
    sharing = [other for other in bars if np.intersect1d(other.x, curve.x).size] or [curve]
    steps = np.diff(np.unique(np.concatenate([other.x for other in bars])))
    width = (0.9 if len(steps) > 3 else 0.5) * float(steps.min() if steps.size else 1.0) / len(sharing)
    return np.asarray(curve.x) + width * (sharing.index(curve) - (len(sharing) - 1) / 2), width
