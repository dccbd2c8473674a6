"""The figures, table and words of a spectrogram."""

import numpy as np

from processing.analyses.spectrogram.analyse import (
    PairSpectrogram,
    Side,
    SpectrogramMethod,
    SpectrogramResult,
)
from processing.continuous import layout
from processing.continuous.layout import FREQUENCY, sides
from processing.continuous.method import Range, hertz
from processing.continuous.reading.parts import EYES_CLOSED
from processing.sheet import Axis, Curve, Grid, Guide, Image, Number, Page, Plot, Role, Sheet

_SCALE_PERCENTILES = (2, 99.5)


def lay_out(result: SpectrogramResult) -> Sheet:
    method = result.parameters
    rows: layout.Rows = tuple(
        (pair.name, str(role), *(Number(x, 1) for x in _alpha_spread(side)))
        for pair in result.pairs
        for role, side in sides(pair)
    )
    header = ("Pair", "Signal", "Median (µV²)", "10th percentile (µV²)", "90th percentile (µV²)")
    return Sheet(
        "Spectrogram",
        tuple(_page(pair, pair.edges_s, method) for pair in result.pairs if pair.edges_s),
        (Grid(f"Power in {hertz(method.alpha_hz)} over time", header, rows),),
        methods=layout.paragraph(
            "Spectrograms were computed from the unfiltered signals.",
            layout.welch_sentence(method),
            layout.artifacts_sentence(method),
        ),
    )


def _alpha_spread(side: Side) -> list[float | None]:
    return [None] * 3 if side.alpha_uv2 is None else np.nanpercentile(side.alpha_uv2, [50, 10, 90]).tolist()


def _page(pair: PairSpectrogram, edges_s: Range, method: SpectrogramMethod) -> Page:
    drawn = [(role, side) for role, side in sides(pair) if side.density_db is not None]
    levels_db = np.concatenate([side.density_db.ravel() for _, side in drawn])
    low, high = np.percentile(levels_db[np.isfinite(levels_db)], _SCALE_PERCENTILES)
    scale, time = Axis("dB re 1 µV²/Hz", limits=(low, high)), Axis("Time", "s", limits=edges_s)

    def image(role: Role, values: np.ndarray, frequencies_hz: np.ndarray) -> Plot:
        half_hz = (frequencies_hz[1] - frequencies_hz[0]) / 2
        edges_hz = frequencies_hz[0] - half_hz, frequencies_hz[-1] + half_hz
        return Plot(f"{pair.name}, {role}", time, FREQUENCY, image=Image(values, edges_s, edges_hz, scale))

    closed = tuple(Guide("x", x.start_s, until=x.stop_s) for x in pair.blocks if x.label == EYES_CLOSED)
    course = Plot(
        f"{pair.name}, {hertz(method.alpha_hz)}",
        time,
        Axis("Power", "µV²", log=True),
        tuple(Curve(side.times_s, side.alpha_uv2, role, role.capitalize()) for role, side in drawn),
        closed,
    )
    caption = "Both systems share one colour scale. " * (len(drawn) > 1) + "Gaps and cut artifacts are blank."
    images = (image(role, side.density_db, side.frequencies_hz) for role, side in drawn)
    return Page(pair.name, (*images, course), 1, caption + " Eyes closed is shaded." * bool(closed))
