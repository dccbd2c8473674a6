"""File > Export and File > Report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from app.report import report_session
from app.window.context import Context
from processing.errors import ParameterError
from processing.progress import Progress
from processing.session import Session
from storage.exports import FORMATS, Exported, export_session
from storage.files import safe_name
from widgets.dialogs import ValueDialog
from widgets.file_dialogs import ask_for_folder, ask_where_to_save

REPORT_FILTERS = "PDF (*.pdf);;Web page (*.html)"
_WAIT_MS = 100


@dataclass(frozen=True)
class ExportChoice:
    folder: Path
    format: str
    one_clock: bool
    anonymous: bool
    subject: str
    force: bool


class ExportDialog(ValueDialog):
    def __init__(self, parent: QWidget, session: Session, folder: Path, format: str) -> None:
        super().__init__(parent, "Export", "Each stream gets a file of its own, with its events.")
        self.setMinimumWidth(520)
        self.format = QComboBox()
        for name, title in FORMATS.items():
            self.format.addItem(title, name)
        self.format.setCurrentIndex(max(0, self.format.findData(format)))
        self.folder, browse = QLineEdit(str(folder)), QPushButton("Browse…")
        browse.setAutoDefault(False)
        browse.clicked.connect(self._browse)
        self.one_clock = QCheckBox("Both systems on one &clock, in one file")
        self.one_clock.setEnabled(len(session.streams) > 1)
        self.anonymous = QCheckBox("&Leave out the subject, operator, date and device")
        self.subject = QLineEdit(placeholderText="Optional: in place of the session's own")
        self.force = QCheckBox("&Replace files that exist")
        place, form = QHBoxLayout(), QFormLayout()
        place.addWidget(self.folder, 1)
        place.addWidget(browse)
        form.addRow("&Format", self.format)
        form.addRow("Folder", place)
        form.addRow("&Subject's code", self.subject)
        for box in (self.one_clock, self.anonymous, self.force):
            form.addRow("", box)
        self.body.addLayout(form)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Export")

    def value(self) -> ExportChoice:
        folder = Path(self.folder.text().strip().strip('"')).expanduser()
        if not folder.is_absolute():
            raise ParameterError("Choose the folder to write into, or type its whole path.")
        return ExportChoice(
            folder,
            self.format.currentData(),
            self.one_clock.isChecked(),
            self.anonymous.isChecked(),
            self.subject.text(),
            self.force.isChecked(),
        )

    def _browse(self) -> None:
        if folder := ask_for_folder(self, "Export into", self.folder.text()):
            self.folder.setText(str(folder))


def export_dialog(context: Context, parent: QWidget) -> ExportDialog | None:
    if not (session := _open_session(context, "export")):
        return None

    def export(choice: ExportChoice) -> None:
        def done(exported: Exported) -> None:
            count = len(exported.files)
            # What reading the recording had to say was said then, and would bury what the export has to.
            news = [warning for warning in exported.warnings if warning not in session.warnings]
            _announce(context, f"Exported {count} file{'s' * (count > 1)} to {choice.folder}.", news)

        context.settings.set("export_format", choice.format)
        context.jobs.start(
            "Exporting", lambda step: export_session(session, **vars(choice), progress=step), done
        )

    document = context.document
    folder = (document.path.parent if document.path else context.recordings_folder) / _stem(context)
    dialog = ExportDialog(parent, session, folder, context.settings.get("export_format", "bdf"))
    dialog.ask(export)
    return dialog


def report_dialog(context: Context, parent: QWidget) -> None:
    if not (session := _open_session(context, "report on. A study's report is on the Study tab")):
        return
    source = context.document.path
    save_report(
        context,
        parent,
        (source.parent if source else context.recordings_folder) / f"{_stem(context)} report.pdf",
        lambda path, progress: report_session(session, path, source=source, force=True, progress=progress),
    )


def save_report(
    context: Context, parent: QWidget, suggested: Path, write: Callable[[Path, Progress], list[str]]
) -> None:
    if not (path := ask_where_to_save(parent, "Save the report", suggested, REPORT_FILTERS)):
        return

    def start() -> None:
        if not context.document.all_saved:  # The report gives the file's checksum.
            QTimer.singleShot(_WAIT_MS, context, start)
            return
        context.jobs.start(
            "Writing the report",
            lambda progress: write(path, progress),
            lambda warnings: _announce(context, f"Saved {path}.", warnings),
        )

    start()


def _open_session(context: Context, purpose: str) -> Session | None:
    if context.document.session is None:
        context.notify(f"Open or record a session to {purpose}.", "warning")
    elif context.document.blind:
        context.notify(
            "That would give away which system is which. Turn blind mode off in Review.", "warning"
        )
    else:
        return context.document.session
    return None


def _stem(context: Context) -> str:
    return safe_name(Path(context.document.title.partition(" + ")[0]).stem)


def _announce(context: Context, text: str, warnings: Sequence[str]) -> None:
    context.notify(" ".join([text, *warnings]), "warning" if warnings else "info")
