"""What the recorder reports once, as opposed to its status."""

from dataclasses import dataclass
from pathlib import Path

from processing.session import Event


@dataclass(frozen=True)
class Saved:
    path: Path
    """Not the one asked for if that name was taken during the recording; a warning then says so."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failed:
    message: str


@dataclass(frozen=True)
class Marked:
    event: Event
    """On the host clock."""


@dataclass(frozen=True)
class TimeUp:
    """A recording of a set length has all that it will get, and waits for `stop`."""


Notice = Saved | Failed | Marked | TimeUp
