"""How late triggers leave after their tones, while both simulated amplifiers stream, record and draw.

The real window runs the auditory protocol. Its sound goes through PortAudio and ALSA's file plug-in into a
pipe, which a process empties at a sound card's pace. Its triggers go to a pseudo-terminal, where another
process notes when each arrives. A bare loop that only sleeps and writes, in the same run, shows what the
machine itself allows. Linux only.
"""

import multiprocessing
import os
import select
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.support.common import Row, is_quick, print_rows

RATE_HZ = 44_100  # What PortAudio takes for a device that will do any.
FRAME_BYTES = 8
PAGE_BYTES = 4096
INTERVAL_S = 0.35


def be_card(pipe: Path, results: Any) -> None:
    """Says when it listens, and in the end sends the first frame of each tone."""
    import fcntl

    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as sound:
        fcntl.fcntl(sound, fcntl.F_SETPIPE_SZ, PAGE_BYTES)
        results.send("listening")
        select.select([sound], [], [])
        os.set_blocking(sound.fileno(), True)
        taken, began_s = bytearray(), time.perf_counter()
        while page := sound.read(PAGE_BYTES):
            taken += page
            time.sleep(max(0.0, began_s + len(taken) / FRAME_BYTES / RATE_HZ - time.perf_counter()))
    loud = np.flatnonzero(np.frombuffer(taken, np.float32)[::2])
    results.send(loud[np.diff(loud, prepend=-RATE_HZ) > RATE_HZ / 50] - 1)


def be_box(count: int, results: Any) -> None:
    """Sends its port's name, then the time at which each pulse arrived."""
    ours, theirs = os.openpty()
    results.send(os.ttyname(theirs))
    arrivals_s = []
    while len(arrivals_s) < count:
        if any(os.read(ours, 1)):
            arrivals_s.append(time.perf_counter())
    results.send(np.array(arrivals_s))
    time.sleep(60)  # The port must outlast the protocol.


def be_bare_loop(port: str, count: int, results: Any) -> None:
    """Waits for the word, and sends the time at which each of its pulses was due."""
    line = os.open(port, os.O_WRONLY | os.O_NOCTTY)
    results.recv()
    due_s = time.perf_counter() + 3 + INTERVAL_S * np.arange(count)
    for time_s in due_s:
        time.sleep(max(0.0, time_s - time.perf_counter()))
        os.write(line, b"\x01")
    results.send(due_s)


def run_protocol(
    folder: Path, port: str, tones: int, starting: Callable[[], object]
) -> tuple[np.ndarray, np.ndarray]:
    """When each tone left the card, on the host clock, and when the plan has it."""
    from PySide6.QtCore import QEventLoop

    from app.protocols.library import load_protocol
    from app.recording.notices import Marked
    from app.window.application import make_application
    from app.window.main_window import MainWindow

    application = make_application()

    def wait_for(condition: Callable[[], object], seconds: float = 30) -> None:
        deadline_s = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline_s:
                window.shut_down()
                sys.exit(
                    f"The protocol did not run: {tab.page.obstacles.text()} {list(window.notices.notices)}"
                )
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    window, notices = MainWindow(), []
    window.context.settings.set("recordings_folder", str(folder))
    window.context.recorder_notice.connect(notices.append)
    window.show()
    for slot in ("dry", "wet"):
        window.devices.controls[slot].connect_once("sim")
    tab = window.show_step("Protocol")
    changes = {"tones": tones, "interval_s": INTERVAL_S, "jitter_s": 0.1, "first_tone_s": 2, "ready_s": 0}
    tab.page.chooser.offer(load_protocol("auditory-erp", changes), choose=True)
    tab.equipment.card.triggers.setEditText(f"serial:{port}")
    wait_for(lambda: len(window.context.live_infos) == 2 and tab.page.start_button.isEnabled())
    tab.equipment.card.sound.setCurrentIndex(1)
    window.context.recorder.record(
        folder / "simulated.h5", window.recording.details, window.context.live_pairs
    )
    wait_for(lambda: window.recording.busy)
    starting()
    tab.start()
    window.show_step("Live")
    wait_for(lambda: not tab.running, 30 + tones)
    window.shut_down()
    left_s = [x.event.time_s for x in notices if isinstance(x, Marked) and x.event.label == "tone"]
    return np.array(left_s), np.array([event.time_s for event in tab.conductor.plan.events()])


def spawned(role: Callable[..., None], *arguments: object) -> Any:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    context.Process(target=role, args=(*arguments, theirs), daemon=True).start()
    return ours


def answer(process: Any) -> Any:
    if not process.poll(30):
        sys.exit("Not every pulse or tone arrived.")
    return process.recv()


def main() -> None:
    tones = 15 if is_quick(__doc__) else 200
    if sys.platform != "linux":
        print("Trigger lateness needs ALSA and pseudo-terminals, so it runs on Linux only.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.mkfifo(folder / "sound")
        (folder / "alsa.conf").write_text(
            f'pcm.!default {{ type file slave.pcm {{ type null }} file "{folder}/sound" format raw }}'
        )
        os.environ.update(ALSA_CONFIG_PATH=str(folder / "alsa.conf"), WETDRY_HOME=name)
        os.environ.setdefault("QT_QPA_PLATFORM", "xcb" if "DISPLAY" in os.environ else "offscreen")
        card, box, bare_box = (
            spawned(be_card, folder / "sound"),
            spawned(be_box, tones),
            spawned(be_box, tones),
        )
        bare = spawned(be_bare_loop, answer(bare_box), tones)
        answer(card)
        left_s, planned_s = run_protocol(folder, answer(box), tones, lambda: bare.send("go"))
        late_ms, onsets = 1000 * (answer(box) - left_s), answer(card)
        bare_ms = 1000 * (answer(bare_box) - answer(bare))
    off_plan = np.abs((onsets - onsets[0]) - (planned_s - planned_s[0]) * RATE_HZ)
    print_rows(
        f"Trigger lateness, {tones} tones",
        [
            Row("Median, from the stream's output time to the box", np.median(late_ms), "ms", limit=1),
            Row("99th percentile", np.percentile(late_ms, 99), "ms", limit=3),
            Row("Greatest", late_ms.max(), "ms"),
            Row("A bare loop's median", np.median(bare_ms), "ms"),
            Row("A bare loop's 99th percentile", np.percentile(bare_ms, 99), "ms"),
            Row("Tone furthest from the plan, in the stream's audio", off_plan.max(), "samples", limit=1),
        ],
    )


if __name__ == "__main__":
    main()
