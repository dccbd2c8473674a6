"""The system's file dialogs. They block the window, so each first asks it whether it may."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget


def ask_for_files(parent: QWidget, title: str, folder: Path | str = "", filters: str = "") -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(folder), filters)[0] if _allowed(parent) else []
    return [Path(name) for name in names]


def ask_for_file(parent: QWidget, title: str, start: Path | str = "", filters: str = "") -> Path | None:
    name = _allowed(parent) and QFileDialog.getOpenFileName(parent, title, str(start), filters)[0]
    return Path(name) if name else None


def ask_for_folder(parent: QWidget, title: str, start: Path | str = "") -> Path | None:
    name = _allowed(parent) and QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def ask_where_to_save(parent: QWidget, title: str, suggested: Path, filters: str) -> Path | None:
    """The dialog asks before it replaces a file, so the caller may. `filters` is like `PDF (*.pdf);;...`."""
    if not _allowed(parent):
        return None
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggested), filters)
    if not name:
        return None
    path = Path(name)
    if path.suffix and f"*{path.suffix.lower()}" in filters:
        return path
    completed = path.with_name(path.name + (chosen or filters).partition("*")[2].partition(")")[0])
    # The user was not asked about the completed name.
    return ask_where_to_save(parent, title, completed, filters) if completed.exists() else completed


def _allowed(widget: QWidget | None) -> bool:
    while widget is not None and not hasattr(widget, "may_be_blocked"):
        widget = widget.parentWidget()
    return widget is None or widget.may_be_blocked()
