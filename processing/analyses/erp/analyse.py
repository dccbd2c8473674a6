"""Averages each pair's responses and compares them."""

from collections.abc import Sequence

from processing.alignment.timeline import Timeline
from processing.analyses.erp.compare import compare
from processing.analyses.erp.doubts import doubts
from processing.analyses.erp.method import ErpMethod
from processing.analyses.erp.results import ErpResult, Stimuli
from processing.analysis import make_result
from processing.channels.pairs import Pair
from processing.evoked.conditioning import with_mains
from processing.evoked.pair_trials import Cutter
from processing.evoked.selection import OnsetChoice
from processing.onsets import NOT_STIMULI, marker_labels
from processing.progress import Progress, each, no_progress
from processing.protocols.labels import CODES, TONE
from processing.session import Session


def analyse(
    session: Session, pairs: Sequence[Pair], method: ErpMethod, progress: Progress = no_progress
) -> ErpResult:
    method, timeline = with_mains(method, session), Timeline(session)
    stimuli = _stimuli(session, method)
    onsets = OnsetChoice(timeline, method, stimuli.events, stimuli.trigger_bits)
    cutter = Cutter(timeline, method, onsets.in_stream)
    results, warnings = [], []
    if not method.events and len(stimuli.events) > 1:
        warnings.append(f"Markers of every kind are averaged together: {onsets}. Choose events to part them.")
    for pair in each(pairs, progress):
        trials = cutter.cut(pair)
        result, remarks = compare(trials, cutter.errors(list(trials.sides.values())), method)
        results.append(result)
        warnings += [f"{pair.name}: {remark}" for remark in [*remarks, *doubts(trials, result, method)]]
    if not any(erp.epochs_kept for result in results for erp in result.sides.values()):
        raise cutter.nothing_to_average()
    return make_result(
        "erp", session, method, results, [*onsets.warnings, *cutter.warnings, *warnings], stimuli
    )


def _stimuli(session: Session, method: ErpMethod) -> Stimuli:
    late = (stream for stream in session.streams if stream.info.delay_samples)
    delays_ms = {stream.name: 1000 * stream.info.delay_samples / stream.rate_hz for stream in late}
    if method.events or method.trigger_bits:
        return Stimuli(method.events, method.trigger_bits, delays_ms)
    if method.default_onsets == "markers":
        return Stimuli(marker_labels(session), (), delays_ms)
    # Where another protocol made the pulses they are no tones, and the error will list what they are.
    if any(
        e.label == TONE or (e.code and e.label in CODES and e.label not in NOT_STIMULI)
        for e in session.events
    ):
        return Stimuli((TONE,), (), delays_ms)
    return Stimuli((), (0,), delays_ms)
