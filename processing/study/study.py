"""Sessions made into a study: who counts, what is left out and why, and the statistics."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from processing.study.agreement import LEAST_SUBJECTS
from processing.study.averages import GrandAverage, grand_averages
from processing.study.entries import Entry, Exclusion, Outcome
from processing.study.hair import HairEffect, hair_effects
from processing.study.pooling import Statistic, Values, pool, values_of

_SIDES = ("dry", "wet", "joint")


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    title: str
    analysis: str
    sessions: int
    parameters: Any
    """Those of most sessions; a warning names any that differ."""
    paragraph: str


@dataclass(frozen=True, eq=False)
class Study:
    """Its fields are the keys that `wetdry study --json` prints."""

    title: str
    simulated: bool
    subjects: tuple[str, ...]
    sessions: tuple[Entry, ...]
    exclusions: tuple[Exclusion, ...]
    methods: tuple[Method, ...]
    statistics: tuple[Statistic, ...]
    grand_averages: tuple[GrandAverage, ...]
    hair: tuple[HairEffect, ...]
    warnings: tuple[str, ...]

    @property
    def testable(self) -> dict[str, Statistic]:
        """The figures that can have a margin, by name."""
        return {s.name: s for s in self.statistics if s.overall and s.dry and s.wet}


def subject_key(code: str) -> str:
    """What `S01` and ` s01` share."""
    return " ".join(unicodedata.normalize("NFKC", code).casefold().split())


def make_study(
    title: str, entries: Sequence[Entry], exclusions: Iterable[Exclusion], margins: Mapping[str, float]
) -> Study:
    counted, refused, warnings = _admit(entries)
    unnamed = [entry.file for entry in counted if not subject_key(entry.subject)]
    counted = _with_one_name_a_subject(counted)
    statistics = pool(counted, margins)
    by_method: dict[str, list[Outcome]] = {}
    for outcome in (outcome for entry in counted for outcome in entry.outcomes):
        by_method.setdefault(outcome.method, []).append(outcome)
    scores, doubts = _hair_scores(counted)
    warnings += doubts
    study = Study(
        title,
        any(entry.simulated for entry in counted),
        tuple(dict.fromkeys(entry.subject for entry in counted)),
        tuple(counted),
        (*exclusions, *refused, *_missing_values(counted)),
        tuple(map(_method, by_method.values())),
        statistics,
        grand_averages(counted),
        hair_effects(statistics, scores),
        (),
    )
    if unnamed:
        warnings.append(
            f"Each session with no subject's code counts as a subject of its own: {', '.join(unnamed)}. "
            "If one person gave several, enter the code in each session's details."
        )
    if len(study.subjects) < LEAST_SUBJECTS:
        warnings.append(f"Agreement and equivalence need at least {LEAST_SUBJECTS} subjects.")
    warnings += [
        f"The margin for '{name}' fits no figure with a dry and a wet value, so it was not tested."
        for name in margins
        if name not in study.testable
    ]
    warnings += _mixtures(counted) + [x for outcomes in by_method.values() for x in _differences(outcomes)]
    return replace(study, warnings=tuple(warnings))


def _admit(entries: Sequence[Entry]) -> tuple[list[Entry], list[Exclusion], list[str]]:
    """With warnings. A copy of a session with no subject's code would pass for another subject."""
    any_real = not all(entry.simulated for entry in entries)
    counted, refused, warnings = [], [], []
    seen: dict[str, Entry] = {}
    for entry in entries:
        first = seen.setdefault(repr((entry.duration_s, [o.measures for o in entry.outcomes])), entry)
        copy = f"seems to be a copy of {first.file}: every figure is the same."
        if entry.simulated and any_real:
            refused.append(Exclusion(entry.file, "It is simulated, and is never pooled with real sessions."))
        elif first is not entry and not subject_key(entry.subject):
            refused.append(Exclusion(entry.file, f"It {copy}"))
        else:
            counted.append(entry)
            warnings += [f"{entry.file} {copy} Exclude one of them."] * (first is not entry)
    return counted, refused, warnings


def _with_one_name_a_subject(entries: Sequence[Entry]) -> list[Entry]:
    names: dict[str, str] = {}
    typed = (entry.subject.strip() or f"({entry.file})" for entry in entries)
    return [
        replace(entry, subject=names.setdefault(subject_key(name), name))
        for entry, name in zip(entries, typed, strict=True)
    ]


def _hair_scores(entries: Sequence[Entry]) -> tuple[dict[str, int], list[str]]:
    given: dict[str, set[int]] = {}
    for entry in entries:
        if entry.hair_score is not None:
            given.setdefault(entry.subject, set()).add(entry.hair_score)
    warnings = [
        f"The sessions of {subject} give different hair scores, so none is used."
        for subject, scores in given.items()
        if len(scores) > 1
    ]
    return {subject: min(scores) for subject, scores in given.items() if len(scores) == 1}, warnings


def _missing_values(entries: Sequence[Entry]) -> list[Exclusion]:
    """A value that is missing because the signal was poor flatters the mean, so each is listed."""
    found = [(entry, o, m, values_of(m)) for entry in entries for o in entry.outcomes for m in o.measures]
    usual = {(o.method, m.pair, m.key, side) for _, o, m, v in found for side in _sides_with_a_value(v)}
    lacking: dict[tuple[Entry, Outcome, str], list[str]] = {}
    for entry, outcome, measure, values in found:
        for side in _SIDES:
            if (outcome.method, measure.pair, measure.key, side) in usual and getattr(values, side) is None:
                name = measure.title if side == "joint" else f"{side} {measure.title}"
                lacking.setdefault((entry, outcome, measure.pair), []).append(name)
    return [
        Exclusion(
            entry.file,
            " ".join([f"No value for: {', '.join(names)}.", *_said_of(outcome, pair)]),
            f"{outcome.title}, {pair}",
        )
        for (entry, outcome, pair), names in lacking.items()
    ]


def _sides_with_a_value(values: Values) -> list[str]:
    return [side for side in _SIDES if getattr(values, side) is not None]


def _said_of(outcome: Outcome, pair: str) -> list[str]:
    return [warning for warning in outcome.warnings if warning.startswith((f"{pair}:", f"{pair},"))]


def _method(outcomes: list[Outcome]) -> Method:
    paragraph = Counter(outcome.paragraph for outcome in outcomes).most_common(1)[0][0]
    typical = next(outcome for outcome in outcomes if outcome.paragraph == paragraph)
    return Method(
        typical.method, typical.title, typical.analysis, len(outcomes), typical.parameters, paragraph
    )


def _mixtures(entries: Sequence[Entry]) -> list[str]:
    kinds = {
        "dry": {subject_key(entry.dry_electrodes): entry.dry_electrodes for entry in entries},
        "wet": {subject_key(entry.wet_electrodes): entry.wet_electrodes for entry in entries},
    }
    named = {side: [name for key, name in names.items() if key] for side, names in kinds.items()}
    return [
        f"The sessions pool different {side} electrodes: {'; '.join(names)}. Give each kind its own folder."
        for side, names in named.items()
        if len(names) > 1
    ]


def _differences(outcomes: list[Outcome]) -> list[str]:
    title, parameters = outcomes[0].title, [outcome.parameters for outcome in outcomes]
    keys = [f.name for f in fields(parameters[0]) if len({repr(getattr(p, f.name)) for p in parameters}) > 1]
    forms = {
        (p.name, *("".join(x.split()).casefold() for x in (p.dry, p.wet)))
        for o in outcomes
        for p in o.signals
    }
    both_sides = Counter(name for name, dry, wet in forms if dry and wet)
    return [f"{title}: the sessions differ in {', '.join(keys)}."] * bool(keys) + [
        f"{title}: the pair {name} is not made of the same signals in every session."
        for name, count in sorted(both_sides.items())
        if count > 1
    ]
