"""How much of an average is response, and how much is noise."""

import math

import numpy as np

from processing.evoked.bootstrap import LEAST_TRIALS, correlation
from processing.evoked.method import Range
from processing.evoked.peaks import within
from processing.evoked.trials import Trials
from processing.stream import Indices, Samples

_CURVE_POINTS = 40


def reliability(epochs: Samples) -> float | None:
    """The split-half reliability of the average's shape, over all splits at once (Cronbach's alpha).

    It is the share of the average's variance over time that is not noise; 0 where noise explains it all.
    """
    if len(epochs) < LEAST_TRIALS or not (total := epochs.mean(axis=0).var()):
        return None
    single_trial_noise = (epochs.var(axis=1).mean() - total) * len(epochs) / (len(epochs) - 1)
    return float(max(0.0, 1 - single_trial_noise / len(epochs) / total))


def measurement_error(epochs: Samples, times_s: Samples, window_ms: Range) -> float | None:
    """The standardised measurement error of a window's mean amplitude: its SD over trials, over root N."""
    window = within(times_s, window_ms)
    if len(epochs) < LEAST_TRIALS or not window.any():
        return None
    return float(epochs[:, window].mean(axis=1).std(ddof=1) / math.sqrt(len(epochs)))


def shared_noise(first: Trials, second: Trials) -> float | None:
    """The part of r that is due to background which both signals picked up in the same trials."""
    _, in_first, in_second = np.intersect1d(first.kept_numbers, second.kept_numbers, return_indices=True)
    count = len(in_first)
    if not count:
        return 0.0
    if count < LEAST_TRIALS or first.average is None or second.average is None:
        return None
    x, y = first.epochs[in_first], second.epochs[in_second]
    x -= x.mean(axis=0)
    y -= y.mean(axis=0)
    covariance = (np.vdot(x, y) / x.shape[1] - x.mean(axis=1) @ y.mean(axis=1)) / (count - 1)
    of_averages = covariance * count / (len(first.epochs) * len(second.epochs))
    return float(of_averages / (first.average.std() * second.average.std()))


def correlation_by_trials(first: Trials, second: Trials) -> tuple[Indices, Samples]:
    """Numbers of stimuli, and the r that stopping after so many would have given."""
    most = max(len(first.onsets), len(second.onsets))
    counts = np.unique(np.linspace(0, most, _CURVE_POINTS + 1)[1:].round().astype(np.int64))
    # r ignores scale, so sums do as well as averages.
    sums = [(np.flatnonzero(t.kept) < counts[:, np.newaxis]) @ t.epochs for t in (first, second)]
    return counts, correlation(*sums)
