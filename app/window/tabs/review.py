"""The Review tab."""

import random
from dataclasses import replace
from functools import cache, partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence, QShowEvent
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from app.window.context import Context
from app.window.tabs.review_edits import ReviewEdits
from processing.continuous.artifacts import PROPOSED, Limits, propose
from processing.display.lanes import Lane
from processing.display.marks import Shade
from processing.display.stage import Stage
from processing.errors import Cancelled
from processing.session import Session, Span, SpanKind
from widgets.dialogs import FormDialog
from widgets.traces.panel import bind_keys
from widgets.traces.review.bars import AlignmentBar, EditBar
from widgets.traces.review.browser import Browser
from widgets.traces.review.dialogs import OFFSET_HINT, PROPOSAL_HINT, BlockDialog, Offset

_SETTINGS_KEY, _LIMITS_KEY = "review_display", "artifact_limits"
_STAGE_JOB, _PROPOSE_JOB = "review-stage", "review-propose"


class ReviewTab(QWidget):
    """It reads nothing of a session until it is in view."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self.stage: Stage | None = None
        self._streams: object = None
        self._blind_seed = 0
        self.edits = ReviewEdits(context.document)
        self.browser, self.bar, self.footer = Browser(self), EditBar(self.edits), AlignmentBar()
        self.controls, self.view = self.browser.controls, self.browser.view
        self.controls.restore(context.settings.get(_SETTINGS_KEY))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        for widget in (self.controls, self.bar, self.browser, self.footer):
            layout.addWidget(widget, widget is self.browser)
        self._connect()
        self._bind_keys()
        self._follow_document()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _connect(self) -> None:
        bar, view = self.bar, self.view
        self._document.changed.connect(self._follow_document)
        self._document.blind_changed.connect(self._follow_document)
        self.controls.changed.connect(self._remember_controls)
        self.footer.offset.clicked.connect(self._ask_offset)
        bar.drawing.currentIndexChanged.connect(lambda: setattr(view, "drawing", Shade(bar.drawing.value)))
        bar.blind.clicked.connect(self._set_blind)
        bar.propose.clicked.connect(self._ask_proposal)
        bar.delete.clicked.connect(self._delete_selected)
        view.selection_changed.connect(lambda: bar.delete.setEnabled(view.selected is not None))
        view.span_drawn.connect(self._add_span)
        view.span_moved.connect(self._move_selected)
        view.span_opened.connect(self._edit_selected)
        view.label_clicked.connect(self._toggle_bad)
        view.menu_requested.connect(self._show_menu)

    def _bind_keys(self) -> None:
        bind_keys(self, (QKeySequence.StandardKey.Undo,), self.edits.undo)
        bind_keys(self, ("Ctrl+Y", "Ctrl+Shift+Z"), self.edits.redo)
        bind_keys(self, ("Del", "Backspace"), self._delete_selected)
        bind_keys(self, ("A",), lambda: self.bar.drawing.choose(SpanKind.ARTIFACT))
        bind_keys(self, ("B",), lambda: self.bar.drawing.choose(SpanKind.BLOCK))
        bind_keys(self, ("N",), lambda: self._visit_artifact(1))
        bind_keys(self, ("Shift+N",), lambda: self._visit_artifact(-1))

    def _remember_controls(self) -> None:
        if not self.browser.is_zoomed_out:
            self._context.settings.set(_SETTINGS_KEY, self.controls.state())

    def _follow_document(self) -> None:
        session = self._document.session
        if (streams := session and session.streams) != self._streams:
            self._streams, self.stage = streams, None
            self.edits.clear()
            self._context.jobs.forget(_PROPOSE_JOB)
            for dialog in self.findChildren(FormDialog):
                dialog.reject()  # It was about the session before.
            self.view.start_s = 0.0
        self.view.select(None)
        self.bar.blind.setChecked(self._document.blind)
        self._refresh()

    def _refresh(self) -> None:
        session, jobs = self._document.session, self._context.jobs
        jobs.forget(_STAGE_JOB)
        if session is None:
            self._show_message("No session is open", "Record one, open one with Ctrl+O, or drop a file here.")
        elif not any(stream.sample_count for stream in session.streams):
            self._show_message("This session holds no samples")
        elif self.stage and self.stage.fits(session):
            self._show_session(self.stage, session)
        else:
            self._show_message("Reading the session…")
            if self.isVisible():
                jobs.start("Reading", lambda p: Stage(session, p), self._staged, self._unstaged, _STAGE_JOB)

    def _staged(self, stage: Stage) -> None:
        self.stage = stage
        self._refresh()

    def _unstaged(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self._show_message("Reading was cancelled", "Leave this tab and come back to try again.")
        else:
            self._show_message("The traces cannot be read", str(error))

    def _show_message(self, heading: str, advice: str = "") -> None:
        self.browser.show_message(heading, advice)
        self.controls.badge.hide()
        self.bar.setEnabled(False)
        self.bar.summary.clear()
        self.footer.show_alignment(None)

    def _show_session(self, stage: Stage, session: Session) -> None:
        blind = self._document.blind
        marks = stage.marks(session.spans, blind=blind)
        self.browser.show_session(stage, session, marks, self._blind_seed if blind else None)
        self.controls.badge.setVisible(session.simulated)
        self.bar.setEnabled(True)
        self.bar.show_summary(marks, stage.limits_s, len(session.bad_channels))
        # Moving one system's traces would show which they are.
        self.footer.show_alignment(None if blind else stage.alignment)

    def _set_blind(self, on: bool) -> None:
        self._blind_seed = random.getrandbits(32)  # An order that was seen unblinded is never used again.
        self._document.blind = on

    @property
    def _selected(self) -> Span | None:
        return None if self.view.selected is None else self.edits.session.spans[self.view.selected]

    def _add_span(self, start_s: float, stop_s: float, stream: str) -> None:
        if self.stage:
            kind = SpanKind(self.view.drawing)
            span = Span(start_s, stop_s, "" if kind is SpanKind.BLOCK else kind.value, kind)
            span = replace(span, stream=self.stage.owner(stream))
            if kind is SpanKind.BLOCK:
                self._ask_block(span, None)
            else:
                self.edits.add_span(self.stage.from_axis(span))
                self.view.select(len(self.edits.session.spans) - 1)

    def _move_selected(self, start_s: float, stop_s: float) -> None:
        if self.stage and (span := self._selected):
            place, moved = self.view.selected, replace(span, start_s=start_s, stop_s=stop_s)
            if _is_proposed(span):  # It is now the user's own, so a new proposal leaves it be.
                moved = replace(moved, label=span.kind.value)
            self.edits.replace_span(span, self.stage.from_axis(moved))
            self.view.select(place)

    def _edit_selected(self) -> None:
        if self.stage and (span := self._selected) and span.kind is SpanKind.BLOCK:
            self._ask_block(self.stage.to_axis(span), span)

    def _delete_selected(self) -> None:
        if span := self._selected:
            self.edits.remove_span(span)

    def _ask_block(self, on_axis: Span, old: Span | None) -> None:
        def store(block: Span) -> None:
            if self.stage and old:
                self.edits.replace_span(old, self.stage.from_axis(block))
            elif self.stage:
                self.edits.add_span(self.stage.from_axis(block))

        methods = _protocol_methods() | {block.label: block.methods for block in self.edits.session.blocks()}
        BlockDialog(self, on_axis, methods, self.view.limits_s).ask(store)

    def _toggle_bad(self, lane: Lane) -> None:
        if lane.channel:
            self.edits.toggle_bad(lane.channel)

    def _visit_artifact(self, direction: int) -> None:
        if band := self.view.next_artifact(direction):
            self.browser.centre_on((band.start_s + band.stop_s) / 2)
            self.view.select(band.span)

    def _show_menu(self, lane: Lane, place: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if span := self._selected:
            if span.kind is SpanKind.BLOCK:
                menu.addAction("Edit the block…", self._edit_selected)
            menu.addAction(f"Delete the {span.kind}", self._delete_selected)
        if lane.channel:
            text = f"Mark {lane.label.replace('&', '&&')} as {'good' if lane.bad else 'bad'}"
            menu.addAction(text, lambda: self._toggle_bad(lane))
        if self.stage:
            stream = self.edits.session.stream(self.stage.owner(lane.traces[0].stream))
            whole = self.stage.to_axis(Span(0.0, stream.duration_s, "", stream=stream.name))
            menu.addAction("Mark the whole recording as a block…", lambda: self._ask_block(whole, None))
        others = tuple(s for s in self.edits.session.spans if s.kind is not SpanKind.ARTIFACT)
        if len(others) < len(self.edits.session.spans):
            menu.addAction(
                "Delete all artifacts", lambda: self.edits.change("deleting them all", spans=others)
            )
        menu.popup(place)

    def _ask_offset(self) -> None:
        def store(chosen: Offset) -> None:
            self.edits.change("setting the offset", manual_offset_s=chosen.offset_s)

        FormDialog(self, "Offset by hand", Offset(self.edits.session.manual_offset_s), OFFSET_HINT).ask(store)

    def _ask_proposal(self) -> None:
        limits = self._context.settings.get_as(_LIMITS_KEY, Limits, Limits())
        FormDialog(self, "Propose artifacts", limits, PROPOSAL_HINT).ask(self._propose)

    def _propose(self, limits: Limits) -> None:
        def store(found: tuple[Span, ...]) -> None:
            self.edits.change("the proposal", spans=(*_without_proposed(self.edits.session).spans, *found))
            advice = "N visits each, and Del drops it." if found else "Lower limits find more."
            self.bar.summary.setText(f"{len(found)} proposed. {advice}")

        self._context.settings.set(_LIMITS_KEY, limits)
        work = partial(propose, _without_proposed(self.edits.session), limits)
        self._context.jobs.start("Looking for artifacts", work, store, key=_PROPOSE_JOB)


def _is_proposed(span: Span) -> bool:
    return span.kind is SpanKind.ARTIFACT and span.label == PROPOSED


def _without_proposed(session: Session) -> Session:
    return replace(session, spans=tuple(span for span in session.spans if not _is_proposed(span)))


@cache
def _protocol_methods() -> dict[str, tuple[str, ...]]:
    """The labels that protocols give their blocks, each with the methods that it is recorded for."""
    from app.protocols.library import load_protocol
    from processing.protocols.protocol import DESIGNS

    spans = (span for name in DESIGNS for span in load_protocol(name).plan(0).spans())
    return {span.label: span.methods for span in spans}
