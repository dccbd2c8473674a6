"""Small dialogs. None is modal, so that Stop and the markers stay within reach while recording."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from processing.errors import WetDryError
from widgets import theme
from widgets.parameter_form import ParameterForm


class ValueDialog(QDialog):
    """Collects one value, and stays open, saying why, until that value is allowed."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, title: str, hint: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(420)
        self.body = QVBoxLayout()
        self.problem = theme.plain_label(style="error", wrap=True)
        self.problem.hide()
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        theme.primary(self.buttons.button(standard.Ok))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        if hint:
            layout.addWidget(theme.plain_label(hint, "muted", wrap=True))
        layout.addLayout(self.body, 1)
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)

    def value(self) -> Any:
        raise NotImplementedError

    def ask(self, chosen: Callable[[Any], object]) -> None:
        self.chosen.connect(chosen)
        self.show()

    def showEvent(self, event: QShowEvent) -> None:
        """Typing goes to the first field. Qt would start at the buttons, which were made before it."""
        super().showEvent(event)
        if not event.spontaneous() and (field := self._first_field()):
            field.setFocus(Qt.FocusReason.TabFocusReason)

    def _first_field(self) -> QWidget | None:
        widget = self.nextInFocusChain()
        while widget and widget is not self:
            takes_keys = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.isEnabled()
            if takes_keys and widget.isVisibleTo(self) and not self.buttons.isAncestorOf(widget):
                return widget
            widget = widget.nextInFocusChain()
        return None

    def add_button(self, text: str, clicked: Callable[[], object]) -> QPushButton:
        button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ResetRole)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: clicked())
        return button

    def accept(self) -> None:
        try:
            value = self.value()
        except WetDryError as error:
            self.problem.setText(str(error))
            self.problem.show()
        else:
            super().accept()
            self.chosen.emit(value)


class FormDialog(ValueDialog):
    """Edits a dataclass of parameters."""

    def __init__(self, parent: QWidget, title: str, settings: Any, hint: str = "") -> None:
        super().__init__(parent, title, hint)
        self.form = ParameterForm()
        self.form.show_values(settings)
        self.body.addWidget(self.form)

    def value(self) -> Any:
        return self.form.value()
