"""Records 8 hours of a DSI-24 and a g.USBamp faster than real time, against 48 minutes. Linux only.

It needs 5 GB of free space in the temporary folder.
"""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.recording.client import Recorder
from app.recording.engine import process
from app.recording.engine.engine import Engine
from app.recording.engine.workers import start_thread
from app.recording.notices import Saved, TimeUp
from benchmarks.support import counting
from benchmarks.support.common import Row, is_quick, print_rows
from processing.session import Details
from storage.session_file import read_session

STEP_S = 1.0
"""As often as contact is stored, so that the session holds all that a real one would."""
STEPS_AT_ONCE = 100
SYNC_EVERY_STEPS = 1000


class HurriedEngine(Engine):
    """Its clock runs as fast as it can take samples. Saving is on a real thread, as always."""

    def __init__(self, send: Callable[[object], None]) -> None:
        self._workers, self._steps, self._saving = counting.SteppedWorkers(), 0, False
        super().__init__(send, counting.CountingDriver, self._workers.clock, self._workers.start)

    def step(self) -> None:
        recording = self._recording
        if recording and recording.closed and not self._saving:
            self._saving = True
            for name, turn, _ in self._workers.waiting:
                if name == "journal":
                    start_thread(name, turn)
        for _ in range(1 if self._saving or not recording else STEPS_AT_ONCE):
            self._steps += 1
            self._workers.held = {"sync"} if self._steps % SYNC_EVERY_STEPS else set()
            if recording and recording.closed:
                self._workers.held.add("journal")
            self._workers.advance(STEP_S if recording and not self._saving else process.STEP_S)
            super().step()


def _serve(connection: Any) -> None:
    process.serve(connection, HurriedEngine)


@dataclass(frozen=True)
class Run:
    peak_mib: float
    faulty_streams: int
    longest_call_s: float
    """Of the window's calls, from Stop until the session is saved."""
    saving_s: float


def record(path: Path, seconds: float) -> Run:
    recorder = Recorder(_serve)
    try:
        recorder.record(path, Details("simulated"), (), seconds=seconds)
        recorder.connect("dry", counting.DSI_24, {"stepped": True})
        recorder.connect("wet", counting.G_USBAMP, {"stepped": True})
        counting.wait_for(recorder, lambda notices: TimeUp() in notices, 1800)
        stopped_s = time.perf_counter()
        recorder.stop()
        longest_s, notices = time.perf_counter() - stopped_s, []
        while not notices:
            time.sleep(0.016)
            before_s = time.perf_counter()
            notices = recorder.poll()
            longest_s = max(longest_s, time.perf_counter() - before_s)
        saving_s, peak_mib = time.perf_counter() - stopped_s, counting.peak_mib(recorder.process_id)
    finally:
        recorder.shutdown()
    if notices != [Saved(path)]:
        raise RuntimeError(notices)
    sound = sum(s.duration_s == seconds and counting.is_exact(s) for s in read_session(path).streams)
    path.unlink()
    return Run(peak_mib, 2 - sound, longest_s, saving_s)


def main() -> None:
    minutes = 1 if is_quick(__doc__) else 48
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WETDRY_HOME"] = folder
        short, long = (record(Path(folder) / "long.h5", times * minutes * 60) for times in (1, 10))
    print_rows(
        f"Recording {10 * minutes} minutes of a simulated DSI-24 and g.USBamp, against {minutes}",
        [
            Row("The recorder's peak memory, with saving", long.peak_mib, "MiB", short.peak_mib, 1.1),
            Row(
                "Streams with a wrong or missing sample",
                long.faulty_streams + short.faulty_streams,
                "",
                limit=0,
            ),
            Row(
                "The window's longest call from Stop until saved", 1000 * long.longest_call_s, "ms", limit=50
            ),
            Row("Saving, in the background", long.saving_s, "s", short.saving_s),
        ],
    )


if __name__ == "__main__":
    main()
