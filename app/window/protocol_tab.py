"""The Protocol tab."""

from PySide6.QtWidgets import QWidget

from app.window.context import Context


class ProtocolTab(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
