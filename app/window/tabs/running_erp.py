"""The average that builds up during a recording, and the view of it that two tabs show."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent

from app.presets import load_method, preset_files
from app.recording.notices import Marked, Notice
from app.window.context import Context
from devices.driver import host_clock
from processing.channels.pairs import Pair
from processing.errors import WetDryError
from processing.session import Session
from processing.status import SLOTS, RecorderStatus, RecordingState
from storage.toml_file import read_toml
from widgets.traces.erp_panel import ErpPanel

if TYPE_CHECKING:
    from processing.evoked.live.erp import LiveErp

MOST_PAIRS = 4
_KEPT_IDLE_S = 120.0  # Amplifiers may stream all day, and memory must not grow meanwhile.
_PULL_MS = 500
_DEFAULT_METHOD = "auditory-erp"


class RunningErp(QObject):
    """Gathers trials whether or not it is in view, because the rings keep only the last half minute."""

    pulled = Signal()
    changed = Signal()
    """It started afresh, or has another method."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.method_name = _DEFAULT_METHOD
        self.live: LiveErp | None = None
        self.skip_s = 0.0
        """How much of the start the method leaves out."""
        self.problem = ""
        """Why the method cannot be used."""
        self._context = context
        self.pairs: tuple[Pair, ...] = ()
        self._slots: set[str] = set()
        self._recording = False
        self._puller = QTimer(self, interval=_PULL_MS)
        self._puller.timeout.connect(self.pull)
        context.status_changed.connect(self._follow)
        context.recorder_notice.connect(self._mark)
        self.restart()
        self._follow(context.status)

    @classmethod
    def of(cls, context: Context) -> "RunningErp":
        return context.findChild(cls) or cls(context)

    def use(self, method_name: str) -> None:
        """The trials so far are averaged again by it."""
        self.method_name = method_name
        if self.live is None:
            self.restart()
        elif method := self._load_method():
            self.live.use(method)
        self.changed.emit()

    def restart(self, *, start_s: float | None = None) -> None:
        self.live = None
        self._puller.stop()
        if self.pairs and (method := self._load_method()):
            from processing.evoked.live.erp import KEPT_S, LiveErp

            kept_s = KEPT_S if self._recording else _KEPT_IDLE_S
            self.live = LiveErp(method, self.pairs[:MOST_PAIRS], start_s or host_clock(), kept_s)
            self._puller.start()
        self.changed.emit()

    def pull(self) -> None:
        for slot in SLOTS:
            if self.live and (ring := self._context.recorder.ring(slot)):
                self.live.pull(slot, ring)
        self.pulled.emit()

    def _load_method(self) -> Any:
        try:
            method = load_method(self.method_name, kind="erp").method
        except WetDryError as error:
            self.problem = str(error)
            return None
        self.problem, self.skip_s = "", method.skip_s
        return method

    def _follow(self, status: RecorderStatus) -> None:
        recording, slots = status.state is RecordingState.RECORDING, set(self._context.live_infos)
        began, self._recording = recording and not self._recording, recording
        pairs = self._context.live_pairs if slots else ()
        # A device that drops out in mid-recording must not take the average with it.
        dropped_out = recording and not slots >= self._slots
        if began or (pairs != self.pairs and not dropped_out):
            self.pairs, self._slots = pairs, slots
            self.restart(start_s=status.origin_s if began else None)

    def _mark(self, notice: Notice) -> None:
        if self.live and isinstance(notice, Marked):
            self.live.mark(notice.event)


class RunningErpView(ErpPanel):
    """Averages only while it is in view, and off the GUI thread."""

    def __init__(self, context: Context) -> None:
        super().__init__(_erp_methods())
        self._jobs, self._source = context.jobs, RunningErp.of(context)
        self._stale = self._working = False
        self.method_chosen.connect(self._source.use)
        self.clear_button.clicked.connect(lambda: self._source.restart())
        self._source.pulled.connect(self._update)
        self._source.changed.connect(self._start_afresh)
        self._start_afresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._stale = True  # Another view may have taken the trials that were due.
        self._update()

    def _start_afresh(self) -> None:
        source = self._source
        self.show_method(source.method_name)
        self.clear_button.setEnabled(source.live is not None)
        waiting = "The dry and wet averages build up here, one trial for each stimulus."
        self.show_message(source.problem or waiting)
        self._update()

    def _update(self) -> None:
        live = self._source.live
        if live is None or self._source.problem or self._working or not self.isVisible():
            return
        if not (self._stale or live.due):
            return
        self._stale, session = False, live.snapshot()
        times_s, skip_s = _stimulus_times_s(session), self._source.skip_s
        if not times_s:
            return
        if max(times_s) < skip_s:
            self.show_message(f"The first {skip_s:g} s are left out. The averages begin after that.")
            return
        self._working, method_name = True, self._source.method_name

        def ended(outcome: Any) -> None:
            self._working = False
            if (live, method_name) != (self._source.live, self._source.method_name):
                return
            if isinstance(outcome, Exception):
                self.show_message(str(outcome))
            else:
                self.show_result(outcome, len(self._source.pairs), simulated=session.simulated)

        self._jobs.start("", lambda _: live.analyse(session), ended, ended, cancellable=False)


def _stimulus_times_s(session: Session) -> list[float]:
    """Of every event, and of each stream's last change of its trigger line."""
    changed = [stream for stream in session.streams if len(stream.trigger_changes)]
    return [event.time_s for event in session.events] + [
        float(stream.time_s(stream.trigger_changes[-1, 0])) for stream in changed
    ]


def _erp_methods() -> dict[str, str]:
    """Titles by name. The files are only glanced at, since loading a method loads its analysis."""
    titles = {}
    for name, path in preset_files("methods").items():
        try:
            values = read_toml(path)
        except WetDryError:
            continue  # The Analysis tab says what is wrong with it.
        if values.get("analysis") == "erp":
            titles[name] = str(values.get("title", name))
    return titles
