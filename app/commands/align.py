"""Finds how the clocks of two amplifiers stand. No sample is changed.

  dry time = offset_s + wet time / (1 + drift_ppm / 1e6)

examples:
  wetdry align session.h5
  wetdry align --dry headset.csv --wet gtec.csv --json
  wetdry align session.h5 --offset 11.25 --save
  wetdry align session.h5 --automatic --save
"""

import argparse
from dataclasses import replace

from app import terminal
from app.sources import add_source_arguments, session_from_arguments, session_path
from processing.alignment import Alignment, align, dry_and_wet
from processing.errors import ParameterError
from processing.plain import to_plain
from processing.sheet import Grid, Number

_VAGUE_DRIFT_PPM = 50  # As much as two crystals commonly differ.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--offset", type=terminal.number, metavar="SECONDS", help="set by hand how much later wet began"
    )
    choice.add_argument("--automatic", action="store_true", help="forget an offset that was set by hand")
    choice.add_argument("--streams", nargs=2, metavar=("DRY", "WET"), help="which two, if there are more")
    parser.add_argument("--save", action="store_true", help="keep --offset or --automatic in the session")
    terminal.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    changed, path = arguments.offset is not None or arguments.automatic, session_path(arguments)
    if arguments.save and not changed:
        raise ParameterError(
            "--save keeps --offset or --automatic. Any other alignment is found when needed."
        )
    if arguments.save and path is None:
        raise ParameterError("--save needs a session to keep the offset in. Make one with `wetdry import`.")
    with terminal.showing_progress("Reading") as progress:
        session = session_from_arguments(arguments, progress, checksums=False)
    dry, wet = arguments.streams or dry_and_wet(session)
    if dry == wet and arguments.offset is not None:
        raise ParameterError(f"There is only the stream '{dry}', so there is no offset to set.")
    if changed:
        session = replace(session, manual_offset_s=arguments.offset)
    alignment = align(session, dry, wet)
    if arguments.save and path:
        from storage.session_file import update_session

        update_session(path, notes=session)
    warnings = (*session.warnings, *alignment.warnings, *_drift_doubts(alignment))
    terminal.warn(warnings)
    if arguments.json:
        about = {"dry_stream": dry, "wet_stream": wet, "simulated": session.simulated, "warnings": warnings}
        terminal.print_json(to_plain(alignment) | about)
    else:
        _print(alignment, f"'{wet}' against '{dry}'" + f"\n{terminal.SIMULATED_NOTICE}" * session.simulated)


def _drift_doubts(alignment: Alignment) -> list[str]:
    """Said only here, where the drift is a result: it does an analysis of so short a stretch no harm."""
    error_ppm = alignment.drift_uncertainty_ppm
    if error_ppm is None or error_ppm < _VAGUE_DRIFT_PPM:
        return []
    return [f"The drift is known only to ±{error_ppm:.0f} ppm: it was measured over too short a time."]


def _print(alignment: Alignment, title: str) -> None:
    header = ("Basis", "Offset (s)", "Drift (ppm)", "Triggers matched", "Residual (ms)", "Uncertainty (ms)")
    row = (
        str(alignment.basis),
        Number(alignment.offset_s, 4),
        Number(alignment.drift_ppm, 1),
        Number(alignment.matched, 0),
        Number(alignment.residual_ms),
        Number(alignment.uncertainty_ms),
    )
    terminal.print_grid(Grid(title, header, (row,)))
    if len(alignment.segments) > 1:
        rows = tuple((Number(x.wet_start_s, 1), Number(x.offset_s, 4)) for x in alignment.segments)
        terminal.print_grid(Grid("\nThe offset changes", ("From wet time (s)", "Offset (s)"), rows))
