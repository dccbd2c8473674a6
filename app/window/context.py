"""What the tabs share."""

import logging
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from app.folders import default_recordings_folder
from app.recording.client import Recorder
from app.settings import Settings
from app.window.document import Document
from app.window.jobs import Jobs
from processing.channels.pairs import Pair
from processing.channels.suggestions import suggest_pairs
from processing.status import RecorderStatus
from processing.stream import StreamInfo

POLL_MS = 100

log = logging.getLogger(__name__)


class Context(QObject):
    status_changed = Signal(object)
    recorder_notice = Signal(object)
    open_requested = Signal(Path)
    noticed = Signal(str, str)
    """Text and level."""
    record_requested = Signal()
    record_withdrawn = Signal()
    """Whoever asked for a recording that has not begun no longer wants it."""
    stop_requested = Signal()

    def __init__(self, recorder: Recorder | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.recorder = recorder or Recorder()
        self.settings = Settings()
        self.jobs = Jobs(self)
        self.document = Document(self.jobs)
        self.status = RecorderStatus()
        self.chosen_pairs: tuple[Pair, ...] = self.settings.get_as("pairs", tuple[Pair, ...], ())
        """Pairs that the user typed for the next recording, in place of those suggested."""
        self._suggested: tuple[dict[str, StreamInfo], tuple[Pair, ...]] = {}, ()
        self.jobs.errored.connect(lambda text: self.notify(text, "error"))
        self._poller = QTimer(self, interval=POLL_MS)
        self._poller.timeout.connect(self.poll)
        self._poller.start()

    @property
    def live_infos(self) -> dict[str, StreamInfo]:
        return {slot: device.info for slot, device in self.status.devices.items() if device.info}

    @property
    def live_pairs(self) -> tuple[Pair, ...]:
        infos = self.live_infos
        if infos != self._suggested[0]:
            self._suggested = infos, suggest_pairs(infos)
        return self.chosen_pairs or self._suggested[1]

    @property
    def recordings_folder(self) -> Path:
        return Path(self.settings.get("recordings_folder", "") or default_recordings_folder())

    def choose_pairs(self, pairs: tuple[Pair, ...]) -> None:
        """None, or just those suggested, lets the pairs follow the channels again."""
        self.chosen_pairs = () if pairs == suggest_pairs(self.live_infos) else pairs
        self.settings.set("pairs", self.chosen_pairs)

    def notify(self, text: str, level: str = "info") -> None:
        """Shows a notice that blocks nothing. Levels: info, warning, error."""
        log.info("Notice (%s): %s", level, text)
        self.noticed.emit(text, level)

    def start_recording(self) -> None:
        self.record_requested.emit()

    def stop_recording(self) -> None:
        self.stop_requested.emit()

    def poll(self) -> None:
        notices = self.recorder.poll()
        self.status = self.recorder.status
        self.status_changed.emit(self.status)
        for notice in notices:
            self.recorder_notice.emit(notice)

    def shut_down(self) -> None:
        self._poller.stop()
        self.recorder.shutdown()
        self.jobs.shut_down()
        self.document.flush()
