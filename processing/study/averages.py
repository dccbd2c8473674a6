"""Grand averages: each subject's mean wave, and the mean of those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.plain import for_plots
from processing.sheet import Axis, Role
from processing.stream import Samples
from processing.study.entries import Entry, Wave


@dataclass(frozen=True, eq=False)
class MeanWave:
    n: int
    mean: Samples
    band: tuple[Samples, Samples] | None = for_plots()
    """One standard error to either side."""
    subjects: dict[str, Samples] = for_plots()


@dataclass(frozen=True, eq=False)
class GrandAverage:
    method: str
    pair: str
    x_title: str
    y_title: str
    x: Samples
    dry: MeanWave | None
    wet: MeanWave | None
    x_axis: Axis = for_plots()
    y_axis: Axis = for_plots()

    @property
    def sides(self) -> dict[Role, MeanWave]:
        return {role: side for role, side in ((Role.WET, self.wet), (Role.DRY, self.dry)) if side}


def grand_averages(entries: Sequence[Entry]) -> tuple[GrandAverage, ...]:
    gathered: dict[tuple[str, str], list[tuple[str, Wave]]] = {}
    for entry in entries:
        for outcome in entry.outcomes:
            for wave in outcome.waves:
                gathered.setdefault((outcome.method, wave.pair), []).append((entry.subject, wave))
    return tuple(_grand_average(*key, waves) for key, waves in gathered.items())


def _grand_average(method: str, pair: str, waves: list[tuple[str, Wave]]) -> GrandAverage:
    """On the coarsest of the sessions' axes, as far as all of them reach."""
    coarsest = max((wave for _, wave in waves), key=lambda wave: wave.x[1] - wave.x[0])
    start, stop = max(wave.x[0] for _, wave in waves), min(wave.x[-1] for _, wave in waves)
    x = coarsest.x[(coarsest.x >= start - 1e-9) & (coarsest.x <= stop + 1e-9)]
    dry, wet = ([found for found in waves if found[1].role is role] for role in (Role.DRY, Role.WET))
    x_axis, y_axis = coarsest.x_axis, replace(coarsest.y_axis, limits=None)
    sides = (_mean_wave(side, x, log=y_axis.log) if side else None for side in (dry, wet))
    return GrandAverage(method, pair, x_axis.title, y_axis.title, x, next(sides), next(sides), x_axis, y_axis)


def _mean_wave(waves: list[tuple[str, Wave]], x: Samples, *, log: bool) -> MeanWave:
    """Spectra are averaged as logarithms, or the noisiest subject would be the whole average."""
    back = np.exp if log else np.asarray
    by_subject: dict[str, list[Samples]] = {}
    for subject, wave in waves:
        y = np.log(np.where(wave.y > 0, wave.y, np.nan)) if log else wave.y
        by_subject.setdefault(subject, []).append(np.interp(x, wave.x, y))
    means = {subject: np.mean(sessions, axis=0) for subject, sessions in by_subject.items()}
    rows, band = np.array(list(means.values())), None
    if len(rows) > 1:
        error = rows.std(axis=0, ddof=1) / np.sqrt(len(rows))
        band = back(rows.mean(axis=0) - error), back(rows.mean(axis=0) + error)
    return MeanWave(len(rows), back(rows.mean(axis=0)), band, {s: back(y) for s, y in means.items()})
