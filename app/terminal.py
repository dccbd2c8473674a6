"""What commands share: their common flags, and how they print."""

import argparse
import json
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from processing.errors import ParameterError
from processing.parameters import parse_number
from processing.plain import to_plain
from processing.progress import Progress
from processing.sheet import Grid, Number, Sheet

SIMULATED_NOTICE = "SIMULATED DATA: no person was recorded."
Flags = argparse.ArgumentParser | argparse._ArgumentGroup
_QUIET_S = 1.0  # Work that ends sooner shows no progress.


def add_json_flag(parser: Flags) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def add_force_flag(parser: Flags) -> None:
    parser.add_argument("--force", action="store_true", help="overwrite files that exist")


def add_output_flags(parser: Flags, metavar: str, help: str) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar=metavar, help=help)
    add_force_flag(parser)


def add_set_flag(parser: Flags, help: str) -> None:
    """Repeated `--set KEY=VALUE`; `dict(arguments.set)` gives the changes."""
    parser.add_argument("--set", action="append", default=[], type=_setting, metavar="KEY=VALUE", help=help)


def number(text: str) -> float:
    """An argparse type that takes either decimal mark."""
    try:
        return parse_number(text)
    except ParameterError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def print_json(value: Any) -> None:
    print(json.dumps(to_plain(value), allow_nan=False))


def say(message: str) -> None:
    """For all but the result itself, which alone goes to standard output."""
    print(message, file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def print_sheet(sheet: Sheet) -> None:
    print(sheet.title + (f"\n{SIMULATED_NOTICE}" if sheet.simulated else ""))
    for grid in sheet.grids:
        print()
        print_grid(grid)
    if sheet.finding:
        print(f"\n{sheet.finding}")


def print_grid(grid: Grid) -> None:
    rows = [grid.header, *grid.rows]
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    numeric = [any(isinstance(cell, Number) for cell in column) for column in zip(*rows, strict=True)]
    if grid.title:
        print(grid.title)
    for row in rows:
        cells = zip(map(str, row), widths, numeric, strict=True)
        print("  ".join(text.rjust(n) if right else text.ljust(n) for text, n, right in cells).rstrip())


@contextmanager
def showing_progress(title: str) -> Iterator[Progress]:
    """One line that counts up on a terminal; a line every few seconds in a log."""
    live = sys.stderr.isatty()
    due, shown = time.monotonic() + _QUIET_S, False

    def progress(share: float) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due, shown = time.monotonic() + (0.1 if live else 5.0), True
            print(f"{title}: {share:4.0%}", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield progress
    finally:
        if live and shown:
            print(" " * (len(title) + 6), end="\r", file=sys.stderr)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key.strip(), value
