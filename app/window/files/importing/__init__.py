"""Opens sessions and other programs' files, asking only for what they lack."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.window.context import Context
from app.window.files.importing.attempt import Attempt, attempt_all, evident_sources
from processing.progress import Progress
from processing.session import Session
from storage.readers import assemble

Done = Callable[[Session, Path | None], object]
"""Takes the session, and its file if it is a stored one."""


def open_files(context: Context, parent: QWidget, paths: Sequence[Path], done: Done) -> None:
    def read(progress: Progress) -> tuple[list[Attempt], Session | None]:
        attempts = attempt_all(paths, progress)
        sessions = [attempt.session for attempt in attempts if attempt.session]
        sources = evident_sources(attempts)
        return attempts, assemble(sources, sessions) if sources else None

    def finish(outcome: tuple[list[Attempt], Session | None]) -> None:
        attempts, session = outcome
        if session:
            done(session, paths[0] if len(paths) == 1 and attempts[0].is_session else None)
        elif unreadable := [attempt.problem for attempt in attempts if attempt.is_hopeless]:
            context.notify(" ".join(unreadable), "error")
        else:
            import_dialog(context, parent, done, attempts)

    if paths:
        context.jobs.start(f"Opening {paths[0].name}", read, finish, key="open")


def import_dialog(context: Context, parent: QWidget, done: Done, attempts: Sequence[Attempt] = ()) -> None:
    from app.window.files.importing.dialog import ImportDialog

    ImportDialog(context.jobs, parent, attempts).ask(lambda session: done(session, None))
