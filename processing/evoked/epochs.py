"""Filters one signal, cuts its epochs, rejects the bad ones, and brings the rest to the pair's rate."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from processing.alignment.timeline import Timeline
from processing.channels.signal_checks import FLAT_UV, railed, stuck, weighted_sum
from processing.channels.signals import Signal
from processing.errors import AnalysisError
from processing.evoked.conditioning import design_chain
from processing.evoked.method import EpochMethod
from processing.evoked.trials import Fate, Trials
from processing.filters import by_run
from processing.session import SpanKind
from processing.stream import MICROVOLTS, Indices, Samples, Stream

# Starting a filter afresh disturbs more than the small step that a few lost samples leave.
BRIDGED_GAP_S = 1.0
# By this many cycles of its low edge, a filter has forgotten where it started.
_MEMORY_CYCLES = 40
_MOST_RAILED_SHARE = 0.05
# Samples of the slower rate that scipy's polyphase filter reaches to either side.
_POLYPHASE_REACH = 10


@dataclass(frozen=True)
class TimeAxis:
    """Samples [first, stop) around an onset."""

    rate_hz: float
    first: int
    stop: int

    @classmethod
    def of(cls, method: EpochMethod, rate_hz: float) -> "TimeAxis":
        first, stop = (round(ms * rate_hz / 1000) for ms in method.epoch_ms)
        if stop - first < 4:
            raise AnalysisError(f"At {rate_hz:g} Hz the epoch has under 4 samples. Lengthen epoch_ms.")
        return cls(rate_hz, first, stop)

    @property
    def times_s(self) -> Samples:
        return np.arange(self.first, self.stop) / self.rate_hz

    def at(self, rate_hz: float) -> "TimeAxis":
        factor = rate_hz / self.rate_hz
        return TimeAxis(rate_hz, round(self.first * factor), round(self.stop * factor))


def cut_trials(
    timeline: Timeline, signal: Signal, onsets: Indices, numbers: Indices, axis: TimeAxis, method: EpochMethod
) -> Trials:
    """`onsets` must not be empty."""
    stream, own = signal.stream, axis.at(signal.stream.rate_hz)
    stimuli = onsets + round(method.stimulus_delay_ms * stream.rate_hz / 1000)
    zeros = stimuli + stream.info.delay_samples
    # An edge on the first sample after a gap may have risen at any time in it, so that sample is no onset.
    whole = stream.unbroken(
        np.minimum(zeros + own.first, onsets - 1), np.maximum(zeros + own.stop, onsets + 1)
    )
    fates = np.where(whole, Fate.KEPT, Fate.INCOMPLETE)
    if not whole.any():
        return Trials(signal, onsets, numbers, fates, np.empty((0, axis.stop - axis.first)))

    margin = round(stream.rate_hz * (method.hold_s + _MEMORY_CYCLES / min(method.band_hz[0], 1.0)))
    start = max(0, zeros[0] + own.first - margin)
    channels = stream.read(signal.columns, start, min(stream.sample_count, zeros[-1] + own.stop + margin))
    raw = weighted_sum(signal, channels)
    filtered = by_run(stream, raw, design_chain(method, stream.rate_hz), start, BRIDGED_GAP_S)
    centres = zeros[whole] - start
    epochs = _windows(filtered, centres, own)
    baselines = _baselines(epochs, own, method)
    if method.baseline_ms:
        epochs -= baselines
    low, high = epochs.min(axis=1), epochs.max(axis=1)
    faults = {
        Fate.INCOMPLETE: ~(np.isfinite(low) & np.isfinite(high)),
        Fate.ARTIFACT: _marked(timeline, stream, stimuli[whole] + own.first, stimuli[whole] + own.stop),
        Fate.FLAT: _lifeless(signal, raw, centres, own)
        | stuck(signal, channels, centres + own.first, centres + own.stop),
        Fate.TOO_LARGE: _too_large(low, high, method),
    }
    fates[whole] = np.select(list(faults.values()), list(faults), Fate.KEPT)
    kept = fates[whole] == Fate.KEPT

    ratio = Fraction(axis.rate_hz / stream.rate_hz).limit_denominator(1000)
    if ratio.numerator == 1 and own.stop - own.first == (axis.stop - axis.first) * ratio.denominator:
        phases = [epochs[kept, phase :: ratio.denominator] for phase in range(ratio.denominator)]
        epochs = reduce(np.add, phases) / len(phases)
    else:
        epochs = _resampled(filtered, centres[kept], ratio, axis) - baselines[kept]
    return Trials(signal, onsets, numbers, fates, epochs)


def _windows(values: NDArray, centres: Indices, axis: TimeAxis) -> NDArray:
    return sliding_window_view(values, axis.stop - axis.first)[centres + axis.first]


def _baselines(epochs: Samples, axis: TimeAxis, method: EpochMethod) -> Samples:
    if not method.baseline_ms:
        return np.zeros((len(epochs), 1))
    first, stop = (max(0, round(ms * axis.rate_hz / 1000) - axis.first) for ms in method.baseline_ms)
    if first >= min(stop, epochs.shape[1]):
        raise AnalysisError(f"At {axis.rate_hz:g} Hz the baseline has no sample. Lengthen baseline_ms.")
    return epochs[:, first:stop].mean(axis=1, keepdims=True)


def _marked(timeline: Timeline, stream: Stream, starts: Indices, stops: Indices) -> NDArray[np.bool_]:
    artifacts = (span for span in timeline.session.spans if span.kind is SpanKind.ARTIFACT)
    touched = np.zeros(len(starts), bool)
    for start, stop in filter(None, (timeline.samples(span, stream.name) for span in artifacts)):
        if start < stop:
            touched[np.searchsorted(stops, start, side="right") : np.searchsorted(starts, stop)] = True
    return touched


def _lifeless(signal: Signal, raw: Samples, centres: Indices, axis: TimeAxis) -> NDArray[np.bool_]:
    """A high-pass turns a railed stretch into silence, which would pass the limit and thin the average."""
    least = FLAT_UV if signal.stream.info.channels[signal.columns[0]].unit == MICROVOLTS else 0.0
    flat = np.ptp(_windows(raw, centres, axis), axis=1) <= least
    at_rail = railed(signal, raw)
    return flat | (at_rail.any() and _windows(at_rail, centres, axis).mean(axis=1) > _MOST_RAILED_SHARE)


def _too_large(low: Samples, high: Samples, method: EpochMethod) -> NDArray[np.bool_]:
    size = np.maximum(-low, high) if method.reject_by == "magnitude" else high - low
    return size > (method.reject_uv or np.inf)


def _resampled(filtered: Samples, centres: Indices, ratio: Fraction, axis: TimeAxis) -> Samples:
    """Epochs by polyphase resampling. They are cut wider, so that the filter's edges fall outside them."""
    from scipy.signal import resample_poly

    if not len(centres):
        return np.empty((0, axis.stop - axis.first))
    up, down = ratio.numerator, ratio.denominator
    reach = _POLYPHASE_REACH * max(1, -(-up // down))
    # Whole cycles of the two rates, so that the onset falls on a sample of both.
    first, stop = (axis.first - reach) // up, -(-(axis.stop + reach) // up)
    where = np.clip(centres[:, np.newaxis] + np.arange(first * down, stop * down), 0, len(filtered) - 1)
    wide = resample_poly(np.nan_to_num(filtered[where]), up, down, axis=1)
    return wide[:, axis.first - first * up : axis.stop - first * up]
