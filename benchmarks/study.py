"""`wetdry study` on 30 of the paper's sessions (simulated), against an MNE-Python loop over them as FIF."""

import json
import shutil
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.simulation import simulate
from benchmarks.support.common import Row, is_quick, print_rows, run_python
from processing.session import Details
from storage.exports import export_session
from storage.session_writer import write_session

DISTINCT = 3  # Simulating takes longer than both analyses, and neither keeps anything between sessions.
SAME_R = 0.01  # The peer's notches are scipy's, not the paper's.


def write_study(folder: Path, count: int) -> tuple[Path, Path]:
    ours, peer = folder / "sessions", folder / "fif"
    ours.mkdir()
    for seed in range(DISTINCT):
        session = simulate("auditory-erp", seed)
        export_session(session, folder / str(seed), "fif")
        for name in (f"s{number:02}" for number in range(seed, count, DISTINCT)):
            write_session(ours / f"{name}.h5", replace(session, details=Details(name)))
            shutil.copytree(folder / str(seed), peer / name)
    return ours, peer


def measure(sessions: Path, fif: Path, repeats: int) -> list[Row]:
    commands = (("-m", "app", "study", sessions, "--json"), ("-m", "benchmarks.support.study_peer", fif))
    ours, peer = zip(*([run_python(*words) for words in commands] for _ in range(repeats)), strict=True)
    study = json.loads(ours[0].output)
    r = next(
        x for x in study["statistics"] if (x["method"], x["key"], x["overall"]) == ("auditory-erp", "r", True)
    )
    found = [values["joint"] for values in r["subjects"].values()]
    np.testing.assert_allclose(found, json.loads(peer[0].output)["r"], atol=SAME_R)
    work = f"`wetdry study` on {len(found)} sessions, against an MNE loop over FIF"
    return [
        Row(f"{work}: {what}", own, unit, other, limit)
        for what, key, unit, limit in (("time", "wall_s", "s", 0.2), ("CPU", "cpu_s", "s", None))
        for own, other in [[statistics.median(getattr(x, key) for x in runs) for runs in (ours, peer)]]
    ]


def main() -> None:
    count, repeats = (3, 1) if is_quick(__doc__) else (30, 9)
    with tempfile.TemporaryDirectory() as folder:
        print_rows("A study", measure(*write_study(Path(folder), count), repeats))


if __name__ == "__main__":
    main()
