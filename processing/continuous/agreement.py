"""Pearson's r of two signals on one clock, and the reasons to distrust it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from processing.continuous.intervals import Interval, chunk_count, in_chunks, interval, mapped
from processing.continuous.method import Resampling
from processing.continuous.reading.masks import Mask, in_frames
from processing.continuous.reading.reader import LEAST_S, Reader
from processing.continuous.reading.trace import Trace
from processing.session import Session
from processing.stream import MICROVOLTS, Samples

FRAME_S = 0.5
NOTABLE_R = 0.1
"""A change in r that is worth a warning."""
BRIDGE_R, BRIDGE_UV, CERTAIN_BRIDGE_R = 0.99, 1.0, 0.999
_CHUNK_FRAMES = 4
_HARMONICS = 3


@dataclass(frozen=True, eq=False)
class Moments:
    """For each frame of time: n and the sums of x, y, x², y² and xy."""

    times_s: Samples
    rows: Samples
    rows_without_hum: Samples
    suspect: Mask
    rate_hz: float

    @property
    def r(self) -> float:
        return float(pearson(self.rows.sum(axis=0)))

    @property
    def seconds(self) -> float:
        return float(self.rows[:, 0].sum() / self.rate_hz)

    @property
    def r_without_hum(self) -> float:
        return float(pearson(self.rows_without_hum.sum(axis=0)))

    @property
    def r_without_artifacts(self) -> float | None:
        total = self.rows[~self.suspect].sum(axis=0)
        return float(pearson(total)) if total[0] >= LEAST_S / 2 * self.rate_hz else None

    @property
    def difference_rms(self) -> float:
        xx, yy, xy = _covariances(self.rows.sum(axis=0))
        return math.sqrt(max(float(xx + yy - 2 * xy), 0.0))


def mains_candidates_hz(session: Session, stated_hz: float | None = None) -> tuple[float, ...]:
    """Both usual frequencies, if nothing says which."""
    known = stated_hz or next(filter(None, (stream.info.mains_hz for stream in session.streams)), None)
    return (known,) if known else (50.0, 60.0)


def measure_moments(
    reader: Reader, who: Sequence[str], traces: Sequence[Trace], mains_hz: float | None
) -> Moments | None:
    """Of two traces on one clock. None, with a warning, if they have too little time in common."""
    first, second = traces
    usable, length = first.usable & second.usable, max(round(FRAME_S * first.rate_hz), 1)
    if (seconds := np.count_nonzero(usable) / first.rate_hz) < LEAST_S / 2:
        reader.warn(who, f"the signals have only {seconds:.1f} s in common. Choose a span that both cover.")
        return None
    x, y = (in_frames(trace.values * usable, length) for trace in traces)
    counts = np.count_nonzero(in_frames(usable, length), axis=1)
    rows = np.column_stack([counts, x.sum(axis=1), y.sum(axis=1), *_products(x, y)])
    hum = _hum_basis(mains_candidates_hz(reader.timeline.session, mains_hz), first.rate_hz, length)
    without_hum = rows.copy()
    without_hum[:, 3:] -= np.column_stack(_products(x @ hum, y @ hum))
    suspect, kept = in_frames(first.suspect | second.suspect, length).max(axis=1), counts > 0
    times_s = reader.shown_s(first, first.times_s[::length][kept])
    return Moments(times_s, rows[kept], without_hum[kept], suspect[kept], first.rate_hz)


def pooled(parts: Sequence[Moments]) -> Moments:
    keys = ("times_s", "rows", "rows_without_hum", "suspect")
    times_s, rows, without_hum, suspect = (np.concatenate([getattr(x, key) for x in parts]) for key in keys)
    return Moments(times_s, rows, without_hum, suspect, parts[0].rate_hz)


def pearson(sums: Samples) -> Samples:
    xx, yy, xy = _covariances(sums)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.clip(xy / np.sqrt(xx * yy), -1, 1)


def r_interval(parts: Sequence[Moments], method: Resampling) -> Interval | None:
    """Of the parts' pooled r, on Fisher's scale."""
    groups = [in_chunks(x.rows, chunk_count(len(x.rows), _CHUNK_FRAMES)) for x in parts]
    return mapped(
        interval(groups, lambda *sums: np.arctanh(pearson(reduce(np.add, sums))), method), math.tanh
    )


def warn_of_false_agreement(
    reader: Reader, who: Sequence[str], traces: Sequence[Trace], moments: Moments, figure: str = "r"
) -> None:
    """Of what makes two electrodes agree, or differ, whatever their quality."""
    r, clean_r, (first, second) = moments.r, moments.r_without_artifacts, (x.signal for x in traces)
    if clean_r is not None and abs(r - clean_r) > NOTABLE_R:
        reader.warn_of_artifacts(who, figure, f"{r:z.2f}", f"{clean_r:z.2f}")
    elif clean_r is None and moments.suspect.any():
        reader.warn(who, f"nearly all of the time looks like artifacts, so {figure} says little of the EEG.")
    if abs(r) - abs(moments.r_without_hum) > NOTABLE_R:
        reader.warn(
            who,
            f"mains hum explains much of {figure}, which is {r:z.2f} with it and "
            f"{moments.r_without_hum:z.2f} without. Judge the electrodes by a band below the mains.",
        )
    if first.stream is not second.stream and not reader.timeline.session.simultaneous and abs(r) < NOTABLE_R:
        reader.warn(
            who,
            f"{figure} is near 0. Check that the recordings were made at the same time: two runs of one "
            "protocol have matching triggers too.",
        )
    in_microvolts = first.stream.info.channels[first.columns[0]].unit == MICROVOLTS
    alike = in_microvolts and r > BRIDGE_R and moments.difference_rms < BRIDGE_UV
    shared = [x for x in first.labels if x in second.labels] if first.stream is second.stream else []
    if shared:
        reader.warn(who, f"both signals contain {', '.join(shared)}, which raises {figure} by itself.")
    elif alike or r > CERTAIN_BRIDGE_R:
        reader.warn(
            who,
            f"{first.text} and {second.text} are almost the same signal ({figure} = {r:.4f}). "
            "Look for a gel bridge between them.",
        )


def _products(x: Samples, y: Samples) -> tuple[Samples, Samples, Samples]:
    return np.vecdot(x, x), np.vecdot(y, y), np.vecdot(x, y)


def _covariances(sums: Samples) -> tuple[Samples, Samples, Samples]:
    _, x, y, xx, yy, xy = np.moveaxis(sums / sums[..., :1], -1, 0)
    return xx - x * x, yy - y * y, xy - x * y


def _hum_basis(mains_hz: Sequence[float], rate_hz: float, length: int) -> Samples:
    """Orthonormal columns that span the mains and its harmonics over one frame."""
    tones_hz = [hz * n for hz in mains_hz for n in range(1, _HARMONICS + 1) if hz * n < rate_hz / 2]
    phases = np.outer(np.arange(length), tones_hz) * 2 * np.pi / rate_hz
    return np.linalg.qr(np.hstack([np.sin(phases), np.cos(phases)]))[0]
