"""The session that is open, shared by the tabs."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from app.window.jobs import Jobs
from processing.session import Session

SAVE_AFTER_MS = 1000  # Saving copies the file, so it waits for a burst of edits to end.


class Document(QObject):
    changed = Signal()
    """Another session was opened, or this one's notes were edited."""
    blind_changed = Signal(bool)

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.session: Session | None = None
        self.path: Path | None = None
        """Of the session file; None while an outside file is open."""
        self.edited = False
        """Whether there are edits with no session file to go to."""
        self._blind = False
        self._jobs = jobs
        self._unsaved: dict[Path, tuple[Session, dict[str, Any]]] = {}
        self._saving = False
        self._pause = QTimer(self, singleShot=True, interval=SAVE_AFTER_MS)
        self._pause.timeout.connect(self._save_next)

    @property
    def blind(self) -> bool:
        return self._blind

    @blind.setter
    def blind(self, on: bool) -> None:
        if on != self._blind:
            self._blind = on
            self.blind_changed.emit(on)

    @property
    def all_saved(self) -> bool:
        return not self._unsaved

    @property
    def title(self) -> str:
        if self.path:
            return self.path.name
        sources = self.session.sources if self.session else ()
        if len(sources) > 2:
            return f"{sources[0].name} + {len(sources) - 1} more"
        return " + ".join(source.name for source in sources) or ("Unsaved session" if self.session else "")

    def open(self, session: Session | None, path: Path | None = None) -> None:
        if session and (waiting := self._unsaved.get(path) if path else None):
            session = replace(waiting[0], streams=session.streams)  # The file does not have them yet.
        self.session, self.path, self.edited = session, path, False
        self.changed.emit()

    def edit(self, session: Session) -> None:
        self.session, self.edited = session, self.path is None
        self.store_results({})
        self.changed.emit()

    def store_results(self, results: dict[str, Any]) -> None:
        if self.path and self.session:
            waiting = self._unsaved[self.path][1] if self.path in self._unsaved else {}
            self._unsaved[self.path] = self.session, waiting | results
            self._pause.start()

    def flush(self) -> None:
        """Saves what is waiting, on this thread. For closing, once the jobs have ended."""
        self._pause.stop()
        while self._unsaved:
            _save(*self._unsaved.popitem())

    def _save_next(self) -> None:
        if self._unsaved and not self._saving:
            self._saving = True
            path, changes = next(iter(self._unsaved.items()))
            ended = partial(self._saved, path, changes)
            self._jobs.start("Saving", lambda _: _save(path, changes), ended, ended, cancellable=False)

    def _saved(self, path: Path, changes: object, error: Exception | None) -> None:
        self._saving = False
        if self._unsaved.get(path) is changes:
            del self._unsaved[path]
        if error:
            self.edited = self.edited or path == self.path
            self._jobs.errored.emit(
                f"{error} Your edits are still in the window: use File > Save session as."
            )
        self._save_next()


def _save(path: Path, changes: tuple[Session, dict[str, Any]]) -> None:
    from storage.session_file import update_session

    update_session(path, notes=changes[0], results=changes[1])
