"""Several files that appear together or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from processing.errors import WriteError
from storage.files import check_not_an_input, sync_folder


class Staging:
    """Writers fill `folder`, which is hidden inside the target so that publishing is only renaming."""

    def __init__(self, target: Path, scratch: Path, force: bool, inputs: Sequence[Path]) -> None:
        self.target, self.folder = target, scratch / "new"
        self.published: list[Path] = []
        self._replaced = scratch / "old"
        self._force, self._inputs = force, inputs
        self._amended: set[Path] = set()

    def path(self, name: str | Path) -> Path:
        """Where to write a file. Fails at once if it could not be published."""
        self._check(Path(name))
        return self.folder / name

    def amend(self, name: str | Path) -> None:
        """Starts from the target's own copy, if it has one, of a file that is meant to grow."""
        path = Path(name)
        if path not in self._amended and (self.target / path).is_file():
            (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.target / path, self.folder / path)
        self._amended.add(path)

    def publish(self) -> None:
        names = sorted(path.relative_to(self.folder) for path in self.folder.rglob("*") if path.is_file())
        for name in names:
            self._check(name)
            with (self.folder / name).open("r+b") as file:
                os.fsync(file.fileno())
        moves: list[tuple[Path, Path]] = []
        try:
            for name in names:
                if (self.target / name).exists():
                    _move(self.target / name, self._replaced / name, moves)
                _move(self.folder / name, self.target / name, moves)
        except BaseException:
            for source, destination in reversed(moves):
                destination.replace(source)
            raise
        sync_folder(self.target)
        self.published = [self.target / name for name in names]

    def _check(self, name: Path) -> None:
        path = self.target / name
        check_not_an_input(path, self._inputs)
        if path.is_dir() or (path.exists() and not (self._force or name in self._amended)):
            raise WriteError(
                f"{path} already exists, and nothing was written. Choose another folder"
                + ("." if path.is_dir() else ", or use --force.")
            )


@contextmanager
def staged(target: Path, *, force: bool = False, inputs: Sequence[Path] = ()) -> Iterator[Staging]:
    """Makes the folder if need be, and leaves no trace if the block fails."""
    if target.exists() and not target.is_dir():
        raise WriteError(f"{target} is a file. Give the name of a folder.")
    made = [folder for folder in (target, *target.parents) if not folder.exists()]
    scratch = target / f".export.{secrets.token_hex(4)}.part"
    staging = Staging(target, scratch, force, inputs)
    try:
        staging.folder.mkdir(parents=True)
        yield staging
        staging.publish()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise WriteError(
            f"{target} could not be written to ({cause}). Nothing was changed. Check that the disk has "
            "room and that no other program has the files open."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if not staging.published:
            with suppress(OSError):
                for folder in made:
                    folder.rmdir()


def _move(source: Path, destination: Path, moves: list[tuple[Path, Path]]) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.replace(destination)
    moves.append((source, destination))
