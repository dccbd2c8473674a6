"""Freezes the recorder's client for 10 s while 64 channels at 4800 Hz record beside a DSI-24. Linux only."""

import ctypes
import os
import tempfile
import time
from pathlib import Path

from app.recording.client import Recorder
from benchmarks.support import counting
from benchmarks.support.common import Row, is_quick, print_rows
from devices.driver import host_clock
from processing.session import Details
from processing.status import RecordingState
from storage.session_file import read_session


def measure(path: Path, frozen_s: int, before_s: float) -> list[Row]:
    recorder = Recorder(counting.serve)
    try:
        recorder.connect("dry", counting.DSI_24)
        recorder.connect("wet", counting.LARGE)
        counting.wait_for(recorder, lambda _: counting.all_streaming(recorder))
        recorder.record(path, Details("simulated"), ())
        counting.wait_for(recorder, lambda _: recorder.status.elapsed_s > before_s)
        origin_s = recorder.status.origin_s or 0.0
        # PyDLL keeps the interpreter's lock, so even the threads that empty the pipe stand still.
        ctypes.PyDLL(None).sleep(frozen_s)
        time.sleep(0.5)
        recorded_s = host_clock() - origin_s
        recorder.stop()
        counting.wait_for(recorder, lambda notices: notices and recorder.status.state is RecordingState.IDLE)
        peak_mib = counting.peak_mib(recorder.process_id)
    finally:
        recorder.shutdown()
    streams = read_session(path).streams
    short = sum(max(0, int(recorded_s * stream.rate_hz) - stream.sample_count) for stream in streams)
    return [
        Row("Samples short of the time recorded", short, "", limit=0),
        Row(
            "Streams with a wrong or missing sample",
            sum(not counting.is_exact(s) for s in streams),
            "",
            limit=0,
        ),
        Row("The recorder's peak memory, with saving", peak_mib * 2**20 / 1e6, "MB", limit=200),
    ]


def main() -> None:
    # The full run first fills the rings, which count towards the recorder's memory.
    frozen_s, before_s = (2, 0.5) if is_quick(__doc__) else (10, 25.0)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WETDRY_HOME"] = folder
        rows = measure(Path(folder) / "frozen.h5", frozen_s, before_s)
    print_rows(f"The window frozen for {frozen_s} s, with simulated 64 x 4800 Hz and 24 x 300 Hz", rows)


if __name__ == "__main__":
    main()
