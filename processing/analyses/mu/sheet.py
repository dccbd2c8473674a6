"""The figures, tables and words of mu desynchronisation."""

from processing.analyses.mu.analyse import HANDS, MuMethod, MuResult, PairMu
from processing.continuous import layout
from processing.continuous.layout import INTERVAL, interval_text, p_text, sides
from processing.continuous.method import hertz
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Number, Plot, Sheet

_CHANGE = Axis("Change in power", "%")


def lay_out(result: MuResult) -> Sheet:
    method = result.parameters
    opposite = [
        layout.measure(x, "opposite_percent", "Mu change, opposite hand", "%", 0) for x in result.pairs
    ]
    contrast = [
        layout.measure(x, "right_minus_left_db", "Mu change, right − left hand", "dB", 1)
        for x in result.pairs
    ]
    shown = [pair for pair in result.pairs if _course(pair, method).curves]
    caption = (
        f"Left: {hertz(method.band_hz)} power against its baseline; the task's time is shaded. "
        "Right: its change in that time, with the 95 % interval."
    )
    phrases = layout.by_system(result.pairs, "opposite_percent", "{:+z.0f} %")
    hands = layout.by_system(result.pairs, "right_minus_left_db", "{:+z.1f} dB")
    return Sheet(
        "Mu desynchronisation",
        (
            *layout.paged(
                "Mu power", [x for pair in shown for x in (_course(pair, method), _bars(pair))], caption
            ),
            *head_map_pages(contrast),
        ),
        (_grid(result),),
        (*opposite, *contrast),
        layout.finding("For the opposite hand, mu power changes by", phrases)
        if phrases
        else layout.finding("The change in mu power for the right hand, less that for the left, is", hands),
        _methods(method),
    )


def _course(pair: PairMu, method: MuMethod) -> Plot:
    curves = tuple(
        Curve(
            x.times_s,
            x.course_percent,
            role,
            f"{role.capitalize()}, {hand}",
            "line" if hand == "right" else "dashed",
        )
        for role, side in sides(pair)
        for hand in HANDS
        if (x := getattr(side, hand)).times_s is not None
    )
    guides = (Guide("x", method.task_s[0], until=method.task_s[1]), Guide("x", 0), Guide("y", 0))
    return Plot(pair.name, Axis("Time from the cue", "s"), _CHANGE, curves, guides)


def _bars(pair: PairMu) -> Plot:
    curves = tuple(
        layout.bars(
            [side.left.change_percent, side.right.change_percent],
            [side.left.change_interval_percent, side.right.change_interval_percent],
            role,
            role.capitalize(),
        )
        for role, side in sides(pair)
    )
    return Plot(pair.name, Axis("Hand", categories=HANDS), _CHANGE, curves, (Guide("y", 0),))


def _grid(result: MuResult) -> Grid:
    rows: layout.Rows = tuple(
        (
            pair.name,
            str(role),
            *(
                cell
                for hand in (side.left, side.right)
                for cell in (Number(hand.change_percent, 0), interval_text(hand.change_interval_percent, 0))
            ),
            Number(side.right_minus_left_db, 1),
            p_text(side.p),
            f"{side.left.trials_kept} + {side.right.trials_kept}",
        )
        for pair in result.pairs
        for role, side in sides(pair)
    )
    hands = ("Left hand (%)", INTERVAL, "Right hand (%)", "Its interval")
    return Grid("Change in mu power", ("Pair", "Signal", *hands, "Right − left (dB)", "p", "Trials"), rows)


def _methods(method: MuMethod) -> str:
    (baseline_start, baseline_stop), (task_start, task_stop) = method.baseline_s, method.task_s
    return layout.paragraph(
        f"The signals were filtered to {hertz(method.band_hz)} (Butterworth of order 4, forwards and "
        "backwards) and squared.",
        "" if method.artifacts == "none" else "Trials that touched an artifact were left out.",
        f"Desynchronisation is the change in mean power from {baseline_start:g} to {baseline_stop:g} s "
        f"around each cue to that from {task_start:g} to {task_stop:g} s.",
        "The hands were compared by Welch's t-test on the trials' changes in decibels.",
        layout.bootstrap_sentence(method, "the trials"),
    )
