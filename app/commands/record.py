"""Records one or two amplifiers without a window. Ctrl+C stops cleanly and saves.

DEVICE is sim, replay:FILE, dsi-streamer://HOST:PORT, dsi:PORT, gusbamp:SERIAL, lsl:NAME, cyton:PORT,
serial:PORT?format=FILE or brainflow:BOARD. Its settings follow a question mark, as in sim?seed=2.

examples:
  wetdry record --dry sim --wet sim --seconds 10 -o trial.h5
  wetdry record --dry dsi:COM4 --wet gusbamp:UB-2014.01.02 --subject S01 -o S01.h5
  wetdry record --dry cyton:COM3 --dry-channels 5-8=wet --dry-channels "5=wet:Cz gel" -o one.h5
"""

import argparse
import math
from pathlib import Path

from app.recording.headless import Order, record
from app.terminal import SIMULATED_NOTICE, add_json_flag, add_output_flags, number, print_json, say, warn
from devices.registry import split_address
from processing.channels.montage import MARK_FORM, split_mark
from processing.channels.pairs import PAIR_FORM, parse_pair
from processing.errors import ParameterError
from processing.session import Details
from processing.status import SLOTS
from storage.files import check_not_an_input, check_writable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for slot in SLOTS:
        parser.add_argument(f"--{slot}", metavar="DEVICE", help=f"the amplifier with {slot} electrodes")
    parser.add_argument("--seconds", type=number, metavar="N", help="each stream's length; else until Ctrl+C")
    add_output_flags(parser, "OUT.h5", "the session to write")
    for slot in SLOTS:
        parser.add_argument(
            f"--{slot}-channels",
            action="append",
            default=[],
            metavar="MARK",
            help=f"mark and name channels of the --{slot} device: {MARK_FORM}",
        )
    parser.add_argument("--pair", action="append", default=[], help=f"a pair to store: {PAIR_FORM}")
    parser.add_argument("--subject", default="", metavar="CODE", help="the subject's code")
    parser.add_argument("--session", default="", metavar="NAME", help="the session's name")
    parser.add_argument("--notes", default="", metavar="TEXT", help="stored with the session")
    parser.add_argument("--publish", action="store_true", help="offer the streams to the network over LSL")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    saved = record(_order(arguments))
    from storage.session_file import read_session  # After recording, so that its start does not wait.

    session = read_session(saved.path)
    warn(saved.warnings)
    if session.simulated:
        say(SIMULATED_NOTICE)
    streams = [
        {
            "name": s.name,
            "rate_hz": s.rate_hz,
            "samples": s.sample_count,
            "lost": sum(g.missing for g in s.gaps),
        }
        for s in session.streams
    ]
    if arguments.json:
        print_json(
            {
                "path": str(saved.path),
                "simulated": session.simulated,
                "streams": streams,
                "warnings": saved.warnings,
            }
        )
    else:
        lengths = ", ".join(f"{stream.name} {stream.duration_s:.1f} s" for stream in session.streams)
        print(f"Wrote {saved.path}: {lengths}.")


def _order(arguments: argparse.Namespace) -> Order:
    """Whatever can be refused without touching a device is refused here."""
    devices = {slot: getattr(arguments, slot) for slot in SLOTS if getattr(arguments, slot) is not None}
    marks = {slot: getattr(arguments, f"{slot}_channels") for slot in SLOTS}
    if not devices:
        raise ParameterError("Name a device with --dry or --wet. To try WetDry, give --dry sim --wet sim.")
    if arguments.seconds is not None and not 0 < arguments.seconds < math.inf:
        raise ParameterError("--seconds must be more than 0. Leave it out to record until Ctrl+C.")
    addresses = [split_address(address) for address in devices.values()]
    replayed = [Path(target).expanduser() for scheme, target, _ in addresses if scheme == "replay"]
    check_not_an_input(arguments.output, replayed)
    for slot in SLOTS:
        if marks[slot] and slot not in devices:
            raise ParameterError(f"--{slot}-channels marks the channels of --{slot}, which is not given.")
        for mark in marks[slot]:
            split_mark(mark)
    check_writable(arguments.output, force=arguments.force)
    return Order(
        arguments.output,
        devices,
        marks,
        Details(arguments.subject, arguments.session, notes=arguments.notes),
        tuple(map(parse_pair, arguments.pair)),
        arguments.seconds,
        arguments.force,
        arguments.publish,
    )
