"""All of a recording's work on the disk, kept off the thread that takes the samples."""

import logging
import math
import threading
from pathlib import Path

from app.logs import log_path
from app.recording import recovery
from app.recording.engine.workers import Start
from app.recording.notices import Failed, Saved
from app.recording.preflight import free_bytes
from devices.driver import Clock
from processing.errors import WetDryError
from storage.files import check_writable
from storage.journal.file import JournalFile, journal_path
from storage.journal.writer import JournalWriter

WRITE_INTERVAL_S = 0.1
"""Bounds what a crash costs."""
SYNC_INTERVAL_S = 0.5
"""Bounds what a power cut costs. A sync can be slow, so it has a thread of its own."""
STALLED_AFTER_S = 1.5

log = logging.getLogger(__name__)


class Disk:
    def __init__(self, path: Path, force: bool, clock: Clock, start: Start) -> None:
        check_writable(path, force=force)
        self.path = path
        self.file = JournalFile.create(journal_path(path))
        self.writer = JournalWriter(self.file)
        self.free_bytes = math.inf
        self.saved_share = 0.0
        self.outcome: list[Saved | Failed] | None = None
        """What there is to tell, once all is over."""
        self._force, self._clock = force, clock
        self._keep: bool | None = None
        self._syncing = threading.Lock()
        self._written_s = clock()
        recovery.remember(path)
        start("journal", self._write)
        start("sync", self._sync)

    @property
    def trouble(self) -> str:
        stalled = self._keep is None and self._clock() - self._written_s > STALLED_AFTER_S
        return self.file.trouble or ("it does not answer" if stalled else "")

    def finish(self, *, keep: bool) -> None:
        self._keep = keep

    def _write(self) -> float | None:
        if self._keep is None:
            self.writer.write()
            self._written_s = self._clock()
            return WRITE_INTERVAL_S
        with self._syncing:
            self.outcome = self._save() if self._keep else self._discard()
        return None

    def _sync(self) -> float | None:
        with self._syncing:
            if self._keep is not None:
                return None
            self.file.sync()
        self.free_bytes = free_bytes(self.path)
        return SYNC_INTERVAL_S

    def _save(self) -> list[Saved | Failed]:
        try:
            self.writer.finish()
            if self.file.fault:
                return [Failed(self._rescue())]
            return [recovery.finish(self.file, self._report, force=self._force)]
        except WetDryError as error:
            return [Failed(str(error))]
        except Exception as error:
            log.exception("Saving failed")
            return [
                Failed(f"Saving failed ({error!r}). {recovery.safe_in(self.path)} The log is {log_path()}.")
            ]
        finally:
            self.file.close()

    def _rescue(self) -> str:
        """The samples that wait in memory end with this process, unless another disk takes them."""
        cause = f"{self.path} could not be saved ({self.file.fault})."
        if spare := recovery.copy_to_recordings_folder(self.file):
            return f"{cause} A copy with what that disk refused was made elsewhere. {recovery.safe_in(spare)}"
        return f"{cause} {recovery.safe_in(self.path)} It ends where the disk failed."

    def _discard(self) -> list[Saved | Failed]:
        recovery.dispose_of(self.file)
        return []

    def _report(self, share: float) -> None:
        self.saved_share = share
