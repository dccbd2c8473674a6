"""The ERP's pages."""

from dataclasses import replace

import numpy as np

from processing.analyses.erp.method import ErpMethod
from processing.analyses.erp.results import Erp, ErpPair, ErpResult
from processing.evoked.figures import AMPLITUDE, ONSET_GUIDES, mean_curve, on_one_scale, time_axis
from processing.evoked.method import range_text
from processing.evoked.wording import system
from processing.sheet import Axis, Curve, Guide, Image, Mark, Number, Page, Plot, Role

MOST_IMAGE_ROWS = 200
_SMOOTHED_TRIALS = 10


def averages_page(result: ErpResult) -> Page:
    method = result.parameters
    span = f"{range_text(method.correlate_ms)} ms" if method.correlate_ms else "the whole epoch"
    compared = any(pair.r is not None for pair in result.pairs)
    return Page(
        "Averages",
        on_one_scale([plot for pair in result.pairs if (plot := average_plot(pair, method)).curves]),
        caption="Averaged responses, shaded by one standard error to either side."
        + f" r is Pearson's, between the dry and the wet average over {span}." * compared,
    )


def pages(result: ErpResult) -> tuple[Page, ...]:
    images = Page(
        "Single trials",
        tuple(plot for pair in result.pairs for plot in _image_plots(pair)),
        caption="The kept epochs in their order, each row a moving mean of a few. A response is an upright "
        "stripe. The plots of a pair share their colour scale.",
    )
    growth = Page(
        "r against trials",
        tuple(filter(None, map(_growth_plot, result.pairs))),
        caption="The r that stopping after so many stimuli would have given. Electrodes that record together "
        "share background EEG, so their r starts high. For recordings made apart, a line shows the ceiling "
        "that the two reliabilities set.",
    )
    return tuple(page for page in (averages_page(result), images, growth) if page.plots)


def average_plot(pair: ErpPair, method: ErpMethod) -> Plot:
    """Dry over wet, as in Figure 3 of the auditory ERP paper."""
    sides = {role: erp for role, erp in pair.sides.items() if erp.epochs_kept}
    curves = [
        mean_curve(pair.times_s, erp.average_uv, erp.standard_error_uv, role, _legend(role, erp))
        for role, erp in reversed(sides.items())
        if erp.average_uv is not None
    ]
    marks = [
        Mark(peak.latency_ms, peak.amplitude_uv, name if role is next(iter(sides)) else "", role)
        for role, erp in sides.items()
        for name, peak in (
            (method.negative_name, erp.negative_peak),
            (method.positive_name, erp.positive_peak),
        )
        if peak and role is not Role.CONTROL
    ]
    title = pair.name if pair.r is None else f"{pair.name}: r = {Number(pair.r, 3)}"
    return Plot(title, time_axis(method), AMPLITUDE, tuple(curves), ONSET_GUIDES, tuple(marks))


def _legend(role: Role, erp: Erp) -> str:
    snr = "" if erp.snr is None else f", SNR {erp.snr:.1f}"
    return f"{system(role)}: {erp.epochs_kept} of {erp.epochs_total} epochs{snr}"


def _image_plots(pair: ErpPair) -> list[Plot]:
    epochs = {role: erp.epochs_uv for role, erp in pair.sides.items() if erp.epochs_uv is not None}
    images = {role: _moving_means(rows) for role, rows in epochs.items() if role is not Role.CONTROL}
    if not images:
        return []
    limit = 3 * max(float(rows.std()) for rows, _ in images.values()) or 1.0
    half_step = (pair.times_s[1] - pair.times_s[0]) / 2
    edges_ms = (1000 * float(pair.times_s[0] - half_step), 1000 * float(pair.times_s[-1] + half_step))
    scale = replace(AMPLITUDE, limits=(-limit, limit))
    return [
        Plot(
            f"{pair.name}, {role}",
            Axis("Time", "ms"),
            Axis("Kept epoch"),
            guides=(Guide("x", 0),),
            image=Image(rows, edges_ms, edges, scale, diverging=True),
        )
        for role, (rows, edges) in images.items()
    ]


def _moving_means(epochs: np.ndarray) -> tuple[np.ndarray, tuple[float, float]]:
    """The rows, and the epoch numbers at the image's lower and upper edge."""
    step = -(-len(epochs) // MOST_IMAGE_ROWS)
    width = max(step, min(_SMOOTHED_TRIALS, len(epochs) // 10))
    starts = np.arange(0, len(epochs) - width + 1, step)
    sums = np.vstack([np.zeros(epochs.shape[1]), epochs.cumsum(axis=0)])
    middles = starts + (width + 1) / 2
    return (sums[starts + width] - sums[starts]) / width, (middles[0] - step / 2, middles[-1] + step / 2)


def _growth_plot(pair: ErpPair) -> Plot | None:
    if pair.trial_counts is None or pair.r_by_trial_count is None:
        return None
    lowest = -1.0 if (pair.r_by_trial_count < 0).any() else 0.0
    return Plot(
        pair.name,
        Axis("Stimuli", limits=(0, float(pair.trial_counts[-1]))),
        Axis("r, dry against wet", limits=(lowest, 1)),
        (Curve(pair.trial_counts.astype(float), pair.r_by_trial_count),),
        ()
        if pair.r_ceiling is None or pair.shared_trials
        else (Guide("y", pair.r_ceiling, "Ceiling with all trials"),),
    )
