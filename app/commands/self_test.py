"""Proves that this installation works, on simulated data and in a temporary folder.

Simulates, records through the recorder's own process, recovers a journal, runs every analysis, writes and
reads back every export, makes reports, presents a protocol unseen, and loads every driver and the window. It
touches no amplifier and no network. The exit status is 1 if anything fails.
"""

import argparse
import logging
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from app import terminal
from app.logs import start_logging
from app.self_test.checks import CHECKS, Check, variable_set
from processing import VERSION

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    name: str
    passed: bool
    seconds: float
    detail: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    terminal.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    log_file, began, outcomes = start_logging(), time.perf_counter(), []
    show = terminal.say if arguments.json else lambda line: print(line, flush=True)
    # Such letters in a path are where frozen builds tend to fail.
    scratch = tempfile.TemporaryDirectory(prefix="wetdry é Ж 試 ", ignore_cleanup_errors=True)
    with scratch as folder, variable_set("WETDRY_HOME", folder):
        for name, check in CHECKS.items():
            outcomes.append(outcome := _try(name, check, Path(folder)))
            verdict = "ok" if outcome.passed else "FAILED"
            line = f"{verdict:<7}{name:<9}{outcome.seconds:5.1f} s  {outcome.detail}"
            log.info("Self-test: %s", line)
            show(line)
    passed, seconds = all(outcome.passed for outcome in outcomes), time.perf_counter() - began
    verdict = "passed" if passed else f"FAILED. Install it again; if that does not help, see {log_file}"
    show(f"WetDry {VERSION}, in {seconds:.0f} s: {verdict}.")
    if arguments.json:
        terminal.print_json({"version": VERSION, "passed": passed, "seconds": seconds, "checks": outcomes})
    return 0 if passed else 1


def _try(name: str, check: Check, folder: Path) -> Outcome:
    began = time.perf_counter()
    try:
        passed, detail = True, check(folder)
    except Exception as error:  # Whatever is missing or broken, the other checks still run.
        log.exception("Self-test: %s", name)
        passed, detail = False, f"{type(error).__name__}: {error}"
    return Outcome(name, passed, round(time.perf_counter() - began, 1), detail)
