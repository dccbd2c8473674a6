"""The Study tab, and the export and report dialogs."""

import hashlib
from dataclasses import replace
from functools import partial

import mne
import pytest
from PySide6.QtWidgets import QFileDialog

from app.study import simulate_study
from app.study.plan import read_plan
from app.window.context import Context
from app.window.files.exporting import export_dialog, report_dialog
from app.window.tabs import study as study_tab
from app.window.tabs.study import StudyTab
from processing.session import Details
from storage.session_file import read_session
from tests.rings import HandFedRecorder
from tests.studies import write_study

PATIENCE_MS = 120_000


@pytest.fixture
def context(qtbot):
    context = Context(HandFedRecorder())
    context.notices = []
    context.noticed.connect(lambda text, level: context.notices.append(text))
    yield context
    context.shut_down()


@pytest.fixture
def tab(qtbot, context):
    tab = StudyTab(context)
    qtbot.addWidget(tab)
    return tab


@pytest.fixture
def finish(qtbot, context):
    return lambda: qtbot.waitUntil(lambda: not context.jobs.running, timeout=PATIENCE_MS)


@pytest.fixture
def save_as(monkeypatch):
    return lambda path: monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))


def test_a_margin_and_an_exclusion_typed_in_the_tab_reach_the_folder_and_the_report(
    tab, finish, save_as, tmp_path
):
    tab.open_folder(write_study(tmp_path / "pilot"))
    finish()
    assert "No margin was set" in tab.view.sheet.finding
    dialog = tab.edit_plan()
    dialog.margins["auditory-erp.positive_uv"].setText("much")
    dialog.accept()
    assert "not a number" in dialog.problem.text()
    dialog.margins["auditory-erp.positive_uv"].setText("0,5")
    dialog.reasons["s4.h5"].setText("<i>ill</i>")
    dialog.accept()
    finish()
    assert read_plan(tab.folder).margins == {"auditory-erp.positive_uv": 0.5}
    assert "3 subjects" in tab.view.sheet.finding and "Dry differs" in tab.view.sheet.finding
    tab.parts.setCurrentRow(1)
    assert tab.view.current_page.title == "Grand averages"
    save_as(tmp_path / "study.html")
    tab.report_button.click()
    finish()
    assert "&lt;i&gt;ill&lt;/i&gt;" in (tmp_path / "study.html").read_text("utf-8")


def test_a_folder_that_is_no_study_says_why(tab, finish, tmp_path):
    tab.open_folder(tmp_path)
    finish()
    assert "holds no session" in tab.view.message.text() and not tab.report_button.isEnabled()


def test_the_button_simulates_a_study_in_a_new_folder(tab, context, finish, monkeypatch):
    monkeypatch.setattr(
        study_tab, "simulate_study", partial(simulate_study, subjects=1, changes={"tones": 12})
    )
    (context.recordings_folder / "Simulated study").mkdir(parents=True)
    tab.simulate_button.click()
    finish()
    assert tab.folder.name == "Simulated study 2" and tab.view.sheet.simulated


@pytest.fixture
def opened(context, tmp_path):
    path = write_study(tmp_path, [1.0]) / "s1.h5"
    context.document.open(read_session(path), path)
    return path


def test_the_export_dialog_writes_what_was_chosen(tab, context, opened, finish):
    dialog = export_dialog(context, tab)
    dialog.format.setCurrentIndex(dialog.format.findData("edf"))
    dialog.subject.setText("P07")
    dialog.accept()
    finish()
    raw = mne.io.read_raw(opened.parent / "s1" / "both.edf", verbose="error")
    assert raw.info["subject_info"]["his_id"] == "P07" and "Exported 1 file " in context.notices[0]
    export_dialog(context, tab).accept()
    finish()
    assert "already exists" in context.notices[1]


def test_an_export_does_not_repeat_what_reading_the_recording_said(tab, context, opened, finish):
    context.document.open(replace(context.document.session, warnings=("No unit is stated.",)), opened)
    export_dialog(context, tab).accept()
    finish()
    assert "Exported" in context.notices[0] and "No unit" not in context.notices[0]


def test_a_report_waits_for_edits_to_reach_the_file(qtbot, tab, context, opened, save_as):
    context.document.edit(replace(context.document.session, details=Details("Edited")))
    save_as(opened.with_suffix(".html"))
    report_dialog(context, tab)
    qtbot.waitUntil(lambda: bool(context.notices), timeout=PATIENCE_MS)
    assert read_session(opened).details.subject == "Edited"
    assert hashlib.sha256(opened.read_bytes()).hexdigest() in opened.with_suffix(".html").read_text("utf-8")


def test_nothing_goes_out_in_blind_mode(tab, context, opened):
    context.document.blind = True
    assert export_dialog(context, tab) is None
    report_dialog(context, tab)
    assert ["blind mode" in notice for notice in context.notices] == [True, True]
