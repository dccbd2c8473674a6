"""How a running protocol stands."""

from dataclasses import dataclass
from enum import StrEnum

from processing.protocols.plan import Scene


class Phase(StrEnum):
    INSTRUCTING = "Instruction"
    WAITING = "Waiting for the headset"
    RUNNING = "Running"
    PAUSED = "Paused"
    ENDED = "Ended"


class Outcome(StrEnum):
    TO_COME = ""
    COMPLETE = "complete"
    SKIPPED = "skipped"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True)
class RunStatus:
    phase: Phase
    index: int
    """Of the block."""
    outcomes: tuple[Outcome, ...]
    begun: bool
    """Whether the block has got past its first instruction."""
    block_left_s: float
    total_left_s: float
    scene: Scene
    """What the subject sees, but with flicker held still."""
    problem: str = ""
    """Why it paused, unless the operator asked."""
    presented: int = 0
    dropped_frames: int = 0
    hits: int = 0
    misses: int = 0

    @property
    def complete(self) -> bool:
        return set(self.outcomes) == {Outcome.COMPLETE}


def minutes_text(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes}:{second:02d}"
