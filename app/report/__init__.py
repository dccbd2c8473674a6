"""The validation report, of a session or a study, as PDF or as one HTML file. It needs no screen."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from app.presets import Preset
from app.report.document import Document
from app.report.of_session import session_document
from app.report.of_study import study_document
from processing.channels.pairs import Pair
from processing.errors import WriteError
from processing.progress import Progress, no_progress, part
from processing.session import Session
from processing.study.study import Study
from storage.files import check_writable, written_whole

# By suffix, the module here whose `write(document, path, lettering, progress)` sets the report.
_WRITERS = {".pdf": "pdf", ".html": "web_page", ".htm": "web_page"}


def check_report_path(path: Path, *, force: bool = False) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise WriteError(f"{path.name} is no report's name. End it with .pdf or .html.")
    check_writable(path, force=force)


def report_session(
    session: Session,
    path: Path,
    *,
    source: Path | None = None,
    presets: Sequence[Preset] = (),
    pairs: Sequence[Pair] = (),
    force: bool = False,
    progress: Progress = no_progress,
) -> list[str]:
    """Returns warnings. `source` is the session's file, for its checksum and the results kept in it.

    Without `presets`, runs each method that fits. One whose result was kept runs with the same parameters.
    """
    check_report_path(path, force=force)
    document = session_document(session, source, presets, pairs, part(progress, 0, 0.5))
    return _write(document, path, force, part(progress, 0.5, 1))


def report_study(
    study: Study, folder: Path, path: Path, *, force: bool = False, progress: Progress = no_progress
) -> list[str]:
    """Returns warnings."""
    check_report_path(path, force=force)
    document = study_document(study, folder, part(progress, 0, 0.2))
    return _write(document, path, force, part(progress, 0.2, 1))


def _write(document: Document, path: Path, force: bool, progress: Progress) -> list[str]:
    from app.figures.style import printing

    write = import_module(f"app.report.{_WRITERS[path.suffix.lower()]}").write
    with printing() as lettering, written_whole(path, force=force) as temporary:
        write(document, temporary, lettering, progress)
    return [*document.warnings, *lettering.warnings()]
