"""Who is being recorded, and with what."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from processing.session import Details
from widgets import theme
from widgets.dialogs import ValueDialog

_TEXTS = {
    "subject": ("Subject", "A code, such as S01"),
    "session": ("Session", "Such as 1"),
    "operator": ("Operator", ""),
    "dry_electrodes": ("Dry electrodes", "Make and type"),
    "wet_electrodes": ("Wet electrodes", "Make, type and gel"),
}
_HAIR = ("Not scored", "0: long, thick, dense", "1", "2", "3: short, thin or none")


class SubjectCard(QFrame):
    """The one detail that every recording needs, and the way to the rest."""

    edited = Signal()
    details_clicked = Signal()
    pairs_clicked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.subject = QLineEdit(placeholderText=_TEXTS["subject"][1])
        self.subject.editingFinished.connect(self.edited)
        details = theme.button("Details…", "Session, operator, electrodes, hair score and notes (Ctrl+D)")
        details.clicked.connect(self.details_clicked)
        self.pairs_button = theme.button("Pairs…", "Which dry signal is compared with which wet one")
        self.pairs_button.clicked.connect(self.pairs_clicked)
        buttons = QHBoxLayout()
        buttons.addWidget(details)
        buttons.addWidget(self.pairs_button)
        layout = QFormLayout(self)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.addRow("Subject", self.subject)
        layout.addRow(buttons)


class DetailsDialog(ValueDialog):
    def __init__(self, parent: QWidget, title: str, details: Details) -> None:
        super().__init__(parent, title)
        self._details = details
        form = QFormLayout()
        self.texts = {key: QLineEdit(getattr(details, key)) for key in _TEXTS}
        for key, (label, hint) in _TEXTS.items():
            self.texts[key].setPlaceholderText(hint)
            form.addRow(label, self.texts[key])
        self.hair = QComboBox()
        self.hair.addItems(_HAIR)
        self.hair.setCurrentIndex(0 if details.hair_score is None else details.hair_score + 1)
        self.notes = QPlainTextEdit(details.notes, tabChangesFocus=True)
        form.addRow("Hair score", self.hair)
        form.addRow("Notes", self.notes)
        self.body.addLayout(form)

    def value(self) -> Details:
        hair = self.hair.currentIndex() - 1
        return replace(
            self._details,
            hair_score=hair if hair >= 0 else None,
            notes=self.notes.toPlainText(),
            **{key: editor.text().strip() for key, editor in self.texts.items()},
        )
