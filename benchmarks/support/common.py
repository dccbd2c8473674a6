"""What the benchmarks share: their flag, their clocks and their table."""

import argparse
import compileall
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# A child inherits its parent's peak memory on Linux, so a small process stands between them.
_WATCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:])
_, status, usage = os.wait4(child.pid, 0)
peak_mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print("\\n", time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mib, end="")
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Row:
    """`ours / peer` must be at most `limit`. With no peer, `ours` itself must."""

    work: str
    ours: float
    unit: str
    peer: float | None = None
    limit: float | None = None

    @property
    def figure(self) -> float:
        return self.ours if self.peer is None else self.ours / self.peer

    @property
    def holds(self) -> bool:
        return self.limit is None or self.figure <= self.limit


@dataclass(frozen=True)
class Usage:
    wall_s: float
    cpu_s: float
    peak_mib: float
    output: str


def is_quick(description: str | None) -> bool:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a small run, to see that the script works")
    return parser.parse_args().quick


def medians(
    *works: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """Seconds for each work. They take turns, so that a busy machine slows all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for work, taken in zip(works, times, strict=True):
            start = clock()
            work()
            taken.append(clock() - start)
    return [statistics.median(taken) for taken in times]


def run_python(*words: object) -> Usage:
    """The cost of a whole Python process, as in `run_python("-m", "app", "--help")`. Not on Windows."""
    _compile_once()
    command = [sys.executable, "-S", "-c", _WATCHER, sys.executable, *map(str, words)]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    if ran.returncode:
        sys.exit(ran.stderr)
    output, _, figures = ran.stdout.rpartition("\n")
    wall_s, cpu_s, peak_mib = map(float, figures.split())
    return Usage(wall_s, cpu_s, peak_mib, output)


def print_rows(title: str, rows: Sequence[Row]) -> None:
    print(f"\n### {title}\n\n| Work | WetDry | Peer | Ratio | At most | Holds |\n|---|---|---|---|---|---|")
    for row in rows:
        cells = (
            row.work,
            _amount(row.ours, row.unit),
            _amount(row.peer, row.unit),
            "" if row.peer is None else f"{row.figure:.3g}",
            _amount(row.limit, row.unit if row.peer is None else ""),
            "" if row.limit is None else "yes" if row.holds else "NO",
        )
        print(f"| {' | '.join(cells)} |", flush=True)


@cache
def _compile_once() -> None:
    """As pip does for an installed program, and did for the peers."""
    for package in ("app", "devices", "processing", "resources", "storage", "widgets"):
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)


def _amount(value: float | None, unit: str) -> str:
    return "" if value is None else f"{float(f'{value:.3g}'):g} {unit}".strip()
