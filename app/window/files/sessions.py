"""Opening and saving sessions, and the list of recent ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from app.window.context import Context
from processing.progress import Progress
from processing.session import Details, Session
from storage.files import safe_name
from widgets.file_dialogs import ask_for_files, ask_for_folder, ask_where_to_save
from widgets.setup.details import DetailsDialog

MOST_RECENT = 10


class Files(QObject):
    opened = Signal()
    """At the user's wish, so it should come into view."""

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(context)
        self._context, self._document, self._window = context, context.document, window
        self.recent_menu = QMenu("Open &recent", window)
        self.recent_menu.aboutToShow.connect(self._fill_recent)
        context.open_requested.connect(lambda path: self.open([path]))

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self._context.settings.get_as("recent", tuple[str, ...], ())]

    def open(self, paths: Sequence[Path]) -> None:
        from app.window.files.importing import open_files

        def done(session: Session, path: Path | None) -> None:
            if len(paths) == 1:
                self._add_recent(paths[0])
            self._show(session, path)

        self.once_edits_are_safe(lambda: open_files(self._context, self._window, paths, done))

    def take_recording(self, path: Path) -> None:
        """Has a new recording ready, without turning to it or dropping anyone's edits."""
        from app.window.files.importing import open_files

        self._add_recent(path)
        if not self._document.edited:
            open_files(self._context, self._window, [path], self._document.open)

    def ask_to_open(self) -> None:
        from storage.readers import PATTERNS

        folder = self.recent[0].parent if self.recent else self._context.recordings_folder
        title = "Open a session, a recording, or a dry and a wet file"
        filters = f"Sessions and recordings ({PATTERNS});;All files (*)"
        if paths := ask_for_files(self._window, title, folder, filters):
            self.open(paths)

    def ask_to_import(self) -> None:
        from app.window.files.importing import import_dialog

        self.once_edits_are_safe(lambda: import_dialog(self._context, self._window, self._show))

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        session, old = self._document.session, self._document.path
        if session is None:
            return
        suggested = (
            old or self._context.recordings_folder / f"{safe_name(Path(self._document.title).stem)}.h5"
        )
        path = ask_where_to_save(self._window, "Save the session", suggested, "WetDry session (*.h5)")
        if path is None:
            return

        def done(saved: Session) -> None:
            self._add_recent(path)
            if self._document.session is session:
                self._document.open(saved, path)
            self._context.notify(f"Saved {path}")
            then()

        self._context.jobs.start("Saving", partial(_write_copy, session, old, path), done)

    def edit_details(self) -> None:
        opened = self._document.session

        def keep(details: Details) -> None:
            session = self._document.session
            if session and opened and session.streams is opened.streams:  # The dialog is not modal.
                self._document.edit(replace(session, details=details))

        if opened:
            DetailsDialog(self._window, f"Details of {self._document.title}", opened.details).ask(keep)

    def choose_recordings_folder(self) -> None:
        title = "Where new recordings are saved"
        if folder := ask_for_folder(self._window, title, self._context.recordings_folder):
            self._context.settings.set("recordings_folder", str(folder))

    def show_folder(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder))

    def once_edits_are_safe(self, go_on: Callable[[], object]) -> None:
        if not self._document.edited:
            go_on()
            return

        def discard() -> None:
            self._document.edited = False
            go_on()

        button = QMessageBox.StandardButton
        text = "Your edits to the open recording are in no session file yet. Save them first?"
        choices = button.Save | button.Discard | button.Cancel
        box = QMessageBox(QMessageBox.Icon.Question, "Unsaved edits", text, choices, self._window)
        box.button(button.Save).clicked.connect(lambda: self.save_as(go_on))
        box.button(button.Discard).clicked.connect(discard)
        box.finished.connect(box.deleteLater)
        box.setModal(False)
        box.show()

    def _show(self, session: Session, path: Path | None) -> None:
        self._document.open(session, path)
        self.opened.emit()

    def _add_recent(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *self.recent]))
        self._context.settings.set("recent", [str(one) for one in paths[:MOST_RECENT]])

    def _fill_recent(self) -> None:
        self.recent_menu.clear()
        for path in self.recent:
            self.recent_menu.addAction(str(path).replace("&", "&&"), partial(self.open, [path]))
        if not self.recent:
            self.recent_menu.addAction("Nothing has been opened yet").setEnabled(False)


def _write_copy(session: Session, old: Path | None, path: Path, progress: Progress) -> Session:
    """With the results that `old` holds."""
    from storage.session_file import read_results, read_session, update_session
    from storage.session_writer import write_session

    results = read_results(old) if old else {}
    write_session(path, session, force=True, progress=progress)
    if results:
        update_session(path, results=results)
    return read_session(path)
