"""The figures, tables and words of alpha replacement."""

from processing.analyses.alpha.analyse import AlphaResult, PairAlpha
from processing.continuous import layout
from processing.continuous.layout import DENSITY, FREQUENCY, INTERVAL, interval_text, of, sides
from processing.continuous.method import Range, hertz
from processing.head_maps import head_map_pages
from processing.sheet import Curve, Grid, Guide, Number, Plot, Sheet


def lay_out(result: AlphaResult) -> Sheet:
    method = result.parameters
    ratios = [layout.measure(pair, "ratio_db", "Alpha, closed over open", "dB", 1) for pair in result.pairs]
    powers = [
        layout.measure(pair, "closed_uv2", "Alpha power, eyes closed", "µV²", 1) for pair in result.pairs
    ]
    plots = [plot for pair in result.pairs if (plot := _spectra(pair, method.alpha_hz)).curves]
    caption = f"Spectra with eyes closed and open. The alpha band, {hertz(method.alpha_hz)}, is shaded."
    return Sheet(
        "Alpha replacement",
        (*layout.paged("Spectra", plots, caption), *head_map_pages(ratios)),
        (_headline(result), _details(result)),
        (*ratios, *powers),
        layout.finding(
            "Closing the eyes multiplies alpha power by", layout.by_system(result.pairs, "ratio", "{:.1f}")
        ),
        layout.paragraph(
            f"Following Gargiulo and others, alpha replacement was measured as the {hertz(method.alpha_hz)} "
            "power with eyes closed over that with eyes open.",
            layout.artifacts_sentence(method),
            layout.welch_sentence(method),
            layout.bootstrap_sentence(method),
        ),
    )


def _spectra(pair: PairAlpha, alpha_hz: Range) -> Plot:
    curves = tuple(
        Curve(
            x.frequencies_hz,
            x.density_uv2_hz,
            role,
            f"{role.capitalize()}, {state}",
            "line" if state == "closed" else "dashed",
        )
        for role, side in sides(pair)
        for state in ("closed", "open")
        if (x := getattr(side, state))
    )
    return Plot(pair.name, FREQUENCY, DENSITY, curves, (Guide("x", alpha_hz[0], until=alpha_hz[1]),))


def _headline(result: AlphaResult) -> Grid:
    rows: layout.Rows = tuple(
        (
            pair.name,
            *(Number(of(side, "ratio_db"), 1) for side in (pair.dry, pair.wet)),
            Number(pair.difference_db, 1),
            interval_text(pair.difference_interval_db, 1),
        )
        for pair in result.pairs
    )
    return Grid("Alpha, closed over open", ("Pair", "Dry (dB)", "Wet (dB)", "Dry − wet (dB)", INTERVAL), rows)


def _details(result: AlphaResult) -> Grid:
    rows: layout.Rows = tuple(
        (
            pair.name,
            str(role),
            *(Number(value, 1) for value in (side.closed_uv2, side.open_uv2, side.ratio, side.ratio_db)),
            interval_text(side.ratio_interval_db, 1),
            Number(side.peak_hz, 1),
        )
        for pair in result.pairs
        for role, side in sides(pair)
    )
    figures = ("Closed (µV²)", "Open (µV²)", "Ratio", "Ratio (dB)", INTERVAL, "Peak (Hz)")
    return Grid("Each signal", ("Pair", "Signal", *figures), rows)
