"""A stream's time against the host's, from the moments at which its samples arrived.

A sample can arrive late but never early, so the line is fitted to the earliest arrivals.
"""

from functools import reduce
from weakref import WeakKeyDictionary

import numpy as np

from processing.alignment.clock_map import ClockMap, fit_clock_map, restarts_s
from processing.stream import Samples, Stream

_LEAST_JUMP_S = 0.02
_JUMP_STAMPS = 8  # A jump must hold for this many stamps; a busy host's delays do not.
_ENVELOPE_STAMPS = 8
_ENVELOPE_POINTS = 120
_LEAST_NOISE_S = 1e-4

# Every analysis asks again, and a stream never changes.
_fits: WeakKeyDictionary[Stream, ClockMap | None] = WeakKeyDictionary()


def has_stamps(stream: Stream) -> bool:
    return stream.stamps is not None and stream.stamps.shape[0] > 0


def fit_host_clock(stream: Stream) -> ClockMap | None:
    """From stream time to session time; None for a stream with no stamps."""
    if stream not in _fits:
        _fits[stream] = _fit(stream)
    return _fits[stream]


def _fit(stream: Stream) -> ClockMap | None:
    stamps = np.empty((0, 2)) if stream.stamps is None else np.asarray(stream.stamps[:], float).reshape(-1, 2)
    stamps = stamps[np.isfinite(stamps).all(axis=1)]
    if not len(stamps):
        return None
    stamps = stamps[np.argsort(stamps[:, 0], kind="stable")]
    own_s, host_s = _without_backlog(stream.time_s(stamps[:, 0]), stamps[:, 1])
    lag_s = host_s - _typical_slope(own_s, host_s) * own_s
    breaks_s = restarts_s(stream)
    jumps_s = [_jumps_s(own_s[rows], lag_s[rows]) for rows in _segments(own_s, breaks_s)]
    breaks_s = np.sort(np.concatenate([breaks_s, *jumps_s]))
    for _ in range(2):  # The first slope is too rough to say which arrivals are earliest.
        earliest = np.concatenate([rows[_envelope(lag_s[rows])] for rows in _segments(own_s, breaks_s)])
        clock = fit_clock_map(own_s[earliest], host_s[earliest], breaks_s, _LEAST_NOISE_S)
        lag_s = host_s - clock(own_s)
    return clock


def _without_backlog(own_s: Samples, host_s: Samples) -> tuple[Samples, Samples]:
    """Of samples that came in one burst, only the last did not wait in a buffer."""
    host_step_s = np.diff(host_s)
    prompt = np.append((host_step_s < 0) | (host_step_s > np.diff(own_s) / 2), True)
    return (own_s[prompt], host_s[prompt]) if prompt.sum() > 1 else (own_s, host_s)


def _typical_slope(own_s: Samples, host_s: Samples) -> float:
    stride = max(1, min(len(own_s) // 8, 64))
    own_steps, host_steps = own_s[stride:] - own_s[:-stride], host_s[stride:] - host_s[:-stride]
    forwards = (own_steps > 0) & (host_steps > 0)
    return float(np.median(host_steps[forwards] / own_steps[forwards])) if forwards.any() else 1.0


def _segments(own_s: Samples, breaks_s: Samples) -> list[np.ndarray]:
    return [rows for rows in np.split(np.arange(len(own_s)), np.searchsorted(own_s, breaks_s)) if len(rows)]


def _jumps_s(own_s: Samples, lag_s: Samples) -> Samples:
    """Where the least lag steps up or down, and stays there."""
    if len(lag_s) < 3:
        return np.empty(0)
    threshold_s = max(_LEAST_JUMP_S, 4 * float(np.median(np.abs(np.diff(lag_s)))))
    padding = np.full(_JUMP_STAMPS - 1, np.inf)
    floors = _running(np.minimum, np.concatenate([padding, lag_s, padding]))
    # A morphological opening: delays too brief to be a jump are cut down to their neighbours' level.
    floors[: _JUMP_STAMPS - 1], floors[1 - _JUMP_STAMPS :] = floors[_JUMP_STAMPS - 1], floors[-_JUMP_STAMPS]
    level_s = _running(np.maximum, floors)
    after = np.flatnonzero(np.abs(np.diff(level_s)) > threshold_s) + 1
    return (own_s[after - 1] + own_s[after]) / 2


def _running(extreme: np.ufunc, values: Samples) -> Samples:
    """Over each run of `_JUMP_STAMPS`. Ten times faster than reducing along a sliding window's short axis."""
    count = len(values) - _JUMP_STAMPS + 1
    return reduce(extreme, (values[shift : shift + count] for shift in range(_JUMP_STAMPS)))


def _envelope(lag_s: Samples) -> np.ndarray:
    """The index of the least lag in each stretch."""
    stretches = int(np.clip(len(lag_s) // _ENVELOPE_STAMPS, 1, _ENVELOPE_POINTS))
    edges = np.linspace(0, len(lag_s), stretches + 1).astype(int)
    rows = np.minimum(edges[:-1, np.newaxis] + np.arange(np.diff(edges).max()), edges[1:, np.newaxis] - 1)
    return edges[:-1] + lag_s[rows].argmin(axis=1)
