"""Turns other programs' recordings into a session. The files themselves are never changed.

A format is told by its content: DSI-Streamer CSV and EDF, the 28-column headset and 17-column g.USBamp
CSV, EDF(+), BDF, GDF, BrainVision, EEGLAB, FIF, XDF, BCI2000, g.Recorder HDF5, OpenViBE CSV, OpenBCI GUI
text, Muse CSV, any table with a header and a time column, and a plain matrix in text or a .mat file.

examples:
  wetdry import --dry headset.csv --wet gtec.csv -o session.h5
  wetdry import eeg.mat --rate 250 --labels O1,O2,Cz --unit uV --markers events.txt -o session.h5
  wetdry import --dry both.xdf --dry-stream DSI --wet both.xdf --wet-stream USBamp -o session.h5
"""

import argparse
from dataclasses import replace

from app import terminal
from app.commands.info import describe, print_description
from app.sources import add_source_arguments, session_from_arguments, source_paths
from storage.files import check_not_an_input, check_writable
from storage.session_writer import write_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser, "FILE")
    parser.add_argument(
        "--subject", metavar="CODE", help="the subject's code, by which a study groups sessions"
    )
    parser.add_argument(
        "--hair-score", type=int, choices=range(4), help="0 (long, thick) to 3 (short or none)"
    )
    terminal.add_output_flags(parser, "OUT.h5", "the session to write")
    terminal.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    output = arguments.output
    check_not_an_input(output, source_paths(arguments))
    check_writable(output, force=arguments.force)
    with terminal.showing_progress("Reading") as progress:
        session = session_from_arguments(arguments, progress)
    given = {
        key: value for key in ("subject", "hair_score") if (value := getattr(arguments, key)) is not None
    }
    session = replace(session, details=replace(session.details, **given))
    with terminal.showing_progress("Writing") as progress:
        write_session(output, session, force=arguments.force, progress=progress)
    terminal.warn(session.warnings)
    if arguments.json:
        terminal.print_json({"path": str(output), **describe(session)})
    else:
        print_description(session)
        print(f"\nSaved as {output}.")
