"""Many sessions at once."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QHBoxLayout, QListWidget, QPushButton, QVBoxLayout, QWidget

from app.report import report_study
from app.study import run_study, simulate_study
from app.study.plan import Plan, read_plan, write_plan
from app.window.context import Context
from app.window.files import saving
from app.window.files.exporting import save_report
from app.window.tabs.study_plan import PlanDialog
from processing.errors import Cancelled
from processing.progress import Progress, part
from processing.sheet import Sheet
from processing.study.layout import method_sheet, overview_sheet, tables
from processing.study.study import Study
from storage.files import safe_name
from widgets import theme
from widgets.file_dialogs import ask_for_folder
from widgets.sheets.sheet_view import SheetView

PANEL_WIDTH = 210
_EMPTY = (
    "A study is a folder of sessions, from several subjects.\n\n"
    "Open one, or drop it on this window. To see what it gives, simulate one."
)
_JOB = "study"


class StudyTab(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.folder: Path | None = None
        self.study: Study | None = None
        self._plan = Plan()
        self._sheets: list[Sheet] = []
        self.parts, self.view = QListWidget(), SheetView()
        self.name = theme.plain_label(style="heading", wrap=True)
        self.open_button = _button("&Open folder…", self._choose_folder)
        self.simulate_button = _button("Si&mulate a study", self.simulate)
        self.refresh_button = _button("Read a&gain", self._refresh)
        self.plan_button = _button("Margins and e&xclusions…", self.edit_plan)
        self.figure_button = _button("Save figure…", self._save_figure)
        self.table_button = _button("Save table…", self._save_table)
        self.values_button = _button("Save all values…", self._save_values)
        self.report_button = theme.primary(_button("Re&port…", self._save_report))
        self._lay_out()
        self.parts.currentRowChanged.connect(self._show_part)
        self._show(None, _EMPTY)

    def open_folder(self, path: Path) -> None:
        self._start(path, "Analysing the study", lambda progress: _analyse(path, None, progress))

    def simulate(self) -> None:
        """In a new folder beside the recordings."""
        names = ("Simulated study" + f" {number}" * (number > 1) for number in count(1))
        folder = next(path for name in names if not (path := self._context.recordings_folder / name).exists())

        def work(progress: Progress) -> tuple[Study, Plan]:
            simulate_study(folder, progress=part(progress, 0, 0.9))
            return _analyse(folder, None, part(progress, 0.9, 1))

        self._start(folder, "Simulating a study", work)

    def edit_plan(self) -> PlanDialog | None:
        if not (self.study and (folder := self.folder)):
            return None

        def apply(plan: Plan) -> None:
            def work(progress: Progress) -> tuple[Study, Plan]:
                analysed = _analyse(folder, plan, progress)  # A plan that leaves no session is not kept.
                write_plan(folder, plan)
                return analysed

            self._start(folder, "Analysing the study", work)

        dialog = PlanDialog(self, self.study, self._plan)
        dialog.ask(apply)
        return dialog

    def _start(self, folder: Path, title: str, work: Callable[[Progress], tuple[Study, Plan]]) -> None:
        def done(analysed: tuple[Study, Plan]) -> None:
            study, self._plan = analysed
            self._context.settings.set("study_folder", str(folder))
            self._show(study)

        def failed(error: Exception) -> None:
            self._show(None, "Cancelled." if isinstance(error, Cancelled) else str(error))

        self.folder = folder
        self._show(None, f"{title}…")
        self._context.jobs.start(title, work, done, failed, _JOB)

    def _show(self, study: Study | None, message: str = "") -> None:
        self.study = study
        self._sheets = (
            [overview_sheet(study), *(method_sheet(study, x) for x in study.methods)] if study else []
        )
        self.name.setText(self.folder.name if self.folder else "")
        self.name.setToolTip(theme.plain_tip(str(self.folder or "")))
        self.parts.clear()
        self.parts.addItems(["Overview", *(sheet.title for sheet in self._sheets[1:])] if study else [])
        self.refresh_button.setEnabled(self.folder is not None)
        for button in self._study_buttons:
            button.setEnabled(study is not None)
        theme.restyle(self.open_button, look="" if study else "primary")
        if study:
            self.parts.setCurrentRow(0)
        else:
            self.view.show_message(message)

    def _show_part(self, row: int) -> None:
        if 0 <= row < len(self._sheets):
            self.view.show_sheet(self._sheets[row])
            self.figure_button.setEnabled(bool(self._sheets[row].pages))

    def _choose_folder(self) -> None:
        start = self._context.settings.get("study_folder", "") or str(self._context.recordings_folder)
        if folder := ask_for_folder(self, "Open a folder of sessions", start):
            self.open_folder(folder)

    def _refresh(self) -> None:
        if self.folder:
            self.open_folder(self.folder)

    def _save_figure(self) -> None:
        if self.study and self.view.sheet and (page := self.view.current_page):
            saving.save_figure(self._context, self, self.view.sheet, page, self.study.title)

    def _save_table(self) -> None:
        if self.study and self.view.sheet:
            saving.save_table(self._context, self, self.view.sheet, self.study.title)

    def _save_values(self) -> None:
        if self.study:
            values = replace(self._sheets[0], title="values", grids=(tables.every_value(self.study),))
            saving.save_table(self._context, self, values, self.study.title)

    def _save_report(self) -> None:
        if not (self.study and (folder := self.folder)):
            return

        def write(path: Path, progress: Progress) -> list[str]:
            study = run_study(folder, progress=part(progress, 0, 0.3))  # Afresh, to fit the checksums.
            return report_study(study, folder, path, force=True, progress=part(progress, 0.3, 1))

        save_report(self._context, self, folder / f"{safe_name(self.study.title)} report.pdf", write)

    @property
    def _study_buttons(self) -> tuple[QPushButton, ...]:
        return self.plan_button, self.figure_button, self.table_button, self.values_button, self.report_button

    def _lay_out(self) -> None:
        panel = QWidget()
        panel.setFixedWidth(PANEL_WIDTH)
        column = QVBoxLayout(panel)
        column.setContentsMargins(0, 0, 0, 6)
        first = (self.open_button, self.simulate_button, self.name, self.parts, self.refresh_button)
        for widget in (*first, *self._study_buttons):
            column.addWidget(widget)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 0)
        layout.addWidget(panel)
        layout.addWidget(self.view, 1)


def _analyse(folder: Path, plan: Plan | None, progress: Progress) -> tuple[Study, Plan]:
    plan = plan or read_plan(folder)
    return run_study(folder, plan, progress), plan


def _button(text: str, clicked: Callable[[], object]) -> QPushButton:
    button = QPushButton(text)
    button.clicked.connect(lambda: clicked())
    return button
