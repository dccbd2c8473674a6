"""Lists what a session, or any file that WetDry reads, holds.

examples:
  wetdry info session.h5
  wetdry info --dry headset.csv --wet gtec.csv --json
"""

import argparse
import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

from app import terminal
from app.sources import add_source_arguments, session_from_arguments
from processing.channels.suggestions import session_pairs
from processing.session import Session, SourceFile
from processing.stream import Kind, Stream
from processing.triggers import pulses

_LISTED = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    terminal.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    with terminal.showing_progress("Reading") as progress:
        session = session_from_arguments(arguments, progress, checksums=arguments.json)
    terminal.warn(session.warnings)
    if arguments.json:
        terminal.print_json(describe(session))
    else:
        print_description(session)


def describe(session: Session) -> dict[str, Any]:
    return {
        "streams": [_describe_stream(stream) for stream in session.streams],
        "events": dict(Counter(event.label for event in session.events)),
        "blocks": dict(Counter(block.label for block in session.blocks())),
        "pairs": session_pairs(session),
        "details": session.details,
        "simulated": session.simulated,
        "simultaneous": session.simultaneous,
        "sources": session.sources,
        "warnings": session.warnings,
    }


def print_description(session: Session) -> None:
    facts = describe(session)
    if session.simulated:
        print(terminal.SIMULATED_NOTICE)
    _print("Read from", ", ".join(_named(source) for source in session.sources))
    _print("Subject", session.details.subject)
    _print("Started", session.details.started)
    _print("Events", _counted(facts["events"]))
    _print("Blocks", _counted(facts["blocks"]))
    _print("Pairs", ", ".join(pair.name for pair in facts["pairs"] if pair.dry and pair.wet))
    for stream, own in zip(session.streams, facts["streams"], strict=True):
        size = f"{stream.rate_hz:g} Hz, {stream.sample_count} samples, {stream.duration_s:.1f} s"
        print(_printable(f"\n{stream.name}: {size}"))
        _print("  Device", stream.info.device)
        for kind, title in zip(Kind, ("  Dry", "  Wet", "  Channels", "  Other"), strict=True):
            _print(
                title, ", ".join(channel.label for channel in stream.info.channels if channel.kind is kind)
            )
        if stream.trigger is not None:
            _print("  Triggers", _counted(own["triggers"]) or "none")
        if stream.gaps:
            _print("  Gaps", f"{own['gaps']}, with {own['lost_samples']} samples lost")


def _describe_stream(stream: Stream) -> dict[str, Any]:
    return {
        "name": stream.name,
        "rate_hz": stream.rate_hz,
        "samples": stream.sample_count,
        "labels": stream.labels,
        "kinds": [channel.kind for channel in stream.info.channels],
        "units": [channel.unit for channel in stream.info.channels],
        "duration_s": stream.duration_s,
        "device": stream.info.device,
        "delay_samples": stream.info.delay_samples,
        "triggers": dict(Counter(map(str, sorted(pulses(stream.trigger_changes)[:, 1])))),
        "gaps": len(stream.gaps),
        "lost_samples": sum(gap.missing for gap in stream.gaps),
    }


def _named(source: SourceFile) -> str:
    return f"{source.name} ({source.format})" if source.format else source.name


def _counted(counts: Mapping[str, int]) -> str:
    listed = ", ".join(f"{label} ({count})" for label, count in Counter(counts).most_common(_LISTED))
    return listed + (f" and {len(counts) - _LISTED} more" if len(counts) > _LISTED else "")


def _print(title: str, text: str) -> None:
    if text:
        print(textwrap.fill(_printable(text), 100, initial_indent=f"{title:<12}", subsequent_indent=" " * 12))


def _printable(text: str) -> str:
    """A label must not steer the terminal."""
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)
