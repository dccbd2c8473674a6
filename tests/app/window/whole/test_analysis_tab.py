from dataclasses import replace

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QMessageBox

from processing.plain import to_plain
from storage.session_file import read_results, read_session
from widgets.pairs_dialog import PairsDialog


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *nothing))


def test_the_window_shows_what_the_command_prints_after_a_slider_has_moved(user, erp_file, wetdry):
    drop(user.window, erp_file)
    user.wait(lambda: user.window.step == "Analysis")
    field = user.window.tab("Analysis").panel.form.fields["reject_uv"]
    user.result()
    for text in ("20", "80", "35,5"):
        user.enter(field.editor, text)
    shown = to_plain(user.result())
    assert shown == wetdry("analyze", "erp", erp_file, "--set", "reject_uv=35.5", "--json").json


def test_a_wrong_parameter_leaves_no_numbers_to_be_misread(user, erp_file):
    tab = user.open(erp_file)
    user.result()
    user.enter(tab.panel.form.fields["events"].editor, "bang")
    user.wait(lambda: "'bang'" in tab.view.message.text())
    assert tab.view.sheet is None and not tab.panel.save_figure.isEnabled()


def test_a_kept_result_returns_with_its_parameters_and_the_samples_stay(user, erp_file):
    with h5py.File(erp_file) as file:
        samples = file["streams/dry/data"][:]
    tab = user.open(erp_file)
    user.enter(tab.panel.form.fields["band_hz"].editor, "2 20")
    r = user.result().pairs[0].r
    user.click(tab.panel.save_result)
    user.restart()
    assert read_results(erp_file)["auditory-erp"]["parameters"]["band_hz"] == [2, 20]
    user.open(erp_file).choose("kept/auditory-erp")
    assert user.result().pairs[0].r == r
    assert np.array_equal(read_session(erp_file).stream("dry").data[:], samples)


def test_pairs_are_checked_and_then_stored(user, erp_file):
    tab = user.open(erp_file)
    user.click(tab.panel.pairs_button)
    dialog = tab.findChild(PairsDialog)
    dialog.table.item(0, 1).setText("F3-Q9")
    dialog.accept()
    assert "no dry channel 'Q9'" in dialog.problem.text()
    dialog.table.item(0, 1).setText("F3-C3")
    dialog.accept()
    assert user.result().signals[0].dry == "F3-C3"
    user.restart()
    assert read_session(erp_file).pairs[0].dry == "F3-C3"


def test_figure_table_and_method_are_saved(user, erp_file, save_to, tmp_path, home, wetdry):
    tab = user.open(erp_file)
    user.enter(tab.panel.form.fields["reject_uv"].editor, "45")
    r = user.result().pairs[0].r
    outputs = {
        tab.panel.save_figure: tmp_path / "figure.svg",
        tab.panel.save_table: tmp_path / "table.csv",
        tab.panel.save_method: home / "methods" / "strict.toml",
    }
    for button, path in outputs.items():
        save_to(path)
        user.click(button)
        user.notice(path.name)
    assert "SIMULATED" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert f"{r:.15g}" in (tmp_path / "table.csv").read_text(encoding="utf-8")
    assert wetdry("analyze", "erp", erp_file, "--method", "strict", "--json").json["pairs"][0]["r"] == r


def test_blind_mode_hides_the_results(user, erp_file):
    tab = user.open(erp_file)
    user.result()
    user.window.context.document.blind = True
    assert tab.view.sheet is None and tab.panel.isHidden()


def test_edits_with_no_file_are_not_dropped_unasked(user, erp_session, save_to, tmp_path):
    document = user.window.context.document
    document.open(erp_session)
    document.edit(replace(erp_session, details=replace(erp_session.details, notes="keep me")))
    assert not user.window.close()
    save_to(tmp_path / "kept.h5")
    user.click(user.window.findChild(QMessageBox).button(QMessageBox.StandardButton.Save))
    user.wait(user.window.isHidden)
    assert read_session(tmp_path / "kept.h5").details.notes == "keep me"


@pytest.mark.parametrize(("content", "cause"), [(b"", "empty"), (b"\x89PNG\r\n\x1a\n" + bytes(200), "x.h5")])
def test_a_bad_file_gives_a_notice(user, tmp_path, content, cause):
    (tmp_path / "x.h5").write_bytes(content)
    drop(user.window, tmp_path / "x.h5")
    assert user.notice(cause).level == "error"
    assert user.window.context.document.session is None
