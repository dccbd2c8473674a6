"""A study in words, and how its numbers are written."""

from collections.abc import Sequence

from processing.sheet import NO_VALUE, Number
from processing.study.agreement import Interval, Verdict
from processing.study.pooling import ALL_PAIRS, Statistic, Summary
from processing.study.study import Method, Study

HEADLINE_FIGURES = 4
_NAMED_FILES = 4
_FEW_SUBJECTS = 15

STATISTICS = (
    "The subject is the unit of analysis: the figures of one subject's sessions were averaged first, and for "
    f"'{ALL_PAIRS}' also those of the subject's pairs. Values are arithmetic means ± SD across subjects. "
    "Differences are dry minus wet. The limits of agreement are the mean difference ± 1.96 SD (Bland and "
    "Altman). The ICC is two-way, for absolute agreement of single measures, with McGraw and Wong's 95 % "
    "interval. Equivalence was tested by two one-sided paired t-tests at α = 0.05: a figure is equivalent if "
    "the 90 % interval of the mean difference lies inside the margin, different if it lies wholly beyond it, "
    "and otherwise inconclusive. Hair score was related to results by Spearman's rank correlation. No "
    "correction was made for the number of tests."
)


def size(study: Study) -> str:
    whole = len({exclusion.file for exclusion in study.exclusions if not exclusion.part})
    left_out = f" {counted(whole, 'more session')} {'was' if whole == 1 else 'were'} left out." * bool(whole)
    people = counted(len(study.subjects), "simulated subject" if study.simulated else "subject")
    return f"{people} gave {counted(len(study.sessions), 'session')}.{left_out}"


def verdicts(study: Study) -> str:
    titles = {method.name: method.title for method in study.methods}
    tested = [statistic for statistic in study.testable.values() if statistic.margin is not None]
    if not tested:
        return "No margin was set, so nothing is claimed about equivalence."
    openings = {
        Verdict.EQUIVALENT: "Dry is equivalent to wet, within the margin, in",
        Verdict.DIFFERENT: "Dry differs from wet by more than the margin in",
        Verdict.INCONCLUSIVE: "The data are inconclusive for",
    }
    sentences = []
    for verdict, opening in openings.items():
        named = [
            f"{s.title} ({titles[s.method]}, ± {s.margin:g}{unit(s)})"
            for s in tested
            if verdict_of(s) is verdict
        ]
        sentences += [f"{opening}: {'; '.join(named)}."] * bool(named)
    return " ".join(sentences)


def verdict_of(statistic: Statistic) -> Verdict:
    """Of a figure that has a margin."""
    return statistic.tost.verdict if statistic.tost else Verdict.INCONCLUSIVE


def finding(statistics: Sequence[Statistic]) -> str:
    sentences = []
    for s in [statistic for statistic in statistics if statistic.overall][:2]:
        sides = [(s.dry, " for dry"), (s.wet, " for wet"), (s.joint, "")]
        values = " and ".join(f"{mean_sd(x, s.digits)}{unit(s)}{side}" for x, side in sides if x)
        sentences.append(f"{s.title} is {values} ({counted(len(s.subjects), 'subject')}).")
    return " ".join(sentences) or "No session gave a value."


def limits(study: Study) -> list[str]:
    """What a reader must keep in mind."""
    said = [
        "The result holds for these subjects, sites and tasks. Two electrodes cannot share a site at one "
        "time, so part of every difference is due to the distance, or the time, between them.",
        "A difference that is not significant does not show equivalence; only the test against a margin can.",
    ]
    if any(statistic.margin is not None for statistic in study.statistics):
        said.append(
            "The margins are the lab's own. A verdict is valid only if its margin was chosen before the data "
            "were seen, which the software cannot check."
        )
    if len(study.subjects) < _FEW_SUBJECTS:
        said.append(
            f"With {counted(len(study.subjects), 'subject')}, intervals are wide, and the normality that "
            "they assume cannot be checked."
        )
    if study.exclusions:
        said.append("Sessions or values were left out. If poor signal was the cause, the means flatter it.")
    return said


def session_warnings(study: Study, method: Method) -> tuple[str, ...]:
    """Each once, with the sessions that gave it."""
    files: dict[str, list[str]] = {}
    for entry in study.sessions:
        for warning in (x for o in entry.outcomes if o.method == method.name for x in o.warnings):
            files.setdefault(warning, []).append(entry.file)
    return tuple(
        f"{', '.join(names) if len(names) <= _NAMED_FILES else counted(len(names), 'session')}: {warning}"
        for warning, names in files.items()
    )


def headline(statistics: Sequence[Statistic]) -> list[Statistic]:
    """The figures as a whole that lead the method's list, and any that has a margin."""
    overall = [statistic for statistic in statistics if statistic.overall]
    return [s for index, s in enumerate(overall) if index < HEADLINE_FIGURES or s.margin is not None]


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def titled(statistic: Statistic) -> str:
    return f"{statistic.title} ({statistic.unit})" if statistic.unit else statistic.title


def unit(statistic: Statistic) -> str:
    return f" {statistic.unit}" if statistic.unit else ""


def mean_sd(summary: Summary | None, digits: int) -> str:
    if summary is None:
        return NO_VALUE
    return f"{Number(summary.mean, digits)}" + (
        "" if summary.sd is None else f" ± {Number(summary.sd, digits)}"
    )


def span(interval: Interval | None, digits: int) -> str:
    return " to ".join(str(Number(end, digits)) for end in interval) if interval else NO_VALUE


def p_text(p: float | None) -> str:
    return NO_VALUE if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"
