"""Runs the Analysis tab's method: at once without its bootstrap, then whole once the user pauses."""

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from app.analysis import run_preset
from app.presets import Preset
from app.window.jobs import Jobs
from processing.analysis import Result
from processing.channels.pairs import Pair
from processing.errors import Cancelled
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Sheet

PAUSE_MS = 250
BRISK_S = 0.4  # Work this short is left to finish, or a moving slider would never see a result.
_KEY = "analysis"


@dataclass(frozen=True)
class Request:
    session: Session
    preset: Preset
    pairs: tuple[Pair, ...] | None


@dataclass(frozen=True)
class Outcome:
    result: Result[Any, Any]
    sheet: Sheet
    final: bool
    """False for a preview, or the answer to an earlier request. Only a final one may be saved."""


class AnalysisRunner(QObject):
    finished = Signal(object)
    failed = Signal(str)

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._wanted: Request | None = None
        self._previewing = self._brisk = False
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(partial(self._start, preview=False))

    def run(self, request: Request) -> None:
        self._wanted = request
        self._pause.stop()
        if not (self._previewing and self._brisk):
            self._start(preview=True)

    def stop(self) -> None:
        self._wanted, self._previewing, self._brisk = None, False, False
        self._pause.stop()
        self._jobs.forget(_KEY)

    def _start(self, *, preview: bool) -> None:
        if not (request := self._wanted):
            return
        preset, began = request.preset, time.perf_counter()
        whole = not preview or getattr(preset.method, "resamples", 0) == 0
        if not whole:
            preset = replace(preset, method=replace(preset.method, resamples=0))

        def work(progress: Progress) -> tuple[Result[Any, Any], Sheet]:
            result = run_preset(request.session, preset, request.pairs, progress)
            return result, preset.analysis.sheet(result)

        def done(answer: tuple[Result[Any, Any], Sheet]) -> None:
            self._previewing = False
            self._brisk = time.perf_counter() - began < BRISK_S if preview else self._brisk
            if request is not self._wanted:
                self._start(preview=True)
            elif not whole:
                self._pause.start()
            self.finished.emit(Outcome(*answer, final=whole and request is self._wanted))

        def failed(error: Exception) -> None:
            self._previewing = False
            if isinstance(error, Cancelled):
                self.failed.emit("Cancelled. Change a parameter, or press Reset, to run it again.")
            elif request is self._wanted:
                self.failed.emit(str(error))
            else:
                self._start(preview=True)

        self._previewing = preview
        self._jobs.start("Analysing", work, done, failed, _KEY)
