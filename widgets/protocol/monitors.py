"""Names for the monitors that hold from one process to another."""

from PySide6.QtGui import QGuiApplication, QScreen


def named_monitors() -> dict[str, QScreen]:
    """Two of one model, or one with no name, are told apart by their number."""
    screens = QGuiApplication.screens()
    names = [screen.name() for screen in screens]
    return {
        name if name and names.count(name) == 1 else f"{name or 'Monitor'} {number}": screen
        for number, (name, screen) in enumerate(zip(names, screens, strict=True), 1)
    }
