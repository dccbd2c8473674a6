"""How long each system took to put on."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from processing.analysis import Analysis, Result, make_result
from processing.channels.pairs import Pair
from processing.continuous import layout
from processing.continuous.reading.reader import SYSTEMS
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Axis, Curve, Grid, Number, Page, Plot, Role, Sheet


@dataclass(frozen=True)
class SetupMethod:
    pass


@dataclass(frozen=True)
class Side:
    total_s: float
    """As timed for the whole system, or else the sum over the electrodes that were timed."""
    electrodes: int
    per_electrode_s: float | None
    sd_s: float | None = None
    each_s: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class PairSetup:
    name: str
    dry: Side | None
    wet: Side | None


SetupResult = Result[SetupMethod, PairSetup]


def analyse(session: Session, pairs: Sequence[Pair], method: SetupMethod, progress: Progress) -> SetupResult:
    sides = {role: _side(session, role) for role in SYSTEMS}
    warnings = [
        f"The {role} set-up was not timed. The stopwatch is on the Protocol tab."
        for role, side in sides.items()
        if side is None
    ]
    return make_result("setup", session, method, [PairSetup("Set-up", *sides.values())], warnings)


def _side(session: Session, role: Role) -> Side | None:
    each_s: dict[str, float] = {}
    for entry in session.setup_times:
        if entry.system == role:  # An electrode that was worked on twice took both times.
            each_s[entry.electrode] = each_s.get(entry.electrode, 0.0) + entry.seconds
    whole_s, times_s = each_s.pop("", None), list(each_s.values())
    if times_s:
        spread_s = statistics.stdev(times_s) if len(times_s) > 1 else None
        return Side(whole_s or sum(times_s), len(times_s), statistics.fmean(times_s), spread_s, each_s)
    if whole_s is None:
        return None
    count = sum(c.kind.value == role.value for stream in session.streams for c in stream.info.channels)
    return Side(whole_s, count, whole_s / count if count else None)


def lay_out(result: SetupResult) -> Sheet:
    (pair,) = result.pairs
    sides = list(layout.sides(pair))
    totals = tuple(
        (
            role.capitalize(),
            Number(x.total_s, 0),
            Number(x.electrodes, 0),
            Number(x.per_electrode_s, 1),
            Number(x.sd_s, 1),
        )
        for role, x in sides
    )
    each = tuple(
        (label, role.capitalize(), Number(s, 1)) for role, x in sides for label, s in x.each_s.items()
    )
    plots = (
        _plot(sides, "per_electrode_s", "For each electrode", 1, "s"),
        _plot(sides, "total_s", "In all", 60, "min"),
    )
    phrases = [
        f"{x.per_electrode_s:.0f} s for each {role} electrode" for role, x in sides if x.per_electrode_s
    ]
    return Sheet(
        "Set-up time",
        (Page("Set-up time", plots, caption="By stopwatch."),) if sides else (),
        (
            Grid("Systems", ("System", "In all (s)", "Electrodes", "For each (s)", "SD (s)"), totals),
            *([Grid("Electrodes", ("Electrode", "System", "Time (s)"), each)] if each else []),
        ),
        (
            layout.measure(pair, "per_electrode_s", "Set-up for each electrode", "s", 1),
            layout.measure(pair, "total_s", "Set-up in all", "s", 0),
        ),
        layout.finding("Setting up took", phrases),
        "Set-up was timed by stopwatch. Where only a whole system was timed, its time was divided among its "
        "electrodes.",
    )


def _plot(sides: Sequence[tuple[Role, Side]], key: str, title: str, per_unit_s: float, unit: str) -> Plot:
    curves = tuple(
        Curve(np.array([float(index)]), layout.numbers([getattr(side, key)]) / per_unit_s, role, style="bars")
        for index, (role, side) in enumerate(sides)
    )
    return Plot(
        title, Axis("System", categories=tuple(r.capitalize() for r, _ in sides)), Axis("Time", unit), curves
    )


ANALYSIS = Analysis(
    "Set-up time",
    "The stopwatch's times for each system.",
    SetupMethod,
    "setup",
    analyse,
    lay_out,
    lambda _: (),
)
