"""Contact against time, and for each electrode."""

from collections.abc import Sequence

import numpy as np

from processing.analyses.contact.analyse import ContactResult, Side
from processing.contact.limits import format_ohm
from processing.continuous import layout
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Measure, Number, Page, Plot, Role, Sheet
from processing.status import CMF
from processing.stream import Kind

_Electrodes = dict[str, Side]
_FEW_READINGS = 20


def lay_out(result: ContactResult) -> Sheet:
    systems: dict[tuple[Role, str], _Electrodes] = {}
    for pair in result.pairs:
        for role, side in layout.sides(pair):
            systems.setdefault((role, side.unit), {})[pair.name] = side
    limits = {role: result.parameters.limit_ohm(Kind(role)) for role, _ in systems}
    in_ohms = {role: sides for (role, unit), sides in systems.items() if unit == "ohm"}
    last_s = max((side.times_s[-1] for sides in systems.values() for side in sides.values()), default=0.0)
    histories = tuple(_history(role, sides, limits[role], last_s) for (role, _), sides in systems.items())
    ranges = tuple(_ranges(role, sides, limits[role]) for (role, _), sides in systems.items())
    pages = (
        Page("Over time", histories, len(histories), "Each line or point is one electrode."),
        Page("Electrodes", ranges, 1, "Medians, with whiskers from the least reading to the greatest."),
    )
    medians = {role.value: _median_ohm(sides) / 1000 for role, sides in in_ohms.items()}
    by_site = [  # A key for each system, since one colour scale cannot serve both.
        Measure(label, role, f"Median impedance, {role}", "kΩ", joint=side.median / 1000)
        for role, sides in in_ohms.items()
        for label, side in sides.items()
    ]
    phrases = [_phrase(role, sides, limits[role]) for role, sides in in_ohms.items()]
    return Sheet(
        "Contact over time",
        (*pages, *head_map_pages(by_site)) if systems else (),
        tuple(_grid(role, sides) for (role, _), sides in systems.items()),
        (
            Measure(
                "All electrodes",
                "median_kohm",
                "Impedance",
                "kΩ",
                medians.get("dry"),
                medians.get("wet"),
                digits=1,
            ),
        ),
        layout.finding("The median impedance was", phrases)
        if phrases or not systems
        else "Contact is a relative index here.",
        "Contact was stored throughout the recording, as the amplifiers gave it or from the amplitude of "
        "their impedance tones. Drift is the Theil-Sen slope, given for ten minutes or more.",
    )


def _median_ohm(sides: _Electrodes) -> float:
    return float(np.median([side.median for label, side in sides.items() if label != CMF or len(sides) == 1]))


def _phrase(role: Role, sides: _Electrodes, limit_ohm: float) -> str:
    under = sum(side.median < limit_ohm for side in sides.values())
    return (
        f"{format_ohm(_median_ohm(sides))} {role}, with {under} of {len(sides)} under {format_ohm(limit_ohm)}"
    )


def _scale(sides: _Electrodes, limit_ohm: float) -> tuple[float, Axis, Sequence[Guide]]:
    if next(iter(sides.values())).unit != "ohm":
        return 1.0, Axis("Contact index", log=True), ()
    least = min(limit_ohm, *(side.least for side in sides.values()))
    greatest = max(limit_ohm, *(side.greatest for side in sides.values()))
    axis = Axis("Impedance", "kΩ", log=True, limits=(max(least, 1.0) / 1500, greatest / 600))
    return 1000.0, axis, (Guide("y", limit_ohm / 1000, "Limit"),)


def _history(role: Role, sides: _Electrodes, limit_ohm: float, last_s: float) -> Plot:
    scale, axis, guides = _scale(sides, limit_ohm)
    first_s = min(0.0, *(side.times_s[0] for side in sides.values()))
    margin_s = 0.03 * max(last_s - first_s, 10.0)
    per_unit_s, unit = (3600, "h") if last_s > 7200 else (60, "min") if last_s > 180 else (1, "s")
    curves = tuple(
        Curve(x.times_s / per_unit_s, x.values / scale, role, style="faint" if _is_steady(x) else "points")
        for x in sides.values()
    )
    time = Axis("Time", unit, limits=((first_s - margin_s) / per_unit_s, (last_s + margin_s) / per_unit_s))
    return Plot(role.capitalize(), time, axis, curves, tuple(guides))


def _is_steady(side: Side) -> bool:
    """A line between checks that were far apart would show what nobody measured."""
    steps_s = np.diff(side.times_s)
    return len(steps_s) >= _FEW_READINGS and steps_s.max() < 10 * np.median(steps_s)


def _ranges(role: Role, sides: _Electrodes, limit_ohm: float) -> Plot:
    scale, axis, guides = _scale(sides, limit_ohm)
    median, least, greatest = np.array([(x.median, x.least, x.greatest) for x in sides.values()]).T / scale
    curve = Curve(np.arange(float(len(sides))), median, role, style="points", band=(least, greatest))
    return Plot(role.capitalize(), Axis("Electrode", categories=tuple(sides)), axis, (curve,), tuple(guides))


def _grid(role: Role, sides: _Electrodes) -> Grid:
    scale, unit = (1000, "kΩ") if next(iter(sides.values())).unit == "ohm" else (1, "index")
    rows: list[tuple[str | Number, ...]] = []
    for label, x in sides.items():
        values = (x.median, x.start, x.end, x.least, x.greatest, x.drift_per_hour)
        under = None if x.share_under_limit is None else 100 * x.share_under_limit
        rows.append((label, *(Number(None if v is None else v / scale, 1) for v in values), Number(under, 0)))
    titles = (f"{title} ({unit})" for title in ("Median", "Start", "End", "Least", "Greatest"))
    return Grid(
        f"{role.capitalize()} contact",
        ("Electrode", *titles, f"Drift ({unit}/h)", "Under limit (%)"),
        tuple(rows),
    )
