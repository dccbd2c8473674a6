"""Writes files whole or not at all, and never over another by accident."""

import os
import re
import secrets
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from processing.errors import ReadError, WriteError

REPLACE_TRIES = 40
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def check_readable(path: Path) -> None:
    if path.is_dir():
        raise ReadError(f"{path} is a folder. Choose a file in it.")
    if not path.is_file():
        raise ReadError(f"{path} does not exist. Check its name and folder.")
    if path.stat().st_size == 0:
        raise ReadError(f"{path.name} is empty. Export or copy it again.")


def check_writable(path: Path, *, force: bool = False) -> None:
    """Fails early, before the work whose result would have nowhere to go."""
    if path.is_dir():
        raise WriteError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and not force:
        raise _in_the_way(path)
    if not path.parent.is_dir():
        raise WriteError(f"The folder {path.parent} does not exist. Create it, or choose another.")


def check_not_an_input(path: Path, inputs: Iterable[Path]) -> None:
    """Not even --force lets a result take the place of the recording that it came from."""
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise WriteError(f"{path} is one of the files being read, and was left as it is. Write elsewhere.")


@contextmanager
def written_whole(path: Path, *, force: bool = False) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` once the block has finished without error."""
    check_writable(path, force=force)
    temporary = path.with_name(f"{_part_prefix(path)}{secrets.token_hex(4)}.part")
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        _publish(temporary, path, force)
        sync_folder(path.parent)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise WriteError(
            f"{path} could not be written ({cause}). Nothing was changed. Check that the disk has room "
            "and that no other program has the file open."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove_leftovers(path: Path) -> None:
    """Deletes what a killed writer of `path` left behind. Only for a caller that knows that none is alive."""
    with suppress(OSError):
        for other in path.parent.iterdir():
            if other.name.startswith(_part_prefix(path)) and other.suffix == ".part":
                other.unlink()


def sync_folder(folder: Path) -> None:
    """Makes a new name survive a power cut. Windows has no such call, and some file systems refuse it."""
    if sys.platform != "win32":
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def safe_name(text: str) -> str:
    """Users' text as a file name that is legal everywhere and cannot leave its folder."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)[:60].strip(" .") or "unnamed"
    return f"_{name}" if _RESERVED_ON_WINDOWS.fullmatch(name) else name


def _part_prefix(path: Path) -> str:
    """Short enough for any file system, yet different for two long names that begin alike."""
    return f".{path.name[:40]}.{zlib.crc32(os.fsencode(path.name)):08x}."


def _publish(temporary: Path, path: Path, force: bool) -> None:
    if not force:
        try:
            os.link(temporary, path)  # Unlike a rename, this fails if the name was taken meanwhile.
        except OSError:  # Also where there are no links, as on a FAT memory stick.
            if path.exists():
                raise _in_the_way(path) from None
        else:
            return
    # Windows refuses while anything has the file open: one of our own reads, or a virus scanner.
    for _ in range(REPLACE_TRIES):
        with suppress(PermissionError):
            temporary.replace(path)
            return
        time.sleep(0.05)
    temporary.replace(path)


def _in_the_way(path: Path) -> WriteError:
    return WriteError(f"{path} already exists and was left as it is. Choose another name, or use --force.")
