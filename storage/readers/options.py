"""What the user can tell a reader that a file does not."""

from dataclasses import dataclass
from pathlib import Path

from processing.errors import ReadError
from processing.stream import Kind

MARKER_TIMES = {
    "samples": "sample numbers, counted from 1",
    "indices": "sample numbers, counted from 0",
    "s": "seconds",
    "ms": "milliseconds",
}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Each fills in what a file lacks, and none overrides what it states."""

    rate_hz: float | None = None
    labels: tuple[str, ...] = ()
    unit: str = ""
    markers: Path | None = None
    marker_times: str = ""
    """One of `MARKER_TIMES`."""
    variable: str = ""
    """The matrix to take from a MATLAB file."""
    stream: str = ""
    """The stream that is the dry or the wet system, in a file that holds several."""
    decimal: str = ""
    """One of `DECIMAL_MARKS`."""
    encoding: str = ""


@dataclass(frozen=True)
class Source:
    path: Path
    kind: Kind | None = None
    """Dry or wet, where the user said which system made the file."""
    options: ReadOptions = ReadOptions()


class NeedsOptions(ReadError):
    """The file can be read once the user gives what it lacks."""

    def __init__(self, message: str, missing: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.missing = missing
        """The field of `ReadOptions` to fill in."""
        self.choices = choices
