"""Confusion matrices and accuracies."""

from dataclasses import replace

import numpy as np

from processing.analyses.classify.analyse import ClassifyResult, PairClassified, Side
from processing.analyses.classify.tasks import ClassifyMethod
from processing.continuous import layout
from processing.continuous.method import hertz
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Image, Measure, Number, Page, Plot, Role, Sheet

_Scored = list[tuple[PairClassified, Role, Side]]


def lay_out(result: ClassifyResult) -> Sheet:
    tasks, chance = result.overall.tasks, result.overall.chance
    sides = [(pair, role, side) for pair in result.pairs for role, side in layout.sides(pair)]
    scored = [row for row in sides if row[2].accuracy is not None]
    measures = tuple(map(_measure, result.pairs))
    caption = "Seconds from held-out trials: the share of each task that was given each answer."
    pages = layout.paged("Confusion", [_confusion(tasks, *row) for row in scored], caption)
    phrases = [
        f"{_percent(side.accuracy):.0f} % {role}" + f" at {pair.name}" * (len(result.pairs) > 1)
        for pair, role, side in scored
    ]
    return Sheet(
        "Mental tasks",
        (*pages, *_accuracy_pages(result, scored), *head_map_pages(measures)),
        (_grid(tasks, sides),),
        measures,
        layout.finding(f"Against {100 * (chance or 0):.0f} % by chance, the accuracy is", phrases),
        _methods(result.parameters, tasks),
    )


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _measure(pair: PairClassified) -> Measure:
    shares = layout.measure(pair, "accuracy", "Task accuracy", "%", 1)
    return replace(shares, key="accuracy_percent", dry=_percent(shares.dry), wet=_percent(shares.wet))


def _confusion(tasks: tuple[str, ...], pair: PairClassified, role: Role, side: Side) -> Plot:
    assert side.confusion is not None
    shares = np.round(100 * side.confusion / side.confusion.sum(axis=1, keepdims=True))
    edges = (-0.5, len(tasks) - 0.5)
    return Plot(
        f"{pair.name}, {role}: {_percent(side.accuracy):.1f} %",
        Axis("Answer", categories=tasks),
        Axis("Task", categories=tasks[::-1]),
        image=Image(shares[::-1], edges, edges, Axis("Share", "%", limits=(0, 100)), numbered=True),
    )


def _accuracy_pages(result: ClassifyResult, scored: _Scored) -> tuple[Page, ...]:
    if not scored:
        return ()
    curves: list[Curve] = []
    for role in dict.fromkeys(role for _, role, _ in scored):
        sides = [getattr(pair, role) or Side() for pair in result.pairs]
        bounds = [x and (100 * x[0], 100 * x[1]) for x in (side.accuracy_interval for side in sides)]
        curves.append(
            layout.bars([_percent(side.accuracy) for side in sides], bounds, role, role.capitalize())
        )
    x = Axis("Signals", categories=tuple(pair.name for pair in result.pairs))
    chance = Guide("y", 100 * result.overall.chance, "Chance")
    plot = Plot("Accuracy", x, Axis("Accuracy", "%", limits=(0, 105)), tuple(curves), (chance,))
    return (Page("Accuracy", (plot,), 1, "With whole trials held out. Whiskers are 95 % intervals."),)


def _grid(tasks: tuple[str, ...], sides: _Scored) -> Grid:
    rows: list[tuple[str | Number, ...]] = []
    for pair, role, side in sides:
        each = [None] * len(tasks) if side.task_accuracies is None else side.task_accuracies.tolist()
        bounds = side.accuracy_interval and (100 * side.accuracy_interval[0], 100 * side.accuracy_interval[1])
        overall = Number(_percent(side.accuracy), 1), layout.interval_text(bounds, 1), layout.p_text(side.p)
        shares = (Number(_percent(share), 1) for share in (*each, side.random_split_accuracy))
        rows.append((pair.name, role.capitalize(), *overall, *shares))
    header = ("Signals", "System", "Accuracy (%)", layout.INTERVAL, "p", *(f"{task} (%)" for task in tasks))
    return Grid("Accuracy", (*header, "Random split (%)"), tuple(rows))


def _methods(method: ClassifyMethod, tasks: tuple[str, ...]) -> str:
    return layout.paragraph(
        f"Each second of the tasks ({', '.join(tasks)}), from {method.skip_s:g} s into a trial, gave "
        f"{'logarithmic ' * method.logarithmic}power densities at {hertz(method.band_hz)} (Hann window), "
        "scaled to 0–1 on the training data alone.",
        layout.artifacts_sentence(method),
        f"A network with {method.hidden_units} hidden units was trained by Levenberg-Marquardt, to a mean "
        f"squared error of {method.goal:g} or for {method.epochs} epochs.",
        "Accuracy is the mean over tasks, cross-validated with whole trials held out (contiguous blocks "
        "where a task had one trial).",
        f"A random {method.random_folds}-fold split, which leaks between neighbouring seconds, is given "
        "beside it." * bool(method.random_folds),
        "The labels were shuffled, as a control." * method.shuffle_labels,
    )
