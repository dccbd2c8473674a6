"""The Analysis tab."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from app.analysis import event_labels, fitting_presets
from app.presets import Preset, load_method, method_titles, stored_method
from app.window.context import Context
from app.window.files import saving
from app.window.tabs.analysis_runner import AnalysisRunner, Outcome, Request
from app.window.tabs.read_cache import ReadCache
from processing.channels.pairs import Pair
from processing.channels.signals import locate_pair
from processing.channels.suggestions import infos, session_pairs
from processing.errors import WetDryError
from processing.plain import to_plain
from processing.session import Session
from widgets.method_panel import MethodPanel
from widgets.pairs_dialog import PairsDialog
from widgets.sheets.sheet_view import SheetView

_NOTHING_OPEN = (
    "Nothing is open.\n\nRecord a session, drop a file on this window, or use File > Open (Ctrl+O)."
)
_BLIND = "Results would give away which system is which.\n\nTurn blind mode off in the Review tab."
_REFUSED = "A parameter is not allowed. Correct it on the left, or press Reset."
_KEPT = "kept/"  # No preset's name has a slash.


class AnalysisTab(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._cache = ReadCache()
        self._followed: Session | None = None
        self._stale = True
        self._kept: dict[str, Any] = {}
        self._own_pairs: tuple[Pair, ...] | None = None
        self.preset: Preset | None = None
        self.outcome: Outcome | None = None
        self.panel, self.view = MethodPanel(), SheetView()
        self.runner = AnalysisRunner(context.jobs, self)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 0)
        layout.addWidget(self.panel)
        layout.addWidget(self.view, 1)
        self._wire()

    def choose(self, key: str) -> None:
        self.panel.methods.setCurrentIndex(self.panel.methods.findData(key))
        self._clear("Working…")
        self.view.rewind()
        try:
            if key.startswith(_KEPT):
                name = key.removeprefix(_KEPT)
                self.preset, self._own_pairs = stored_method(name, self._kept[name])
            else:
                self.preset, self._own_pairs = load_method(key), None
        except WetDryError as error:
            self.preset = None
            self.view.show_message(str(error))
        else:
            self.panel.summary.setText(self.preset.analysis.summary)
            self.panel.form.show_values(self.preset.method)
            self._run()
        for widget in (self.panel.summary, self.panel.form):
            widget.setVisible(self.preset is not None)

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._follow_document()

    def _wire(self) -> None:
        panel = self.panel
        panel.methods.activated.connect(self._reset)
        panel.reset.clicked.connect(self._reset)
        panel.form.changed.connect(self._take_parameters)
        panel.form.refused.connect(self._run)
        panel.pairs_button.clicked.connect(self._edit_pairs)
        panel.save_figure.clicked.connect(self._save_figure)
        panel.save_table.clicked.connect(self._save_table)
        panel.save_result.clicked.connect(self._keep_result)
        panel.save_method.clicked.connect(self._save_method)
        panel.report.clicked.connect(self._report)
        self.runner.finished.connect(self._show_outcome)
        self.runner.failed.connect(self._clear)
        self._document.changed.connect(self._follow_document)
        self._document.blind_changed.connect(self._follow_document)

    def _reset(self) -> None:
        self.choose(self.panel.methods.currentData())

    def _follow_document(self) -> None:
        session, blind = self._document.session, self._document.blind
        self._clear(_NOTHING_OPEN if session is None else _BLIND if blind else "Working…")
        self.panel.setVisible(session is not None and not blind)
        self._stale = not self.isVisible()
        if self._stale or blind or session is None:
            return
        blocks = list(dict.fromkeys(block.label for block in session.blocks()))
        self.panel.form.suggest({"events": event_labels(session), "blocks": blocks})
        before, self._followed = self._followed, session
        if not before or session.streams is not before.streams:
            self._kept = self._read_kept()
        key = self.panel.methods.currentData() if before and _is_same_recording(before, session) else ""
        if self._list_methods(session, key) == key:  # A new block may have changed what fits.
            self._run()
        else:
            self._reset()

    def _read_kept(self) -> dict[str, Any]:
        from storage.session_file import read_results

        try:
            return read_results(self._document.path) if self._document.path else {}
        except WetDryError as error:
            self._context.notify(f"The stored results could not be read. {error}", "warning")
            return {}

    def _list_methods(self, session: Session, chosen: str) -> str:
        titles = method_titles()
        fitting = {name: titles[name] for name in fitting_presets(session) if name in titles}
        others = sorted((title, name) for name, title in titles.items() if name not in fitting)
        groups = {
            "For this session": fitting,
            "Kept in this session": {_KEPT + name: f"{titles.get(name, name)} (kept)" for name in self._kept},
            "Other methods": {name: title for title, name in others},
        }
        if not any(chosen in group for group in groups.values()):
            chosen = next(iter(fitting or titles))
        self.panel.show_methods(groups, chosen)
        return chosen

    def _pairs(self, session: Session, preset: Preset) -> tuple[Pair, ...]:
        return self._own_pairs or tuple(preset.analysis.default_pairs(session))

    def _take_parameters(self) -> None:
        if self.preset:
            self.preset = replace(self.preset, method=self.panel.form.value())
            self._run()

    def _run(self) -> None:
        if self.preset and self.panel.form.is_refused:
            self._clear(_REFUSED)  # The last result would pass for that of the values in view.
        elif self.preset and (session := self._document.session):
            self.panel.allow_saving(False)
            self.panel.show_pairs(self._pairs(session, self.preset))
            self.runner.run(Request(self._cache.of(session), self.preset, self._own_pairs))

    def _clear(self, message: str) -> None:
        self.runner.stop()
        self.outcome = None
        self.panel.allow_saving(False)
        self.view.show_message(message)

    def _show_outcome(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.view.show_sheet(outcome.sheet)
        self.panel.allow_saving(outcome.final)
        self.panel.save_figure.setEnabled(outcome.final and bool(outcome.sheet.pages))

    def _edit_pairs(self) -> None:
        session, preset = self._document.session, self.preset
        if session and preset:
            pairs, check = self._pairs(session, preset), partial(locate_pair, session)
            PairsDialog(self, pairs, infos(session), check).ask(partial(self._take_pairs, session.streams))

    def _take_pairs(self, streams: object, pairs: tuple[Pair, ...]) -> None:
        """They become the session's, unless this analysis has pairs of its own, as for each electrode."""
        session = self._document.session
        if not (session and self.preset) or session.streams is not streams:
            return
        if self.preset.analysis.default_pairs is session_pairs:
            self._own_pairs = None
            self._document.edit(replace(session, pairs=pairs))
        else:
            self._own_pairs = pairs
            self._run()

    def _save_figure(self) -> None:
        if self.outcome and (page := self.view.current_page):
            saving.save_figure(self._context, self, self.outcome.sheet, page, self._document.title)

    def _save_table(self) -> None:
        if self.outcome:
            saving.save_table(self._context, self, self.outcome.sheet, self._document.title)

    def _save_method(self) -> None:
        if (
            self.preset
            and (name := saving.save_method(self._context, self, self.preset))
            and self._document.session
        ):
            self._list_methods(self._document.session, name)

    def _keep_result(self) -> None:
        if self._document.path is None:
            self._context.notify(
                "There is no session file to keep it in. Use File > Save session as.", "warning"
            )
        elif self.outcome and self.preset and self._document.session:
            self._kept[self.preset.name] = to_plain(self.outcome.result)
            self._document.store_results({self.preset.name: self.outcome.result})
            self._list_methods(self._document.session, self.panel.methods.currentData())
            self._context.notify(f"{self.preset.title} is kept in {self._document.title}.")

    def _report(self) -> None:
        from app.window.files.exporting import report_dialog

        report_dialog(self._context, self)


def _is_same_recording(one: Session, other: Session) -> bool:
    """Also once it has been saved and read back, which must not cost the user the parameters."""

    def traits(session: Session) -> object:
        sizes = [(stream.labels, stream.sample_count) for stream in session.streams]
        return sizes, session.sources, session.details.started, session.details.subject

    return one.streams is other.streams or traits(one) == traits(other)
