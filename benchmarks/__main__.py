"""Runs every benchmark of speed and memory, each in a process of its own, and prints Markdown tables."""

import os
import platform
import subprocess
import sys

from benchmarks.support.common import is_quick

BENCHMARKS = (
    "erp",
    "study",
    "frames",
    "browsing",
    "long_recording",
    "analyses",
    "start_up",
    "importing",
    "report",
    "frozen_window",
    "kills",
    "trigger_lateness",
    "streaming",
)

flags = ["--quick"] * is_quick(__doc__)
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
failed = [
    name for name in BENCHMARKS if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *flags])
]
sys.exit(f"These could not run: {', '.join(failed)}" if failed else 0)
