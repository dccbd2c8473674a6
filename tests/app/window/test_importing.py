import numpy as np
import pytest
from PySide6.QtWidgets import QWidget

from app.window.context import Context
from app.window.files.importing import card, import_dialog, open_files
from app.window.files.importing.dialog import ImportDialog
from processing.stream import Kind
from storage.readers import read_file
from storage.session_writer import write_session
from tests.storage.readers import files
from tests.storage.readers.test_damage import gusbamp, headset


class Opener:
    def __init__(self, qtbot):
        self.qtbot, self.context, self.parent = qtbot, Context(), QWidget()
        self.opened, self.notices = [], []
        qtbot.addWidget(self.parent)
        self.context.noticed.connect(lambda text, level: self.notices.append((level, text)))

    def open(self, *paths):
        """The dialog, if one came up."""
        open_files(self.context, self.parent, paths, lambda *result: self.opened.append(result))
        self.wait(lambda: not self.context.jobs.running)
        return self.parent.findChild(ImportDialog)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    @property
    def names(self):
        return [stream.name for stream in self.opened[-1][0].streams]


@pytest.fixture
def opener(qtbot, monkeypatch):
    monkeypatch.setattr(card, "TYPING_PAUSE_MS", 0)
    opener = Opener(qtbot)
    yield opener
    opener.context.shut_down()


def test_a_file_that_lacks_nothing_opens_without_a_question(opener, tmp_path):
    write_session(stored := tmp_path / "s.h5", read_file(files.edf(tmp_path)))
    assert opener.open(tmp_path / "made.edf") is opener.open(stored) is None
    assert [path for _, path in opener.opened] == [None, stored]


def test_the_papers_files_know_their_roles(opener, tmp_path):
    assert opener.open(gusbamp(tmp_path), headset(tmp_path)) is None
    assert opener.names == ["dry", "wet"]
    assert opener.opened[0][0].stream("dry").rate_hz == 300


def test_the_parts_of_one_recording_open_as_one(opener, tmp_path):
    files.brainvision(tmp_path)
    assert opener.open(*sorted(tmp_path.glob("made.*"))) is None
    assert opener.names == ["made"]


def test_an_unreadable_file_is_a_notice(opener, tmp_path):
    (path := tmp_path / "a.csv").touch()
    assert opener.open(path) is None
    assert (opener.notices, opener.opened) == ([("error", "a.csv is empty. Export or copy it again.")], [])


def test_a_matrix_is_asked_about_until_it_can_be_read(opener, tmp_path):
    dialog = opener.open(files.matrix(tmp_path))
    (one,) = dialog.cards
    assert one.questions.asked == ["rate_hz", "unit", "labels", "markers"]
    assert not dialog.import_button.isEnabled() and "--" not in one.problem.text()
    one.questions.texts["rate_hz"].setText("fast")
    opener.wait(lambda: "not a number" in one.problem.text())
    one.questions.texts["rate_hz"].setText("250,5")
    one.questions.texts["labels"].setText("<b>F3, Cz, O1, O2, Trigger")
    one.questions.lists["unit"].setCurrentText("mV")
    opener.wait(dialog.import_button.isEnabled)
    assert [label for label, _ in one.preview.traces] == ["<b>F3", "Cz", "O1", "O2"]
    assert not dialog.grab().isNull()
    one.questions.texts["rate_hz"].setText("500")
    assert not dialog.import_button.isEnabled()  # What was read no longer fits the answers.
    opener.wait(dialog.import_button.isEnabled)
    dialog.import_button.click()
    (stream,) = opener.opened[0][0].streams
    assert stream.rate_hz == 500
    np.testing.assert_allclose(stream.data[:], files.UV * 1000, atol=0.02)


def test_two_files_are_given_roles_and_never_the_same_one(opener, tmp_path):
    dialog = opener.open(files.edf(tmp_path), files.dsi(tmp_path))
    unknown, dsi = dialog.cards
    assert (unknown.role.currentText(), dsi.role.currentText()) == ("Not stated, or both", "Dry")
    unknown.set_role(Kind.DRY)
    dialog.import_button.click()
    assert "Two recordings are marked dry" in dialog.problem.text() and not opener.opened
    unknown.set_role(Kind.WET)
    dialog.import_button.click()
    assert opener.names == ["dry", "wet"]


def test_a_file_with_two_amplifiers_asks_which_is_which(opener, tmp_path):
    dialog = opener.open(files.xdf(tmp_path, [("one", 0), ("two", 0.5)]))
    dialog.cards[0].streams[Kind.DRY].setCurrentText("two")
    dialog.cards[0].streams[Kind.WET].setCurrentText("one")
    dialog.import_button.click()
    assert opener.names == ["dry", "wet"]
    assert opener.opened[0][0].stream("dry").stamps[0, 1] == pytest.approx(0.5)


def test_closing_the_dialog_while_it_reads_imports_nothing(opener, tmp_path):
    import_dialog(opener.context, opener.parent, lambda *result: opener.opened.append(result))
    dialog = opener.parent.findChild(ImportDialog)
    assert not dialog.import_button.isEnabled()
    dialog.add_file(files.edf(tmp_path))
    dialog.reject()
    opener.wait(lambda: not opener.context.jobs.running)
    assert not opener.opened and not opener.notices
