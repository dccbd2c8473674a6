"""The presenter's loop, with a real window on a pretend clock and a pretend vertical sync."""

import math
from itertools import groupby
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPainter

from app.protocols import stage
from app.protocols.library import load_protocol
from app.protocols.outputs import Equipment, Outputs
from app.protocols.presenter import Ready
from app.recording.mailbox import Request
from processing.protocols.plan import Scene
from processing.protocols.run_status import Phase, RunStatus
from widgets.protocol.scene import paint_scene
from widgets.protocol.subject_window import SubjectWindow


class Theatre:
    """Stands in for the clock, the screen's swap and the window's end of the pipe."""

    abandoned = False

    def __init__(self, monkeypatch):
        self.now_s, self.synced_until_s = 100.0, math.inf
        self.sent, self.shown, self.keys, self.requests = [], [], {}, [Request("begin")]
        monkeypatch.setattr(stage, "host_clock", lambda: self.now_s)
        monkeypatch.setattr(stage, "time", SimpleNamespace(sleep=self.sleep))
        monkeypatch.setattr(stage.gc, "freeze", lambda: None)
        monkeypatch.setattr(SubjectWindow, "present", lambda window, scene: self.swap(window, scene))

    def play(self, name, **changes):
        protocol = load_protocol(name, {"ready_s": 0, **changes})
        outputs = Outputs(Equipment(), self.send, lambda: self.now_s)
        self.stage = stage.Stage(self, outputs, Equipment(), protocol.plan(1))
        try:
            return self.stage.present(protocol, 1).status
        finally:
            self.stage.window.destroy()

    def sleep(self, seconds):
        self.now_s += 0.99 * seconds

    def swap(self, window, scene):
        synced = self.now_s < self.synced_until_s
        self.now_s = (math.floor(self.now_s * 60 + 1e-6) + 1) / 60 if synced else self.now_s + 0.001
        window.scene = scene
        self.shown.append((self.now_s, scene))

    def send(self, message):
        self.sent.append(message)
        if isinstance(message, RunStatus) and message.problem:
            self.requests.append(Request("abort"))

    def receive(self, wait_s=0.0):
        for time_s in [time_s for time_s in self.keys if time_s <= self.now_s]:
            self.stage.window.key_pressed.emit(self.keys.pop(time_s))
        requests, self.requests = self.requests, []
        return requests

    def statuses(self):
        return [message for message in self.sent if isinstance(message, RunStatus)]


@pytest.fixture
def theatre(qapp, monkeypatch):
    return Theatre(monkeypatch)


@pytest.mark.parametrize("synced", [True, False])
def test_the_square_flickers_at_6_hz_with_or_without_vertical_sync(theatre, synced):
    theatre.synced_until_s = math.inf if synced else 0
    status = theatre.play("ssvep", seated_s=5, walking_s=0)
    onsets_s = [next(run)[0] for lit, run in groupby(theatre.shown, lambda x: x[1].square) if lit]
    assert theatre.sent[0] == Ready(60.0, synced)
    assert (len(onsets_s) - 2) / (onsets_s[-1] - onsets_s[1]) == pytest.approx(6, abs=0.002)
    assert (status.complete, status.dropped_frames) == (True, 0)


def test_a_screen_that_stops_waiting_pauses_rather_than_flicker_fast(theatre):
    theatre.synced_until_s = 102.0
    assert not theatre.play("ssvep").complete
    assert any("stopped waiting for its refresh" in status.problem for status in theatre.statuses())


def test_keys_on_the_subjects_screen_place_pause_and_resume(theatre):
    theatre.keys = {101: Qt.Key.Key_Space, 102: Qt.Key.Key_Escape, 103: Qt.Key.Key_F5}
    assert theatre.play("settling", duration_s=2).complete
    phases = [phase for phase, _ in groupby(status.phase for status in theatre.statuses())]
    assert phases == [
        Phase.WAITING,
        Phase.RUNNING,
        Phase.PAUSED,
        Phase.INSTRUCTING,
        Phase.RUNNING,
        Phase.ENDED,
    ]


@pytest.mark.parametrize(
    ("scene", "photodiode", "middle", "corner"),
    [
        (Scene(square=True, patch=True), True, 255, 255),
        (Scene(square=True, patch=True), False, 255, 0),
        (Scene(), True, 0, 0),
    ],
)
def test_the_square_and_the_patch_are_white_on_black(qapp, scene, photodiode, middle, corner):
    image = QImage(QSize(400, 300), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        paint_scene(painter, image.size(), scene, photodiode=photodiode)
    assert [image.pixelColor(*at).value() for at in ((200, 150), (5, 295), (395, 5))] == [middle, corner, 0]


def test_keys_on_the_subjects_screen_repeat_and_skip(theatre):
    theatre.keys = {103: Qt.Key.Key_F6, 106: Qt.Key.Key_F7}
    status = theatre.play("ssvep", seated_s=5, walking_s=5)
    assert status.outcomes == ("incomplete", "complete")  # Unrepeated, the first had ended before F7.
