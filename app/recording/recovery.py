"""Turns a journal into its session. Stop and recovery after a crash are the same code."""

import hashlib
import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from app.folders import default_recordings_folder, settings_folder
from app.recording.notices import Saved
from app.recording.preflight import RESERVE_BYTES, free_bytes
from processing.errors import ReadError, WetDryError, WriteError
from processing.progress import Progress, no_progress, part
from storage.files import remove_leftovers, written_whole
from storage.journal.file import SUFFIX, JournalFile, journal_path, session_path

if TYPE_CHECKING:
    from storage.journal.reader import Journal

DAMAGED_SUFFIX = ".damaged"


def remember(path: Path) -> None:
    """Notes where a recording is being made, so that the next start can offer to recover it."""
    with suppress(OSError):  # A read-only profile must not stop a recording.
        _reminder(path).parent.mkdir(parents=True, exist_ok=True)
        with _reminder(path).open("wb", buffering=0) as file:
            file.write(os.fsencode(path.absolute()))
            os.fsync(file.fileno())


def unfinished() -> list[Path]:
    """The sessions whose journal waits, and whose recorder is no longer alive."""
    paths = {session_path(journal) for journal in default_recordings_folder().glob(f"*{SUFFIX}")}
    for reminder in (settings_folder() / "unfinished").glob("*.txt"):
        with suppress(OSError, ValueError):
            path = Path(os.fsdecode(reminder.read_bytes()))
            if journal_path(path).exists():
                paths.add(path)
            elif path.parent.is_dir():  # Otherwise its disk may only be unplugged.
                reminder.unlink()
    return sorted(filter(_is_abandoned, paths))


def recover(
    path: Path, progress: Progress = no_progress, force: bool = False, output: Path | None = None
) -> Saved:
    """Finishes the recording that was being made to `path`; `finish` says under which name."""
    path = session_path(path)
    try:
        file = JournalFile(journal_path(path))
    except FileNotFoundError:
        return _already_finished(path, output)
    except OSError as error:
        raise ReadError(
            f"{journal_path(path)} cannot be opened ({error.strerror}). It was not changed. Copy it to a "
            "folder of your own, and recover it there."
        ) from error
    try:
        return finish(file, progress, force=force, output=output)
    finally:
        file.close()


def finish(file: JournalFile, progress: Progress, *, force: bool, output: Path | None = None) -> Saved:
    """The journal goes only when the session has been read back and holds the same samples, bit for bit.

    Without `output`, a name that cannot be had gives way to the next free one.
    """
    from storage.journal.reader import Journal  # Looking for unfinished recordings need not load h5py.

    intended = session_path(file.path)
    journal = Journal(file.reader(), part(progress, 0, 0.25))
    if not journal.session.streams:
        raise _nothing_in(file, journal)
    path, warnings = output or intended, list(journal.session.warnings)
    if not _holds(path, journal):  # It does if a crash came between saving it and deleting the journal.
        try:
            path = _write(journal, path, part(progress, 0.25, 1), force=force, may_rename=output is None)
        except WriteError as error:
            raise WriteError(f"{error} {safe_in(intended)}") from error
    if path != (output or intended):
        warnings.append(f"The name {intended.name} was taken, so the recording was saved as {path.name}.")
    remove_leftovers(path)
    warnings += dispose_of(file, keep_aside=journal.damaged)
    return Saved(path, tuple(warnings))


def copy_to_recordings_folder(file: JournalFile) -> Path | None:
    """Gives the session's name there, or None if that disk has no room either."""
    try:
        folder = default_recordings_folder()
        if free_bytes(folder / file.path.name) < file.size + file.waiting_bytes + RESERVE_BYTES:
            return None
        folder.mkdir(parents=True, exist_ok=True)
        path = _free_name(folder / session_path(file.path).name)
        with written_whole(journal_path(path)) as temporary, temporary.open("wb") as target:
            file.copy_to(target)
    except (OSError, WriteError):
        return None
    return path


def dispose_of(file: JournalFile, *, keep_aside: bool = False) -> list[str]:
    """Gives what the user should hear of it."""
    with suppress(OSError):
        _reminder(session_path(file.path)).unlink()
    try:
        if not keep_aside:
            file.delete()
            return []
        file.close()
        kept = file.path.rename(_free_name(file.path.with_name(file.path.name + DAMAGED_SUFFIX)))
        return [f"The damaged journal is kept as {kept.name}."]
    except OSError as error:
        return [f"{file.path.name} is no longer needed, but could not be removed ({error.strerror})."]


def safe_in(path: Path) -> str:
    return (
        f"The recording is safe in {journal_path(path)}: `wetdry recover` finishes it, and with -o saves it "
        "to another disk."
    )


def _reminder(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(path.absolute())).hexdigest()[:16]
    return settings_folder() / "unfinished" / f"{name}.txt"


def _is_abandoned(path: Path) -> bool:
    try:
        JournalFile(journal_path(path)).close()
    except (OSError, WriteError):
        return False
    return True


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not name.exists() and not journal_path(name).exists())


def _already_finished(path: Path, output: Path | None) -> Saved:
    from storage.session_file import is_session, read_session

    if not is_session(path):
        raise ReadError(
            f"There is no unfinished recording for {path}: {journal_path(path).name} is not beside it. "
            "`wetdry recover` with no name lists those that wait."
        )
    if output not in (None, path):
        raise ReadError(f"{path} is already complete, and was left as it is. Copy it to {output} yourself.")
    return Saved(path, (f"{path.name} was already complete.", *read_session(path).warnings))


def _nothing_in(file: JournalFile, journal: "Journal") -> ReadError:
    kept = dispose_of(file, keep_aside=journal.damaged)
    if journal.damaged:
        cause = f"{file.path.name} is not a WetDry journal, or is damaged beyond recovery."
        return ReadError(" ".join([cause, *kept, "Look for another copy of it."]))
    return ReadError(
        f"No device had begun to send, so there is nothing to save as {session_path(file.path).name}. "
        "Connect a device, and record again."
    )


def _holds(path: Path, journal: "Journal") -> bool:
    from storage.session_file import read_session

    try:
        return path.exists() and journal.matches(read_session(path, with_contact=False))
    except WetDryError:
        return False


def _write(journal: "Journal", path: Path, progress: Progress, *, force: bool, may_rename: bool) -> Path:
    from storage.session_writer import write_session

    def verify(written: Path) -> None:
        if not _holds(written, journal):
            raise WriteError(f"{path} did not read back as it was written. The disk may be failing.")

    remove_leftovers(path)  # They may be what fills the disk.
    try:
        write_session(path, journal.session, force=force, progress=part(progress, 0, 0.9), verify=verify)
    except WriteError:
        # The name was taken meanwhile, or Windows will not replace a file that another program has open.
        if not (may_rename and path.exists()):
            raise
        return _write(journal, _free_name(path), progress, force=False, may_rename=False)
    return path
