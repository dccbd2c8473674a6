"""Protocols in which the subject keeps to one state for a while."""

from dataclasses import dataclass, replace

import numpy as np

from processing.parameters import parameter
from processing.protocols.design import LONGEST_S, Design
from processing.protocols.plan import Block, Scene, sync_pulses
from processing.protocols.tone import CHIME_TONE

_EYES_OPEN = "Keep your eyes open, sit still and look at the X."
_EYES_SHUT = Scene("Eyes closed until the chime")


def _with_sync(blocks: list[Block], rng: np.random.Generator) -> list[Block]:
    """Leaves out blocks of no length."""
    return [replace(b, stimuli=sync_pulses(b.duration_s, rng)) for b in blocks if b.duration_s]


@dataclass(frozen=True)
class Settling(Design):
    duration_s: float = parameter(600.0, "Eyes open", "From the placement.", unit="s", low=1, high=LONGEST_S)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        instruction = f"The headset will be lifted and put back. {_EYES_OPEN}"
        methods = ("settling", "correlation")
        block = Block("eyes-open", "Settling", instruction, self.duration_s, self.ready_s, methods)
        return _with_sync([replace(block, waits_for_placement=True)], rng)


@dataclass(frozen=True)
class EyesOpenClosed(Design):
    open_s: float = parameter(60.0, "Eyes open", "0 leaves it out.", unit="s", low=0, high=LONGEST_S)
    closed_s: float = parameter(60.0, "Eyes closed", unit="s", low=1, high=LONGEST_S)
    rounds: int = parameter(2, "Rounds", low=1, high=50)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        opened = Block(
            "eyes-open", "Eyes open", _EYES_OPEN, self.open_s, self.ready_s, ("alpha", "correlation")
        )
        closed = Block(
            "eyes-closed",
            "Eyes closed",
            "Close your eyes now, and open them at the chime.",
            self.closed_s,
            self.ready_s,
            ("alpha", "alpha-snr", "correlation"),
            _EYES_SHUT,
            chime=CHIME_TONE,
        )
        return _with_sync([opened, closed] * self.rounds, rng)


@dataclass(frozen=True)
class Ssvep(Design):
    frequency_hz: float = parameter(
        6.0, "Flicker", "A cycle must last a whole number of the screen's frames.", unit="Hz", low=1, high=60
    )
    seated_s: float = parameter(60.0, "Seated", unit="s", low=1, high=LONGEST_S)
    walking_s: float = parameter(60.0, "Walking", "0 leaves it out.", unit="s", low=0, high=LONGEST_S)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        seated = Block(
            "ssvep-seated",
            "Flicker, seated",
            "Sit still and look at the flickering square.",
            self.seated_s,
            self.ready_s,
            ("ssvep-snr",),
            Scene(),
            frequency_hz=self.frequency_hz,
        )
        walking = replace(
            seated,
            label="ssvep-walking",
            title="Flicker, walking",
            instruction="Stand up, walk on the spot and look at the flickering square.",
            duration_s=self.walking_s,
            ready_s=3 * self.ready_s,  # Standing up takes time.
        )
        return _with_sync([seated, walking], rng)


@dataclass(frozen=True)
class MentalTasks(Design):
    task_s: float = parameter(15.0, "Each task", unit="s", low=1, high=3600)
    rounds: int = parameter(5, "Rounds", low=1, high=50)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        def task(label: str, title: str, instruction: str, scene: Scene) -> Block:
            return Block(label, title, instruction, self.task_s, self.ready_s, ("classify",), scene)

        relax = task(
            "relaxation", "Relaxation", "Close your eyes now, and relax until the chime.", _EYES_SHUT
        )
        letter = task(
            "letter",
            "Letter composing",
            "Compose a letter to a friend in your head, without moving or speaking.",
            Scene(fixation=True),
        )
        solve = "Work out the product in your head, without moving or speaking."
        blocks = []
        for problem in _problems(self.rounds, rng):
            arithmetic = task("arithmetic", "Arithmetic", solve, Scene(problem))
            blocks += [replace(relax, chime=CHIME_TONE), arithmetic, letter]
        return _with_sync(blocks, rng)


def _problems(count: int, rng: np.random.Generator) -> list[str]:
    """Products with no short cut, of which none comes twice."""
    hard = [number for number in range(23, 1000) if number % 10 not in (0, 1, 5)]
    large = rng.choice([number for number in hard if number > 200], count, replace=False)
    small = rng.choice([number for number in hard if number < 99], count)
    return [f"{first} × {second}" for first, second in zip(large, small, strict=True)]
