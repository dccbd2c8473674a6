"""Colours and text styles, in the system's light or dark scheme."""

import html
from string import Template
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QPushButton, QWidget

import resources

W = TypeVar("W", bound=QWidget)

# Each name has its light and its dark colour.
_COLOURS = {
    "window": ("#F3F4F6", "#22262C"),
    "base": ("#FFFFFF", "#16191D"),
    "button": ("#FBFBFC", "#30353D"),
    "line": ("#CFD3D9", "#454B55"),
    "text": ("#1B1F24", "#E8EAED"),
    "muted": ("#5C646F", "#A3ABB6"),
    "disabled": ("#9AA1AA", "#6B727C"),
    # Neither vermilion nor blue, which always mean dry and wet.
    "accent": ("#37475A", "#B7C6D9"),
    "on_accent": ("#FFFFFF", "#16191D"),
    "good": ("#1B7F46", "#4CC580"),
    "fair": ("#946500", "#E6B93F"),
    "poor": ("#C2183C", "#FF6B86"),
    "simulated": ("#7444B8", "#7F52C4"),
    "warning_ground": ("#FFF6DD", "#3A3117"),
    "error_ground": ("#FDE9EC", "#401F26"),
}
_PALETTE = {
    "window": ("Window", "AlternateBase"),
    "base": ("Base", "ToolTipBase"),
    "button": ("Button",),
    "line": ("Mid",),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "disabled": ("PlaceholderText",),
    "accent": ("Highlight", "Accent", "Link"),
    "on_accent": ("HighlightedText",),
}


def apply_theme(app: QApplication, dark: bool | None = None) -> None:
    """With `dark` None, takes the system's scheme."""
    if dark is None:
        dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colours = {name: both[dark] for name, both in _COLOURS.items()}
    palette = QPalette(QColor(colours["button"]), QColor(colours["window"]))
    for name, roles in _PALETTE.items():
        for role in (QPalette.ColorRole[role] for role in roles):
            palette.setColor(role, QColor(colours[name]))
            if name == "text":
                palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["disabled"]))
    palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Button, QColor(colours["window"]))
    app.setStyleSheet("")  # A style sheet in force would keep the old palette.
    app.setStyle("Fusion")
    app.setPalette(palette)
    roles_colours = resources.ROLE_COLOURS_ON_DARK if dark else resources.ROLE_COLOURS
    sheet = Template((resources.FOLDER / "style.qss").read_text(encoding="utf-8"))
    app.setStyleSheet(sheet.safe_substitute(colours | roles_colours))
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icons" / "wetdry.svg")))


def is_dark() -> bool:
    return QGuiApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128


def colour(role: str) -> QColor:
    """For `dry`, `wet`, `control` or `neutral`."""
    colours = resources.ROLE_COLOURS_ON_DARK if is_dark() else resources.ROLE_COLOURS
    return QColor(colours.get(role, colours["neutral"]))


def state_colour(state: str) -> QColor:
    """For `good`, `fair` or `poor`; any other state is grey."""
    return _named(state if state in ("good", "fair", "poor") else "muted")


def background() -> QColor:
    return _named("base")


def foreground() -> QColor:
    return _named("text")


def muted() -> QColor:
    return _named("muted")


def line() -> QColor:
    return _named("line")


def faded(base: QColor, opacity: float) -> QColor:
    result = QColor(base)
    result.setAlphaF(opacity)
    return result


def plain_label(text: str = "", style: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as HTML. Styles: muted, heading, large, warning, error, badge."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setProperty("look", style)
    label.setWordWrap(wrap)
    return label


def plain_tip(text: str) -> str:
    """Text for a tool tip, which Qt would otherwise read as HTML."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def button(text: str, tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    return made


def named(widget: W, name: str) -> W:
    """With the name that the style sheet knows it by."""
    widget.setObjectName(name)
    return widget


def primary(next_step: W) -> W:
    """Marks the button that is the next step."""
    restyle(next_step, look="primary")
    return next_step


def restyle(widget: QWidget, **properties: object) -> None:
    """Sets properties that the style sheet selects on."""
    if any(widget.property(name) != value for name, value in properties.items()):
        for name, value in properties.items():
            widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def _named(name: str) -> QColor:
    return QColor(_COLOURS[name][is_dark()])
