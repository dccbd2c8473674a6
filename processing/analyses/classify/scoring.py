"""Cross-validation, and how sure its accuracy is."""

import math
from dataclasses import dataclass

import numpy as np

from processing.analyses.classify.network import random_network, train
from processing.analyses.classify.tasks import ClassifyMethod
from processing.continuous.steps import shared_by
from processing.progress import Progress
from processing.stream import Indices, Samples

MOST_TRIAL_FOLDS = 10
CONTIGUOUS_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Examples:
    """A row for each second, in order of time within each task."""

    features: Samples
    tasks: Indices
    trials: Indices


def folds_by_trial(examples: Examples) -> Indices:
    """Whole trials are held out together. A task with one trial is cut into contiguous blocks."""
    rows = [np.flatnonzero(examples.tasks == task) for task in np.unique(examples.tasks)]
    ranks = [np.unique(examples.trials[own], return_inverse=True)[1] for own in rows]
    several = [int(rank.max()) + 1 for rank in ranks if rank.max() > 0]
    count = min(*several, MOST_TRIAL_FOLDS) if several else CONTIGUOUS_FOLDS
    folds = np.empty(len(examples.tasks), np.int64)
    for own, rank in zip(rows, ranks, strict=True):
        folds[own] = rank % count if rank.max() > 0 else np.arange(len(own)) * count // len(own)
    return folds


def random_folds(examples: Examples, count: int, rng: np.random.Generator) -> Indices:
    """Each with its share of every task."""
    folds = np.empty(len(examples.tasks), np.int64)
    folds[np.lexsort((rng.random(len(folds)), examples.tasks))] = np.arange(len(folds)) % count
    return folds


def shuffled(examples: Examples, folds: Indices, rng: np.random.Generator) -> Examples:
    """Within each fold, so that each keeps its share of every task."""
    tasks = examples.tasks.copy()
    for fold in np.unique(folds):
        tasks[folds == fold] = rng.permutation(tasks[folds == fold])
    return Examples(examples.features, tasks, examples.trials)


def cross_validate(
    examples: Examples, folds: Indices, method: ClassifyMethod, rng: np.random.Generator, progress: Progress
) -> Indices:
    """Folds x true tasks x answers: counts of the held-out seconds."""
    count, numbers = int(examples.tasks.max()) + 1, np.unique(folds).tolist()
    confusions = np.zeros((len(numbers), count, count), np.int64)
    for (index, fold), share in shared_by(list(enumerate(numbers)), progress):
        held = folds == fold
        low, spread = examples.features[~held].min(axis=0), np.ptp(examples.features[~held], axis=0)
        scaled = (examples.features - low) / np.where(spread > 0, spread, np.inf)
        start = random_network(scaled.shape[1], method.hidden_units, count, rng)
        network = train(
            scaled[~held], examples.tasks[~held], start, share, goal=method.goal, epochs=method.epochs
        )
        np.add.at(confusions[index], (examples.tasks[held], network.outputs(scaled[held]).argmax(axis=1)), 1)
    return confusions


def task_accuracies(confusion: Indices) -> Samples:
    return np.diagonal(confusion, axis1=-2, axis2=-1) / confusion.sum(axis=-1)


def certainty(confusions: Indices) -> tuple[tuple[float, float], float]:
    """The accuracy's 95 % interval, and the one-sided p that it is only chance.

    Both are Wilson's, for as many independent seconds as would vary as much as the folds do.
    """
    pooled, folds = confusions.sum(axis=0), len(confusions)
    accuracy, chance = float(task_accuracies(pooled).mean()), 1 / len(pooled)
    seconds = len(pooled) ** 2 / float((1 / pooled.sum(axis=1)).sum())
    between = float(task_accuracies(confusions).mean(axis=1).var(ddof=1)) / folds
    if between > 0:
        seconds = min(seconds, accuracy * (1 - accuracy) / between)
    # Folds share most of their training data, which widens the accuracy's variance by about this much.
    seconds /= 1 + (folds - 1) / folds / 2
    z = 1.959964
    middle = (accuracy + z**2 / (2 * seconds)) / (1 + z**2 / seconds)
    half = z * math.sqrt(accuracy * (1 - accuracy) / seconds + z**2 / (4 * seconds**2)) / (1 + z**2 / seconds)
    score = (accuracy - chance) / math.sqrt(chance * (1 - chance) / seconds)
    return (max(middle - half, 0.0), min(middle + half, 1.0)), math.erfc(score / math.sqrt(2)) / 2
