from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from app.analysis import fitting_presets
from app.window.context import Context
from app.window.tabs.review import ReviewTab
from processing.channels.pairs import Pair
from processing.display.marks import Shade
from processing.session import BadChannel, Event, Session, Span, SpanKind
from processing.sheet import Role
from processing.stream import Gap
from storage.session_file import read_session
from storage.session_writer import write_session
from tests.builders import make_stream
from tests.rings import HandFedRecorder
from widgets.dialogs import FormDialog
from widgets.traces.controls import STORED_SPANS_S

LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
PULSES_S = np.array([3, 7.5, 9, 16, 18.2, 25, 31.1, 33, 41, 47.3])


def two_systems(**notes):
    """A minute of noise with a blink at 24 s. The wet amplifier started 2 s after the dry."""
    rng, streams = np.random.default_rng(0), []
    for name, rate_hz, late_s in (("dry", 300, 0), ("wet", 600, 2)):
        times_s = late_s + np.arange((60 - late_s) * rate_hz) / rate_hz
        blink = 400 * np.exp(-(((times_s - 24) / 0.1) ** 2))
        signals = {label: blink + 10 * rng.normal(size=len(times_s)) for label in ("Fp1", "Cz", "O1", "O2")}
        trigger = (np.abs(times_s[:, None] - PULSES_S - 0.0249) < 0.025).any(axis=1)
        streams.append(make_stream(name, rate_hz, signals, trigger=trigger))
    return Session(tuple(streams), **notes)


class Reviewer:
    def __init__(self, qtbot):
        self.qtbot, self.context = qtbot, Context(HandFedRecorder())
        self.tab = ReviewTab(self.context)
        self.view, self.document = self.tab.view, self.context.document
        qtbot.addWidget(self.tab)
        self.tab.resize(1080, 640)
        self.tab.show()

    def open(self, session, path=None):
        self.document.open(session, path)
        self.settle()

    def settle(self):
        self.qtbot.waitUntil(lambda: not self.context.jobs.running, timeout=60_000)
        self.tab.grab()

    def at(self, time_s, row=1):
        """Row -1 is the strip of names above the traces."""
        frame = self.view.frame
        return QPoint(round(frame.x(time_s)), 10 if row < 0 else round(frame.y(row + 0.5)))

    def drag(self, from_s, to_s, row=1):
        self.qtbot.mousePress(self.view, LEFT, pos=self.at(from_s, row))
        self.qtbot.mouseMove(self.view, self.at(to_s, row))
        self.qtbot.mouseRelease(self.view, LEFT, pos=self.at(to_s, row))

    def click_label(self, row):
        self.qtbot.mouseClick(self.view, LEFT, pos=QPoint(30, self.at(0, row).y()))

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.tab.activateWindow()
        self.view.setFocus()
        self.qtbot.waitUntil(self.view.hasFocus, timeout=60_000)
        self.qtbot.keyClick(self.view, key, modifier)

    def answer(self, **values):
        (dialog,) = (dialog for dialog in self.tab.findChildren(FormDialog) if dialog.isVisible())
        if "label" in values:
            dialog.label.setCurrentText(values.pop("label"))
        for key, value in values.items():
            dialog.form.fields[key].show_value(value)
        dialog.accept()
        self.settle()
        return dialog

    @property
    def times_s(self):
        return [time_s for span in self.document.session.spans for time_s in (span.start_s, span.stop_s)]


@pytest.fixture
def user(qtbot):
    reviewer = Reviewer(qtbot)
    yield reviewer
    reviewer.context.shut_down()


def near(*times_s):
    return pytest.approx(list(times_s), abs=0.02)


def test_an_artifact_is_drawn_moved_resized_deleted_and_each_step_undone(user):
    user.open(two_systems())
    user.drag(3, 2)
    assert user.times_s == near(2, 3)
    user.drag(2.5, 6.5)
    assert user.times_s == near(6, 7)
    user.drag(7, 9)
    assert user.times_s == near(6, 9)
    assert user.tab.bar.summary.text() == "1 artifact, 5.0 % of the time"
    user.press(Qt.Key.Key_Delete)
    for before in ((), (6, 9), (6, 7), (2, 3), ()):
        assert user.times_s == near(*before)
        user.press(Qt.Key.Key_Z, CONTROL)
    user.press(Qt.Key.Key_Y, CONTROL)
    assert user.times_s == near(2, 3)


def test_a_click_on_a_name_marks_that_channel_even_where_rows_are_lower_than_names(user):
    user.open(Session((make_stream("dry", 100, {f"E{n}": np.zeros(1000) for n in range(200)}),)))
    frame = user.view.frame
    assert frame.lane_px < 3
    row = 10 * frame.label_step
    user.qtbot.mouseClick(user.view, LEFT, pos=QPoint(30, user.at(0, row).y() + 3))
    assert user.document.session.bad_channels == (BadChannel("dry", f"E{row}"),)
    user.tab.controls.rows.choose(16)
    user.press(Qt.Key.Key_Down)
    assert [lane.label for lane in user.view.lanes] == [f"E{n}" for n in range(16, 32)]


def test_a_click_marks_nothing(user):
    user.open(two_systems())
    user.drag(3, 3.01)
    assert user.times_s == []


def test_edits_reach_the_file_and_leave_its_samples(user, tmp_path):
    session, path = two_systems(), tmp_path / "s.h5"
    write_session(path, session)
    user.open(read_session(path), path)
    user.drag(2, 3)
    user.click_label(5)
    user.settle()
    user.document.flush()
    stored = read_session(path)
    assert [span.kind for span in stored.spans] == [SpanKind.ARTIFACT]
    assert stored.bad_channels == (BadChannel("wet", "Cz"),)
    np.testing.assert_array_equal(stored.streams[1].data[:], session.streams[1].data)


def test_undo_keeps_what_another_tab_changed_and_never_reaches_another_session(user):
    user.open(two_systems())
    user.click_label(0)
    user.document.edit(replace(user.document.session, pairs=(Pair("mine", "O1", "O2"),)))
    user.tab.edits.undo()
    assert (user.document.session.bad_channels, user.document.session.pairs[0].name) == ((), "mine")
    user.open(two_systems())
    assert not user.tab.edits.canRedo()


def test_a_proposal_finds_the_blink_and_a_second_keeps_only_the_users_own(user):
    user.open(two_systems())
    user.drag(4, 5)
    for _ in range(2):
        user.tab.bar.propose.click()
        user.answer()
        assert user.times_s[:2] == near(4, 5)
        start_s, stop_s = [time_s for time_s in user.times_s if time_s > 20]
        assert 22.5 < start_s < 23.8 < 24.2 < stop_s < 25.5
    for _ in user.document.session.spans:
        user.press(Qt.Key.Key_N)
    assert user.view.selected == len(user.document.session.spans) - 1
    assert user.view.start_s + 5 == pytest.approx((start_s + stop_s) / 2)
    user.drag(stop_s, 27)
    user.tab.bar.propose.click()
    user.answer(amplitude_uv=5000.0, peak_factor=1000.0, sd_factor=1000.0)
    assert user.times_s == near(4, 5, start_s, 27)


def test_a_labelled_block_offers_its_analyses_and_can_be_renamed(user):
    user.open(two_systems())
    user.press(Qt.Key.Key_B)
    user.drag(1, 8)
    assert user.answer(label=" ").problem.text() == "Give the block a label."
    assert "must lie in the recording" in user.answer(label="eyes-closed", span_s=(70.0, 80.0)).problem.text()
    user.answer(span_s=(1.0, 500.0))
    assert user.times_s == near(1, 60)
    assert "alpha-snr" in fitting_presets(user.document.session)
    user.qtbot.mouseClick(user.view, LEFT, pos=user.at(5, -1))
    user.qtbot.mouseDClick(user.view, LEFT, pos=user.at(5, -1))
    user.answer(label="<b>mine</b>")
    assert [(block.label, block.methods) for block in user.document.session.spans] == [("<b>mine</b>", ())]
    assert user.view.describe(user.at(5, -1)) == "<b>mine</b>"


def test_the_menu_marks_a_whole_recording_of_two_that_were_made_apart(user):
    dry, wet = two_systems().streams
    user.open(Session((dry, wet), simultaneous=False))
    assert user.tab.footer.alignment.text().startswith("Not aligned")
    user.view.menu_requested.emit(user.view.lanes[5], QPoint())
    next(action for action in user.tab.findChild(QMenu).actions() if "whole" in action.text()).trigger()
    user.answer(label="eyes-open")
    assert [(span.stream, span.start_s, span.stop_s) for span in user.document.session.spans] == [
        ("wet", 0, 58)
    ]


def test_markers_of_recordings_that_were_made_apart_keep_to_their_own(user):
    events = (Event(2, "flash", stream="dry"), Event(5, "flash", stream="wet"))
    user.open(two_systems(events=events, simultaneous=False))
    markers = [(x.stream, x.role, list(x.times_s)) for x in user.view.marks.moments if not x.is_trigger]
    assert markers == [("dry", Role.DRY, [2]), ("wet", Role.WET, [5])]
    user.document.blind = True
    assert [(x.stream, x.role) for x in user.view.marks.moments] == [(None, Role.NEUTRAL)]


def test_blind_mode_shuffles_the_rows_and_shows_nothing_of_either_system(user):
    dry, wet = two_systems().streams
    artifact = Span(1, 2, "dry Cz loose", SpanKind.ARTIFACT)
    user.open(Session((replace(dry, gaps=(Gap(15_000, 3),)), wet), spans=(artifact,)))
    orders = set()
    for _ in range(4):
        user.tab.bar.blind.click()
        lanes = user.view.lanes
        orders.add(tuple(lane.channel for lane in lanes))
        assert [(lane.label, lane.group) for lane in lanes] == [(f"Signal {n}", "") for n in range(1, 9)]
        assert {lane.traces[0].role for lane in lanes} == {Role.NEUTRAL}
        assert {(b.label, b.stream) for b in user.view.marks.bands} == {
            ("artifact", None),
            ("gap of 0.01 s", None),
        }
        assert not any(moments.is_trigger for moments in user.view.marks.moments)
        assert not user.tab.footer.offset.isVisible()
        user.click_label(3)
        assert user.document.session.bad_channels == (lanes[3].channel,)
        assert [lane.channel for lane in user.view.lanes] == [lane.channel for lane in lanes]
        user.tab.edits.undo()
        user.tab.bar.blind.click()
    assert len(orders) > 1
    assert user.view.lanes[0].label == "Fp1"


def test_the_alignment_is_shown_and_the_offset_can_be_set_by_hand_and_undone(user):
    def wet_pulses_s():
        return user.view.marks.moments[2].times_s

    user.open(two_systems())
    assert user.tab.footer.alignment.text().startswith("Aligned by 10 shared triggers: offset ")
    assert user.tab.stage.alignment.offset_s == pytest.approx(2, abs=0.002)
    assert wet_pulses_s() == pytest.approx(PULSES_S, abs=0.004)
    user.tab.footer.offset.click()
    user.answer(offset_s=2.5)
    assert user.tab.footer.alignment.text().startswith("Aligned by hand: offset 2.5000 s")
    assert wet_pulses_s() == pytest.approx(PULSES_S + 0.5, abs=0.004)
    user.tab.edits.undo()
    user.settle()
    assert wet_pulses_s() == pytest.approx(PULSES_S, abs=0.004)


def test_keys_and_the_overview_move_the_view_but_never_out_of_the_session(user):
    user.open(two_systems())
    keys = Qt.Key
    for key, start_s in (
        (keys.Key_Left, 0),
        (keys.Key_PageDown, 10),
        (keys.Key_Right, 12),
        (keys.Key_End, 50),
    ):
        user.press(key)
        assert user.view.start_s == pytest.approx(start_s, abs=0.01)
    strip = user.tab.browser.overview
    user.qtbot.mouseClick(strip, LEFT, pos=QPoint(strip.width() // 2, 20))
    assert user.view.start_s == pytest.approx(25, abs=0.1)


def test_zooming_out_says_so_and_zooming_in_brings_the_gain_back(user):
    noise = 300 * np.random.default_rng(0).normal(size=90_000)
    user.open(Session((make_stream("dry", 300, {"Cz": noise}),)))
    user.tab.controls.span.choose("whole")
    assert "unfiltered" in user.tab.controls.notice.text()
    assert user.view.lane_uv >= 2000
    user.tab.controls.span.choose(10)
    assert (user.tab.controls.notice.text(), user.view.lane_uv) == ("", 100)


def test_a_hidden_tab_reads_nothing(user):
    user.tab.hide()
    user.document.open(two_systems())
    assert not user.context.jobs.running
    user.tab.show()
    user.settle()
    assert len(user.view.lanes) == 8


def test_a_file_that_has_gone_is_named_and_the_next_one_opens(user, tmp_path):
    write_session(tmp_path / "gone.h5", two_systems())
    user.open(read_session(tmp_path / "gone.h5"))
    (tmp_path / "gone.h5").unlink()
    user.press(Qt.Key.Key_PageDown)
    user.settle()
    assert "gone.h5" in user.view.message
    user.open(two_systems())
    assert not user.view.message


@pytest.mark.parametrize("counts", [(0, 0), (1, 1), (2, 2), (0, 2), (600, 0)])
@pytest.mark.parametrize("value", [1.0, np.nan])
def test_fault_14_streams_of_next_to_no_samples_are_drawn_at_every_zoom(user, tmp_path, counts, value):
    streams = (
        make_stream(name, 300, {"Cz": np.full(count, value)}, trigger=np.zeros(count))
        for name, count in zip(("dry", "wet"), counts, strict=True)
    )
    write_session(tmp_path / "s.h5", Session(tuple(streams), events=(Event(5.0, "beyond the end"),)))
    user.open(read_session(tmp_path / "s.h5"))
    for span_s in (STORED_SPANS_S[0], STORED_SPANS_S[-1]):
        user.tab.controls.span.choose(span_s)
        user.tab.grab()
        assert user.view.message.strip() == ("" if any(counts) else "This session holds no samples")


def test_a_real_recording_shows_its_channels_and_the_impedance_check_cannot_be_moved(user, data):
    from storage.readers import read_file

    session = read_file(data / "alpha" / "physionet_64ch_eyes_closed.edf")
    user.open(replace(session, spans=(Span(2, 4, "impedance check", SpanKind.IMPEDANCE_CHECK),)))
    assert len(user.view.lanes) == 64
    user.drag(3, 6, row=-1)
    assert [band.shade for band in user.view.marks.bands] == [Shade.IMPEDANCE_CHECK, Shade.ARTIFACT]
    assert user.times_s == near(2, 4, 3, 6)
