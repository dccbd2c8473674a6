"""The real recorder's process, through the command line and its client."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from app.logs import log_path
from app.recording import recovery
from app.recording.client import Recorder
from app.recording.engine import power
from app.recording.notices import Failed, Saved
from benchmarks import kills
from benchmarks.support import counting
from processing.session import Details
from processing.stream import Kind
from storage.journal.file import journal_path
from storage.session_file import read_session

ROOT = Path(__file__).parents[3]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")


def wait_until(condition, seconds=60):
    deadline_s = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


@pytest.fixture
def command(tmp_path):
    """`wetdry record`, in a process group of its own, once samples have reached its journal."""
    path = tmp_path / "Я 脳.h5"
    words = [sys.executable, "-m", "app", "record", "--dry", "sim", "--wet", "sim", "-o", path]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", "errors": "replace"}
    with subprocess.Popen(words, cwd=ROOT, start_new_session=True, **pipes) as process:
        try:
            wait_until(lambda: journal_path(path).exists() and journal_path(path).stat().st_size > 50_000)
            yield process, path
        finally:
            process.kill()


def test_record_writes_streams_of_the_length_asked_for_with_the_montage_given(wetdry, tmp_path):
    path = tmp_path / "séance.h5"
    marks = ["--wet-channels", "15-16=unused", "--wet-channels", "C1=dry:C1 pin"]
    outcome = wetdry(
        "record", "--dry", "sim", "--wet", "sim", "--seconds", "0,5", *marks, "-o", path, "--json"
    )
    assert [(s["name"], s["samples"]) for s in outcome.json["streams"]] == [("dry", 150), ("wet", 300)]
    assert "SIMULATED" in outcome.err
    session = read_session(path)
    channels = session.stream("wet").info.channels
    assert [(c.label, c.kind) for c in (channels[8], channels[15])] == [
        ("C1 pin", Kind.DRY),
        ("CP4", Kind.UNUSED),
    ]
    assert [pair.name for pair in session.pairs] == ["F3-P3", "F4-P4"]
    assert f"Recording to {path}" in log_path().read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Name a device"),
        (["--dry", "tape:1"], "tape"),
        (["--dry", "sim", "--seconds", "0"], "more than 0"),
        (["--dry", "sim", "--wet-channels", "1=dry"], "not given"),
        (["--dry", "sim", "--dry-channels", "1=damp"], "dry, wet or unused"),
        (["--dry", "sim", "--wet", "sim?seed=x"], "wet device could not be connected"),
        (["--dry", "sim", "--pair", "A=Oz"], "Oz"),
    ],
)
def test_record_refuses_bad_input_and_leaves_no_file(wetdry, tmp_path, words, cause):
    outcome = wetdry("record", *words, "-o", tmp_path / "x.h5")
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
    assert not list(tmp_path.iterdir()) and not recovery.unfinished()


@posix_only
def test_ctrl_c_stops_cleanly_even_when_it_is_pressed_twice(command):
    process, path = command
    for _ in range(2):
        os.killpg(process.pid, signal.SIGINT)
        time.sleep(0.01)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and "Wrote" in out and "Traceback" not in err and "leaked" not in err
    assert not [warning for warning in read_session(path).warnings if "cut off" in warning]
    assert list(path.parent.iterdir()) == [path]


def test_a_recorder_whose_window_dies_saves_and_ends(command, wetdry):
    process, path = command
    process.kill()
    assert wetdry("recover", path).status in (0, 2)  # At once: it must wait, or leave the recorder alone.
    process.communicate(timeout=60)  # The recorder shares these pipes, so they close when it has ended.
    session = read_session(path)
    assert session.stream("dry").sample_count and not [w for w in session.warnings if "cut off" in w]
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("seed", [0, 1, 3], ids=["recording", "saving", "recovery"])
def test_fault_2_what_comes_back_after_a_kill_is_exact(tmp_path, seed):
    trial = kills.run_trial(seed, tmp_path)
    # How much is lost depends on the machine's load; benchmarks/kills.py measures that.
    assert trial.exact and trial.tidy


def test_the_window_is_told_where_the_data_are_when_the_recorder_dies(tmp_path):
    recorder, path = Recorder(counting.serve), tmp_path / "x.h5"
    try:
        recorder.connect("dry", counting.DSI_24)
        recorder.record(path, Details(), ())
        counting.wait_for(recorder, lambda _: recorder.status.path and recorder.ring("dry"))
        assert recovery.unfinished() == []
        os.kill(recorder.process_id, getattr(signal, "SIGKILL", signal.SIGTERM))
        (notice,) = counting.wait_for(recorder, lambda notices: notices)
    finally:
        recorder.shutdown()
    assert isinstance(notice, Failed) and str(path) in notice.message
    assert recovery.unfinished() == [path]


def test_a_window_that_does_not_poll_costs_nothing_and_closing_it_saves(tmp_path):
    recorder, path = Recorder(counting.serve), tmp_path / "x.h5"
    try:
        recorder.record(path, Details(), ())
        recorder.connect("wet", counting.LARGE)
        counting.wait_for(recorder, lambda _: recorder.ring("wet"))
        wait_until(lambda: recorder.ring("wet").written > 2400)
        first, shown, _ = recorder.ring("wet").read(0, 2400)
    finally:
        recorder.shutdown()
    assert [type(notice) for notice in recorder.poll()] == [Saved]
    stream = read_session(path).stream("wet")
    assert first == 0 and counting.is_exact(stream) and np.array_equal(stream.data[:2400], shown)


@posix_only
def test_fault_8_the_inhibitor_lives_only_while_it_is_wanted(monkeypatch, tmp_path):
    held = tmp_path / "held"
    script = "import pathlib, sys; p = pathlib.Path(sys.argv[1]); p.touch(); sys.stdin.read(); p.unlink()"
    monkeypatch.setitem(power._INHIBITORS, sys.platform, [sys.executable, "-S", "-c", script, held])
    mains = power.Power()
    mains.keep_awake(True)
    wait_until(held.exists)
    mains.keep_awake(False)
    wait_until(lambda: not held.exists())
    assert mains.slept_s() == 0


def test_a_process_that_cannot_start_gives_its_own_error_and_leaves_nothing_to_shut_down():
    recorder = Recorder(serve=lambda connection: None)
    with pytest.raises(Exception, match=r"pickle|local object"):
        recorder.connect("dry", "sim")
    recorder.shutdown()
    assert recorder.process_id is None
