"""Runs long work off the GUI thread."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from processing.errors import Cancelled, WetDryError
from processing.progress import Progress

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Job:
    title: str
    done: Callable[[Any], object]
    failed: Callable[[Exception], object] | None
    key: str
    cancellable: bool
    share: float = 0.0
    cancelled: bool = False
    superseded: bool = False

    def report(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


class Jobs(QObject):
    changed = Signal()
    """A job began or ended."""
    errored = Signal(str)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._threads: dict[Job, threading.Thread] = {}
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Job]:
        return list(self._threads)

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[Exception], object] | None = None,
        key: str = "",
        *,
        cancellable: bool = True,
    ) -> None:
        """Calls `done` or `failed` on the GUI thread. `failed` also hears of Cancel, as `Cancelled`.

        Without `failed`, an error becomes a notice. An older job with the same `key` ends unheard.
        One with no `title` shows no progress.
        """
        self.forget(key)
        job = Job(title, done, failed, key, cancellable)
        self._threads[job] = threading.Thread(target=self._run, args=(job, work), name=title, daemon=True)
        self._threads[job].start()
        self.changed.emit()

    def forget(self, key: str) -> None:
        for job in self._threads:
            if key and job.key == key:
                job.cancelled = job.superseded = True

    def cancel_all(self) -> None:
        for job in self._threads:
            job.cancelled = job.cancelled or job.cancellable

    def shut_down(self) -> None:
        """Waits for every job, so that none is cut off in the middle of a file."""
        self.cancel_all()
        for job, thread in self._threads.items():
            job.superseded = True
            thread.join()

    def _run(self, job: Job, work: Callable[[Progress], Any]) -> None:
        try:
            self._ended.emit(job, work(job.report), None)
        except (Cancelled, WetDryError, OSError) as error:
            self._ended.emit(job, None, error)
        except Exception as error:
            log.exception("%s failed", job.title)
            message = (
                f"{job.title} failed unexpectedly ({error!r}). No file was changed. The log has details."
            )
            self._ended.emit(job, None, WetDryError(message))

    def _deliver(self, job: Job, value: Any, error: Exception | None) -> None:
        del self._threads[job]
        if job.superseded:
            pass
        elif error is None:
            job.done(value)
        elif job.failed:
            job.failed(error)
        elif not isinstance(error, Cancelled):
            self.errored.emit(str(error))
        self.changed.emit()
