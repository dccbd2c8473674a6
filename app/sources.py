"""SOURCE on the command line: a session, or outside files that together make one."""

import argparse
from pathlib import Path
from typing import Any

from app.terminal import number
from processing.errors import ParameterError
from processing.progress import Progress, no_progress
from processing.session import Session
from processing.stream import Kind
from storage.readers import Source, is_session, read_sources
from storage.readers.options import DECIMAL_MARKS, MARKER_TIMES, ReadOptions

_SYSTEMS = ("dry", "wet")
# The flags that the dry and the wet file may each have of their own.
_SYSTEM_FLAGS: dict[str, dict[str, Any]] = {
    "rate": {"type": number, "metavar": "HZ", "help": "samples a second"},
    "labels": {"metavar": "A,B,...", "help": "a name for each channel, in order"},
    "unit": {"metavar": "UNIT", "help": "the unit of the values: uV, mV, V or nV"},
    "markers": {"type": Path, "metavar": "FILE", "help": "a table of event times and labels"},
    "variable": {"metavar": "NAME", "help": "the matrix to take from a MATLAB file"},
    "stream": {"metavar": "NAME", "help": "the system's stream, in a file that holds several"},
}


def add_source_arguments(parser: argparse.ArgumentParser, metavar: str = "SOURCE") -> None:
    parser.add_argument("sources", nargs="*", type=Path, metavar=metavar, help="a session, or recordings")
    for system in _SYSTEMS:
        parser.add_argument(f"--{system}", type=Path, metavar="FILE", help=f"the {system} system's recording")
    group = parser.add_argument_group(
        "what a file does not state",
        "The first six also exist for one system alone, as --dry-rate, --wet-markers and so on.",
    )
    for flag, settings in _SYSTEM_FLAGS.items():
        group.add_argument(f"--{flag}", **settings)
        for system in _SYSTEMS:
            group.add_argument(f"--{system}-{flag}", **settings).help = argparse.SUPPRESS
    group.add_argument(
        "--marker-times",
        choices=MARKER_TIMES,
        default="",
        help="what a marker file's times are: samples count from 1, indices from 0",
    )
    group.add_argument("--decimal", choices=DECIMAL_MARKS, default="", help="the decimal mark of a table")
    group.add_argument("--encoding", default="", metavar="NAME", help="a text file's code page, as cp1250")


def session_from_arguments(
    arguments: argparse.Namespace, progress: Progress = no_progress, *, checksums: bool = True
) -> Session:
    """`checksums=False` is quicker, for where nothing will be stored or reported."""
    sources = [Source(path, options=_options(arguments)) for path in arguments.sources]
    for system in _SYSTEMS:
        if path := getattr(arguments, system):
            sources.append(Source(path, Kind(system), _options(arguments, system)))
        elif stray := [flag for flag in _SYSTEM_FLAGS if getattr(arguments, f"{system}_{flag}") is not None]:
            raise ParameterError(f"--{system}-{stray[0]} describes the file of --{system}. Give that too.")
    if not sources:
        raise ParameterError("No file was given. Name a session or a recording, or --dry FILE --wet FILE.")
    return read_sources(sources, progress, checksums=checksums)


def source_paths(arguments: argparse.Namespace) -> list[Path]:
    """Every file that the user named to be read."""
    markers = (arguments.markers, arguments.dry_markers, arguments.wet_markers)
    return [path for path in (*arguments.sources, arguments.dry, arguments.wet, *markers) if path]


def session_path(arguments: argparse.Namespace) -> Path | None:
    """The file, if SOURCE is one stored session and nothing else."""
    alone = len(arguments.sources) == 1 and not (arguments.dry or arguments.wet)
    return arguments.sources[0] if alone and is_session(arguments.sources[0]) else None


def split_labels(text: str) -> tuple[str, ...]:
    separator = next((mark for mark in ",;\t\n" if mark in text), None)
    return tuple(label.strip() for label in text.strip().rstrip(",;").split(separator))


def _options(arguments: argparse.Namespace, system: str = "") -> ReadOptions:
    def given(flag: str) -> Any:
        own = getattr(arguments, f"{system}_{flag}", None)
        return getattr(arguments, flag) if own is None else own

    return ReadOptions(
        rate_hz=given("rate"),
        labels=split_labels(given("labels") or ""),
        unit=given("unit") or "",
        markers=given("markers"),
        marker_times=arguments.marker_times,
        variable=given("variable") or "",
        stream=given("stream") or "",
        decimal=arguments.decimal,
        encoding=arguments.encoding,
    )
