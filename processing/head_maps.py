"""Head maps of the figures that an analysis gives for each electrode."""

import math
from collections.abc import Sequence

from processing.channels.sites import position
from processing.sheet import Axis, HeadMap, Measure, Page

LEAST_ELECTRODES = 3


def head_map_pages(measures: Sequence[Measure]) -> tuple[Page, ...]:
    """One page, with dry and wet on one scale for each figure; none if too few pairs are named for sites."""
    # "F3-P3" would pass for F3 with its reference, but belongs to no one place.
    placed = [m for m in measures if position(m.pair) and "-" not in m.pair]
    twins: list[HeadMap] = []
    lone: list[HeadMap] = []
    for key in dict.fromkeys(measure.key for measure in placed):
        alike = [measure for measure in placed if measure.key == key]
        by_side = {side: {m.pair: getattr(m, side) for m in alike} for side in ("dry", "wet", "joint")}
        shown = {side: values for side, values in by_side.items() if len(_known(values)) >= LEAST_ELECTRODES}
        known = [value for values in shown.values() for value in _known(values)]
        limits = (min(known), max(known)) if len(set(known)) > 1 else None
        title = alike[0].title
        scale = Axis(alike[0].unit or title, limits=limits)
        made = [HeadMap(title if x == "joint" else f"{title}, {x}", shown[x], scale) for x in shown]
        (twins if len(made) == 2 else lone).extend(made)
    maps = twins + lone  # In two columns, a lone map ahead of them would part every dry from its wet.
    caption = "The head from above, with the nose at the top."
    return (Page("Head maps", tuple(maps), caption=caption),) if maps else ()


def _known(values: dict[str, float | None]) -> list[float]:
    return [value for value in values.values() if value is not None and math.isfinite(value)]
