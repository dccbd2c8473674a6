from dataclasses import replace
from itertools import pairwise

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QFocusEvent
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox, QToolButton

from processing.channels.pairs import Pair
from processing.plain import to_plain
from processing.session import BadChannel, Span, SpanKind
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


def test_pairs_of_a_recording_with_no_session_file_outlast_a_change_of_method(user, erp_session):
    document = user.window.context.document
    document.open(erp_session)
    tab = user.window.show_step("Analysis")
    user.result()
    user.click(tab.panel.pairs_button)
    tab.findChild(PairsDialog).show_pairs([Pair("Mine", "F3", "F1")])
    tab.findChild(PairsDialog).accept()
    tab.choose("quality")
    assert [pair.name for pair in user.result().pairs] == ["Mine"]
    assert document.edited and document.session.pairs[0].name == "Mine"  # Which the report takes.
    document.open(None)


def test_another_method_opens_at_its_headline_numbers(user, erp_file):
    tab = user.open(erp_file)
    user.result()
    tab.view.number_tabs.setCurrentIndex(tab.view.number_tabs.count() - 1)
    tab.choose("quality")
    user.result()
    assert tab.view.numbers.isVisible() and tab.view.numbers.shown.title == "Power and coherence"


def test_the_warning_in_view_is_of_the_result_before_any_of_the_file(user, erp_session):
    bad = (BadChannel("dry", "F3"),)
    user.window.context.document.open(replace(erp_session, warnings=("No unit.",), bad_channels=bad))
    tab = user.window.show_step("Analysis")
    user.result()
    assert "F3" in tab.view.sheet.warnings[0] and tab.view.sheet.warnings[-1] == "No unit."


def test_saving_the_session_keeps_the_method_and_its_parameters(user, erp_session, save_to, tmp_path):
    user.window.context.document.open(erp_session)
    tab = user.window.show_step("Analysis")
    tab.choose("visual-erp")
    user.enter(tab.panel.form.fields["reject_uv"].editor, "77")
    save_to(tmp_path / "saved.h5")
    user.window.files.save_as()
    user.notice("saved.h5")
    assert (user.result().parameters.reject_uv, tab.preset.name) == (77, "visual-erp")


def test_a_new_block_brings_its_methods_to_the_top_of_the_list(user, erp_file):
    tab = user.open(erp_file)
    document, methods = user.window.context.document, tab.panel.methods
    block = Span(1, 9, "eyes-closed", SpanKind.BLOCK, methods=("alpha-snr",))
    document.edit(replace(document.session, spans=(*document.session.spans, block)))
    assert methods.findData("alpha-snr") < methods.findText("Other methods")
    assert methods.currentData() == "auditory-erp"


def test_a_value_that_is_refused_leaves_no_result_to_keep_until_it_is_corrected(user, erp_file):
    tab = user.open(erp_file)
    user.result()
    user.enter(tab.panel.form.fields["reject_uv"].editor, "fifty")
    assert tab.view.sheet is None and not tab.panel.save_result.isEnabled()
    assert any(label.text().startswith("“Reject over” must") for label in tab.panel.form.findChildren(QLabel))
    user.enter(tab.panel.form.fields["reject_uv"].editor, "60")
    assert user.result().parameters.reject_uv == 60


def test_leaving_a_number_moves_no_tick_box_from_under_the_mouse(user, erp_file):
    fields = user.open(erp_file).panel.form.fields
    for kind in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
        QApplication.sendEvent(fields["reject_uv"].editor, QFocusEvent(kind))
    assert fields["reject_uv"].slider.isVisible()
    QApplication.sendEvent(fields["stimulus_delay_ms"].editor, QFocusEvent(QEvent.Type.FocusIn))
    assert not fields["reject_uv"].slider.isVisible()


def test_the_tab_key_goes_down_the_panel_in_the_order_of_the_eye(user, erp_file):
    tab = user.open(erp_file)
    user.result()
    widget, places = tab.panel.methods, []
    while widget is not tab.panel.report:
        if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
            places.append(widget.mapTo(tab, widget.rect().center()))
        widget = widget.nextInFocusChain()
    chooser = tab.panel.form.fields["events"].findChild(QToolButton)
    assert chooser.mapTo(tab, chooser.rect().center()) in places
    assert all(later.y() >= earlier.y() - 2 for earlier, later in pairwise(places))
