"""Importing a CSV file: beside pandas, and at ten times the length beside the usual one."""

import statistics
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.support.common import Row, is_quick, print_rows, run_python

RATE_HZ = 600
_PANDAS = """
import sys, h5py, pandas
with h5py.File(sys.argv[2], "w") as file:
    file["data"] = pandas.read_csv(sys.argv[1]).to_numpy("float32")
"""


def write_table(path: Path, minutes: int) -> Path:
    """Made-up samples of 16 channels, with a time and a trigger column."""
    rows = np.random.default_rng(0).normal(0, 40, (60 * RATE_HZ, 16))
    minute = [",".join(f"{x:.3f}" for x in row) + f",{int(n % 1200 < 12)}\n" for n, row in enumerate(rows)]
    with path.open("w", newline="") as file:
        file.write(",".join(["Time (s)", *(f"E{n} (uV)" for n in range(1, 17)), "Trigger"]) + "\n")
        for start in range(0, minutes * len(minute), len(minute)):
            file.writelines(f"{n / RATE_HZ:.5f},{cells}" for n, cells in enumerate(minute, start))
    return path


def main() -> None:
    minutes, repeats = (1, 1) if is_quick(__doc__) else (7, 3)
    with tempfile.TemporaryDirectory() as name:
        usual, long = (write_table(Path(name) / f"{n}.csv", n * minutes) for n in (1, 10))
        out, megabytes = Path(name) / "session.h5", usual.stat().st_size / 1e6
        commands = [("-m", "app", "import", path, "-o", out, "--force") for path in (usual, long)]
        commands.append(("-c", _PANDAS, usual, out))
        runs = list(zip(*([run_python(*words) for words in commands] for _ in range(repeats)), strict=True))
    seconds, memory = (
        [statistics.median(getattr(usage, key) for usage in own) for own in runs]
        for key in ("wall_s", "peak_mib")
    )
    print_rows(
        "Importing a CSV file",
        [
            Row(f"{megabytes:.0f} MB, beside pandas and h5py: time", seconds[0], "s", seconds[2]),
            Row(f"{megabytes:.0f} MB, beside pandas and h5py: memory", memory[0], "MiB", memory[2]),
            Row("Ten times as long, beside the usual length: time", seconds[1], "s", seconds[0], 12),
            Row("Ten times as long, beside the usual length: memory", memory[1], "MiB", memory[0], 1.1),
        ],
    )


if __name__ == "__main__":
    main()
