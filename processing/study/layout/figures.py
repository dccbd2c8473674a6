"""A study's figures. A page with no plots is one that the study cannot give."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from processing.sheet import Axis, Curve, Guide, Number, Page, Plot, Role
from processing.stream import Samples
from processing.study.averages import GrandAverage
from processing.study.hair import HairEffect
from processing.study.layout.tables import MOST_LISTED_PAIRS
from processing.study.layout.wording import counted, headline, p_text
from processing.study.pooling import Statistic

_EACH_SUBJECT = "A point is one subject, with the subject's sessions and pairs averaged."


def grand_averages(averages: Sequence[GrandAverage]) -> Page:
    plots = [
        Plot(
            average.pair,
            average.x_axis,
            average.y_axis,
            tuple(
                Curve(
                    average.x,
                    side.mean,
                    role,
                    f"{role.capitalize()}: {counted(side.n, 'subject')}",
                    band=side.band,
                )
                for role, side in average.sides.items()
            ),
            _zero_lines(average),
        )
        for average in averages
    ]
    mean = "geometric mean" if any(average.y_axis.log for average in averages) else "mean"
    caption = f"The {mean} across subjects, shaded by one standard error to either side."
    return Page("Grand averages", _on_one_scale(plots), 2 if len(plots) <= 6 else 3, caption)


def subject_grid(averages: Sequence[GrandAverage], statistics: Sequence[Statistic]) -> Page:
    """A row for each subject and a column for each pair, as in Figure 3 of the auditory ERP paper."""
    shown = averages[:MOST_LISTED_PAIRS]
    r_of = {(s.pair, who): v.joint for s in statistics if s.key == "r" for who, v in s.subjects.items()}
    names = dict.fromkeys(name for a in shown for side in a.sides.values() for name in side.subjects)
    plots: list[Plot] = []
    for name in names:
        row = []
        for average in shown:
            r = r_of.get((average.pair, name))
            curves = tuple(
                Curve(average.x, side.subjects[name], role, role.capitalize())
                for role, side in average.sides.items()
                if name in side.subjects
            )
            title = f"{name}, {average.pair}" + ("" if r is None else f": r = {Number(r, 3)}")
            row.append(Plot(title, average.x_axis, average.y_axis, curves, _zero_lines(average)))
        plots += _on_one_scale(row)
    caption = "Each subject, with the subject's sessions averaged. A subject's plots share one scale."
    if len(averages) > len(shown):
        caption += f" These are the first {len(shown)} of {len(averages)} pairs."
    return Page("Subjects by pairs", tuple(plots), max(2, len(shown)), caption)


def subjects(statistics: Sequence[Statistic]) -> Page:
    plots = []
    for statistic in headline(statistics):
        rows = statistic.subjects.values()
        curves = tuple(
            Curve(
                np.arange(len(rows), dtype=float),
                np.array([getattr(values, side) for values in rows], float),
                role,
                role.capitalize() * (role is not Role.NEUTRAL),
                "points",
            )
            for side, role in (("wet", Role.WET), ("dry", Role.DRY), ("joint", Role.NEUTRAL))
            if getattr(statistic, side)
        )
        x = Axis("Subject", categories=tuple(statistic.subjects))
        plots.append(Plot(statistic.title, x, Axis(statistic.title, statistic.unit), curves))
    return Page("Figures by subject", tuple(plots), caption=_EACH_SUBJECT)


def bland_altman(statistics: Sequence[Statistic]) -> Page:
    plots = []
    for statistic in headline(statistics):
        if not (found := statistic.bland_altman):
            continue
        dry, wet = map(np.array, statistic.both)
        guides = [Guide("y", found.bias, "Mean"), *(Guide("y", limit) for limit in found.limits)]
        reach = [0.0, *found.limits, *(dry - wet)]
        if statistic.margin:
            guides.append(Guide("y", -statistic.margin, "", Role.CONTROL, statistic.margin))
            reach += [-statistic.margin, statistic.margin]
        plots.append(
            Plot(
                statistic.title,
                Axis("Mean of dry and wet", statistic.unit),
                Axis("Dry − wet", statistic.unit, limits=_padded([np.array(reach)])),
                (Curve((dry + wet) / 2, dry - wet, style="points"),),
                tuple(guides),
            )
        )
    caption = f"{_EACH_SUBJECT} The lines are the mean difference and the 95 % limits of agreement."
    if any(statistic.margin for statistic in statistics):
        caption += " A green strip is the margin, which is for the mean and not for single subjects."
    return Page("Bland-Altman", tuple(plots), caption=caption)


def hair(effects: Sequence[HairEffect]) -> Page:
    plots = []
    for effect in effects:
        test = effect.trend
        p = p_text(test.p) if test else ""
        title = f"Spearman's rho = {Number(test.rho)}, p {'= ' * (p[0] != '<')}{p}" if test else effect.title
        points = Curve(np.array(effect.hair_scores, float), np.array(effect.values), style="points")
        x = Axis("Hair score", categories=("0", "1", "2", "3"))
        plots.append(Plot(title, x, Axis(effect.title), (points,)))
    caption = f"Hair score runs from 0 (long, thick, dense) to 3 (short, thin or none). {_EACH_SUBJECT}"
    if any(effect.key.startswith("snr_db") for effect in effects):
        caption += " The ratio is of powers, not of decibels."
    return Page("Hair", tuple(plots), caption=caption)


def _zero_lines(average: GrandAverage) -> tuple[Guide, ...]:
    return (Guide("x", 0), Guide("y", 0)) if average.x_axis.unit == "ms" else ()


def _on_one_scale(plots: list[Plot]) -> tuple[Plot, ...]:
    if any(plot.y.log for plot in plots):
        return tuple(plots)
    limits = _padded(y for plot in plots for curve in plot.curves for y in (curve.y, *(curve.band or ())))
    return tuple(replace(plot, y=replace(plot.y, limits=limits)) for plot in plots)


def _padded(arrays: Iterable[Samples]) -> tuple[float, float] | None:
    values = np.concatenate([np.empty(0), *arrays])
    values = values[np.isfinite(values)]
    if not values.size or not (room := 0.1 * float(np.ptp(values))):
        return None
    return float(values.min()) - room, float(values.max()) + room
