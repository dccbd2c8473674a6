"""A P300 result laid out."""

from dataclasses import replace

import numpy as np

from processing.analyses.p300.results import P300, P300Method, P300Pair, P300Result
from processing.evoked import wording
from processing.evoked.figures import AMPLITUDE, mean_curve, on_one_scale, time_axis
from processing.evoked.method import range_text
from processing.evoked.selection import describe_choice
from processing.evoked.wording import interval_text, system
from processing.head_maps import head_map_pages
from processing.sheet import NO_VALUE, Axis, Grid, Guide, Mark, Measure, Number, Page, Plot, Role, Sheet


def lay_out(result: P300Result) -> Sheet:
    method = result.parameters
    shading = "The shading is one standard error to either side; the strip is where the peak is sought."
    differences = [plot for pair in result.pairs if (plot := _difference_plot(pair, method)).curves]
    classes = [_class_plot(pair, role, method) for pair in result.pairs for role in pair.sides]
    measures = [measure for pair in result.pairs for measure in _measures(pair)]
    pages = (
        Page("Differences", on_one_scale(differences), caption=f"Target minus non-target average. {shading}"),
        Page(
            "Averages",
            on_one_scale([plot for plot in classes if plot.curves]),
            caption=f"Responses to targets and non-targets. {shading}",
        ),
        *head_map_pages(measures),
    )
    shown = tuple(page for page in pages if page.plots)
    return Sheet("P300", shown, _grids(result), tuple(measures), _finding(result), _methods(method))


def _guides(method: P300Method) -> tuple[Guide, ...]:
    return Guide("x", method.peak_ms[0], until=method.peak_ms[1]), Guide("y", 0)


def _difference_plot(pair: P300Pair, method: P300Method) -> Plot:
    curves, marks = [], []
    for role, side in reversed(pair.sides.items()):
        if side.wave_uv is not None and side.latency_ms is not None and side.difference_uv is not None:
            first, second = side.target.standard_error_uv, side.nontarget.standard_error_uv
            error = None if first is None or second is None else np.hypot(first, second)
            label = f"{system(role)}: {Number(side.difference_uv, 1)} µV at {side.latency_ms:.0f} ms"
            curves.append(mean_curve(pair.times_s, side.wave_uv, error, role, label))
            marks.append(Mark(side.latency_ms, side.difference_uv, role=role))
    title = pair.name if pair.r is None else f"{pair.name}: r = {Number(pair.r, 3)}"
    return Plot(
        title, time_axis(method), Axis("Difference", "µV"), tuple(curves), _guides(method), tuple(marks)
    )


def _class_plot(pair: P300Pair, role: Role, method: P300Method) -> Plot:
    side, curves = pair.sides[role], []
    for name, of_class in (("Target", side.target), ("Non-target", side.nontarget)):
        if of_class.average_uv is not None:
            label = f"{name}: {of_class.epochs_kept} epochs"
            curve = mean_curve(pair.times_s, of_class.average_uv, of_class.standard_error_uv, role, label)
            curves.append(
                curve if of_class is side.target else replace(curve, style="dashed", role=Role.NEUTRAL)
            )
    return Plot(f"{pair.name}, {role}", time_axis(method), AMPLITUDE, tuple(curves), _guides(method))


def _measures(pair: P300Pair) -> list[Measure]:
    differences = [side.difference_uv if side else None for side in (pair.dry, pair.wet)]
    latencies = [side.latency_ms if side else None for side in (pair.dry, pair.wet)]
    return [
        Measure(pair.name, "difference_uv", "P300 difference", "µV", differences[0], differences[1]),
        Measure(pair.name, "latency_ms", "P300 latency", "ms", latencies[0], latencies[1], digits=1),
        Measure(pair.name, "r", "Correlation of the difference waves", joint=pair.r, digits=3),
    ]


def _grids(result: P300Result) -> tuple[Grid, ...]:
    sides = [(pair.name, role, side) for pair in result.pairs for role, side in pair.sides.items()]
    header = ("Pair", "System", "Difference (µV)", "95 % interval (µV)", "Latency (ms)", "95 % interval (ms)")
    rows = tuple((name, system(role), *_cells(side)) for name, role, side in sides)
    losses = [
        (f"{name}, {kind}", role, average.epochs_total, average.epochs_dropped)
        for name, role, side in sides
        for kind, average in (("targets", side.target), ("non-targets", side.nontarget))
    ]
    headline = Grid("P300", (*header, "Clear of noise", "SME (µV)", "Targets", "Non-targets"), rows)
    return headline, wording.dropped_grid(losses)


def _cells(side: P300) -> tuple[str | Number, ...]:
    return (
        Number(side.difference_uv),
        interval_text(side.difference_interval_uv),
        Number(side.latency_ms, 1),
        interval_text(side.latency_interval_ms, 1),
        {True: "yes", False: "no", None: NO_VALUE}[side.clear],
        Number(side.sme_uv),
        Number(side.target.epochs_kept, 0),
        Number(side.nontarget.epochs_kept, 0),
    )


def _finding(result: P300Result) -> str:
    sentences = []
    for role in (Role.DRY, Role.WET):
        sides = [
            (p.name, x) for p in result.pairs if (x := p.sides.get(role)) and x.difference_uv is not None
        ]
        if sides:
            name, side = max(sides, key=lambda entry: abs(entry[1].difference_uv or 0))
            where = f"greatest at {name}:" if len(sides) > 1 else f"at {name} is"
            sentences.append(
                f"The {role} difference {'is ' * (len(sides) > 1)}{where} {Number(side.difference_uv, 1)} µV "
                f"at {side.latency_ms:.0f} ms{', which noise could explain' * (side.clear is False)}."
            )
    return " ".join(sentences) or "No signal has both a target and a non-target average."


def _methods(method: P300Method) -> str:
    targets, others = describe_choice(method.events, ()), describe_choice(method.nontarget_events, ())
    sentences = [
        wording.filter_sentence(method),
        wording.epoch_sentences(method, f"{targets} (targets) and {others} (non-targets)"),
        f"The P300 difference is the most {method.polarity} value of the target minus the non-target average "
        f"from {range_text(method.peak_ms)} ms.",
        wording.interval_sentence(method),
    ]
    return " ".join(filter(None, sentences))
