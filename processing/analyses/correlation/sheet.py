"""The figures, tables and words of a correlation."""

from processing.analyses.correlation.analyse import EXAMPLE_S, CorrelationResult, Figures, PairCorrelation
from processing.continuous import layout
from processing.continuous.layout import INTERVAL, interval_text
from processing.continuous.method import hertz
from processing.continuous.reading.parts import EYES_OPEN
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Measure, Number, Plot, Role, Sheet

_MAIN, _CONTROL = "Dry with wet", "Wet with control"


def lay_out(result: CorrelationResult) -> Sheet:
    shown = [pair for pair in result.pairs if pair.r is not None or pair.control_r is not None]
    measures = tuple(measure for pair in result.pairs for measure in _measures(pair))
    caption = (
        f"Left: the {EXAMPLE_S:g} s whose r is the median, filtered to {hertz(result.parameters.band_hz)}. "
        "Right: r in each block, with its 95 % interval."
    )
    phrases = [
        f"{pair.r:z.2f} at {pair.name}"
        + ("" if pair.control_r is None else f", where two wet electrodes reach {pair.control_r:z.2f}")
        for pair in result.pairs
        if pair.r is not None
    ]
    return Sheet(
        "Correlation of dry with wet",
        (
            *layout.paged("Correlation", [plot(x) for x in shown for plot in (_example, _by_block)], caption),
            *layout.paged("Over time", [_course(x) for x in shown], "r in stretches of at least 5 s."),
            *head_map_pages([measure for measure in measures if measure.key in ("r", "rms_uv")]),
        ),
        (_grid(result),),
        measures,
        layout.finding("Dry and wet correlate with r =", phrases),
        _methods(result),
    )


def _example(pair: PairCorrelation) -> Plot:
    curves: tuple[Curve, ...] = ()
    if example := pair.example:
        curves = (
            Curve(example.times_s, example.wet_uv, Role.WET, "Wet"),
            Curve(example.times_s, example.dry_uv, Role.DRY, "Dry"),
        )
    return Plot(pair.name, Axis("Time", "s"), Axis("Amplitude", "µV"), curves)


def _by_block(pair: PairCorrelation) -> Plot:
    blocks = pair.blocks
    curves = [layout.bars([x.r for x in blocks], [x.r_interval for x in blocks], Role.DRY, _MAIN)]
    if pair.control_r is not None:
        values, bounds = [x.control_r for x in blocks], [x.control_r_interval for x in blocks]
        curves.append(layout.bars(values, bounds, Role.CONTROL, _CONTROL))
    title = f"{pair.name}: r = {Number(pair.r)}"
    return Plot(
        title, Axis("Block", categories=tuple(x.label for x in blocks)), layout.r_axis(curves), tuple(curves)
    )


def _course(pair: PairCorrelation) -> Plot:
    curves = [
        Curve(*course, role, label, "points")
        for block in pair.blocks
        for course, role, label in (
            (block.course, Role.DRY, _MAIN),
            (block.control_course, Role.CONTROL, _CONTROL),
        )
        if course
    ]
    return Plot(pair.name, Axis("Time", "s"), layout.r_axis(curves), tuple(curves))


def _grid(result: CorrelationResult) -> Grid:
    def row(name: str, label: str, x: Figures) -> tuple[str | Number, ...]:
        main = Number(x.r, 3), interval_text(x.r_interval, 3)
        control = Number(x.control_r, 3), interval_text(x.control_r_interval, 3)
        return name, label, *main, *control, Number(x.r_without_artifacts, 3), Number(x.seconds, 0)

    rows = []
    for pair in result.pairs:
        rows += [row(pair.name, "all", pair)] * (len(pair.blocks) > 1)
        rows += [row(pair.name, block.label, block) for block in pair.blocks]
    header = ("Pair", "Block", "r", INTERVAL, "Control r", "Its interval", "r without artifacts", "Seconds")
    return Grid("Correlation", header, tuple(rows))


def _measures(pair: PairCorrelation) -> list[Measure]:
    each = [block for block in pair.blocks if len(pair.blocks) > 1]
    return [
        Measure(pair.name, "r", "Correlation r", joint=pair.r),
        *[Measure(pair.name, "control_r", "Control r", joint=pair.control_r)] * bool(pair.control),
        *(Measure(pair.name, f"r_{x.label}", f"Correlation r, {x.label}", joint=x.r) for x in each),
        layout.measure(pair, "rms_uv", "RMS amplitude", "µV", 1),
    ]


def _methods(result: CorrelationResult) -> str:
    method, labels = result.parameters, [block.label for pair in result.pairs[:1] for block in pair.blocks]
    return layout.paragraph(
        f"Following Tăuțan and others, {layout.chebyshev_clause(method.band_hz)} and put on one clock.",
        layout.artifacts_sentence(method),
        f"Pearson's r was computed between the dry and the wet signal ({', '.join(labels)}).",
        f"At most the last {method.open_last_s:g} s of eyes open were used." * (EYES_OPEN in labels),
        "Two wet signals gave the control." * any(pair.control for pair in result.pairs),
        layout.bootstrap_sentence(method),
    )
