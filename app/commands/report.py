"""Writes the validation report of a session, of recordings, or of a study's folder.

A session gets each analysis that fits it. One whose result is kept in it (`wetdry analyze --save`) is run
with the same parameters and pairs.

examples:
  wetdry report session.h5 -o report.pdf
  wetdry report --dry headset.csv --wet gtec.csv -o report.html
  wetdry report visual.h5 --method visual-erp --pair O2=O2,O2 -o visual.pdf
  wetdry report pilot --margin auditory-erp.snr=3 -o study.pdf
"""

import argparse

from app import terminal
from app.commands.study import add_plan_flags, study_from_arguments
from app.presets import load_method
from app.report import check_report_path, report_session, report_study
from app.sources import add_source_arguments, session_from_arguments, session_path
from processing.channels.pairs import parse_pair
from processing.errors import ParameterError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    add_plan_flags(parser)
    terminal.add_output_flags(parser, "OUT.pdf|OUT.html", "the report to write")
    terminal.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    check_report_path(arguments.output, force=arguments.force)
    is_study = any(source.is_dir() for source in arguments.sources)
    warnings, simulated = _of_study(arguments) if is_study else _of_session(arguments)
    terminal.warn(warnings)
    if simulated:
        terminal.say(terminal.SIMULATED_NOTICE)
    if arguments.json:
        terminal.print_json({"file": str(arguments.output), "warnings": warnings, "simulated": simulated})
    else:
        print(f"Wrote {arguments.output}")


def _of_study(arguments: argparse.Namespace) -> tuple[list[str], bool]:
    folder, *others = arguments.sources
    if others or arguments.dry or arguments.wet:
        raise ParameterError("A study's report is of one folder. Give that folder and no other source.")
    study = study_from_arguments(folder, arguments)
    with terminal.showing_progress("Writing") as progress:
        warnings = report_study(study, folder, arguments.output, force=arguments.force, progress=progress)
    return warnings, study.simulated


def _of_session(arguments: argparse.Namespace) -> tuple[list[str], bool]:
    if arguments.margin or arguments.exclude:
        raise ParameterError("--margin and --exclude are for a study. Give a folder of sessions.")
    presets, pairs = list(map(load_method, arguments.method)), list(map(parse_pair, arguments.pair))
    with terminal.showing_progress("Reading") as progress:
        session = session_from_arguments(arguments, progress)
    with terminal.showing_progress("Writing") as progress:
        warnings = report_session(
            session,
            arguments.output,
            source=session_path(arguments),
            presets=presets,
            pairs=pairs,
            force=arguments.force,
            progress=progress,
        )
    return warnings, session.simulated
