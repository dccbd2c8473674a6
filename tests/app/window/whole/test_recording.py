import os
import signal
import socket
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMessageBox

from app.protocols.library import load_protocol
from app.window.bench.rescue import fault_message, offer_recovery
from processing.status import DeviceState, RecordingState
from processing.stream import Kind
from storage.session_file import read_session
from widgets.setup.channels_dialog import ChannelsDialog
from widgets.setup.details import DetailsDialog


def test_connect_record_stop_reopen_and_analyse(user, home):
    user.connect("dry", "wet")
    contact = user.window.tab("Impedance").panels["dry"]
    user.wait(lambda: "of 21 under 1 MΩ" in contact.summary.text())
    user.enter(user.window.recording.card.subject, "Zoë/Жанна 被験者")
    user.record(seconds=0.5)
    user.enter(user.window.recording.bar.marker, "<b>blink</b>")
    user.wait(lambda: user.status.elapsed_s > 6.5)
    assert user.window.step == "Live"
    user.click(user.window.recording.bar.button)
    user.notice("Saved")

    user.restart()
    (path,) = user.window.files.recent
    assert list((home / "recordings").iterdir()) == [path]
    assert path.name.startswith("simulated_Zoë_Жанна 被験者_")
    tab = user.open(path)
    session = user.window.context.document.session
    assert session.details.subject == "Zoë/Жанна 被験者"
    assert "<b>blink</b>" in [event.label for event in session.events]
    assert all(stream.duration_s > 6 and not stream.gaps for stream in session.streams)
    for key, text in (("skip_s", "0"), ("reject_uv", "")):
        user.enter(tab.panel.form.fields[key].editor, text)
    pairs = user.result().pairs
    assert [pair.name for pair in pairs] == ["F3-P3", "F4-P4"]
    assert all(pair.dry.epochs_kept >= 2 and pair.r is not None for pair in pairs)
    assert "simulated" in user.window.windowTitle()


def test_fault_6_closing_asks_first_and_leaves_a_whole_file(user, home):
    user.connect("dry")
    user.record(seconds=0.5)
    assert not user.window.close()
    assert "goes on" in fault_message(user.window.context, ValueError())
    question = user.window.findChild(QMessageBox, "closing")
    assert not question.isModal() and user.status.state is RecordingState.RECORDING
    user.click(next(button for button in question.buttons() if button.text().startswith("Stop")))
    user.wait(user.window.isHidden)
    (path,) = (home / "recordings").iterdir()
    assert read_session(path).stream("dry").duration_s > 0.3


def test_the_next_start_offers_to_recover(user, home):
    user.connect("dry")
    user.record(seconds=1.2)
    os.kill(user.window.context.recorder.process_id, getattr(signal, "SIGKILL", signal.SIGTERM))
    user.notice("The recorder stopped unexpectedly")
    user.restart()
    offer_recovery(user.window.context, user.window.notices)
    user.click(user.notice("can be recovered").buttons["Recover"])
    user.wait(lambda: user.window.context.document.session)
    assert user.window.context.document.session.stream("dry").duration_s > 0.5
    assert [path.suffix for path in (home / "recordings").iterdir()] == [".h5"]


@pytest.mark.parametrize("prefix", ["", "dsi-streamer://"])
def test_a_refused_connection_is_explained_in_its_panel(user, prefix):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        panel = user.choose_device("dry", "dsi-streamer", f"{prefix}127.0.0.1:{unheard.getsockname()[1]}")
        user.click(panel.connect_button)
        user.wait(lambda: user.status.devices["dry"].state is DeviceState.FAILED)
    assert "DSI-Streamer at 127.0.0.1:" in panel.message.text()
    assert panel.connect_button.text() == "Connect" and not user.window.recording.bar.button.isEnabled()
    user.choose_device("dry", "sim")
    user.wait(panel.message.isHidden)


@pytest.mark.parametrize("same_amplifier", [True, False])
def test_channel_names_return_only_on_the_amplifier_that_they_were_given_for(user, same_amplifier):
    def first_channel():
        return user.window.context.live_infos["dry"].channels[0]

    user.connect("dry")
    control = user.window.devices.controls["dry"]
    user.click(control.panel.channels_button)
    dialog = user.window.findChild(ChannelsDialog)
    dialog.names[0].setText("Cz gel")
    dialog.kinds[0].setCurrentText("wet")
    dialog.accept()
    user.wait(lambda: first_channel().label == "Cz gel")
    if not same_amplifier:
        control.choose(replace(control.choice, own_labels=control.choice.own_labels[::-1]))
    user.restart()
    user.connect("dry")
    if same_amplifier:
        user.wait(lambda: (first_channel().label, first_channel().kind) == ("Cz gel", Kind.WET))
    else:
        user.notice("not those that you named")
        assert first_channel().label == "P3"


def test_a_new_subject_does_not_inherit_the_last_ones_hair_score(user):
    recording = user.window.recording
    user.connect("dry")
    recording.edit_details()
    dialog = user.window.findChild(DetailsDialog)
    dialog.texts["subject"].setText("S01")
    dialog.texts["operator"].setText("OP1")
    dialog.hair.setCurrentIndex(3)
    dialog.accept()
    user.record(seconds=0.3)
    user.enter(recording.card.subject, "S02")  # A slip, mended while recording.
    user.click(recording.bar.button)
    user.notice("Saved")
    stored = read_session(user.window.files.recent[0]).details
    assert (stored.subject, stored.hair_score, bool(stored.started)) == ("S02", 2, True)
    user.enter(recording.card.subject, "S03")
    assert (recording.details.operator, recording.details.hair_score) == ("OP1", None)


def test_record_ends_a_check_that_would_leave_the_wet_stream_empty(user):
    user.connect("wet")
    state = user.window.devices.controls["wet"].panel.state
    user.window.devices.toggle_impedance_check()
    user.wait(lambda: user.status.devices["wet"].checking_impedance)
    assert "Checking contact" in state.text()
    user.record(seconds=0)
    user.wait(lambda: "Streaming" in state.text())
    since_s = user.status.elapsed_s
    user.wait(lambda: user.status.elapsed_s > since_s + 1)
    user.click(user.window.recording.bar.button)
    user.notice("Saved")
    assert read_session(user.window.files.recent[0]).stream("wet").sample_count > 300
    user.window.show_step("Analysis")
    assert "ready" not in user.window.notices.notices


def test_a_dead_recorders_journal_is_offered_without_a_restart(user, home):
    user.connect("dry")
    user.record(seconds=1.2)
    os.kill(user.window.context.recorder.process_id, getattr(signal, "SIGKILL", signal.SIGTERM))
    user.click(user.notice("can be recovered").buttons["Recover"])
    user.notice("Recovered")
    assert [path.suffix for path in (home / "recordings").iterdir()] == [".h5"]


def test_settling_from_an_aborted_start_to_a_space_pressed_after_a_marker(user, monkeypatch):
    lifted = []
    monkeypatch.setattr(user.window.context.recorder, "expect_lifted_headset", lifted.append)
    user.connect("dry")
    tab = user.window.show_step("Protocol")
    tab.page.chooser.offer(load_protocol("settling"), choose=True)
    user.wait(tab.page.start_button.isEnabled)
    tab.start()
    user.notice("Not recording yet")
    user.click(tab.operator.abort)
    user.wait(lambda: not tab.running)
    assert "preflight" not in user.window.notices.notices

    tab.start()
    user.click(user.notice("Not recording yet").buttons["Record &anyway"])
    user.wait(tab.operator.place.isVisible)
    assert lifted == [True]
    marker = user.window.recording.bar.marker
    user.window.activateWindow()
    marker.setFocus()
    user.wait(marker.hasFocus)
    user.qtbot.keyClicks(marker, "a cough")
    user.qtbot.keyClick(marker, Qt.Key.Key_Return)
    user.qtbot.keyClick(marker, Qt.Key.Key_Space)
    assert marker.text() == "a cough"
    user.wait(lambda: tab.conductor.status.begun)
    assert lifted == [True, False]


def test_neither_a_stray_space_nor_a_file_dialog_gets_in_a_recordings_way(user, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: pytest.fail("It would block Stop."))
    user.connect("dry")
    user.record(seconds=0)
    assert not user.window.recording.bar.button.focusPolicy() & Qt.FocusPolicy.ClickFocus
    next(action for action in user.window.findChildren(QAction) if action.text() == "&Open…").trigger()
    user.notice("File dialogs wait")
    assert not user.window.tab("Protocol").page.chooser.open_button.isEnabled()
