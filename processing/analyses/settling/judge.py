"""One signal's settling time, or the reason that it has none."""

from dataclasses import replace

import numpy as np

from processing.analyses.settling.results import Settling, SettlingMethod
from processing.analyses.settling.stretch import Epochs, Stretch, read_epochs
from processing.channels.signal_checks import dead_channel
from processing.channels.signals import Signal
from processing.errors import AnalysisError

LEAST_TAIL_S = 20.0
UNSTEADY = 2.5
"""The ratio of the loudest quarter of a tail to its quietest, beyond which the tail is no yardstick."""
BURSTY = 2.0
"""The ratio of a tail's SD to its median epoch's, beyond which bursts have set the threshold."""
_FIRST_LOOK_S = 90.0
_MOST_LIFELESS_SHARE = 0.1
_OPENING_EPOCHS = 5


def judge(signal: Signal, stretch: Stretch, method: SettlingMethod) -> tuple[Settling, list[str]]:
    """With remarks on how far the time can be trusted."""
    result = Settling(signal.text, start_s=stretch.start_s, from_placement=stretch.from_placement)
    count = int((stretch.stop_s - stretch.start_s) / method.epoch_s + 1e-9)
    tail_count = min(round(method.tail_s / method.epoch_s), count // 2)
    least_s = max(min(LEAST_TAIL_S, method.tail_s), 4 * method.epoch_s)
    if tail_count < round(least_s / method.epoch_s):
        held = f"{stretch.stop_s - stretch.start_s:.1f} s"
        return replace(result, reason=f"too short: {held}, where {2 * least_s:g} s are needed"), []
    try:
        tail = read_epochs(signal, stretch, count - tail_count, count, method)
    except AnalysisError as error:
        return replace(result, reason=str(error).rstrip(".")), []

    # Most electrodes settle early, and then the middle of a long recording need not be read.
    latest = count - tail_count
    for stop in sorted({min(round(_FIRST_LOOK_S / method.epoch_s), count), count}):
        head = read_epochs(signal, stretch, 0, stop, method)
        result = replace(result, times_s=head.times_s, filtered_uv=head.filtered, epoch_sd_uv=head.sd)
        if fault := dead_channel(signal) or _tail_fault(tail):
            return replace(result, reason=f"not settled: {fault}"), []
        usable = np.isfinite(tail.sd) & ~tail.disturbed & ~tail.lifeless
        tail_sd = float(np.sqrt(np.mean(tail.sd[usable] ** 2) + tail.mean[usable].var()))
        threshold = method.factor * tail_sd
        result = replace(
            result, threshold_uv=threshold, tail_sd_uv=tail_sd, tail_s=tail_count * method.epoch_s
        )
        if fault := _noisy(tail_sd, tail.sd[usable], method):
            return replace(result, reason=f"not settled: {fault}"), []
        first = _first_stable(head, threshold, method.stable_epochs)
        if first is not None and first <= latest:
            return _settled(result, head, first, float(np.median(tail.sd[usable])), method)
    return replace(result, reason=f"not settled: no {method.stable_epochs} stable epochs before the tail"), []


def _tail_fault(tail: Epochs) -> str | None:
    if tail.lifeless.mean() > _MOST_LIFELESS_SHARE:
        return "its tail is flat or railed"
    if np.count_nonzero(np.isfinite(tail.sd) & ~tail.disturbed & ~tail.lifeless) < max(4, len(tail.sd) / 3):
        return "most of its tail is missing, not a number or marked as an artifact"
    return None


def _noisy(tail_sd: float, epoch_sd: np.ndarray, method: SettlingMethod) -> str | None:
    if tail_sd > method.noisy_tail_uv:
        return f"its tail is still noisy (SD over {method.noisy_tail_uv:g} µV)"
    quarters = [np.median(quarter) for quarter in np.array_split(epoch_sd, 4)]
    return "its noise is still changing in the tail" if max(quarters) > UNSTEADY * min(quarters) else None


def _first_stable(head: Epochs, threshold: float, needed: int) -> int | None:
    """Epochs with no samples are passed over: they show neither noise nor quiet."""
    known = np.flatnonzero(np.isfinite(head.sd))
    unstable = np.cumsum(np.append(0, (head.sd[known] > threshold) | head.lifeless[known]))
    starts = np.flatnonzero(unstable[needed:] == unstable[:-needed])
    return int(known[starts[0]]) if len(starts) else None


def _settled(
    result: Settling, head: Epochs, first: int, typical_sd: float, method: SettlingMethod
) -> tuple[Settling, list[str]]:
    remarks = []
    if (result.tail_sd_uv or 0) > BURSTY * typical_sd:
        if np.nanmedian(head.sd[first : first + _OPENING_EPOCHS]) > method.factor * typical_sd:
            reason = "bursts in its tail raise the threshold above its early noise; mark them as artifacts"
            return replace(result, reason=reason), []
        remarks.append("blinks or bursts in the tail raise the threshold, so the time may be too short")
    if first and np.isnan(head.sd[first - 1]):
        remarks.append("samples are missing just before the settling time, so it may be too long")
    if (result.tail_s or 0) < method.tail_s - method.epoch_s:
        remarks.append(f"the recording is short, so the tail is {result.tail_s:g} s, not {method.tail_s:g} s")
    return replace(result, settling_s=round(first * method.epoch_s, 9)), remarks
