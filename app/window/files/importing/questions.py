"""A field for each thing that a file can lack. Only those that it does lack are shown."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from app.sources import split_labels
from processing.parameters import parse_number
from storage.readers import ReadOptions
from storage.readers.channels import UNITS
from storage.readers.options import DECIMAL_MARKS, MARKER_TIMES
from widgets.file_dialogs import ask_for_file

_TITLES = {
    "variable": "Matrix",
    "decimal": "Decimal mark",
    "rate_hz": "Rate (Hz)",
    "unit": "Unit",
    "labels": "Labels",
    "markers": "Marker file",
    "marker_times": "Marker times",
    "encoding": "Code page",
}
_HINTS = {
    "rate_hz": "Samples a second",
    "labels": "In order, as Fp1, Fp2, O1, Trigger",
    "markers": "Optional: times and labels",
}
_CHOICES = {
    "variable": {},
    "decimal": {name: f"{name.capitalize()}, as in 1{mark}5" for name, mark in DECIMAL_MARKS.items()},
    "unit": {unit: unit.replace("u", "µ") for unit in UNITS},
    "marker_times": {name: meaning.capitalize() for name, meaning in MARKER_TIMES.items()},
    "encoding": {
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "cp932": "Japanese",
        "gbk": "Chinese",
        "cp949": "Korean",
    },
}


class Questions(QWidget):
    changed = Signal()

    def __init__(self, leading: Mapping[str, QWidget]) -> None:
        """`leading` are fields of the caller's, by title, which come first."""
        super().__init__()
        self.texts = {option: QLineEdit(placeholderText=hint) for option, hint in _HINTS.items()}
        self.lists = {option: QComboBox() for option in _CHOICES}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for text in self.texts.values():
            text.textChanged.connect(self.changed)
        for option, choices in _CHOICES.items():
            for value, title in {"": "Not stated", **choices}.items():
                self.lists[option].addItem(title, value)
            self.lists[option].currentIndexChanged.connect(self.changed)
        for title, field in leading.items():
            self._form.addRow(title, field)
        self._fields = {
            **self.texts,
            **self.lists,
            "markers": self._with_browse_button(self.texts["markers"]),
        }
        for option, title in _TITLES.items():
            self._form.addRow(title, self._fields[option])
            self.show_field(self._fields[option], False)

    @property
    def asked(self) -> list[str]:
        return [option for option in _TITLES if self._form.isRowVisible(self._fields[option])]

    def show_field(self, field: QWidget, shown: bool) -> None:
        self._form.setRowVisible(field, shown)

    def ask_for(self, lacks: Mapping[str, tuple[str, ...]]) -> None:
        """A field stays once shown, so that none vanishes under the user's hands."""
        for option in lacks.keys() & self._fields.keys():
            self.show_field(self._fields[option], True)
        for name in lacks.get("variable", ()):
            if self.lists["variable"].findData(name) < 0:
                self.lists["variable"].addItem(name, name)

    def options(self) -> ReadOptions:
        """Raises ParameterError for a rate that is no number."""
        rate, labels, markers = (self.texts[option].text().strip() for option in _HINTS)
        return ReadOptions(
            rate_hz=parse_number(rate) if rate else None,
            labels=split_labels(labels),
            markers=Path(markers.strip('"')) if markers else None,
            **{option: choice.currentData() for option, choice in self.lists.items()},
        )

    def _with_browse_button(self, text: QLineEdit) -> QWidget:
        def browse() -> None:
            if path := ask_for_file(self, "Choose the marker file", text.text()):
                text.setText(str(path))

        row, button = QWidget(), QPushButton("Choose…", autoDefault=False)
        button.clicked.connect(browse)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(text)
        layout.addWidget(button)
        return row
