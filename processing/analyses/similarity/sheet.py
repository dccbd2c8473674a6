"""The figures, tables and words of the similarity of dry and wet."""

import numpy as np

from processing.analyses.similarity.analyse import Canonical, SimilarityResult
from processing.analyses.similarity.statistics import SHIFTS
from processing.continuous import layout
from processing.continuous.layout import INTERVAL, interval_text, p_text, sides
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Measure, Number, Plot, Role, Sheet
from processing.stream import Samples


def lay_out(result: SimilarityResult) -> Sheet:
    measures = tuple(Measure(pair.name, "r", "Correlation r", joint=pair.r) for pair in result.pairs)
    plots = [
        _scatter(f"{x.name}: r = {Number(x.r)}", x.scatter) for x in result.pairs if x.scatter is not None
    ]
    grids = [_tests(result), _equation_5(result)]
    caption = "Dry against wet at evenly spaced moments. The dashed line is equality."
    if (canonical := result.overall) and len(canonical.pairs) > 1:
        plots.append(_canonical_plot(canonical))
        grids.insert(1, _canonical_grid(canonical))
    phrases = [
        f"{pair.r:z.2f} at {pair.name}"
        + ("" if pair.p is None else f" (p {'= ' * (pair.p >= 0.001)}{p_text(pair.p)})")
        for pair in result.pairs
        if pair.r is not None
    ]
    return Sheet(
        "Similarity of dry and wet",
        (*layout.paged("Similarity", plots, caption, 3 if len(plots) == 3 else 2), *head_map_pages(measures)),
        tuple(grids),
        measures,
        layout.finding("Dry and wet correlate with r =", phrases),
        _methods(result),
    )


def _scatter(title: str, points: Samples) -> Plot:
    reach = np.array([-1.05, 1.05]) * np.abs(points).max()
    curves = (Curve(points[1], points[0], Role.DRY, style="points"), Curve(reach, reach, style="dashed"))
    x, y = (Axis(name, "µV", limits=(reach[0], reach[1])) for name in ("Wet", "Dry"))
    return Plot(title, x, y, curves, equal_scales=True)


def _canonical_plot(canonical: Canonical) -> Plot:
    count = len(canonical.canonical_r)
    curves = (Curve(np.arange(float(count)), canonical.canonical_r, style="points"),)
    x = Axis("Component", categories=tuple(str(n + 1) for n in range(count)))
    return Plot(
        "Canonical correlation", x, layout.r_axis(curves), curves, (Guide("y", canonical.chance_r, "Chance"),)
    )


def _tests(result: SimilarityResult) -> Grid:
    rows: layout.Rows = tuple(
        (
            x.name,
            Number(x.r, 3),
            interval_text(x.r_interval, 3),
            Number(x.t, 1),
            Number(x.degrees_of_freedom, 0),
            p_text(x.p),
        )
        for x in result.pairs
    )
    return Grid("Correlation", ("Pair", "r", INTERVAL, "t", "Degrees of freedom", "p"), rows)


def _canonical_grid(canonical: Canonical) -> Grid:
    rows: layout.Rows = tuple(
        (str(n), Number(r, 3), Number(canonical.chance_r if n == 1 else None, 3))
        for n, r in enumerate(canonical.canonical_r.tolist(), 1)
    )
    return Grid("Canonical correlation", ("Component", "r", "Chance r"), rows)


def _equation_5(result: SimilarityResult) -> Grid:
    rows: layout.Rows = tuple(
        (pair.name, str(role), *(Number(x, 1) for x in (side.mean_uv, side.sd_uv, side.equation_5_db)))
        for pair in result.pairs
        for role, side in sides(pair)
    )
    return Grid("Offset (Equation 5)", ("Pair", "Signal", "Mean (µV)", "SD (µV)", "Equation 5 (dB)"), rows)


def _methods(result: SimilarityResult) -> str:
    method = result.parameters
    return layout.paragraph(
        f"For the measures of Kitoko, {layout.chebyshev_clause(method.band_hz)} and put on one clock.",
        layout.artifacts_sentence(method),
        "Pearson's r was tested against zero by a t-test whose degrees of freedom were corrected for "
        "autocorrelation by Bartlett's formula.",
        f"The chance level of the first canonical correlation is the greatest of {SHIFTS} shifts in time.",
        "Equation 5, 20 log10(|mean| / SD), shows an electrode's offset and not its quality.",
        layout.bootstrap_sentence(method),
    )
