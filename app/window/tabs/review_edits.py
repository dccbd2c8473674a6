"""Changes to the open session's spans, bad channels and offset, which can be undone."""

from dataclasses import replace
from typing import Any

from PySide6.QtGui import QUndoCommand, QUndoStack

from app.window.document import Document
from processing.session import BadChannel, Session, Span


class ReviewEdits(QUndoStack):
    """No step's name tells a channel or a system, since names also show in blind mode."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document

    @property
    def session(self) -> Session:
        assert self._document.session is not None
        return self._document.session

    def change(self, name: str, **notes: Any) -> None:
        before = {key: getattr(self.session, key) for key in notes}
        if before != notes:
            self.push(_Step(name, self._document, before, notes))

    def add_span(self, span: Span) -> None:
        self.change(f"adding the {span.kind}", spans=(*self.session.spans, span))

    def replace_span(self, old: Span, new: Span) -> None:
        spans = tuple(new if span is old else span for span in self.session.spans)
        self.change(f"changing the {old.kind}", spans=spans)

    def remove_span(self, old: Span) -> None:
        self.change(f"deleting the {old.kind}", spans=tuple(s for s in self.session.spans if s is not old))

    def toggle_bad(self, channel: BadChannel) -> None:
        bad = self.session.bad_channels
        if channel in bad:
            self.change("marking a channel good", bad_channels=tuple(c for c in bad if c != channel))
        else:
            self.change("marking a channel bad", bad_channels=(*bad, channel))


class _Step(QUndoCommand):
    """Holds only the notes that it changed, so that undoing keeps what other tabs changed since."""

    def __init__(self, name: str, document: Document, before: dict[str, Any], after: dict[str, Any]) -> None:
        super().__init__(name)
        self._document, self._before, self._after = document, before, after

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)

    def _apply(self, notes: dict[str, Any]) -> None:
        if session := self._document.session:
            self._document.edit(replace(session, **notes))
