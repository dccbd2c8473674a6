"""Finishes a recording that a crash, a power cut or a full disk left as a journal (OUT.h5.journal).

With no name, lists the recordings that wait. It is safe to interrupt, and to run again.

examples:
  wetdry recover S01.h5
  wetdry recover S01.h5 -o E:/S01.h5
"""

import argparse
import time
from contextlib import suppress
from pathlib import Path

from app.recording import recovery
from app.recording.notices import Saved
from app.terminal import add_force_flag, add_json_flag, print_json, say, showing_progress, warn
from processing.errors import ParameterError
from storage.journal.file import JournalInUse, session_path

PATIENCE_S = 10.0
"""A recorder whose window has just died is still saving, and will soon be done."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", nargs="?", type=Path, metavar="OUT.h5", help="the name it was recorded to")
    parser.add_argument("-o", "--output", type=Path, metavar="OTHER.h5", help="save it here instead")
    add_force_flag(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.session is None:
        if arguments.output:
            raise ParameterError("Name the recording to recover. `wetdry recover` alone lists them.")
        _list(arguments.json)
        return
    if not arguments.session.name:
        raise ParameterError(f"{arguments.session} is a folder. Give the name that was recorded to.")
    saved = _recover(session_path(arguments.session), arguments.output, arguments.force)
    warn(saved.warnings)
    if arguments.json:
        print_json({"path": str(saved.path), "warnings": saved.warnings})
    else:
        print(f"The recording is in {saved.path}.")


def _list(as_json: bool) -> None:
    paths = [str(path) for path in recovery.unfinished()]
    if as_json:
        print_json({"unfinished": paths})
    else:
        print("\n".join(paths) or "No recording waits to be recovered.")


def _recover(path: Path, output: Path | None, force: bool) -> Saved:
    """The name is always explicit: a script must never take an older file for this recording."""
    deadline_s, told = time.monotonic() + PATIENCE_S, False
    with showing_progress("Recovering") as progress:
        while time.monotonic() < deadline_s:
            with suppress(JournalInUse):
                return recovery.recover(path, progress, force, output or path)
            if not told:
                told = True
                say("Another WetDry holds the recording. Waiting for it to finish.")
            time.sleep(0.1)
        return recovery.recover(path, progress, force, output or path)
