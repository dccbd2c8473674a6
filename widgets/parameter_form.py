"""A form for any dataclass of `processing.parameters.parameter` fields."""

import re
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from processing.errors import ParameterError
from processing.parameters import NONE_WORD, Spec, build, specs, to_text
from widgets import theme
from widgets.file_dialogs import ask_for_file

SLIDER_STEPS = 20  # each way, from a quarter of the value to four times it


class ParameterForm(QWidget):
    changed = Signal()
    """The user changed a value, and all values are now allowed."""
    refused = Signal()
    """The user changed a value, and one is not allowed."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.fields: dict[str, Field] = {}
        self._type: type | None = None
        self._suggestions: dict[str, list[str]] = {}
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setVerticalSpacing(4)
        self._more = QCheckBox("Show all parameters")
        self._more.toggled.connect(self._show_rows)
        self._problem = theme.plain_label(style="error", wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._problem)
        layout.addLayout(self._form)
        layout.addWidget(self._more)
        layout.addStretch()
        self._problem.hide()
        self._more.hide()

    def show_values(self, settings: Any) -> None:
        if type(settings) is not self._type:
            self._build(type(settings))
        for key, field in self.fields.items():
            field.show_value(getattr(settings, key))
        self._problem.hide()

    @property
    def is_refused(self) -> bool:
        return not self._problem.isHidden()

    def suggest(self, suggestions: dict[str, list[str]]) -> None:
        """Values to tick for list fields, by key, such as the event labels that a session has."""
        self._suggestions = suggestions
        for key, field in self.fields.items():
            field.suggest(suggestions.get(key, []))

    def value(self) -> Any:
        if self._type is None:
            raise ParameterError("Nothing has been chosen yet.")
        return build(self._type, {key: field.typed() for key, field in self.fields.items()})

    def _build(self, settings_type: type) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self._type = settings_type
        self.fields = {spec.key: Field(spec) for spec in specs(settings_type)}
        previous: QWidget = self._more  # It holds the form's place in the tab order, and goes last below.
        for field in self.fields.values():
            unit = field.spec.unit if field.spec.unit != "file" else ""
            label = theme.plain_label(field.spec.title + (f" ({unit})" if unit else ""), wrap=True)
            label.setToolTip(field.toolTip())
            self._form.addRow(label, field)
            field.edited.connect(self._check)
            field.entered.connect(self._hide_sliders)
            self.setTabOrder(previous, field.editor)
            self.setTabOrder(field.editor, field.button)
            previous = field.button
        self.setTabOrder(previous, self._more)
        self._more.setVisible(any(field.spec.advanced for field in self.fields.values()))
        self._show_rows()
        self.suggest(self._suggestions)

    def _show_rows(self) -> None:
        for field in self.fields.values():
            self._form.setRowVisible(field, self._more.isChecked() or not field.spec.advanced)

    def _check(self) -> None:
        try:
            self.value()
        except ParameterError as error:
            self._problem.setText(re.sub(r"^\w+", self._title, str(error)))
            self._problem.show()
            self.refused.emit()
        else:
            self._problem.hide()
            self.changed.emit()

    def _title(self, key: re.Match[str]) -> str:
        """An error begins with the parameter's key, which the form does not show."""
        return f"“{self.fields[key[0]].spec.title}”" if key[0] in self.fields else key[0]

    def _hide_sliders(self) -> None:
        for field in self.fields.values():
            field.slider.hide()


class Field(QWidget):
    """The editor for one parameter. A number shows a slider once it is entered."""

    edited = Signal()
    entered = Signal()
    """Only now does the last slider go: sooner, it would move a tick box from under a click."""

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec
        self._shown = ""
        self._anchor = 0.0
        self.editor = self._make_editor()
        self.editor.setAccessibleName(spec.title)
        self.setToolTip(theme.plain_tip(f"{spec.help}\n{spec.key}: {spec.allowed}".strip()))
        self.button = QToolButton()
        self.button.setText("…")
        self.button.setVisible(spec.unit == "file")
        self.button.clicked.connect(self._browse if spec.unit == "file" else self._offer)
        self._offered: list[str] = []
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-SLIDER_STEPS, SLIDER_STEPS)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.valueChanged.connect(self._slide)
        self.slider.hide()
        row = QHBoxLayout()
        row.setSpacing(2)
        row.addWidget(self.editor, 1)
        row.addWidget(self.button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(row)
        layout.addWidget(self.slider)
        self.setFocusProxy(self.editor)

    def show_value(self, value: Any) -> None:
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(value)
        elif isinstance(self.editor, QComboBox):
            self.editor.setCurrentText(to_text(value))
        else:
            self._show_text("" if value is None else to_text(value))
            self._anchor = 0.0
            self.slider.hide()

    def typed(self) -> Any:
        if isinstance(self.editor, QCheckBox):
            return self.editor.isChecked()
        return self.editor.currentText() if isinstance(self.editor, QComboBox) else self.editor.text()

    def suggest(self, values: list[str]) -> None:
        if self.spec.is_list:
            self._offered = values
            self.button.setToolTip("Choose from those in this session")
            self.button.setVisible(bool(values))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.entered.emit()
            self._centre_slider()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._anchor:
            step = {int(Qt.Key.Key_Up): 1, int(Qt.Key.Key_Down): -1}.get(event.key(), 0)
            self.slider.setValue(self.slider.value() + step)
        return False

    def _make_editor(self) -> QCheckBox | QComboBox | QLineEdit:
        if self.spec.item is bool and not (self.spec.is_list or self.spec.optional):
            box = QCheckBox()
            box.clicked.connect(self.edited)
            return box
        if self.spec.choices and not self.spec.is_list:
            choices = QComboBox()
            choices.addItems([*map(to_text, self.spec.choices), *[NONE_WORD] * self.spec.optional])
            choices.activated.connect(self.edited)
            return choices
        text = QLineEdit()
        text.setMinimumWidth(70)
        text.setPlaceholderText(NONE_WORD if self.spec.optional else "")
        text.editingFinished.connect(self._finish)
        if self.spec.item is float and not self.spec.is_list:
            text.installEventFilter(self)
        return text

    def _show_text(self, text: str) -> None:
        if isinstance(self.editor, QLineEdit):
            self._shown = text
            self.editor.setText(text)
            self.editor.setCursorPosition(0)
            theme.restyle(self.editor, wrong=False)

    def _enter(self, text: str) -> None:
        self._show_text(text)
        self.edited.emit()

    def _finish(self) -> None:
        if self.typed() != self._shown:
            self._shown = self.typed()
            theme.restyle(self.editor, wrong=not self._allows(self._shown))
            if self.editor.hasFocus() or self.slider.isVisible():
                self._centre_slider()
            self.edited.emit()

    def _allows(self, text: str) -> bool:
        try:
            self.spec.check(text)
        except ParameterError:
            return False
        return True

    def _centre_slider(self) -> None:
        value = self.spec.check(self.typed()) if self._allows(self.typed()) else None
        self._anchor = 0.0
        self.slider.setValue(0)
        self._anchor = value if isinstance(value, float) else 0.0
        self.slider.setVisible(self._anchor != 0)

    def _slide(self, position: int) -> None:
        value = float(f"{self._anchor * 4 ** (position / SLIDER_STEPS):.2g}") if position else self._anchor
        if self._anchor and self._allows(to_text(value)) and to_text(value) != self._shown:
            self._enter(to_text(value))

    def _browse(self) -> None:
        if path := ask_for_file(self, self.spec.title, self.typed()):
            self._enter(str(path))

    def _offer(self) -> None:
        chosen = (
            [to_text(x) for x in self.spec.check(self.typed()) or ()] if self._allows(self.typed()) else []
        )
        menu = QMenu(self)
        for value in self._offered:
            action = menu.addAction(value.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(value in chosen)
            toggled = [x for x in chosen if x != value] if value in chosen else [*chosen, value]
            action.triggered.connect(lambda _=False, values=toggled: self._enter(to_text(values)))
        menu.popup(self.button.mapToGlobal(self.button.rect().bottomLeft()))
