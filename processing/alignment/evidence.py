"""Chooses the best evidence that a session has: the user's word, triggers, time stamps, the signals."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from processing.alignment.anchors import Anchors, align_anchors
from processing.alignment.clock_map import ClockMap, restarts_s
from processing.alignment.cross_correlation import correlation_anchors, neighbouring_signals
from processing.alignment.host_clock import fit_host_clock
from processing.alignment.matching import Matches, match_by_code, match_triggers
from processing.alignment.onsets import onsets_by_code, onsets_s
from processing.alignment.result import Alignment, Basis, aligned_by
from processing.session import Session
from processing.stream import Kind, Samples, Stream

_LIVE_TOLERANCE_S = 0.01
_TRIGGER_JITTER_S = 0.003  # A wireless trigger link's.
_PEAK_NOISE_S = 0.0005
_LIKELY_JUMPS = 2  # More are rather the pauses between a program's blocks.
_BY_HAND = (
    "If they ran together, import them and give the offset by hand: "
    "wetdry align SESSION --offset SECONDS --save."
)


def dry_and_wet(session: Session) -> tuple[str, str]:
    """The streams that `wetdry align` and a manual offset are about; one name twice if there is only one."""

    def dryness(stream: Stream) -> int:
        kinds = {channel.kind for channel in stream.info.channels}
        return 2 if Kind.DRY in kinds else 0 if Kind.WET in kinds else 1

    dry = max(session.streams, key=dryness)
    others = [stream for stream in session.streams if stream is not dry]
    return dry.name, min(others, key=dryness, default=dry).name


def align(session: Session, dry_stream: str, wet_stream: str) -> Alignment:
    """Its basis is `none`, with a warning that says why, if the streams cannot be put on one clock."""
    dry, wet = session.stream(dry_stream), session.stream(wet_stream)
    if dry is wet:
        return aligned_by(Basis.SAME_CLOCK, ClockMap.line(0.0))
    stamped = _by_stamps(dry, wet)
    if (offset_s := _manual_offset_s(session, dry, wet)) is not None:
        return _by_hand(session, dry, wet, offset_s, stamped)
    if session.simultaneous is False:
        return _refused(f"'{dry.name}' and '{wet.name}' are marked as not recorded at the same time.")
    if session.simultaneous and len(session.sources) == 1 and (stamped is None or _is_identity(stamped)):
        return aligned_by(Basis.SAME_CLOCK, ClockMap.line(0.0))
    matches = _match(session, dry, wet, stamped)
    if len(matches.wet_s):
        if not (stamped or session.simultaneous) and _two_runs_of_one_schedule(session, dry, wet, matches):
            return _refused(
                f"'{dry.name}' and '{wet.name}' seem not to have been recorded at the same time: their "
                "triggers follow one schedule, but less closely than on a shared line, and their signals "
                "have nothing in common."
            )
        return _by_triggers(session, dry, wet, matches, stamped)
    if matches.ambiguous:
        cause = "their triggers are evenly spaced, which is ambiguous: they fit at many offsets"
    else:
        cause = "they share no pattern of triggers"
    if stamped:
        return _by_signals(session, dry, wet, stamped, cause)
    both_triggered = all(len(onsets_s(session, stream)) for stream in (dry, wet))
    if session.simultaneous and not session.sources and not both_triggered:
        return aligned_by(Basis.SAME_CLOCK, ClockMap.line(0.0))
    return _refused(
        f"Nothing shows how '{dry.name}' and '{wet.name}' line up, or that they were recorded at the same "
        f"time: {cause}, and they have no time stamps in common."
    )


def align_onsets(dry_s: ArrayLike, wet_s: ArrayLike, hint_s: float | None = None) -> Alignment | None:
    """From triggers alone; None until they match beyond doubt. `hint_s` is roughly dry minus wet time."""
    dry, wet = (np.sort(np.asarray(times_s, float)) for times_s in (dry_s, wet_s))
    matches = match_triggers(dry, wet, _LIVE_TOLERANCE_S, None if hint_s is None else ClockMap.line(hint_s))
    if not len(matches.wet_s):
        return None
    breaks_s = np.mean(_unexplained_jumps(matches, np.empty(0)), axis=1)
    anchors = Anchors(matches.dry_s, matches.wet_s, breaks_s, _LIVE_TOLERANCE_S / 10)
    return replace(align_anchors(Basis.TRIGGERS, anchors, None, wet[-1]), matched=len(matches.wet_s))


def _refused(cause: str) -> Alignment:
    return Alignment(warnings=(f"{cause} {_BY_HAND}",))


def _manual_offset_s(session: Session, dry: Stream, wet: Stream) -> float | None:
    sign = {(dry.name, wet.name): 1, (wet.name, dry.name): -1}.get(dry_and_wet(session))
    return None if session.manual_offset_s is None or sign is None else sign * session.manual_offset_s


def _by_stamps(dry: Stream, wet: Stream) -> ClockMap | None:
    dry_to_host, wet_to_host = fit_host_clock(dry), fit_host_clock(wet)
    return wet_to_host.then(dry_to_host.inverse()) if dry_to_host and wet_to_host else None


def _is_identity(clock: ClockMap) -> bool:
    return abs(clock.slope - 1) < 1e-9 and bool(np.abs(clock.offsets_s).max() < 1e-6)


def _match(session: Session, dry: Stream, wet: Stream, hint: ClockMap | None) -> Matches:
    tolerance_s = 1 / dry.rate_hz + 1 / wet.rate_hz + _TRIGGER_JITTER_S
    matches = match_triggers(onsets_s(session, dry), onsets_s(session, wet), tolerance_s, hint)
    if len(matches.wet_s) or not matches.ambiguous:
        return matches
    return (
        match_by_code(onsets_by_code(session, dry), onsets_by_code(session, wet), tolerance_s, hint)
        or matches
    )


def _by_hand(
    session: Session, dry: Stream, wet: Stream, offset_s: float, stamped: ClockMap | None
) -> Alignment:
    """The user's offset is kept exactly. Only the drift, and any jumps, come from the recording."""
    matches = _match(session, dry, wet, ClockMap.line(offset_s))
    measured = _by_triggers(session, dry, wet, matches, stamped) if len(matches.wet_s) else Alignment()
    if measured.clock is None and stamped is None:
        measured = _refined(session, dry, wet, ClockMap.line(offset_s)) or measured
    clock = measured.clock or stamped
    if clock is None:
        assumed = (
            "The offset was set by hand and the drift taken as zero. Clocks part by up to 6 ms a minute."
        )
        return aligned_by(Basis.MANUAL, ClockMap.line(offset_s), (assumed,))
    shift_s = offset_s - float(clock.offsets_s[0])
    alignment = aligned_by(Basis.MANUAL, replace(clock, offsets_s=clock.offsets_s + shift_s))
    if measured.residual_ms is None:
        return alignment
    residual_ms = float(np.hypot(measured.residual_ms, 1e3 * shift_s))
    witnesses = "triggers" if measured.matched else "signals"
    differs = (
        f"The offset was set by hand to {offset_s:.4f} s, but the {witnesses} give {measured.offset_s:.4f} s."
    )
    warnings = (differs,) if abs(shift_s) > _TRIGGER_JITTER_S else ()
    return replace(
        alignment,
        matched=measured.matched,
        residual_ms=residual_ms,
        unsure_s=measured.unsure_s,
        warnings=warnings,
    )


def _by_triggers(
    session: Session, dry: Stream, wet: Stream, matches: Matches, stamped: ClockMap | None
) -> Alignment:
    anchors, jumps_s = _trigger_anchors(dry, wet, matches)
    if bare := anchors.bare_segments(wet.duration_s):
        pairs, rough = neighbouring_signals(session, dry, wet), anchors.fit(stamped)
        for start_s, stop_s in bare:
            anchors = anchors.joined(*correlation_anchors(pairs, rough, start_s, stop_s))
    alignment = align_anchors(Basis.TRIGGERS, anchors, stamped, wet.duration_s)
    warnings = [
        f"A clock jumped, or samples were lost unnoticed, between {start_s:.1f} and {stop_s:.1f} s of "
        f"'{wet.name}'. The parts before and after are aligned apart."
        for start_s, stop_s in jumps_s
    ]
    unsure_s = sorted([*alignment.unsure_s, *((float(a), float(b)) for a, b in jumps_s)])
    return _with_warnings(replace(alignment, matched=len(matches.wet_s), unsure_s=tuple(unsure_s)), warnings)


def _trigger_anchors(dry: Stream, wet: Stream, matches: Matches) -> tuple[Anchors, Samples]:
    """With the jumps that no gap explains."""
    restarts = np.append(restarts_s(wet), _in_wet_time(restarts_s(dry), matches))
    jumps_s = _unexplained_jumps(matches, restarts)
    noise_s = float(np.hypot(1 / dry.rate_hz, 1 / wet.rate_hz) / np.sqrt(12))  # Rounding to whole samples.
    breaks_s = np.sort(np.append(restarts, jumps_s.mean(axis=1)))
    return Anchors(matches.dry_s, matches.wet_s, breaks_s, noise_s), jumps_s


def _two_runs_of_one_schedule(session: Session, dry: Stream, wet: Stream, matches: Matches) -> bool:
    """A program repeats its timing only roughly. Unsteady clocks look alike, so the signals decide."""
    anchors, jumps_s = _trigger_anchors(dry, wet, matches)
    clock = anchors.fit(None)
    if not anchors.wander_s(clock) and len(jumps_s) <= _LIKELY_JUMPS:
        return False
    pairs = neighbouring_signals(session, dry, wet)
    return not len(correlation_anchors(pairs, clock, 0.0, wet.duration_s)[0])


def _in_wet_time(dry_s: Samples, matches: Matches) -> Samples:
    """By the last match before each, and never past the next."""
    after = np.searchsorted(matches.dry_s, dry_s)
    before = np.maximum(after - 1, 0)
    wet_s = dry_s + matches.wet_s[before] - matches.dry_s[before]
    return np.minimum(wet_s, np.append(matches.wet_s, np.inf)[after] - 1e-6)


def _unexplained_jumps(matches: Matches, restarts: Samples) -> Samples:
    """Rows of the wet times of the triggers on either side of a change of line that no gap accounts for."""
    segment = np.searchsorted(np.sort(restarts), matches.wet_s)
    last = np.flatnonzero((np.diff(matches.piece) != 0) & (np.diff(segment) == 0))
    return np.column_stack([matches.wet_s[last], matches.wet_s[last + 1]])


def _by_signals(session: Session, dry: Stream, wet: Stream, stamped: ClockMap, cause: str) -> Alignment:
    said = f"'{dry.name}' and '{wet.name}' are aligned by the host's time stamps"
    if refined := _refined(session, dry, wet, stamped):
        hidden = "Any true lag between them is hidden."
        return _with_warnings(
            refined, [f"{said} and the signals' cross-correlation, because {cause}. {hidden}"]
        )
    doubt = "The signals could not refine that, so it is out by however much the amplifiers' delays differ"
    return aligned_by(Basis.TIMESTAMPS, stamped, (f"{said}, because {cause}. {doubt}: often tens of ms.",))


def _refined(session: Session, dry: Stream, wet: Stream, rough: ClockMap) -> Alignment | None:
    """By the signals' cross-correlation; None if it shows nothing."""
    pairs = neighbouring_signals(session, dry, wet)
    anchors = Anchors(np.empty(0), np.empty(0), rough.breaks_s, _PEAK_NOISE_S)
    first_s, last_s = rough.inverse()([0.0, dry.duration_s])
    for start_s, stop_s in anchors.bare_segments(wet.duration_s):
        anchors = anchors.joined(
            *correlation_anchors(pairs, rough, max(start_s, first_s), min(stop_s, last_s))
        )
    return (
        align_anchors(Basis.CROSS_CORRELATION, anchors, rough, wet.duration_s) if len(anchors.wet_s) else None
    )


def _with_warnings(alignment: Alignment, warnings: list[str]) -> Alignment:
    if unsure_s := sum(stop_s - start_s for start_s, stop_s in alignment.unsure_s):
        warnings.append(f"{unsure_s:.1f} s have no sure offset, and are not compared sample by sample.")
    return replace(alignment, warnings=(*warnings, *alignment.warnings))
