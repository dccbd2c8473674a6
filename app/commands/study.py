"""Statistics across a folder of sessions: means, grand averages, agreement and equivalence.

Margins and exclusions belong in the folder's study.toml, where the window and the report find them too.

examples:
  wetdry study pilot --simulate 8
  wetdry study pilot
  wetdry study pilot --margin auditory-erp.snr=3 --exclude "sim-03.h5=fell asleep" --json
  wetdry study pilot --method auditory-erp --pair "F3=F3,(F1+F5)/2" --table values.csv
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from app import terminal
from app.sheet_output import check_table_path
from app.study import run_study, simulate_study
from app.study.plan import parse_margin, read_plan
from processing.errors import ParameterError
from processing.study.layout import method_sheet, overview_sheet, tables
from processing.study.study import Study
from storage.exports.tables import write_grids


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="holds the sessions, in subfolders too")
    add_plan_flags(parser)
    parser.add_argument(
        "--set-up", action="store_true", help="also pool contact and set-up times, as a report does"
    )
    parser.add_argument(
        "--simulate", type=int, metavar="N", help="first fill FOLDER with N simulated subjects"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="chooses the simulated subjects")
    parser.add_argument("--table", type=Path, metavar="FILE.csv", help="save every subject's every figure")
    terminal.add_json_flag(parser)
    terminal.add_force_flag(parser)


def add_plan_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to analyse", "Repeat any of these for more.")
    for flag, metavar, help in (
        ("--method", "NAME|FILE", "a method to run (default: those that each session was recorded for)"),
        ("--pair", "PAIR", "NAME=DRY[,WET[,CONTROL]] (default: each session's own)"),
        ("--margin", "METHOD.KEY=SIZE", "in a study: the difference that would matter, chosen beforehand"),
        ("--exclude", "NAME=REASON", "in a study: leave out a session's file, or a subject"),
    ):
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=help)


def run(arguments: argparse.Namespace) -> None:
    if arguments.table:
        check_table_path(arguments.table, force=arguments.force)
    if arguments.simulate is not None:
        with terminal.showing_progress("Simulating") as progress:
            simulate_study(
                arguments.folder, arguments.simulate, arguments.seed, force=arguments.force, progress=progress
            )
    study = study_from_arguments(arguments.folder, arguments, set_up=arguments.set_up)
    if arguments.table:
        write_grids(arguments.table, [tables.every_value(study)], arguments.force, simulated=study.simulated)
    terminal.warn(study.warnings)
    if arguments.json:
        terminal.warn(f"{x.file} is left out: {x.reason}" for x in study.exclusions if not x.part)
        terminal.print_json(study)
        return
    terminal.print_sheet(overview_sheet(study))
    for method in study.methods:
        sheet = method_sheet(study, method)
        print()
        terminal.print_sheet(sheet)
        terminal.warn(sheet.warnings)


def study_from_arguments(folder: Path, arguments: argparse.Namespace, *, set_up: bool = True) -> Study:
    """The folder's plan, with the flags on top of it."""
    plan = read_plan(folder)
    margins = {
        name: parse_margin(name, size) for name, size in _settings("--margin", arguments.margin).items()
    }
    plan = replace(
        plan,
        methods=tuple(arguments.method) or plan.methods,
        pairs=tuple(arguments.pair) or plan.pairs,
        margins=plan.margins | margins,
        exclude=plan.exclude | _settings("--exclude", arguments.exclude),
    )
    with terminal.showing_progress("Analysing") as progress:
        study = run_study(folder, plan, progress, set_up=set_up, cores=os.cpu_count() or 1)
    if stray := [name for name in margins if name not in study.testable]:
        choices = ", ".join(study.testable) or "none, as no figure has both a dry and a wet value"
        raise ParameterError(f"--margin: there is no figure '{stray[0]}'. Choose from: {choices}.")
    return study


def _settings(flag: str, texts: list[str]) -> dict[str, str]:
    if bare := [text for text in texts if "=" not in text]:
        example = "auditory-erp.snr=3" if flag == "--margin" else '"s03.h5=fell asleep"'
        raise ParameterError(f"{flag} {bare[0]} lacks a name or a value. Write it like {flag} {example}.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}
