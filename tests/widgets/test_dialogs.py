import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from processing.session import Details
from processing.stream import Channel, Kind
from widgets.setup.channels_dialog import ChannelsDialog
from widgets.setup.details import DetailsDialog


@pytest.fixture
def window(qtbot):
    window = QWidget()
    qtbot.addWidget(window)
    return window


@pytest.fixture
def channels(window):
    dialog = ChannelsDialog(window, "Channels", [Channel(f"Ch{n}", Kind.WET) for n in (1, 2, 3)])
    dialog.show()
    return dialog


def test_typing_replaces_the_first_field_at_once(qtbot, window):
    dialog = DetailsDialog(window, "Details", Details("S01"))
    dialog.show()
    qtbot.keyClicks(dialog.focusWidget(), "S02")
    assert dialog.value().subject == "S02"


def test_channels_are_named_from_the_first_on(channels):
    assert channels.focusWidget() is channels.names[0]


def test_scrolling_the_channels_changes_no_electrodes_kind(channels):
    where, unmodified = QPointF(5, 5), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    up = QWheelEvent(where, where, QPoint(), QPoint(0, 120), *unmodified, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(channels.kinds[1], up)
    assert [channel.kind for channel in channels.value()] == [Kind.WET] * 3


@pytest.mark.parametrize(
    ("name", "problem"), [(" ", "Channel 3 needs a name."), ("ch1", "Channels 1 and 3 are both named ch1.")]
)
def test_a_bad_channel_name_is_told_by_its_cause(channels, name, problem):
    channels.names[2].setText(name)
    channels.accept()
    assert channels.isVisible() and channels.problem.text().startswith(problem)
