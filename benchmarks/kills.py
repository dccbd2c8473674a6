"""Kills the recorder at 100 seeded moments, in recording, saving and recovery, and checks what comes back."""

import multiprocessing
import os
import random
import signal
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.recording import recovery
from app.recording.client import Recorder
from app.recording.notices import Failed
from benchmarks.support import counting
from benchmarks.support.common import Row, is_quick, print_rows
from devices.driver import host_clock
from processing.session import Details
from processing.status import RecordingState
from storage.journal.file import journal_path
from storage.session_file import read_session

PHASES = ("recording", "saving", "recording", "recovery")
DEVICES = {"dry": counting.DSI_24, "wet": counting.LARGE}
BACKLOG_S = 3.0
"""The amplifiers begin with this much to send, so that saving takes long enough to be struck."""
BYTES_PER_S = 4 * (25 * 300 + 65 * 4800)
LONGEST_RECORDING_S = 1.2
_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # On Windows the latter ends a process at once.


@dataclass(frozen=True)
class Trial:
    phase: str
    lost_s: float
    """From the last sample that came back to the kill, or to Stop if that was earlier."""
    exact: bool
    left: tuple[str, ...]
    """What the last kill left on the disk, of `journal`, `part` and `h5`."""
    tidy: bool
    """Whether the session is the only file afterwards."""


def run_trial(seed: int, folder: Path) -> Trial:
    rng, phase, path = random.Random(seed), PHASES[seed % len(PHASES)], folder / "killed.h5"
    start_s, ended_s = _record_and_kill(path, rng, stop_first=phase == "saving")
    if phase == "recovery":
        _kill_a_recovery(path, rng)
    left = tuple(sorted({file.suffix[1:] for file in folder.iterdir()}))
    streams = read_session(recovery.recover(path).path).streams
    whole = [stream.name for stream in streams] == list(DEVICES) and all(
        s.data[:1][0, 0] == 0 for s in streams
    )
    return Trial(
        phase,
        max(0.0, *(ended_s - start_s - stream.duration_s for stream in streams)),
        whole and all(map(counting.is_exact, streams)),
        left,
        list(folder.iterdir()) == [path],
    )


def _record_and_kill(path: Path, rng: random.Random, stop_first: bool) -> tuple[float, float]:
    recorder = Recorder(counting.serve)
    try:
        recorder.record(path, Details("simulated"), ())
        counting.wait_for(recorder, lambda _: recorder.status.state is RecordingState.RECORDING)
        start_s = host_clock() - BACKLOG_S
        for slot, address in DEVICES.items():
            recorder.connect(slot, address, {"start_s": start_s})
        counting.wait_for(recorder, lambda _: counting.all_streaming(recorder))
        # Until the backlog is written, a kill would be charged with samples from before the connection.
        counting.wait_for(recorder, lambda _: journal_path(path).stat().st_size > BACKLOG_S * BYTES_PER_S)
        time.sleep(rng.uniform(0, LONGEST_RECORDING_S))
        stopped_s = host_clock()
        if stop_first:
            recorder.stop()
            _wait_for_a_moment_of_saving(path, rng)
        assert recorder.process_id
        os.kill(recorder.process_id, _KILL)
        ended_s = stopped_s if stop_first else host_clock()
        counting.wait_for(recorder, lambda notices: any(isinstance(notice, Failed) for notice in notices))
    finally:
        recorder.shutdown()
    return start_s, ended_s


def _kill_a_recovery(path: Path, rng: random.Random) -> None:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    child = context.Process(target=_recover, args=(path, theirs))
    child.start()
    ours.recv()
    _wait_for_a_moment_of_saving(path, rng)
    child.kill()
    child.join()


def _recover(path: Path, connection: Any) -> None:
    connection.send("begun")
    recovery.recover(path)


def _wait_for_a_moment_of_saving(path: Path, rng: random.Random) -> None:
    """Some time after one of its steps begins: reading the journal, writing the session, naming that."""
    suffix, within_s = rng.choice([(".journal", 0.15), (".part", 0.05), (".part", 0.05), (".h5", 0.001)])
    deadline_s = time.monotonic() + 60
    while (
        not {suffix, ".h5"} & {file.suffix for file in path.parent.iterdir()}
        and time.monotonic() < deadline_s
    ):
        time.sleep(0.0002)
    time.sleep(rng.uniform(0, within_s))


def _in_a_folder(seed: int) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        return run_trial(seed, Path(folder))


def main() -> None:
    count = 4 if is_quick(__doc__) else 100
    with tempfile.TemporaryDirectory() as home:
        os.environ["WETDRY_HOME"] = home
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            trials = list(pool.map(_in_a_folder, range(count)))
    rows = []
    for phase in dict.fromkeys(PHASES):
        losses_s = [trial.lost_s for trial in trials if trial.phase == phase]
        rows.append(Row(f"Most lost in {len(losses_s)} kills during {phase}", max(losses_s), "s", limit=0.5))
    rows.append(Row("Recordings that came back inexact", sum(not t.exact for t in trials), "", limit=0))
    rows.append(Row("Recoveries that left other files", sum(not t.tidy for t in trials), "", limit=0))
    print_rows(f"{count} kills of a simulated 24 x 300 Hz and 64 x 4800 Hz recording", rows)
    states = Counter(" + ".join(trial.left) for trial in trials)
    print("\nThe kills left: " + "; ".join(f"{state} ({number})" for state, number in states.most_common()))


if __name__ == "__main__":
    main()
