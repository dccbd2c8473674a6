"""A study's tables."""

from collections import Counter
from collections.abc import Sequence

from processing.sheet import NO_VALUE, Grid, Number
from processing.study.layout.wording import headline, mean_sd, p_text, span, titled, verdict_of
from processing.study.pooling import Statistic, Values
from processing.study.study import Study

_Rows = tuple[tuple[str | Number, ...], ...]

MOST_LISTED_PAIRS = 4
_SIDES = ("dry", "wet", "joint")


def sessions(study: Study) -> Grid:
    header = ("File", "Subject", "Date", "Hair score", "Minutes", "Lost samples", "Methods")
    rows = tuple(
        (
            entry.file,
            entry.subject,
            entry.started[:10] or NO_VALUE,
            Number(entry.hair_score, 0),
            Number(entry.duration_s / 60, 1),
            Number(entry.lost_samples, 0),
            ", ".join(outcome.method for outcome in entry.outcomes),
        )
        for entry in study.sessions
    )
    return Grid("Sessions", header, rows)


def exclusions(study: Study) -> Grid:
    rows = tuple((x.file, x.part or "The whole session", x.reason) for x in study.exclusions)
    return Grid("Exclusions", ("File", "Left out", "Reason"), rows)


def means(statistics: Sequence[Statistic]) -> Grid:
    sides = [side for side in _SIDES if any(getattr(s, side) for s in statistics)]

    def cell(statistic: Statistic, side: str) -> str:
        found = getattr(statistic, side)
        fewer = f" (n = {found.n})" if found and found.n < len(statistic.subjects) else ""
        return mean_sd(found, statistic.digits) + fewer

    rows: _Rows = tuple(
        (titled(s), s.pair, Number(len(s.subjects), 0), *(cell(s, side) for side in sides))
        for s in _listed(statistics)
    )
    titles = ("Of the pair" if side == "joint" else side.capitalize() for side in sides)
    return Grid("Means ± SD", ("Figure", "Pair", "Subjects", *titles), rows)


def agreement(statistics: Sequence[Statistic]) -> Grid:
    header = (
        "Figure",
        "Pair",
        "Subjects",
        "Dry − wet",
        "95 % interval",
        "Limits of agreement",
        "ICC",
        "95 % interval",
    )
    rows = tuple(
        (
            titled(s),
            s.pair,
            Number(s.paired, 0),
            Number(s.bland_altman.bias, s.digits),
            span(s.bland_altman.bias_interval, s.digits),
            span(s.bland_altman.limits, s.digits),
            Number(s.icc.value if s.icc else None),
            span(s.icc.interval if s.icc else None, 2),
        )
        for s in _listed(statistics)
        if s.bland_altman
    )
    return Grid("Agreement", header, rows)


def equivalence(study: Study, statistics: Sequence[Statistic]) -> Grid:
    titles = {method.name: method.title for method in study.methods}
    several = len({s.method for s in statistics}) > 1
    header = (
        "Figure",
        "Method" if several else "Pair",
        "Subjects",
        "Margin (±)",
        "Dry − wet",
        "90 % interval",
        "p",
    )
    rows = tuple(
        (
            titled(s),
            titles[s.method] if several else s.pair,
            Number(s.paired, 0),
            Number(s.margin, max(s.digits, len(f"{s.margin:g}".partition(".")[2]))),
            Number(s.bland_altman.bias if s.bland_altman else None, s.digits),
            span(s.tost.interval if s.tost else None, s.digits + 1),
            p_text(s.tost.p if s.tost else None),
            verdict_of(s).value,
        )
        for s in statistics
        if s.margin is not None and s.dry and s.wet
    )
    return Grid("Equivalence", (*header, "Verdict"), rows)


def by_subject(statistics: Sequence[Statistic]) -> Grid:
    columns = [(s, side) for s in headline(statistics)[:4] for side in _SIDES if getattr(s, side)]
    header = (titled(s) + ("" if side == "joint" else f", {side}") for s, side in columns)
    subjects = dict.fromkeys(subject for s, _ in columns for subject in s.subjects)
    rows: _Rows = tuple(
        (
            subject,
            *(Number(getattr(s.subjects.get(subject, Values()), side), s.digits) for s, side in columns),
        )
        for subject in subjects
    )
    return Grid("By subject", ("Subject", *header), rows)


def every_value(study: Study) -> Grid:
    """One row for each subject, figure and pair: the form that statistics programs read."""
    rows: _Rows = tuple(
        (subject, s.method, s.key, s.unit, s.pair, *(Number(getattr(values, side)) for side in _SIDES))
        for s in study.statistics
        for subject, values in s.subjects.items()
    )
    return Grid("Values", ("subject", "method", "key", "unit", "pair", *_SIDES), rows)


def _listed(statistics: Sequence[Statistic]) -> list[Statistic]:
    """With many pairs, only the first figure is given pair by pair."""
    rows = Counter(statistic.key for statistic in statistics)
    return [
        s
        for s in statistics
        if s.overall or s.key == statistics[0].key or rows[s.key] <= MOST_LISTED_PAIRS + 1
    ]
