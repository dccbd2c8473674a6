"""Light, dark, or as the system has it."""

from PySide6.QtWidgets import QApplication

from widgets import theme

LOOKS = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def apply_look(look: str) -> None:
    application = QApplication.instance()
    if isinstance(application, QApplication):
        theme.apply_theme(application, {"light": False, "dark": True}.get(look))
