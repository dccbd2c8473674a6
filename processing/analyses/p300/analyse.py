"""Averages targets and non-targets, and finds their greatest difference."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.alignment.timeline import Timeline
from processing.analyses.p300.results import P300, Average, P300Method, P300Pair, P300Result
from processing.analysis import make_result
from processing.channels.pairs import Pair
from processing.errors import AnalysisError
from processing.evoked.bootstrap import LEAST_TRIALS, correlation
from processing.evoked.conditioning import with_mains
from processing.evoked.method import range_text
from processing.evoked.pair_trials import Cutter
from processing.evoked.peaks import find_peak
from processing.evoked.precision import measurement_error
from processing.evoked.selection import OnsetChoice
from processing.evoked.trials import Trials
from processing.onsets import find_onsets
from processing.progress import Progress, each, no_progress
from processing.session import Session
from processing.sheet import Role
from processing.stream import Indices, Samples, Stream


def analyse(
    session: Session, pairs: Sequence[Pair], method: P300Method, progress: Progress = no_progress
) -> P300Result:
    method, timeline = with_mains(method, session), Timeline(session)
    onsets = OnsetChoice(timeline, method, (*method.events, *method.nontarget_events))
    target_onsets = {stream.name: _target_onsets(timeline, stream, method) for stream in session.streams}
    cutter = Cutter(timeline, method, onsets.in_stream)
    results, warnings = [], []
    for pair in each(pairs, progress):
        cut = cutter.cut(pair)
        chosen = [(t, np.isin(t.onsets, target_onsets[t.signal.stream.name])) for t in cut.sides.values()]
        targets, others = [t.only(mask) for t, mask in chosen], [t.only(~mask) for t, mask in chosen]
        sides = {}
        for role, target, other, *errors in zip(
            cut.sides, targets, others, cutter.errors(targets), cutter.errors(others, 1), strict=True
        ):
            sides[role], remark = _difference(target, other, errors, cut.times_s, method)
            warnings += [f"{pair.name}, {role}: {remark}"] if remark else []
        dry, wet = sides.get(Role.DRY), sides.get(Role.WET)
        results.append(P300Pair(pair.name, cut.times_s, dry, wet, sides.get(Role.CONTROL), _r(dry, wet)))
    if not any(x.target.epochs_kept or x.nontarget.epochs_kept for r in results for x in r.sides.values()):
        raise cutter.nothing_to_average()
    return make_result("p300", session, method, results, [*onsets.warnings, *cutter.warnings, *warnings])


def _target_onsets(timeline: Timeline, stream: Stream, method: P300Method) -> Indices:
    targets, others = (
        find_onsets(timeline.session, stream, labels, timeline=timeline).samples
        for labels in (method.events, method.nontarget_events)
    )
    if both := len(np.intersect1d(targets, others)):
        raise AnalysisError(
            f"{both} of the onsets in '{stream.name}' are both targets and non-targets. Choose events and "
            "nontarget_events that never fall together."
        )
    return targets


def _difference(
    target: Trials, other: Trials, errors: Sequence[Samples | None], times_s: Samples, method: P300Method
) -> tuple[P300, str]:
    """With a remark, or an empty one."""
    result = P300(target.signal.text, _average(target), _average(other))
    if target.average is None or other.average is None:
        name, lacking = ("target", target) if target.average is None else ("non-target", other)
        why = lacking.losses() or "the recording has none. Choose events and nontarget_events"
        return result, f"no difference, because no {name} epoch is left: {why}."
    wave, window = target.average - other.average, f"{range_text(method.peak_ms)} ms"
    error = None if errors[0] is None or errors[1] is None else errors[0] - errors[1]
    peak = find_peak(wave, error, times_s, method.peak_ms, 1 if method.polarity == "positive" else -1)
    if peak is None:
        return result, f"no difference, because {window} holds too few samples."
    first, second = (measurement_error(t.epochs, times_s, method.peak_ms) for t in (target, other))
    result = replace(
        result,
        difference_uv=peak.amplitude_uv,
        latency_ms=peak.latency_ms,
        difference_interval_uv=peak.amplitude_interval_uv,
        latency_interval_ms=peak.latency_interval_ms,
        clear=peak.clear,
        sme_uv=None if first is None or second is None else math.hypot(first, second),
        wave_uv=wave,
    )
    if min(len(target.epochs), len(other.epochs)) < LEAST_TRIALS:
        return result, f"a class has fewer than {LEAST_TRIALS} epochs, too few to tell a P300 from noise."
    if peak.clear is False:
        return result, "the difference does not stand clear of its noise, so it may be no P300."
    return result, f"the peak lies at the edge of {window}; the true one may be outside." * peak.at_edge


def _average(trials: Trials) -> Average:
    return Average(
        len(trials.epochs), len(trials.onsets), trials.dropped, trials.average, trials.standard_error
    )


def _r(dry: P300 | None, wet: P300 | None) -> float | None:
    if not (dry and wet) or dry.wave_uv is None or wet.wave_uv is None:
        return None
    r = float(correlation(dry.wave_uv, wet.wave_uv))
    return r if math.isfinite(r) else None
