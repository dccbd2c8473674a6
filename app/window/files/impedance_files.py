"""File > Fit impedance spectra: files of spectra, fitted and plotted one over another."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from app.window.context import Context
from app.window.files import saving
from processing.impedance.cole import fit_spectrum
from processing.impedance.sheet import spectra_sheet
from processing.progress import Progress, each
from processing.sheet import Sheet
from storage.readers.spectrum import read_spectrum
from widgets import theme
from widgets.file_dialogs import ask_for_files
from widgets.sheets.sheet_view import SheetView

_EMPTY = (
    "Add a file for each spectrum: a table of hertz, real and imaginary ohms, a ZPlot file or MATLAB vectors."
)
_PATH = Qt.ItemDataRole.UserRole


def impedance_dialog(context: Context, parent: QWidget) -> None:
    window = parent.findChild(SpectraWindow) or SpectraWindow(context, parent)
    window.show()
    window.raise_()


class SpectraWindow(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Impedance spectra")
        self._context = context
        self.names, self.view = QListWidget(), SheetView()
        self.names.setFixedWidth(200)
        self.names.itemChanged.connect(self._fit)
        self._savers = QPushButton("Save table…"), theme.primary(QPushButton("Save figure…"))
        buttons = QPushButton("Add files…"), QPushButton("Remove"), *self._savers
        side = QVBoxLayout()
        side.addWidget(
            theme.plain_label("Double-click to name one by its force or type.", "muted", wrap=True)
        )
        side.addWidget(self.names)
        for button, act in zip(
            buttons, (self._ask, self._remove, self._save_table, self._save_figure), strict=True
        ):
            button.clicked.connect(act)
            side.addWidget(button)
        layout = QHBoxLayout(self)
        layout.addLayout(side)
        layout.addWidget(self.view, 1)
        self.resize(1150, 600)
        self._show(_EMPTY)

    def add(self, paths: Sequence[Path]) -> None:
        for path in paths:
            item = QListWidgetItem(path.stem)
            item.setData(_PATH, str(path))
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            self.names.addItem(item)
        self._fit()

    def _ask(self) -> None:
        self.add(ask_for_files(self, "Impedance spectra"))

    def _remove(self) -> None:
        row = self.names.currentRow()
        self.names.takeItem(row if row >= 0 else self.names.count() - 1)
        self._fit()

    def _fit(self) -> None:
        items = map(self.names.item, range(self.names.count()))
        files = [(Path(item.data(_PATH)), item.text()) for item in items]

        def work(progress: Progress) -> Sheet | str:
            fits = [fit_spectrum(read_spectrum(*file)) for file in each(files, progress)]
            return spectra_sheet(fits) if fits else _EMPTY

        self._context.jobs.start("Fitting", work, self._show, lambda error: self._show(str(error)), "spectra")

    def _show(self, outcome: Sheet | str) -> None:
        if isinstance(outcome, Sheet):
            self.view.show_sheet(outcome)
        else:
            self.view.show_message(outcome)
        for button in self._savers:
            button.setEnabled(isinstance(outcome, Sheet))

    def _save_figure(self) -> None:
        if self.view.sheet and (page := self.view.current_page):
            saving.save_figure(self._context, self, self.view.sheet, page, "Impedance")

    def _save_table(self) -> None:
        if self.view.sheet:
            saving.save_table(self._context, self, self.view.sheet, "Fits")
