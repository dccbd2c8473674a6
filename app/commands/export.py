"""Writes a session, or any file that WetDry reads, in another program's format.

Each stream gets a file, named after it, with the events on its own clock. BIDS adds to a dataset that is
already in the folder.

examples:
  wetdry export session.h5 --format bdf -o exported
  wetdry export session.h5 --format fif --one-clock -o exported
  wetdry export session.h5 --format bids --anonymous --subject 07 -o dataset
"""

import argparse

from app import terminal
from app.sources import add_source_arguments, session_from_arguments, source_paths
from storage.exports import FORMATS, export_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument("--format", required=True, type=str.lower, choices=FORMATS, help="what to write")
    parser.add_argument(
        "--one-clock", action="store_true", help="resample all streams onto the fastest one, in a single file"
    )
    parser.add_argument(
        "--anonymous",
        action="store_true",
        help="leave out the subject, the operator, the date and the device",
    )
    parser.add_argument("--subject", default="", metavar="CODE", help="a code in place of the session's own")
    terminal.add_output_flags(parser, "FOLDER", "the folder to write into; it is made if need be")
    terminal.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    with terminal.showing_progress("Reading") as progress:
        session = session_from_arguments(arguments, progress, checksums=False)
    with terminal.showing_progress("Exporting") as progress:
        exported = export_session(
            session,
            arguments.output,
            arguments.format,
            one_clock=arguments.one_clock,
            anonymous=arguments.anonymous,
            subject=arguments.subject,
            force=arguments.force,
            inputs=source_paths(arguments),
            progress=progress,
        )
    terminal.warn(exported.warnings)
    if exported.simulated:
        terminal.say(terminal.SIMULATED_NOTICE)
    files = [str(path) for path in exported.files]
    if arguments.json:
        terminal.print_json({"files": files, "warnings": exported.warnings, "simulated": exported.simulated})
    else:
        print("\n".join(f"Wrote {file}" for file in files))
