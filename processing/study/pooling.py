"""Each figure across subjects. A subject's sessions are averaged first, so each subject counts once."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from processing.plain import for_plots
from processing.sheet import Measure
from processing.study.agreement import LEAST_SUBJECTS, BlandAltman, Icc, Tost, bland_altman, icc, tost
from processing.study.entries import Entry, known

ALL_PAIRS = "All pairs"


@dataclass(frozen=True)
class Values:
    """One subject's."""

    dry: float | None = None
    wet: float | None = None
    joint: float | None = None

    @property
    def paired(self) -> bool:
        return self.dry is not None and self.wet is not None


@dataclass(frozen=True)
class Summary:
    n: int
    mean: float
    sd: float | None


@dataclass(frozen=True, eq=False)
class Statistic:
    """One figure of one pair, or of each subject's mean over `ALL_PAIRS`."""

    method: str
    key: str
    pair: str
    title: str
    unit: str
    subjects: dict[str, Values]
    dry: Summary | None
    wet: Summary | None
    joint: Summary | None
    paired: int
    """How many subjects have both a dry and a wet value."""
    margin: float | None = None
    bland_altman: BlandAltman | None = None
    icc: Icc | None = None
    tost: Tost | None = None
    overall: bool = False
    """Whether it stands for the figure as a whole: of all pairs, or of the only one."""
    digits: int = for_plots(2)

    @property
    def name(self) -> str:
        return f"{self.method}.{self.key}"

    @property
    def both(self) -> tuple[list[float], list[float]]:
        """The dry and the wet values of the subjects that have both."""
        found = [(v.dry, v.wet) for v in self.subjects.values() if v.dry is not None and v.wet is not None]
        return [dry for dry, _ in found], [wet for _, wet in found]


def pool(entries: Sequence[Entry], margins: Mapping[str, float]) -> tuple[Statistic, ...]:
    """`margins` are by `METHOD.KEY`."""
    first: dict[tuple[str, str], Measure] = {}
    gathered: dict[tuple[str, str], dict[str, dict[str, list[Values]]]] = {}
    for entry in entries:
        for outcome in entry.outcomes:
            for measure in outcome.measures:
                figure, values = (outcome.method, measure.key), values_of(measure)
                first.setdefault(figure, measure)
                by_pair = gathered.setdefault(figure, {})
                if values != Values():
                    by_pair.setdefault(measure.pair, {}).setdefault(entry.subject, []).append(values)
    pooled = []
    for (method, key), by_pair in gathered.items():
        tables = [(pair, {s: mean_values(v) for s, v in table.items()}) for pair, table in by_pair.items()]
        if len(tables) > 1:
            tables.append((ALL_PAIRS, _across_pairs([table for _, table in tables])))
        margin = margins.get(f"{method}.{key}")
        found = [_statistic(method, first[method, key], pair, table, margin) for pair, table in tables]
        pooled += found[:-1] + [replace(last, overall=True) for last in found[-1:]]
    return tuple(pooled)


def values_of(measure: Measure) -> Values:
    sides = (measure.dry, measure.wet, measure.joint)
    return Values(*(float(value) if value is not None and known(value) else None for value in sides))


def mean_values(several: Sequence[Values]) -> Values:
    """Those with both systems alone, if there are any, so that the difference stays a paired one."""
    sided = [values for values in several if values.paired] or several
    return Values(_mean(v.dry for v in sided), _mean(v.wet for v in sided), _mean(v.joint for v in several))


def summary(values: Iterable[float | None]) -> Summary | None:
    given = [value for value in values if value is not None]
    if not given:
        return None
    return Summary(len(given), statistics.fmean(given), statistics.stdev(given) if len(given) > 1 else None)


def _across_pairs(tables: list[dict[str, Values]]) -> dict[str, Values]:
    """One site's dry value is set against another's wet value only where no site has both."""
    matched = any(values.paired for table in tables for values in table.values())
    by_subject: dict[str, list[Values]] = {}
    for table in tables:
        for subject, values in table.items():
            if values.paired or values.joint is not None or not matched:
                by_subject.setdefault(subject, []).append(values)
    return {subject: mean_values(several) for subject, several in by_subject.items()}


def _statistic(
    method: str, measure: Measure, pair: str, subjects: dict[str, Values], margin: float | None
) -> Statistic:
    rows = subjects.values()
    statistic = Statistic(
        method,
        measure.key,
        pair,
        measure.title,
        measure.unit,
        subjects,
        summary(values.dry for values in rows),
        summary(values.wet for values in rows),
        summary(values.joint for values in rows),
        sum(values.paired for values in rows),
        margin,
        digits=measure.digits,
    )
    if statistic.paired < LEAST_SUBJECTS:
        return statistic
    dry, wet = statistic.both
    equivalence = None if margin is None else tost(dry, wet, margin)
    return replace(statistic, bland_altman=bland_altman(dry, wet), icc=icc(dry, wet), tost=equivalence)


def _mean(values: Iterable[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return statistics.fmean(given) if given else None
