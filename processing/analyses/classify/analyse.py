"""Trains and tests a classifier for each system."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.analyses.classify import scoring
from processing.analyses.classify.tasks import ClassifyMethod, Second, Task, find_tasks, spectra_by_second
from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.spectra import reaches
from processing.continuous.steps import shared_by
from processing.progress import Progress, part
from processing.session import Session
from processing.sheet import Role
from processing.stream import Indices, Samples

LEAST_SECONDS = 8
MOST_TASKS = 8
MOST_OUTPUTS = 1200  # Seconds times tasks. A step of training takes the cube of this.
ALL_PAIRS = "All pairs"

_Spectra = dict[str, list[dict[Second, Samples]]]
"""For each pair, and in it for each task."""


@dataclass(frozen=True)
class Side:
    accuracy: float | None = None
    """The mean of the tasks' accuracies, from 0 to 1, with whole trials held out."""
    accuracy_interval: tuple[float, float] | None = None
    p: float | None = None
    task_accuracies: Samples | None = None
    confusion: Indices | None = None
    """Seconds: a row for each true task, a column for each answer."""
    folds: int | None = None
    random_split_accuracy: float | None = None
    signals: tuple[str, ...] = ()


@dataclass(frozen=True)
class PairClassified:
    name: str
    dry: Side | None
    wet: Side | None


@dataclass(frozen=True)
class Tasks:
    tasks: tuple[str, ...]
    chance: float | None


ClassifyResult = Result[ClassifyMethod, PairClassified]


def analyse(
    session: Session, pairs: Sequence[Pair], method: ClassifyMethod, progress: Progress
) -> ClassifyResult:
    reader = Reader(session, method.artifacts)
    tasks = find_tasks(reader, method)
    possible = 2 <= len(tasks) <= MOST_TASKS
    if not possible:
        reader.warnings.append(
            f"A classifier needs from 2 to {MOST_TASKS} tasks, but has {len(tasks)}. Name them by "
            "blocks, events or task_spans, or open one recording for each."
        )
    if method.shuffle_labels:
        reader.warnings.append("The labels were shuffled, as a control: these figures should be at chance.")
    spectra = _read(tasks, pairs if possible else (), method, part(progress, 0, 0.1))
    groups = [[pair] for pair in pairs] if not method.together else [list(pairs)] * bool(pairs)
    results = []
    for group, share in shared_by(groups, part(progress, 0.1, 1)):
        name, sides = ALL_PAIRS if len(group) > 1 else group[0].name, {}
        for role, work in shared_by([x for x in SYSTEMS if any(getattr(pair, x) for pair in group)], share):
            own = {pair.name: spectra[role][pair.name] for pair in group if pair.name in spectra[role]}
            sides[role] = _side(reader, (name, role), tasks, own, method, work) if own else Side()
        if len({side.signals for side in sides.values() if side.signals}) > 1:
            reader.warn([name], "dry and wet were given different pairs, so their accuracies do not compare.")
        results.append(PairClassified(name, sides.get(Role.DRY), sides.get(Role.WET)))
    overall = Tasks(tuple(task.part.label for task in tasks), 1 / len(tasks) if possible else None)
    return make_result("classify", session, method, results, reader.warnings, overall)


def _read(
    tasks: Sequence[Task], pairs: Sequence[Pair], method: ClassifyMethod, progress: Progress
) -> dict[Role, _Spectra]:
    """A signal that one task lacks is left out of all."""
    spectra: dict[Role, _Spectra] = {role: {} for role in SYSTEMS}
    for pair, share in shared_by(pairs, progress):
        for task, reading in shared_by(tasks, share):
            for role, trace in task.reader.read(pair, task.part, reading).items():
                if reaches(task.reader, (pair.name, role), trace, method.band_hz[1]):
                    spectra[role].setdefault(pair.name, []).append(spectra_by_second(task, trace, method))
    return {role: {k: v for k, v in found.items() if len(v) == len(tasks)} for role, found in spectra.items()}


def _side(
    reader: Reader,
    who: Sequence[str],
    tasks: Sequence[Task],
    spectra: _Spectra,
    method: ClassifyMethod,
    progress: Progress,
) -> Side:
    examples = _examples(reader, who, tasks, spectra, method)
    if examples is None:
        return Side()
    rng, folds = np.random.default_rng(method.seed), scoring.folds_by_trial(examples)
    if method.shuffle_labels:
        examples = scoring.shuffled(examples, folds, rng)
    confusions = scoring.cross_validate(examples, folds, method, rng, part(progress, 0, 0.3))
    leaky = None
    if method.random_folds:
        folds = scoring.random_folds(examples, method.random_folds, rng)
        confusion = scoring.cross_validate(examples, folds, method, rng, part(progress, 0.3, 1)).sum(axis=0)
        leaky = float(scoring.task_accuracies(confusion).mean())
    confusion = confusions.sum(axis=0)
    each = scoring.task_accuracies(confusion)
    interval, p = scoring.certainty(confusions)
    return Side(float(each.mean()), interval, p, each, confusion, len(confusions), leaky, tuple(spectra))


def _examples(
    reader: Reader, who: Sequence[str], tasks: Sequence[Task], spectra: _Spectra, method: ClassifyMethod
) -> scoring.Examples | None:
    rows, most = [], MOST_OUTPUTS // len(tasks) ** 2
    for index, task in enumerate(tasks):
        label, by_signal = task.part.label, [by_task[index] for by_task in spectra.values()]
        seconds = sorted(set.intersection(*map(set, by_signal)))
        if len(seconds) < LEAST_SECONDS:
            reader.warn(who, f"{label} has {len(seconds)} clean seconds, and {LEAST_SECONDS} are needed.")
            return None
        if len(seconds) > most:
            reader.warnings.append(f"Of {label}, {most} seconds were used, spread evenly over it.")
            seconds = [seconds[n * len(seconds) // most] for n in range(most)]
        if len({trial for trial, _ in seconds}) == 1:
            reader.warnings.append(
                f"There is one trial of {label}, so the classifier may be telling times or recordings apart, "
                "and not tasks. Repeat the tasks by turns."
            )
        rows += [(np.concatenate([x[second] for x in by_signal]), index, second[0]) for second in seconds]
    features, labels, trials = map(np.array, zip(*rows, strict=True))
    if features.shape[1] == 0:
        reader.warn(who, "the band holds no whole hertz. Widen it.")
        return None
    return scoring.Examples(np.log(features + 1e-12) if method.logarithmic else features, labels, trials)
