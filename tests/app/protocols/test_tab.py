"""The Protocol tab with the real recorder and the real presenter, on the simulated subject."""

import os
import select
import signal
import sys

import pytest
from PySide6.QtCore import Qt

from app.analysis import run_preset
from app.presets import load_method
from app.protocols import equipment_control
from app.protocols.library import load_protocol
from app.recording.notices import Saved
from app.window.context import Context
from app.window.tabs.protocol import ProtocolTab
from app.window.tabs.running_erp import RunningErp
from processing.protocols.run_status import Phase
from processing.session import Details
from processing.status import SLOTS, DeviceState, RecordingState
from processing.triggers import pulses
from storage.session_file import read_session

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals and signals")


class Desk:
    def __init__(self, qtbot, folder):
        self.qtbot, self.path = qtbot, folder / "run.h5"
        self.context = context = Context()
        self.said, self.notices = [], []
        context.noticed.connect(lambda text, _: self.said.append(text))
        context.recorder_notice.connect(self.notices.append)
        context.record_requested.connect(self.record)
        context.stop_requested.connect(context.recorder.stop)
        self.tab = ProtocolTab(context)
        qtbot.addWidget(self.tab)
        self.tab.show()
        self.card, self.operator = self.tab.equipment.card, self.tab.operator
        self.wait(lambda: not self.tab.equipment.busy)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=90_000)

    def connect(self):
        for slot in SLOTS:
            self.context.recorder.connect(slot, "sim", {"settled": True, "own_tones": False})
        self.wait(lambda: all(x.state is DeviceState.STREAMING for x in self.context.status.devices.values()))
        return self

    def record(self):
        self.context.recorder.record(self.path, Details("simulated"), self.context.live_pairs)

    def start(self, name, **changes):
        self.tab.page.chooser.offer(load_protocol(name, {"ready_s": 0, **changes}), choose=True)
        self.tab.page.start_button.click()
        assert self.tab.running, self.tab.page.obstacles.text()

    def wait_for_phase(self, phase):
        self.wait(lambda: self.tab.conductor.status and self.tab.conductor.status.phase is phase)

    def saved(self):
        self.wait(lambda: not self.tab.running and any(isinstance(x, Saved) for x in self.notices))
        return read_session(self.path)


@pytest.fixture
def desk(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(equipment_control, "find_sound_outputs", list)
    desk = Desk(qtbot, tmp_path)
    yield desk
    desk.tab.shut_down()
    desk.context.shut_down()


@pytest.fixture
def box():
    ours, theirs = os.openpty()
    yield ours, f"serial:{os.ttyname(theirs)}"
    os.close(ours)
    os.close(theirs)


def received(port):
    return list(os.read(port, 4096)) if select.select([port], [], [], 0)[0] else []


def test_before_start_it_says_what_is_missing_and_which_value_is_wrong(desk):
    page = desk.tab.page
    assert "No amplifier is streaming" in page.obstacles.text()
    assert "one monitor only" in page.cautions.text()
    assert "no sound output" in page.cautions.text()
    assert not page.start_button.isEnabled()
    page.chooser.form.fields["tones"].editor.setText("many")
    desk.tab.start()
    assert "tones" in page.obstacles.text()
    assert not desk.tab.running


def test_an_opened_preset_is_offered_with_its_title_as_text_and_a_bad_one_is_named(desk, tmp_path):
    (tmp_path / "mine.toml").write_text('protocol = "ssvep"\ntitle = "<b>Mine</b>"\nfrequency_hz = 7')
    (tmp_path / "bad.toml").write_text('protocol = "ssvep"\nseated_s = 0')
    for name in ("mine.toml", "bad.toml"):
        desk.tab.open_protocol(tmp_path / name)
    title = desk.tab.page.chooser.title
    assert (title.text(), title.textFormat()) == ("<b>Mine</b>", Qt.TextFormat.PlainText)
    assert "6.667 Hz" in desk.tab.page.obstacles.text()
    assert "bad.toml: seated_s is 0" in desk.said[-1]


@POSIX
def test_from_test_pulse_and_stopwatch_to_a_session_whose_erp_is_the_live_one(desk, box, home):
    port, address = box
    desk.connect().card.triggers.setEditText(address)
    desk.card.pulse_button.click()
    desk.wait(desk.card.result.text)
    assert desk.card.result.text() == "✓ Code 255 reached dry as 255 and wet as 255."
    assert received(port) == [0, 255, 0]
    desk.tab.stopwatch.next_button.click()
    desk.start("auditory-erp", tones=10, interval_s=0.5, jitter_s=0.2, first_tone_s=1)
    (home / "early.toml").write_text(
        'analysis = "erp"\nskip_s = 0\nresamples = 0\nreject_uv = 500\nepoch_ms = [-400, 300]'
    )
    erp = RunningErp.of(desk.context)
    erp.use(str(home / "early.toml"))
    desk.wait(lambda: desk.tab.conductor.status and desk.tab.conductor.status.presented)
    desk.operator.pause.click()
    desk.wait_for_phase(Phase.PAUSED)
    desk.operator.pause.click()
    session = desk.saved()

    assert [code for code in received(port) if code] == [1] * 10
    assert [(event.label, event.code) for event in session.events] == [("tone", 1)] * 10
    assert min(abs(event.time_s - event.planned_s) for event in session.events) < 1e-3
    assert [len(pulses(stream.trigger_changes)) for stream in session.streams] == [10, 10]
    assert [(x.label, x.methods, x.complete) for x in session.blocks()] == [
        ("auditory-erp", ("auditory-erp",), True)
    ]
    assert [(x.name, x.complete, x.parameters["tones"]) for x in session.protocol_runs] == [
        ("auditory-erp", True, 10)
    ]
    assert [(x.system, x.electrode) for x in session.setup_times] == [("dry", ""), ("dry", "P3")]
    assert (desk.tab.stopwatch.times, desk.tab.stopwatch.electrode.currentText()) == ((), "Whole system")
    live, offline = erp.live.analyse(erp.live.snapshot()), run_preset(session, load_method(erp.method_name))
    for running, stored in zip(live.pairs, offline.pairs, strict=True):
        assert running.dry.epochs_total == stored.dry.epochs_total >= 8
        assert running.dry.epochs_kept == stored.dry.epochs_kept < 10  # The pause spoils some.
        assert running.r == pytest.approx(stored.r, abs=0.01)


@POSIX
def test_a_lost_amplifier_pauses_dropped_frames_are_stored_and_abort_keeps_the_recording(desk):
    desk.connect().start("ssvep")
    desk.wait_for_phase(Phase.RUNNING)
    presenter = desk.tab.conductor.presenter.process_id
    os.kill(presenter, signal.SIGSTOP)
    desk.qtbot.wait(300)
    os.kill(presenter, signal.SIGCONT)
    desk.context.recorder.disconnect("wet")
    desk.wait_for_phase(Phase.PAUSED)
    assert "wet amplifier" in desk.operator.problem.text()
    assert desk.context.status.state is RecordingState.RECORDING
    desk.operator.pause.click()
    desk.wait_for_phase(Phase.INSTRUCTING)
    desk.operator.abort.click()
    desk.operator.abort.click()
    session = desk.saved()
    assert [(x.label, x.complete, x.frequency_hz) for x in session.blocks()] == [("ssvep-seated", False, 6)]
    [run] = session.protocol_runs
    assert not run.complete
    assert run.dropped_frames >= 10


@POSIX
def test_a_port_that_will_not_open_starts_no_recording_and_a_dead_presenter_stops_none(desk, tmp_path):
    (tmp_path / "plain").touch()
    desk.connect().card.triggers.setEditText(f"serial:{tmp_path / 'plain'}")
    desk.start("eyes-open-closed")
    desk.wait(lambda: not desk.tab.running)
    assert "could not be opened as a serial port" in desk.said[-1]
    assert desk.context.status.state is RecordingState.IDLE

    desk.card.triggers.setEditText("")
    desk.start("eyes-open-closed")
    desk.wait(lambda: desk.tab.conductor.status and desk.tab.conductor.status.block_left_s < 59.5)
    os.kill(desk.tab.conductor.presenter.process_id, signal.SIGKILL)
    desk.wait(lambda: not desk.tab.running)
    assert "stopped unexpectedly" in desk.said[-1]
    assert desk.context.status.state is RecordingState.RECORDING
    desk.context.stop_recording()
    assert [(block.label, block.complete) for block in desk.saved().blocks()] == [("eyes-open", False)]


def test_the_test_pulses_tick_goes_when_an_amplifier_does(desk):
    desk.connect().card.pulse_button.click()
    desk.wait(lambda: desk.card.result.text().startswith("✓"))
    desk.context.recorder.disconnect("wet")
    desk.wait(lambda: desk.context.status.devices["wet"].is_off)
    assert desk.card.result.text() == ""
