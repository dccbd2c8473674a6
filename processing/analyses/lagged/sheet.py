"""The figures, tables and words of a moving-window correlation."""

import numpy as np

from processing.analyses.lagged.analyse import LaggedResult, PairLagged
from processing.continuous import layout
from processing.continuous.layout import INTERVAL, interval_text, p_text
from processing.continuous.method import hertz
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Measure, Number, Plot, Role, Sheet
from processing.stream import Samples

_QUANTILES = np.linspace(0, 1, 101)


def lay_out(result: LaggedResult) -> Sheet:
    shown = [pair for pair in result.pairs if pair.r is not None]
    best = [Measure(pair.name, "r", "Greatest r over lags", joint=pair.r) for pair in result.pairs]
    lags = [
        Measure(pair.name, "lag_ms", "Lag of dry", "ms", joint=pair.lag_ms, digits=1) for pair in result.pairs
    ]
    caption = (
        "Left: the mean r of all windows at each lag. Right: the windows' greatest r, beside that of windows "
        "from different times, which is what taking a maximum gives by chance."
    )
    phrases = [f"{pair.r:.2f} at {pair.name}, where chance gives {pair.chance_r:.2f}" for pair in shown]
    return Sheet(
        "Moving-window correlation",
        (
            *layout.paged("r against lag", [plot(x) for x in shown for plot in (_by_lag, _spread)], caption),
            *head_map_pages(best),
        ),
        (_grid(result),),
        (*best, *lags),
        layout.finding("The windows' greatest r averages", phrases),
        _methods(result),
    )


def _by_lag(pair: PairLagged) -> Plot:
    assert pair.lags_ms is not None and pair.r_by_lag is not None
    curves = (Curve(pair.lags_ms, pair.r_by_lag, Role.DRY),)
    guides = () if pair.lag_ms is None else (Guide("x", pair.lag_ms, f"{pair.lag_ms:z.1f} ms"),)
    return Plot(pair.name, Axis("Lag of dry", "ms"), layout.r_axis(curves, "Mean r"), curves, guides)


def _spread(pair: PairLagged) -> Plot:
    def cumulative(values: Samples | None, role: Role, label: str) -> Curve:
        assert values is not None
        return Curve(
            np.quantile(values, _QUANTILES), 100 * _QUANTILES, role, f"{label}, mean {values.mean():.2f}"
        )

    curves = (
        cumulative(pair.best_r, Role.DRY, "Dry with wet"),
        cumulative(pair.chance_best_r, Role.NEUTRAL, "Chance"),
    )
    least = min(0.0, *(float(curve.x[0]) for curve in curves))
    return Plot(pair.name, Axis("Greatest r", limits=(least, 1)), Axis("Windows below", "%"), curves)


def _grid(result: LaggedResult) -> Grid:
    rows = tuple(
        (
            pair.name,
            Number(pair.r, 3),
            interval_text(pair.r_interval, 3),
            Number(pair.chance_r, 3),
            p_text(pair.p),
            Number(pair.lag_ms, 1),
            Number(pair.r_with_artifacts, 3),
            Number(pair.r_without_artifacts, 3),
            Number(pair.windows, 0),
        )
        for pair in result.pairs
    )
    header = ("Pair", "r", INTERVAL, "Chance r", "p", "Lag (ms)", "With artifacts", "Without", "Windows")
    return Grid("Greatest r over lags", header, rows)


def _methods(result: LaggedResult) -> str:
    method = result.parameters
    return layout.paragraph(
        f"Following Gargiulo and others, the signals were filtered to {hertz(method.band_hz)} (FIR of order "
        f"{method.fir_order} at 256 Hz, scaled with the rate), notched at the mains and put on one clock.",
        layout.artifacts_sentence(method),
        f"In consecutive windows of {method.window_s:g} s, each without its mean and trend, Pearson's r was "
        f"computed at lags up to ±{method.max_lag_ms:g} ms, and the windows' greatest values were averaged.",
        "The chance level is the same figure for windows taken from different times.",
        layout.bootstrap_sentence(method),
    )
