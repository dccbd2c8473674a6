"""The mean of each window's greatest r over lags, beside what chance gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analyses.lagged.equalise import equaliser
from processing.analyses.lagged.windows import LaggedWindows
from processing.analysis import Result, make_result
from processing.channels.pairs import Pair, parse_signal
from processing.channels.suggestions import infos, matched_pairs, session_pairs
from processing.continuous.agreement import NOTABLE_R, mains_candidates_hz
from processing.continuous.intervals import (
    Interval,
    chunk_count,
    counted,
    in_chunks,
    interval,
    mean_of,
    student_tail,
)
from processing.continuous.method import Choosing, Mains, Resampling
from processing.continuous.reading.masks import any_in, runs
from processing.continuous.reading.parts import Part, one_part
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.reading.trace import Trace
from processing.continuous.steps import shared_by, steps
from processing.errors import ParameterError
from processing.parameters import parameter
from processing.plain import for_plots
from processing.progress import Progress, each
from processing.session import Session, SpanKind
from processing.stream import Indices, Samples

LEAST_WINDOWS = 8
SHIFTS = 3
_NEIGHBOURS = 4
_FALSE_LAG_ODDS = 0.01


@dataclass(frozen=True)
class LaggedMethod(Mains, Resampling, Choosing):
    band_hz: tuple[float, float] = parameter((0.5, 35.0), "Band", unit="Hz", low=0.01)
    fir_order: int = parameter(
        50, "FIR order", "At 256 Hz; it grows with the rate.", low=2, high=128, advanced=True
    )
    window_s: float = parameter(1.0, "Window", unit="s", low=0.25, high=30)
    max_lag_ms: float = parameter(100.0, "Lags up to", unit="ms", low=1, high=1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_lag_ms > 500 * self.window_s:
            raise ParameterError("max_lag_ms must be at most half of window_s.")


@dataclass(frozen=True)
class Side:
    seconds: float
    """How much of it could be used."""


@dataclass(frozen=True)
class PairLagged:
    name: str
    dry: Side | None
    wet: Side | None
    r: float | None = None
    r_interval: Interval | None = None
    chance_r: float | None = None
    p: float | None = None
    """Of r's lead over chance."""
    lag_ms: float | None = None
    """Where the mean r is greatest; over 0 if dry is late."""
    r_with_artifacts: float | None = None
    r_without_artifacts: float | None = None
    windows: int = 0
    lags_ms: Samples | None = None
    r_by_lag: Samples | None = None
    best_r: Samples | None = for_plots()
    """Each window's."""
    chance_best_r: Samples | None = for_plots()


LaggedResult = Result[LaggedMethod, PairLagged]


def surrounded_pairs(session: Session) -> Sequence[Pair]:
    """Each dry electrode that has four wet neighbours, as in the paper; else the usual pairs."""
    surrounded = [
        pair for pair in matched_pairs(infos(session)) if len(parse_signal(pair.wet)) == _NEIGHBOURS
    ]
    return surrounded or session_pairs(session)


def analyse(
    session: Session, pairs: Sequence[Pair], method: LaggedMethod, progress: Progress
) -> LaggedResult:
    reader = Reader(session, method.artifacts)
    reader.need_both(pairs)
    part = one_part(reader.timeline, method)
    marked = any(span.kind is SpanKind.ARTIFACT for span in session.spans)
    cutting = method.artifacts == "proposed" or (method.artifacts == "marked" and marked)
    results = []
    for pair, share in shared_by(pairs, progress):
        passes = steps(share, 1 + cutting)
        result = _pair(reader, pair, part, method, passes[0], SHIFTS)
        uncut = _pair(Reader(session, "none"), pair, part, method, passes[1], 0) if cutting else result
        results.append(replace(result, r_with_artifacts=uncut.r))
    return make_result("lagged", session, method, results, reader.warnings)


def _pair(
    reader: Reader, pair: Pair, part: Part, method: LaggedMethod, progress: Progress, shifts: int
) -> PairLagged:
    """With no shifts, gives r alone."""
    reading, filtering, comparing = steps(progress, 3)
    mains_hz = mains_candidates_hz(reader.timeline.session, method.mains_hz)
    traces = reader.read(pair, part, reading)
    traces = reader.filter(
        pair.name, traces, equaliser(method.band_hz, method.fir_order, mains_hz), filtering
    )
    dry_side, wet_side = (
        Side(traces[role].seconds if role in traces else 0.0) if getattr(pair, role) else None
        for role in SYSTEMS
    )
    result = PairLagged(pair.name, dry_side, wet_side)
    if not (both := reader.together([traces.get(role) for role in SYSTEMS])):
        return result
    dry, wet = both
    length, reach = round(method.window_s * dry.rate_hz), int(method.max_lag_ms * dry.rate_hz / 1000 + 1e-9)
    starts = _starts(dry, wet, length, reach)
    if len(starts) < LEAST_WINDOWS:
        needed = f"{LEAST_WINDOWS} are needed. Choose a longer span that both signals cover."
        reader.warn([pair.name], f"only {len(starts)} windows fit between gaps and artifacts, and {needed}")
        return result
    comparing(0.0)
    windows = LaggedWindows(dry.values, wet.values, starts, length, reach)
    by_lag = windows.r()
    best = by_lag.max(axis=1)
    result = replace(result, r=float(best.mean()), windows=len(best))
    if not shifts:
        return result

    moves = [len(starts) * n // (shifts + 1) for n in range(1, shifts + 1)]
    chance = np.array([windows.r(move).max(axis=1) for move in each(moves, comparing)])
    clean = best[~any_in(dry.suspect | wet.suspect, starts, starts + length)]
    if len(clean) and abs(clean.mean() - best.mean()) > NOTABLE_R:
        reader.warn_of_artifacts([pair.name], "r", f"{best.mean():.2f}", f"{clean.mean():.2f}")
    lags_ms = 1000 * np.arange(-reach, reach + 1) / dry.rate_hz
    return replace(
        result,
        r_interval=interval([_chunks(best)], mean_of, method),
        chance_r=float(chance.mean()),
        p=_p_above_zero(best - chance.mean(axis=0)),
        lag_ms=_lag_ms(reader, pair.name, by_lag, lags_ms),
        r_without_artifacts=float(clean.mean()) if len(clean) >= LEAST_WINDOWS else None,
        lags_ms=lags_ms,
        r_by_lag=by_lag.mean(axis=0),
        best_r=best,
        chance_best_r=chance.ravel(),
    )


def _starts(dry: Trace, wet: Trace, length: int, reach: int) -> Indices:
    sound = runs(dry.usable & wet.usable)
    starts = (np.arange(start + reach, stop - reach - length + 1, length) for start, stop in sound)
    return np.concatenate([np.empty(0, np.int64), *starts])


def _chunks(values: Samples) -> Samples:
    return in_chunks(counted(values), chunk_count(len(values), 2))


def _p_above_zero(values: Samples) -> float:
    means = mean_of(_chunks(values))
    error = max(float(means.std(ddof=1)) / math.sqrt(len(means)), 1e-12)
    return student_tail(float(means.mean()) / error, len(means) - 1)


def _lag_ms(reader: Reader, name: str, by_lag: Samples, lags_ms: Samples) -> float | None:
    """The top of a parabola through the greatest mean r and its neighbours."""
    curve = by_lag.mean(axis=0)
    top = int(np.argmax(curve))
    if curve.min() < -max(1.2 * curve[top], NOTABLE_R) and _stands_out(
        -by_lag[:, np.argmin(curve)], len(curve)
    ):
        doubt = "the signals seem to be inverted. Check their polarity"
    elif not _stands_out(by_lag[:, top], len(curve)):
        doubt = "r stands out at no lag"
    elif top in (0, len(curve) - 1):
        doubt = "r is greatest at the last lag tried. Raise max_lag_ms, or check the alignment"
    else:
        before, peak, after = curve[top - 1 : top + 2]
        beyond = (after - before) / (2 * (2 * peak - before - after))
        return float(lags_ms[top] + beyond * (lags_ms[1] - lags_ms[0]))
    reader.warn([name], f"no lag is given, because {doubt}.")
    return None


def _stands_out(values: Samples, tries: int) -> bool:
    return _p_above_zero(values) * tries < _FALSE_LAG_ODDS
