"""Anchors from the signals themselves, for amplifiers that share no triggers."""

from collections.abc import Iterator

import numpy as np

from processing.alignment.clock_map import ClockMap
from processing.channels.pairs import Pair, quote_label
from processing.channels.signals import Signal, locate_pair
from processing.channels.sites import site_key
from processing.channels.suggestions import infos, matched_pairs, session_pairs
from processing.errors import AnalysisError
from processing.session import Session
from processing.stream import Kind, Samples, Stream

_REACH_S = 0.5
_WINDOW_S = 8.0
_WINDOWS = 24
_PAIRS = 4
_BAND_HZ = (2.0, 35.0)  # Above drift and blinks' bulk; below the mains, which would match at any cycle.
_LAG_STEP_S = 0.0005
_LEAST_PEAK_Z = 5.0
_AGREEMENT_S = 0.006
_LEAST_WINDOWS = 2

SignalPairs = list[tuple[Signal, Signal]]


def neighbouring_signals(session: Session, dry: Stream, wet: Stream) -> SignalPairs:
    """A few pairs of signals, one from each stream, that should see the same brain."""
    found: SignalPairs = []
    for pair in dict.fromkeys(
        [*session_pairs(session), *matched_pairs(infos(session)), *_namesakes(dry, wet)]
    ):
        try:
            located = locate_pair(session, pair)
        except AnalysisError:
            continue  # The analysis that uses this pair will say what is wrong with it.
        by_stream = {signal.stream.name: signal for signal in (located.dry, located.wet) if signal}
        if set(by_stream) == {dry.name, wet.name}:
            found.append((by_stream[dry.name], by_stream[wet.name]))
        if len(found) == _PAIRS:
            break
    return found


def correlation_anchors(
    pairs: SignalPairs, rough: ClockMap, start_s: float, stop_s: float
) -> tuple[Samples, Samples]:
    """Dry and wet times, from windows of a stretch of wet time whose correlation peaks agree."""
    count = min(_WINDOWS, int((stop_s - start_s) / _WINDOW_S)) if pairs else 0
    firsts_s = np.linspace(start_s + _REACH_S, stop_s - _REACH_S - _WINDOW_S, max(count, 0))
    lags_s = np.array([_peak_lag_s(pairs, float(rough(first_s)), first_s) for first_s in firsts_s])
    wet_s, lags_s = firsts_s[np.isfinite(lags_s)] + _WINDOW_S / 2, lags_s[np.isfinite(lags_s)]
    keep = _on_one_line(wet_s, lags_s)
    return rough(wet_s[keep]) + lags_s[keep], wet_s[keep]


def _namesakes(dry: Stream, wet: Stream) -> Iterator[Pair]:
    wet_labels = {site_key(c.label): c.label for c in wet.info.channels if c.kind is not Kind.UNUSED}
    for channel in dry.info.channels:
        partner = wet_labels.get(site_key(channel.label))
        names = (f"{dry.name}:{channel.label}", f"{wet.name}:{partner}")
        if partner and channel.kind is not Kind.UNUSED and not set("".join(names)) & set("[]"):
            yield Pair(channel.label, *map(quote_label, names))


def _peak_lag_s(pairs: SignalPairs, dry_start_s: float, wet_start_s: float) -> float:
    """NaN if no lag stands out. Only phases count, or alpha would give a peak at every cycle."""
    frequencies_hz = np.arange(np.ceil(_BAND_HZ[0] * _WINDOW_S), _BAND_HZ[1] * _WINDOW_S) / _WINDOW_S
    cross = np.zeros(len(frequencies_hz), complex)
    for dry, wet in pairs:
        product = (
            _spectrum(dry, dry_start_s, frequencies_hz) * _spectrum(wet, wet_start_s, frequencies_hz).conj()
        )
        cross += np.divide(product, np.abs(product), out=np.zeros_like(product), where=np.abs(product) > 0)
    size = round(_WINDOW_S / _LAG_STEP_S)
    padded = np.zeros(size // 2 + 1, complex)
    padded[np.rint(frequencies_hz * _WINDOW_S).astype(int)] = cross
    by_lag = np.fft.irfft(padded, size)
    lags = np.arange(-round(_REACH_S / _LAG_STEP_S), round(_REACH_S / _LAG_STEP_S) + 1)
    best = lags[np.argmax(by_lag[lags])]
    return float(best * _LAG_STEP_S) if by_lag[best] > _LEAST_PEAK_Z * by_lag.std() else np.nan


def _spectrum(signal: Signal, start_s: float, frequencies_hz: Samples) -> np.ndarray:
    """Of one window, with phases counted from `start_s`; zeros if the window is broken."""
    stream, length = signal.stream, round(_WINDOW_S * signal.stream.rate_hz)
    first = int(stream.sample_at(start_s))
    late_s, first = float(stream.time_s(first)) - start_s, first + stream.info.delay_samples
    spectrum = np.zeros(len(frequencies_hz), complex)
    if abs(late_s) <= 1 / stream.rate_hz and stream.unbroken(first, first + length + 1):
        values = signal.read(first, first + length + 1)
        if np.isfinite(values).all():
            # Differences have no offset or drift to leak into the band. Each stands half a sample late.
            steps = np.diff(values)
            bins = np.rint(frequencies_hz * _WINDOW_S).astype(int)
            bins = bins[bins < length // 2]
            spectrum[: len(bins)] = np.fft.rfft(steps * np.hanning(length))[bins]
    return spectrum * np.exp(-2j * np.pi * frequencies_hz * (late_s + 0.5 / stream.rate_hz))


def _on_one_line(wet_s: Samples, lags_s: Samples) -> np.ndarray:
    """Which lags lie on the Theil-Sen line; none, unless most do."""
    if len(lags_s) < _LEAST_WINDOWS:
        return np.zeros(len(lags_s), bool)
    first, second = np.triu_indices(len(lags_s), 1)
    slope = np.median((lags_s[second] - lags_s[first]) / (wet_s[second] - wet_s[first]))
    level_s = lags_s - np.clip(slope, -1e-3, 1e-3) * wet_s
    near = np.abs(level_s - np.median(level_s)) <= _AGREEMENT_S
    return near & (near.mean() > 0.5)
