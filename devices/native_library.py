"""Loads a maker's C library that the user has installed."""

import ctypes
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from processing.errors import DeviceError

Signatures = Mapping[str, tuple[Any, ...]]
"""For each function: the ctypes type of its result, then those of its arguments."""


def load_library(
    chosen: str, usual_names: Sequence[str], signatures: Signatures, advice: str, *, stdcall: bool = False
) -> ctypes.CDLL:
    """The file that the user chose, or else the first usual name that the system finds.

    `advice` says what to install and where to point.
    """
    path = str(Path(chosen).absolute()) if chosen else next(filter(None, map(_locate, usual_names)), None)
    if path is None or (chosen and not Path(path).is_file()):
        raise DeviceError(f"{chosen or usual_names[0]} was not found. {advice}")
    loader = getattr(ctypes, "WinDLL", ctypes.CDLL) if stdcall else ctypes.CDLL
    try:
        library = loader(path)
    except OSError as error:
        bits = 8 * ctypes.sizeof(ctypes.c_void_p)
        raise DeviceError(
            f"{path} could not be loaded ({error}). It must be a {bits}-bit library for this system. {advice}"
        ) from None
    declare(library, signatures, advice)
    return library


def declare(library: ctypes.CDLL, signatures: Signatures, advice: str) -> None:
    for name, (result, *arguments) in signatures.items():
        if not hasattr(library, name):
            raise DeviceError(
                f"{library._name} has no function {name}: it is another library, or too old. {advice}"
            )
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments


def _locate(name: str) -> str | None:
    """Beside the program, or where the system keeps libraries. Never the working folder, which holds data."""
    folders = [Path(sys.executable).parent, *map(Path, os.get_exec_path())]
    if sys.platform != "win32":
        folders += [Path("/usr/local/lib"), Path("/usr/lib")]
    return next((str(f / name) for f in folders if f.is_absolute() and os.path.isfile(f / name)), None)  # noqa: PTH113
