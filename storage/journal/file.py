"""The journal on disk: held by one process at a time, and only ever added to."""

import errno
import os
import shutil
import sys
from collections import deque
from pathlib import Path
from typing import BinaryIO, Self

from processing.errors import WriteError
from storage.files import sync_folder

SUFFIX = ".journal"

_LOCKED_BYTE = 2**40  # Windows forbids reading a locked byte, so it lies beyond any journal's end.


class JournalInUse(WriteError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{session_path(path)} is being recorded or saved by another WetDry, and was left alone. "
            "Wait for that to finish, or choose another name."
        )


def journal_path(session: Path) -> Path:
    return session.with_name(session.name + SUFFIX)


def session_path(journal: Path) -> Path:
    return journal.with_name(journal.name.removesuffix(SUFFIX))


class JournalFile:
    """The lock lasts until `close`, or the process's death."""

    def __init__(self, path: Path, mode: str = "rb") -> None:
        self.path = path
        self.size = 0
        self.fault = ""
        """Why the last write failed; empty if it did not."""
        self._sync_fault = ""
        self._waiting: deque[memoryview] = deque()
        self.waiting_bytes = 0
        self._file = path.open(mode, buffering=0)
        # Whoever held the lock a moment ago may have finished the recording and deleted this file.
        if not (_lock(self._file.fileno()) and path.exists()):
            self._file.close()
            raise JournalInUse(path)

    @classmethod
    def create(cls, path: Path) -> Self:
        try:
            journal = cls(path, "x+b")
        except FileExistsError:
            cls(path).close()
            raise WriteError(
                f"{session_path(path)} has an unfinished recording, which was left as it is. Finish it with "
                "`wetdry recover`, or choose another name."
            ) from None
        except OSError as error:
            raise WriteError(
                f"Nothing can be recorded to {path.parent} ({error.strerror}). Choose another folder or name."
            ) from error
        sync_folder(path.parent)
        return journal

    @property
    def trouble(self) -> str:
        return self.fault or self._sync_fault

    def append(self, blocks: bytes) -> None:
        """What the disk refuses is kept, and offered again with the next."""
        if blocks:
            self._waiting.append(memoryview(blocks))
            self.waiting_bytes += len(blocks)
        try:
            while self._waiting:
                written = os.write(self._file.fileno(), self._waiting[0])
                self.size += written
                self.waiting_bytes -= written
                if rest := self._waiting.popleft()[written:]:
                    self._waiting.appendleft(rest)
            self.fault = ""
        except OSError as error:
            self.fault = error.strerror or str(error)

    def sync(self) -> None:
        try:
            os.fsync(self._file.fileno())
            self._sync_fault = ""
        except OSError as error:
            unsupported = error.errno in (errno.EINVAL, errno.ENOTSUP)
            self._sync_fault = "" if unsupported else error.strerror or str(error)

    def reader(self) -> BinaryIO:
        """Reads the very file that is held, even if it has been moved or deleted meanwhile."""
        return os.fdopen(self._file.fileno(), "rb", buffering=2**18, closefd=False)

    def copy_to(self, target: BinaryIO) -> None:
        """With all that its own disk has refused."""
        with self.reader() as source:
            source.seek(0)
            shutil.copyfileobj(source, target)
        target.writelines(self._waiting)

    def close(self) -> None:
        self._file.close()

    def delete(self) -> None:
        if sys.platform == "win32":  # It cannot delete an open file.
            self.close()
        self.path.unlink(missing_ok=True)
        self.close()


def _lock(descriptor: int) -> bool:
    """False only if another holds it. A file system without locks must not prevent recording."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
    finally:
        os.lseek(descriptor, 0, os.SEEK_SET)
    return True
