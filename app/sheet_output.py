"""--figure, --page and --table, for any command whose result is a sheet."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from app import terminal
from app.figures import check_figure_path, save_page
from processing.errors import ParameterError
from processing.sheet import Sheet
from storage.files import check_not_an_input, check_writable


def add_flags(parser: argparse.ArgumentParser) -> terminal.Flags:
    output = parser.add_argument_group("output")
    output.add_argument(
        "--figure", type=Path, metavar="FILE", help="save the main figure: .png, .svg or .pdf"
    )
    output.add_argument("--page", metavar="TITLE", help="save this figure instead of the main one")
    output.add_argument("--table", type=Path, metavar="FILE.csv", help="save the tables")
    terminal.add_json_flag(output)
    terminal.add_force_flag(output)
    return output


def check(arguments: argparse.Namespace, inputs: Sequence[Path]) -> None:
    """Fails before the work whose result could not be saved."""
    if arguments.figure:
        check_figure_path(arguments.figure, force=arguments.force)
    elif arguments.page:
        raise ParameterError("--page chooses what --figure saves. Give --figure FILE too.")
    if arguments.table:
        check_not_an_input(arguments.table, inputs)
        check_table_path(arguments.table, force=arguments.force)


def check_table_path(path: Path, *, force: bool) -> None:
    if path.suffix.lower() != ".csv":
        raise ParameterError(f"--table writes CSV, which {path.name} would not suggest. End it with .csv.")
    check_writable(path, force=force)


def save(arguments: argparse.Namespace, lay_out: Callable[[], Sheet]) -> None:
    if not (arguments.figure or arguments.table):
        return
    sheet, force = lay_out(), arguments.force
    if arguments.figure:
        wanted = (arguments.page or "").casefold()
        page = next((page for page in sheet.pages if page.title.casefold().startswith(wanted)), None)
        if page is None:
            titles = ", ".join(page.title for page in sheet.pages) or "none"
            raise ParameterError(f"This result has no such figure. It has: {titles}.")
        terminal.warn(
            save_page(page, arguments.figure, title=sheet.title, simulated=sheet.simulated, force=force)
        )
    if arguments.table:
        from storage.exports.tables import write_grids

        write_grids(arguments.table, sheet.grids, force=force, simulated=sheet.simulated)
