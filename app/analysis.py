"""Runs method presets on sessions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from app.presets import Preset
from processing.analysis import Result
from processing.channels.pairs import Pair
from processing.errors import ParameterError
from processing.onsets import NOT_STIMULI
from processing.progress import Progress, no_progress
from processing.session import Session
from processing.stream import Kind

UNMARKED = (
    "The recording does not say whether its electrodes are dry or wet, so they are listed as dry. "
    "To say which, import it as dry or as wet."
)


def run_preset(
    session: Session, preset: Preset, pairs: Sequence[Pair] | None = None, progress: Progress = no_progress
) -> Result[Any, Any]:
    """Without `pairs`, takes those that the analysis suggests."""
    analysis = preset.analysis
    chosen = tuple(pairs or analysis.default_pairs(session))
    names = [pair.name for pair in chosen]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ParameterError(f"Two pairs are named '{twice}'. Give each its own name.")
    result = analysis.analyse(session, chosen, preset.method, progress)
    # The window has room for the first alone, which should be of this result and not of reading the file.
    warnings = sorted(result.warnings, key=lambda warning: warning in session.warnings)
    if _only_taken_for_dry(session, chosen):
        warnings.insert(0, UNMARKED)
    return replace(result, signals=chosen, warnings=tuple(warnings))


def fitting_presets(session: Session) -> list[str]:
    """The methods worth running on a session: first those that its blocks were recorded for."""
    names = [name for block in session.blocks() for name in block.methods]
    if not names:
        names = [*_for_events(session), "settling", "alpha-snr"]
        if _has_both_kinds(session) and session.simultaneous is not False:
            names.append("correlation")
    if _has_both_kinds(session) and session.simultaneous:
        names.append("quality")
        if "correlation" in names:
            names += ["lagged", "similarity"]
    if "alpha" in names:
        names.append("spectrogram")
    if any(stream.contact and len(stream.contact.times_s) for stream in session.streams):
        names.append("contact")
    if session.setup_times:
        names.append("setup")
    return list(dict.fromkeys(names))


def event_labels(session: Session) -> list[str]:
    """All that can start an epoch: labels, then the codes on the trigger lines."""
    codes = {int(code) for stream in session.streams for code in stream.trigger_changes[:, 1]} - {0}
    return list(dict.fromkeys([*sorted({event.label for event in session.events}), *map(str, sorted(codes))]))


def _for_events(session: Session) -> list[str]:
    labels = [event.label for event in session.events if event.label not in NOT_STIMULI]
    if {"target", "nontarget"} <= set(labels):
        return ["p300"]
    if "tone" in labels or any((stream.trigger_changes[:, 1] & 1).any() for stream in session.streams):
        return ["auditory-erp"]
    return ["visual-erp"] if len(labels) > len(set(labels)) else []


def _has_both_kinds(session: Session) -> bool:
    return {Kind.DRY, Kind.WET} <= _kinds(session)


def _only_taken_for_dry(session: Session, pairs: Sequence[Pair]) -> bool:
    """Whoever pairs unmarked electrodes with wet ones has said which are which."""
    kinds = _kinds(session)
    return Kind.UNKNOWN in kinds and Kind.DRY not in kinds and any(x.dry and not x.wet for x in pairs)


def _kinds(session: Session) -> set[Kind]:
    return {channel.kind for stream in session.streams for channel in stream.info.channels}
