"""Both simulated amplifiers in the Live tab for ten minutes: the frame rate, and whether memory grows.

The running ERP first gathers two minutes of the pairs' channels, and memory must be flat from then on.
It reads memory from /proc, so it needs Linux.
"""

import time
from pathlib import Path

import numpy as np

from benchmarks.support.common import Row, is_quick, print_rows
from benchmarks.support.screen import PaintTimes, open_window, run_for, wait_until
from processing.status import SLOTS

PARTS = 20


def resident_mib(process_id: int | str | None) -> float:
    lines = Path(f"/proc/{process_id}/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS"))


def main() -> None:
    seconds = 20 if is_quick(__doc__) else 600
    with open_window() as window:
        recorder = window.context.recorder
        for slot in SLOTS:
            recorder.connect(slot, "sim")
        tab = window.show_step("Live")
        wait_until(lambda: all(map(recorder.ring, SLOTS)))
        painted, parts = PaintTimes(tab.view), []
        for _ in range(PARTS):
            painted.times_s.clear()
            start_s = time.perf_counter()
            run_for(seconds / PARTS)
            between_ms = 1000 * (time.perf_counter() - start_s) / len(painted.times_s)
            parts.append((between_ms, resident_mib("self"), resident_mib(recorder.process_id)))
    between_ms, *memories = np.transpose(parts)
    worst = f"Time between frames, in the worst {seconds / PARTS:g} s"
    rows = [
        Row("Time between frames", float(np.median(between_ms)), "ms", limit=1000 / 30),
        Row(worst, between_ms.max(), "ms", limit=1000 / 30),
    ]
    for name, mib in zip(("window", "recorder"), memories, strict=True):
        _, second, _, last = np.median(mib.reshape(4, -1), axis=1)
        rows += [
            Row(f"Memory of the {name}, last quarter against the second", last, "MiB", second, 1.05),
            Row(f"Memory of the {name}, last quarter against the start", last, "MiB", mib[0]),
        ]
    print_rows(f"Streaming for {seconds} s", rows)


if __name__ == "__main__":
    main()
