"""One file being read: what its reader is given, and what it has to say."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from processing.errors import ParameterError, ReadError
from processing.progress import Progress, no_progress
from storage.limits import MAX_RATE_HZ, MIN_RATE_HZ
from storage.readers.options import NeedsOptions, ReadOptions

BLOCK_BYTES = 2**21


@dataclass
class Reading:
    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    progress: Progress = no_progress
    skim: bool = False
    """Whether few channels will be wanted, so that a reader may put off the rest."""
    format: str = ""
    warnings: list[str] = field(default_factory=list)
    lacks: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The options that the file leaves open, given or not, each with its choices if it has any."""
    needed: bool = False
    """Whether reading stopped for want of one of them."""
    companions: list[Path] = field(default_factory=list)
    """The other files that were read with it."""
    unit_assumed: bool = False

    @property
    def stream_name(self) -> str:
        return self.path.stem

    def warn(self, text: str) -> None:
        if (warning := f"{self.path.name}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def warn_of_cut(self, kept_s: float) -> None:
        self.warn(f"the file is cut short. Its whole part, {kept_s:.6g} s, was read.")

    def error(self, text: str) -> ReadError:
        return ReadError(f"{self.path.name}: {text}")

    def lack(self, *options: str) -> None:
        for option in options:
            self.lacks.setdefault(option, ())

    def needs(self, option: str, text: str, choices: tuple[str, ...] = ()) -> NeedsOptions:
        self.lacks[option], self.needed = choices, True
        return NeedsOptions(f"{self.path.name}: {text}", option, choices)

    def given_rate_hz(self, cause: str = "the file does not state its sampling rate") -> float:
        self.lack("rate_hz")
        rate_hz = self.options.rate_hz
        if rate_hz is None:
            raise self.needs("rate_hz", f"{cause}. Give the rate (--rate HZ).")
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise ParameterError(
                f"The rate must be {MIN_RATE_HZ:g} to {MAX_RATE_HZ:.0f} Hz, not {rate_hz:g}."
            )
        return rate_hz

    def companion(self, named: str, *suffixes: str) -> Path:
        """A file that this one names, sought only beside it. Sets of files are often renamed together."""
        name = PureWindowsPath(named).name
        stems = [self.path.stem + suffix for suffix in (PureWindowsPath(name).suffix, *suffixes)]
        beside = {other.name.casefold(): other for other in self.path.parent.iterdir()}
        # Its own name comes first: a copy's header still names the original's data.
        for wanted in (stems[0], name, *stems[1:]):
            exact = self.path.parent / wanted
            found = exact if exact in beside.values() else beside.get(wanted.casefold())
            if found and found.is_file() and found != self.path:
                if name and found.name.casefold() != name.casefold():
                    self.warn(f"it names {name}, but {found.name}, which is named like it, was read.")
                self.companions.append(found)
                return found
        raise self.error(f"its companion {name or stems[-1]} is not in the same folder. Copy it there too.")

    def rows(self, path: Path, offset: int, count: int, row_bytes: int) -> Iterator[NDArray[np.uint8]]:
        """The rows of a binary file, a block at a time."""
        step = max(1, BLOCK_BYTES // row_bytes)
        with path.open("rb") as file:
            file.seek(offset)
            for start in range(0, count, step):
                self.progress(start / count)
                rows = min(step, count - start)
                yield np.frombuffer(file.read(rows * row_bytes), np.uint8).reshape(rows, row_bytes)
