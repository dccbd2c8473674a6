"""Opening a long session in the Review tab, jumping in it and zooming out, against a short one.

Both are of a DSI-24 and a g.USBamp, with a marked pulse every 2 to 4 s. Opening reads every event and aligns
every pulse, so a second long session has only as many as the short one. Together they take 4 GB of the
temporary folder. To time mne-qt-browser too, name in WETDRY_PEER_PYTHON a Python that has it.
"""

import json
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from app.window.main_window import MainWindow
from benchmarks.support.common import Row, is_quick, medians, print_rows
from benchmarks.support.screen import noise_stream, open_window, wait_until
from processing.session import Event, Session
from storage.session_file import read_session
from storage.session_writer import write_session

LIMIT = 1.5
JUMPS = 10
ROUNDS = 15

_PEER = """
import json, sys, time
import mne, numpy as np
from qtpy.QtWidgets import QApplication
folder, minutes = sys.argv[1], int(sys.argv[2])
mne.set_log_level("error")
mne.viz.set_browser_backend("qt")
info = mne.create_info(16, 600.0, "eeg")
mne.io.RawArray(1e-5 * np.random.default_rng(0).normal(size=(16, 36000)), info).save(f"{folder}/a_raw.fif")
parts = [mne.io.read_raw(f"{folder}/a_raw.fif") for _ in range(minutes)]
mne.concatenate_raws(parts).set_annotations(None).save(f"{folder}/b_raw.fif")
def shown(name):
    figure = mne.io.read_raw(f"{folder}/{name}_raw.fif").plot(highpass=1, lowpass=40, precompute=False)
    figure.resize(1600, 900)
    QApplication.processEvents()
    return figure
def timed(work):
    start = time.process_time()
    result = work()
    QApplication.processEvents()
    return time.process_time() - start, result
shown("a").close()
opening, figure = timed(lambda: shown("b"))
starts = np.random.default_rng(0).uniform(0, 60 * minutes - 10, 10)
jumps = [timed(lambda: figure.mne.plt.setXRange(s, s + 10, padding=0))[0] for s in starts]
print(json.dumps({"Open": opening, "Jump": float(np.median(jumps))}))
"""


def make_session(folder: Path, minutes: int, sparseness: int = 1) -> Path:
    path = folder / f"{minutes}-{sparseness}.h5"
    pulses_s = sparseness * np.cumsum(np.random.default_rng(0).uniform(2, 4, 30 * minutes))
    pulses_s = pulses_s[pulses_s < 60 * minutes - 1]
    streams = (
        noise_stream("dry", 24, 300, 60 * minutes, pulses_s),
        noise_stream("wet", 16, 600, 60 * minutes, pulses_s),
    )
    events = tuple(Event(time_s, "sync", 15) for time_s in pulses_s.tolist())
    write_session(path, Session(streams, events, simultaneous=True))
    return path


def open_session(window: MainWindow, path: Path) -> None:
    tab = window.show_step("Review")
    tab.controls.span.choose(10)
    window.context.document.open(read_session(path), path)
    wait_until(lambda: bool(tab.view.lanes))
    tab.repaint()


def jump(window: MainWindow, rng: np.random.Generator) -> None:
    tab = window.tab("Review")
    tab.browser.centre_on(rng.uniform(*tab.stage.limits_s))
    tab.repaint()


def zoom_out(window: MainWindow) -> None:
    tab = window.tab("Review")
    tab.controls.span.choose("whole")
    tab.repaint()


def measure(window: MainWindow, path: Path) -> dict[str, float]:
    """CPU seconds until the picture is there."""
    timed = partial(medians, clock=time.process_time)
    window.context.document.open(None)
    return {
        "Open": timed(partial(open_session, window, path), repeats=1)[0],
        "Jump": timed(partial(jump, window, np.random.default_rng(0)), repeats=JUMPS)[0],
        "Zoom out to all": timed(partial(zoom_out, window), repeats=1)[0],
    }


def measure_peer(python: str, minutes: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-W", "ignore", "-c", _PEER, folder, str(minutes)]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def main() -> None:
    lengths = (2, 20) if is_quick(__doc__) else (48, 480)
    with tempfile.TemporaryDirectory() as folder, open_window() as window:
        paths = [make_session(Path(folder), minutes) for minutes in lengths]
        paths.append(make_session(Path(folder), lengths[1], sparseness=lengths[1] // lengths[0]))
        # The first round loads the code.
        _, *rounds = [[measure(window, path) for path in paths] for _ in range(1 + ROUNDS)]
    short, long, sparse = (
        {work: 1000 * float(np.median([taken[work] for taken in times])) for work in times[0]}
        for times in zip(*rounds, strict=True)
    )
    rows = [Row(work, long[work], "ms", short[work], LIMIT) for work in long]
    rows.insert(
        1, Row("Open, with as many events as the short one", sparse["Open"], "ms", short["Open"], LIMIT)
    )
    print_rows(f"Review: {lengths[1]} minutes against {lengths[0]}, CPU time", rows)
    if python := os.environ.get("WETDRY_PEER_PYTHON"):
        rows = [
            Row(f"{work}, {minutes} minutes", ours[work], "ms", 1000 * taken_s)
            for minutes, ours in zip(lengths, (short, long), strict=True)
            for work, taken_s in measure_peer(python, minutes).items()
        ]
        print_rows("Against mne-qt-browser, which is given only the 16 wet channels", rows)


if __name__ == "__main__":
    main()
