"""The rate and the lost samples that a clock column or a counter shows."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from processing.stream import Gap, Indices, Samples, Table
from storage.limits import MAX_SAMPLES

_COMMON_RATES_HZ = (
    *(100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600, 900),
    *(1000, 1024, 1200, 2000, 2048, 2400, 2500, 4096, 4800, 5000),
)
_PIECE = 2**16
_LEAST_STALL_STEPS = 12  # Host stamps come in bursts, so that a shorter pause proves no loss.
_AROUND = 256


class Steps:
    """The step to each row from the one before, across blocks."""

    def __init__(self, usual: float) -> None:
        self._usual = usual
        self._last = np.nan

    def __call__(self, values: Samples) -> Samples:
        """In samples. The first row, and one beside a missing value, take one step."""
        with np.errstate(over="ignore", invalid="ignore"):
            steps = np.diff(values, prepend=self._last) / self._usual
        self._last = values[-1] if len(values) else self._last
        return np.nan_to_num(steps, nan=1.0).clip(-1, 2 * MAX_SAMPLES)


def lost_samples(steps: Samples) -> Indices:
    """Negative where the clock stood still or went back."""
    return np.rint(steps).astype(np.int64) - 1


@dataclass(frozen=True)
class Pace:
    step: float
    """The mean time from one sample to the next, in the column's unit."""
    run: float
    """The mean number of samples between gaps, which tells how well that is known."""
    regular: bool
    """False for the times at which samples reached a computer."""
    gaps: tuple[Gap, ...]

    def rate_hz(self, unit_s: float, *, host_clock: bool) -> float:
        """The round rate, where the times cannot tell it from the measured one."""
        measured = 1 / (self.step * unit_s)
        common = min(_COMMON_RATES_HZ, key=lambda rate: abs(rate - measured))
        doubt = 0.5 / self.run
        if abs(common / measured - 1) < (max(doubt, 0.005) if host_clock or not self.regular else doubt):
            return float(common)
        return (
            float(round(measured))
            if abs(round(measured) / measured - 1) < doubt
            else float(f"{measured:.7g}")
        )


def find_pace(times: Table) -> Pace | None:
    """None if the times do not advance."""
    count = times.shape[0]
    # Times of a few significant digits grow coarser, so the end is looked at too.
    steps = np.append(np.diff(times[:_PIECE]), np.diff(times[max(_PIECE, count - _PIECE) :]))
    steps = steps[np.isfinite(steps)]
    if not (steps > 0).any():
        return None
    if (longest := _longest_regular_step(steps)) is not None:
        jumps = _jumps(times, 0.0, longest)
        step = _slope(times, jumps)
    else:
        burst = float(np.quantile(steps[steps > 0], 0.99, method="lower"))
        step = float(steps[np.abs(steps) <= 3 * burst].mean())
        most = max(2 * burst, _LEAST_STALL_STEPS * step)
        suspects = jumps = _jumps(times, -most, most)
        for _ in range(2):  # Stalls bend the first slope.
            step = _slope(times, jumps)
            lasting = {row: _lasting_jump(times, row, step) for row in suspects}
            jumps = {row: jump + step for row, jump in lasting.items() if abs(jump) >= most / 2}
        step = _slope(times, jumps)
    if not 0 < step < np.inf or len(jumps) > count / 2:
        return None
    regular = longest is not None
    gaps = tuple(_gap(row, jump / step, regular) for row, jump in jumps.items())
    return Pace(step, count / (len(gaps) + 1), regular, gaps)


def _longest_regular_step(steps: Samples) -> float | None:
    """None for times that jitter. Losses only ever make a step longer, but jitter makes some shorter."""
    middle = float(np.quantile(steps, 0.5, method="lower"))
    if middle <= 0 or np.count_nonzero(steps <= 0) > max(2, len(steps) / 2000):
        return None
    # Rounding alone makes steps differ by one digit, as 1 and 2 ms do at 600 Hz.
    low, high = np.quantile(steps, [0.1, 0.9], method="nearest")
    longest = max(1.55 * middle, 1.01 * float(high) if high <= 2.01 * low else 0)
    long, usual = steps[steps > longest], steps[(steps > 0) & (steps <= longest)] / middle
    steady = np.ptp(usual) <= 0.3 or len(np.unique(usual.round(2))) <= 2
    in_bursts = len(long) > max(2, len(steps) / 200) and long.sum() > usual.sum() * middle
    return longest if steady and not in_bursts else None


def _jumps(times: Table, least: float, most: float) -> dict[int, float]:
    """The steps out of bounds, by row."""
    jumps: dict[int, float] = {}
    for start in range(0, times.shape[0], _PIECE):
        steps = np.diff(times[start : start + _PIECE + 1])
        odd = (steps <= least) | (steps > most)
        jumps.update(zip((np.flatnonzero(odd) + start + 1).tolist(), steps[odd].tolist(), strict=True))
    return jumps


def _slope(times: Table, breaks: Iterable[int]) -> float:
    """By least squares, with an intercept for each unbroken run."""
    products = squares = 0.0
    for start, stop in pairwise(sorted({*range(0, times.shape[0], _PIECE), *breaks, times.shape[0]})):
        run = times[start:stop]
        if len(rows := np.flatnonzero(np.isfinite(run))):
            centred = rows - rows.mean()
            products += float((centred * (run[rows] - run[rows[0]])).sum())
            squares += float((centred**2).sum())
    return products / squares if squares else 0.0


def _lasting_jump(times: Table, row: int, step: float) -> float:
    """After a stall the samples catch up; after a loss they stay late."""
    first = max(0, row - _AROUND)
    around = times[first : row + _AROUND]
    lags = around - step * np.arange(len(around))
    before, after = lags[: row - first], lags[row - first :]
    forwards = around[row - first] > around[row - first - 1]
    return float(np.nanmin(after) - np.nanmin(before) if forwards else after[0] - before[-1])


def _gap(row: int, steps: float, exact: bool) -> Gap:
    if 1 < steps < MAX_SAMPLES:
        return Gap(row, max(1, round(steps) - 1), exact)
    return Gap(row, 0, False, "a break of unknown length")
