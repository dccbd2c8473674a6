"""How far the mu rhythm's power falls while a hand moves, or is imagined to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.channels.sites import position, site_key
from processing.channels.suggestions import electrode_pairs, infos, session_pairs
from processing.continuous.intervals import (
    LEAST_CHUNKS,
    Interval,
    decibels,
    interval,
    mapped,
    mean_of,
    student_quantile,
    student_tail,
)
from processing.continuous.method import Resampling, Timing
from processing.continuous.reading.masks import any_in, within
from processing.continuous.reading.parts import Part, one_part
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.reading.trace import Trace, butterworth
from processing.continuous.spectra import warn_of_artifacts
from processing.continuous.steps import shared_by, steps
from processing.errors import ParameterError
from processing.onsets import describe_markers, find_onsets, unknown_labels
from processing.parameters import parameter
from processing.progress import Progress
from processing.protocols.labels import LEFT, RIGHT
from processing.session import Session, Span
from processing.stream import Samples

LEAST_TRIALS = LEAST_CHUNKS
HANDS = (LEFT, RIGHT)
_STEP_S = 0.25
_OFF_MIDLINE = 0.1
_CUES = "The labels or trigger codes of its cues."
_Cues = dict[str, dict[str, Samples]]
"""Stream times, by hand and stream."""


@dataclass(frozen=True)
class MuMethod(Resampling, Timing):
    left_events: tuple[str, ...] = parameter((LEFT,), "Left hand", _CUES)
    right_events: tuple[str, ...] = parameter((RIGHT,), "Right hand", _CUES)
    band_hz: tuple[float, float] = parameter((8.0, 13.0), "Band", unit="Hz", low=1)
    baseline_s: tuple[float, float] = parameter(
        (-2.0, -0.25), "Baseline", "From the cue.", unit="s", low=-60, high=60
    )
    task_s: tuple[float, float] = parameter((0.75, 3.75), "Task", "From the cue.", unit="s", low=-60, high=60)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.baseline_s[1] > self.task_s[0]:
            raise ParameterError("baseline_s must end before task_s begins.")
        if min(stop - start for start, stop in (self.baseline_s, self.task_s)) < _STEP_S:
            raise ParameterError(f"baseline_s and task_s must each last at least {_STEP_S:g} s.")
        if set(self.left_events) & set(self.right_events):
            raise ParameterError("left_events and right_events must have no label in common.")


@dataclass(frozen=True)
class Hand:
    change_percent: float | None = None
    """Of the power, from baseline to task. Desynchronisation is under 0."""
    change_interval_percent: Interval | None = None
    baseline_uv2: float | None = None
    task_uv2: float | None = None
    trials_kept: int = 0
    trials_total: int = 0
    times_s: Samples | None = None
    course_percent: Samples | None = None


@dataclass(frozen=True)
class Side:
    left: Hand = Hand()
    right: Hand = Hand()
    opposite_percent: float | None = None
    """The change for the hand opposite the electrode."""
    right_minus_left_db: float | None = None
    right_minus_left_interval_db: Interval | None = None
    p: float | None = None


@dataclass(frozen=True)
class PairMu:
    name: str
    dry: Side | None
    wet: Side | None


MuResult = Result[MuMethod, PairMu]


def motor_pairs(session: Session) -> Sequence[Pair]:
    """C3 and C4, if the session has them."""
    for pairs in (session.pairs, electrode_pairs(infos(session))):
        if motor := [x for x in pairs if "-" not in x.name and _site(x.name) in ("c3", "c4")]:
            return sorted(motor, key=lambda pair: _site(pair.name))
    return session_pairs(session)


def analyse(session: Session, pairs: Sequence[Pair], method: MuMethod, progress: Progress) -> MuResult:
    reader = Reader(session, method.artifacts)
    cues = _cues(reader, method)
    margin_s = _STEP_S  # So that rounding to samples loses no trial.
    spans = tuple(
        Span(
            time_s + method.baseline_s[0] - margin_s, time_s + method.task_s[1] + margin_s, "", stream=stream
        )
        for by_stream in cues.values()
        for stream, times_s in by_stream.items()
        for time_s in times_s
    )
    results = []
    for pair, share in shared_by(pairs, progress):
        reading, filtering = steps(share, 2)
        traces = reader.read(pair, Part("the trials", spans), reading) if spans else {}
        traces = reader.filter(pair.name, traces, butterworth(method.band_hz), filtering)
        sides = {role: Side() for role in SYSTEMS if getattr(pair, role)}
        sides |= {
            role: _side(reader, (pair.name, role), trace, cues, method) for role, trace in traces.items()
        }
        results.append(PairMu(pair.name, *map(sides.get, SYSTEMS)))
    return make_result("mu", session, method, results, reader.warnings)


def _site(label: str) -> str:
    """Also of "C3 dry" and "C3_wet"."""
    return site_key(label).replace("_", " ").split(" ")[0]


def _cues(reader: Reader, method: MuMethod) -> _Cues:
    timeline, session = reader.timeline, reader.timeline.session
    part, cues = one_part(timeline, method), {}
    for hand, labels in zip(HANDS, (method.left_events, method.right_events), strict=True):
        by_stream = {}
        for stream in session.streams:
            onsets = find_onsets(session, stream, labels, (), timeline)
            times_s = stream.time_s(onsets.samples)
            by_stream[stream.name] = times_s[within(times_s, part.ranges_s(timeline, stream))]
            reader.warnings += onsets.warnings
        if unknown := unknown_labels(session, labels):
            reader.warnings.append(
                f"There is no event '{unknown[0]}' for {hand}_events. {describe_markers(session)}"
            )
        elif not any(map(len, by_stream.values())):
            reader.warnings.append(f"No cue for the {hand} hand lies in the chosen time.")
        cues[hand] = by_stream
    return cues


def _side(reader: Reader, who: Sequence[str], trace: Trace, cues: _Cues, method: MuMethod) -> Side:
    (left, left_db), (right, right_db) = (
        _hand(reader, (*who, f"{hand} hand"), trace, cues[hand][trace.clock], method) for hand in HANDS
    )
    terms = zip(trace.signal.labels, trace.signal.weights, strict=True)
    places = [position(_site(label)) for label, weight in terms if weight > 0]
    across = np.mean([place[0] for place in places if place] or [0.0])
    opposite = right if across < -_OFF_MIDLINE else left if across > _OFF_MIDLINE else Hand()
    side = Side(left, right, opposite.change_percent)
    return _with_contrast(side, left_db, right_db) if len(left_db) and len(right_db) else side


def _hand(
    reader: Reader, who: Sequence[str], trace: Trace, cues_s: Samples, method: MuMethod
) -> tuple[Hand, Samples]:
    """With each trial's own change in decibels."""
    edges_s = np.array([*method.baseline_s, *method.task_s])
    firsts, stops = (np.searchsorted(trace.times_s, cues_s + edge_s) for edge_s in edges_s[[0, -1]])
    whole = stops - firsts >= (edges_s[-1] - edges_s[0]) * trace.rate_hz - 1
    kept = whole & ~any_in(~trace.usable, firsts, stops)
    hand = Hand(trials_kept=int(kept.sum()), trials_total=len(cues_s))
    if hand.trials_kept < LEAST_TRIALS:
        if len(cues_s):
            free = f"only {hand.trials_kept} of {len(cues_s)} trials are free of gaps and artifacts"
            reader.warn(who, f"{free}, and {LEAST_TRIALS} are needed.")
        return hand, np.empty(0)

    energy = np.append(0.0, np.cumsum(trace.values**2))

    def powers(between_s: Samples) -> Samples:
        samples = np.searchsorted(trace.times_s, cues_s[kept, np.newaxis] + between_s)
        return np.diff(energy[samples]) / np.diff(samples)

    rows = np.hstack([powers(edges_s[2:]), powers(edges_s[:2])])
    task, baseline = rows.mean(axis=0)
    bins_s = np.linspace(edges_s[0], edges_s[-1], round((edges_s[-1] - edges_s[0]) / _STEP_S) + 1)
    warn_of_artifacts(
        reader, who, "the change", _change_db, [rows], [any_in(trace.suspect, firsts, stops)[kept]]
    )
    hand = replace(
        hand,
        change_percent=float(100 * (task / baseline - 1)),
        change_interval_percent=mapped(
            interval([rows], _change_db, method), lambda db: 100 * (10 ** (db / 10) - 1)
        ),
        baseline_uv2=float(baseline),
        task_uv2=float(task),
        times_s=(bins_s[:-1] + bins_s[1:]) / 2,
        course_percent=100 * (powers(bins_s).mean(axis=0) / baseline - 1),
    )
    return hand, _change_db(rows)


def _change_db(sums: Samples) -> Samples:
    return decibels(mean_of(sums))


def _with_contrast(side: Side, left_db: Samples, right_db: Samples) -> Side:
    """By Welch's t-test."""
    variances = np.array([x.var(ddof=1) / len(x) for x in (left_db, right_db)]) + np.finfo(float).eps
    freedom = variances.sum() ** 2 / np.sum(variances**2 / [len(left_db) - 1, len(right_db) - 1])
    difference, error = float(right_db.mean() - left_db.mean()), math.sqrt(variances.sum())
    half = student_quantile(0.975, freedom) * error
    return replace(
        side,
        right_minus_left_db=difference,
        right_minus_left_interval_db=(difference - half, difference + half),
        p=2 * student_tail(abs(difference) / error, freedom),
    )
