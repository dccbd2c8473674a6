"""A plan: blocks of stimuli, each with its time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from processing.errors import ParameterError
from processing.protocols.frames import frames_per_cycle
from processing.protocols.labels import CODES, PLACEMENT, SYNC
from processing.protocols.tone import Tone
from processing.session import Event, Span

SYNC_INTERVAL_S = (2.0, 4.0)  # Uneven, so that two trains of pulses match in one way only.


@dataclass(frozen=True)
class Scene:
    """What the subject sees, on black."""

    text: str = ""
    fixation: bool = False
    square: bool = False
    grid: bool = False
    lit: tuple[int, ...] = ()
    """Cells of the speller's grid, counted row by row."""
    side: str = ""
    """Where a motor target is: `left` or `right`."""
    cursor: float | None = None
    """From -1, on the left target, to 1."""
    patch: bool = False
    """Whether the photodiode's patch is white."""


@dataclass(frozen=True)
class Stimulus:
    time_s: float
    """From the start of its block."""
    label: str
    """Empty for a prompt, which is shown but not stored."""
    tone: Tone | None = None
    scene: Scene | None = None
    duration_s: float = 0.0
    """How long the scene stays."""

    @property
    def code(self) -> int:
        return CODES.get(self.label, 0)


@dataclass(frozen=True)
class Block:
    label: str
    title: str
    instruction: str
    """Shown to the subject and the operator before the block."""
    duration_s: float
    ready_s: float
    """How long the instruction shows."""
    methods: tuple[str, ...]
    scene: Scene = Scene(fixation=True)
    """What shows between stimuli."""
    stimuli: tuple[Stimulus, ...] = ()
    frequency_hz: float | None = None
    chime: Tone | None = None
    """Sounds as the block ends, for a subject whose eyes are shut."""
    waits_for_placement: bool = False
    takes_keys: bool = False
    cursor: "CursorSource | None" = None

    @property
    def animated(self) -> bool:
        """Whether anything in it is timed by the screen's frames."""
        return self.frequency_hz is not None or any(stimulus.scene for stimulus in self.stimuli)

    @property
    def audible(self) -> bool:
        return self.chime is not None or any(stimulus.tone for stimulus in self.stimuli)

    def span(self, start_s: float, stop_s: float, *, complete: bool = True) -> Span:
        return Span(
            start_s,
            stop_s,
            self.label,
            complete=complete,
            methods=self.methods,
            frequency_hz=self.frequency_hz,
        )


@dataclass(frozen=True)
class CursorSource:
    """Where the mu rhythm that moves a cursor comes from. Empty signals are found from the labels."""

    system: str
    left_signal: str = ""
    right_signal: str = ""


@dataclass(frozen=True)
class Plan:
    """Its times count from Start, and hold if the operator neither pauses nor keeps it waiting."""

    blocks: tuple[Block, ...]

    @property
    def duration_s(self) -> float:
        return sum(block.ready_s + block.duration_s for block in self.blocks)

    @property
    def tones(self) -> set[Tone]:
        """Those that are stimuli, and so not the chimes."""
        return {stimulus.tone for block in self.blocks for stimulus in block.stimuli if stimulus.tone}

    def check_screen(self, refresh_hz: float) -> None:
        if not 1 <= refresh_hz <= 2000:
            raise ParameterError(f"No screen refreshes at {refresh_hz:g} Hz. Most do at 60.")
        for block in self.blocks:
            if block.frequency_hz:
                frames_per_cycle(block.frequency_hz, refresh_hz)

    def starts(self) -> Iterator[tuple[float, Block]]:
        time_s = 0.0
        for block in self.blocks:
            yield time_s + block.ready_s, block
            time_s += block.ready_s + block.duration_s

    def spans(self) -> list[Span]:
        return [block.span(start_s, start_s + block.duration_s) for start_s, block in self.starts()]

    def events(self) -> list[Event]:
        events = []
        for start_s, block in self.starts():
            placement = [Stimulus(0.0, PLACEMENT)] if block.waits_for_placement else []
            for stimulus in (*placement, *block.stimuli):
                time_s = round(start_s + stimulus.time_s, 6)
                if stimulus.label:
                    events.append(Event(time_s, stimulus.label, stimulus.code, planned_s=time_s))
        return events


def sync_pulses(duration_s: float, rng: np.random.Generator) -> tuple[Stimulus, ...]:
    times_s = np.cumsum(rng.uniform(*SYNC_INTERVAL_S, int(duration_s / SYNC_INTERVAL_S[0])))
    return tuple(Stimulus(round(float(time_s), 3), SYNC) for time_s in times_s if time_s < duration_s - 0.5)


def jittered_times_s(
    first_s: float, count: int, interval_s: float, jitter_s: float, rng: np.random.Generator
) -> list[float]:
    intervals_s = rng.uniform(interval_s - jitter_s, interval_s + jitter_s, count - 1)
    return np.round(first_s + np.append(0.0, np.cumsum(intervals_s)), 3).tolist()
