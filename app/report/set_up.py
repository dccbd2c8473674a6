"""The part of a session's report that says what was recorded, what was lost, and how the clocks stood."""

from collections import Counter
from collections.abc import Sequence

from app.report.document import Block, Facts, Paragraph, Section, notes
from processing.alignment import Basis, align, dry_and_wet
from processing.channels.pairs import Pair
from processing.session import Session, SpanKind
from processing.sheet import NO_VALUE, Grid, Number
from processing.stream import Stream

_MOST_NAMED = 12
_BASES = {
    Basis.TRIGGERS: "by the triggers that both recorded",
    Basis.CROSS_CORRELATION: "by time stamps, refined by the signals, which favours their agreement",
    Basis.TIMESTAMPS: "by the computer's time stamps alone",
    Basis.MANUAL: "by an offset that was set by hand",
}


def set_up_section(session: Session, pairs: Sequence[Pair]) -> Section:
    signals = tuple((x.name, x.dry, x.wet, x.control or NO_VALUE) for x in dict.fromkeys(pairs))
    header = (
        "Stream",
        "Amplifier",
        "Reference",
        "Channels",
        "Rate (Hz)",
        "Length (s)",
        "Gaps",
        "Samples lost",
    )
    blocks = (
        _facts(session),
        Grid("Recordings and losses", header, tuple(map(_stream_row, session.streams))),
        Grid("Pairs", ("Pair", "Dry", "Wet", "Wet control"), signals),
        *_alignment(session),
        notes("Warnings", session.warnings),
    )
    return Section("Set-up", blocks)


def _facts(session: Session) -> Facts:
    details = session.details
    artifacts = [span for span in session.spans if span.kind is SpanKind.ARTIFACT]
    marked_s = sum(span.stop_s - span.start_s for span in artifacts)
    runs = (
        f"{run.name}, seed {run.seed}"
        + ", not completed" * (not run.complete)
        + f", {run.dropped_frames} frames dropped" * bool(run.dropped_frames)
        for run in session.protocol_runs
    )
    blocks = Counter(span.label + " (incomplete)" * (not span.complete) for span in session.blocks())
    measured = any(stream.contact and len(stream.contact.times_s) for stream in session.streams)
    return Facts(
        {
            "Subject": details.subject,
            "Session": details.session,
            "Recorded": details.started.replace("T", " "),
            "Operator": details.operator,
            "Dry electrodes": details.dry_electrodes,
            "Wet electrodes": details.wet_electrodes,
            "Hair score": ""
            if details.hair_score is None
            else f"{details.hair_score} (0 dense, 3 thin or none)",
            "Protocol": "; ".join(runs),
            "Blocks": _counted(blocks),
            "Events": _counted(Counter(event.label for event in session.events)),
            "Artifacts marked": f"{len(artifacts)}, of {marked_s:.1f} s in all" if artifacts else "none",
            "Channels marked bad": ", ".join(f"{x.label} ({x.stream})" for x in session.bad_channels)
            or "none",
            "Contact": "" if measured else "No impedance was stored with the recording.",
            "Notes": details.notes,
        }
    )


def _counted(counts: Counter[str]) -> str:
    named = [label + f" ({count})" * (count > 1) for label, count in counts.most_common(_MOST_NAMED)]
    return ", ".join(named) + f" and {len(counts) - _MOST_NAMED} more" * (len(counts) > _MOST_NAMED)


def _stream_row(stream: Stream) -> tuple[str | Number, ...]:
    lost = sum(gap.missing for gap in stream.gaps)
    return (
        stream.name,
        stream.info.device or NO_VALUE,
        stream.info.reference or NO_VALUE,
        Number(len(stream.info.channels), 0),
        f"{stream.rate_hz:.7g}",
        Number(stream.duration_s, 1),
        Number(len(stream.gaps), 0),
        Number(lost, 0) if all(gap.exact for gap in stream.gaps) else f"about {lost}" if lost else "unknown",
    )


def _alignment(session: Session) -> tuple[Block, ...]:
    dry, wet = dry_and_wet(session)
    found = align(session, dry, wet)
    if found.basis is Basis.SAME_CLOCK:
        return (Paragraph("All channels share one clock.", "Alignment"),)
    if found.basis is Basis.NONE:
        return (Paragraph(" ".join(found.warnings), "Alignment"),)
    figures = [
        f"offset {Number(found.offset_s, 4)} s",
        f"drift {Number(found.drift_ppm, 1)} ppm",
        f"{found.matched} triggers matched" * bool(found.matched),
        f"RMS residual {Number(found.residual_ms)} ms" * (found.residual_ms is not None),
        f"uncertainty {Number(found.uncertainty_ms)} ms" * (found.uncertainty_ms is not None),
        f"{len(found.segments)} segments" * (len(found.segments) > 1),
    ]
    text = (
        f"'{wet}' was put on the clock of '{dry}' {_BASES[found.basis]}: {', '.join(filter(None, figures))}."
    )
    return (Paragraph(" ".join([text, *found.warnings]), "Alignment"),)
