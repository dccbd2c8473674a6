"""What a study keeps of each session."""

import math
from dataclasses import dataclass
from typing import Any

from processing.analysis import Result
from processing.channels.pairs import Pair
from processing.plain import for_plots
from processing.sheet import Axis, Measure, Plot, Role, Sheet
from processing.stream import Samples

# The analyses whose main figure, unlike a stretch of EEG, means the same in every subject.
_WITH_WAVES = ("erp", "p300", "spectrum")


@dataclass(frozen=True, eq=False)
class Wave:
    """One system's average or spectrum for one pair."""

    pair: str
    """With its block, where the analysis takes blocks apart."""
    role: Role
    x: Samples
    y: Samples
    x_axis: Axis
    y_axis: Axis


@dataclass(frozen=True, eq=False)
class Outcome:
    """Of one method in one session."""

    method: str
    analysis: str
    measures: tuple[Measure, ...]
    warnings: tuple[str, ...] = ()
    title: str = for_plots("")
    parameters: Any = for_plots()
    signals: tuple[Pair, ...] = for_plots(())
    paragraph: str = for_plots("")
    waves: tuple[Wave, ...] = for_plots(())


@dataclass(frozen=True, eq=False)
class Entry:
    """A session that counts."""

    file: str
    subject: str
    outcomes: tuple[Outcome, ...]
    started: str = ""
    hair_score: int | None = None
    duration_s: float = 0.0
    lost_samples: int = 0
    dry_electrodes: str = ""
    wet_electrodes: str = ""
    devices: tuple[str, ...] = ()
    simulated: bool = False


@dataclass(frozen=True)
class Exclusion:
    file: str
    reason: str
    part: str = ""
    """The method, or the method and pair, where the rest of the session counts."""


def outcome_of(method: str, title: str, result: Result[Any, Any], sheet: Sheet) -> Outcome:
    """Without the single trials, so that a study's memory does not grow with them."""
    plots = sheet.pages[0].plots if sheet.pages and result.analysis in _WITH_WAVES else ()
    names = sorted((pair.name for pair in result.pairs), key=len, reverse=True)
    waves = [wave for plot in plots if isinstance(plot, Plot) for wave in _waves(plot, names)]
    return Outcome(
        method,
        result.analysis,
        sheet.measures,
        result.warnings,
        title,
        result.parameters,
        result.signals,
        sheet.methods,
        tuple(waves),
    )


def known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def _waves(plot: Plot, pair_names: list[str]) -> list[Wave]:
    """A plot's title is its pair's name, perhaps a block's, and after a colon the session's own figures."""
    name = next((x for x in pair_names if f"{plot.title}:".startswith((f"{x}:", f"{x},"))), None)
    pair = name and name + plot.title.removeprefix(name).partition(":")[0]
    lines = {curve.role: curve for curve in reversed(plot.curves) if curve.style == "line"}
    return [
        Wave(pair, role, lines[role].x, lines[role].y, plot.x, plot.y)
        for role in (Role.WET, Role.DRY)
        if pair is not None and role in lines and len(lines[role].x) > 1
    ]
