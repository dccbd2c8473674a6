"""Tries WetDry on a simulated subject.

Opens the window with both simulated amplifiers running and a finished session in the Analysis tab. With
no screen, simulates the auditory ERP, prints the comparison and saves its figure.
"""

import argparse
from itertools import count
from pathlib import Path

from app import terminal
from app.commands.window import has_screen

SEED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-window", action="store_true", help="do as with no screen")
    parser.add_argument(
        "--figure", type=Path, metavar="FILE", help="with no window, where to save (default: wetdry-demo.png)"
    )
    terminal.add_json_flag(parser)
    terminal.add_force_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    if has_screen() and not (arguments.no_window or arguments.figure or arguments.json):
        from app.window.application import run_window
        from app.window.demo import start_demo

        return run_window(start_demo)
    _print_comparison(arguments)
    return 0


def _print_comparison(arguments: argparse.Namespace) -> None:
    from app.analysis import run_preset
    from app.figures import check_figure_path, save_page
    from app.presets import load_method
    from app.simulation import simulate

    names = (Path(f"wetdry-demo{f'-{n}' * (n > 1)}.png") for n in count(1))
    figure = arguments.figure or next(name for name in names if arguments.force or not name.exists())
    check_figure_path(figure, force=arguments.force)
    with terminal.showing_progress("Simulating") as progress:
        session = simulate("auditory-erp", SEED, progress=progress)
    preset = load_method("auditory-erp")
    result = run_preset(session, preset)
    sheet = preset.analysis.sheet(result)
    save_page(sheet.pages[0], figure, title=sheet.title, simulated=True, force=arguments.force)
    terminal.warn(result.warnings)
    if arguments.json:
        terminal.print_json(result)
    else:
        terminal.print_sheet(sheet)
    terminal.say(f"The figure is saved as {figure.absolute()}")
