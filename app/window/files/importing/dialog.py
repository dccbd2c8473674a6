"""The import dialog: a card for each file, side by side."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QFrame, QHBoxLayout, QScrollArea, QWidget

from app.window.files.importing.attempt import Attempt
from app.window.files.importing.card import FileCard
from app.window.jobs import Jobs
from processing.errors import ParameterError
from processing.session import Session
from processing.stream import Kind
from storage.readers import PATTERNS, assemble
from widgets import theme
from widgets.dialogs import ValueDialog
from widgets.file_dialogs import ask_for_files

_CARD_WIDTH, _HEIGHT = 480, 560


class ImportDialog(ValueDialog):
    def __init__(self, jobs: Jobs, parent: QWidget, attempts: Sequence[Attempt] = ()) -> None:
        super().__init__(parent, "Import recordings")
        self.cards: list[FileCard] = []
        self._jobs = jobs
        self._empty = theme.plain_label(
            "Add one recording, or the dry system's and the wet system's.\nThe files are never changed.",
            "muted",
        )
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        cards, scroller = QWidget(), QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._row = QHBoxLayout(cards)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(18)
        self._row.addWidget(self._empty)
        scroller.setWidget(cards)
        self.body.addWidget(scroller)
        self.import_button = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.import_button.setText("Import")
        self.add_button("Add files…", self._ask_for_files)
        self.finished.connect(self._stop)
        self.resize(_CARD_WIDTH, _HEIGHT)
        for attempt in attempts:
            self.add_file(attempt.reading.path, attempt)
        self._suggest_roles()
        self._update()

    def add_file(self, path: Path, first: Attempt | None = None) -> FileCard:
        card = FileCard(self._jobs, path, first)
        card.changed.connect(self._update)
        card.removed.connect(lambda: self._remove(card))
        self.cards.append(card)
        self._row.addWidget(card, 1)
        self.resize(max(self.width(), _CARD_WIDTH * min(2, len(self.cards))), self.height())
        self._update()
        return card

    def value(self) -> Session:
        read = [(source, card.session) for card in self.cards if card.session for source in card.sources]
        if not read or not all(card.session for card in self.cards):
            raise ParameterError("Not every file has been read yet.")
        kinds = [source.kind for source, _ in read if source.kind]
        if twice := next((kind for kind in kinds if kinds.count(kind) > 1), None):
            raise ParameterError(f"Two recordings are marked {twice}. A session has one of each: change one.")
        return assemble([source for source, _ in read], [session for _, session in read])

    def _ask_for_files(self) -> None:
        folder = str(self.cards[-1].path.parent) if self.cards else ""
        filters = f"Recordings ({PATTERNS});;All files (*)"
        for path in ask_for_files(self, "Add recordings", folder, filters):
            self.add_file(path)
        self._suggest_roles()

    def _suggest_roles(self) -> None:
        """Of two files, from their names; the user sees the choice, and can change it."""
        for card in self.cards if len(self.cards) == 2 else ():
            name = card.path.stem.casefold()
            dry, wet = "dry" in name, "wet" in name or "gel" in name
            if dry != wet and not card.role.currentData():
                card.set_role(Kind.DRY if dry else Kind.WET)

    def _remove(self, card: FileCard) -> None:
        card.stop()
        self.cards.remove(card)
        card.hide()
        card.deleteLater()
        self._update()

    def _update(self) -> None:
        self._empty.setVisible(not self.cards)
        self.problem.hide()
        self.import_button.setEnabled(bool(self.cards) and all(card.session for card in self.cards))

    def _stop(self) -> None:
        for card in self.cards:
            card.stop()
