"""Protocols of brief stimuli: tones, the speller's flashes, and the timing check's probes."""

from dataclasses import dataclass

import numpy as np

from processing.errors import ParameterError
from processing.parameters import parameter
from processing.protocols.design import Design
from processing.protocols.labels import LIGHT_CHECK, NONTARGET, PROBE, SOUND_CHECK, TARGET, TONE
from processing.protocols.plan import Block, Scene, Stimulus, jittered_times_s
from processing.protocols.tone import PROBE_TONE, Tone

GRID_SIDE = 6
GRID_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"
TAIL_S = 2.0  # After the last stimulus, so that its epoch is whole.
LEAST_SILENCE_S = 0.05  # Between stimuli, so that their trigger pulses stay apart.


@dataclass(frozen=True)
class AuditoryErp(Design):
    tones: int = parameter(200, "Tones", low=1, high=10_000)
    interval_s: float = parameter(2.0, "Interval", "The mean, onset to onset.", unit="s", low=0.1, high=60)
    jitter_s: float = parameter(0.4, "Jitter", "Intervals vary by this either way.", unit="s", low=0, high=30)
    pitch_hz: float = parameter(1000.0, "Pitch", unit="Hz", low=50, high=16_000)
    length_ms: float = parameter(100.0, "Length", "With both ramps.", unit="ms", low=2, high=2000)
    ramp_ms: float = parameter(10.0, "Ramp", "The rise, and the fall.", unit="ms", low=1, high=1000)
    level_db: float = parameter(-20.0, "Level", "Against full scale.", unit="dB", low=-80, high=0)
    first_tone_s: float = parameter(
        11.0, "First tone", "The analysis ignores the first 10 s.", unit="s", low=0, high=600, advanced=True
    )

    def __post_init__(self) -> None:
        most_s = self.interval_s - self.tone.length_ms / 1000 - LEAST_SILENCE_S
        if self.jitter_s > most_s + 1e-9:
            raise ParameterError(
                f"Tones would overlap: interval_s ({self.interval_s:g}) less jitter_s ({self.jitter_s:g}) "
                f"must be at least {self.interval_s - most_s:g} for tones of {self.length_ms:g} ms."
            )

    @property
    def tone(self) -> Tone:
        return Tone(self.pitch_hz, self.length_ms, self.ramp_ms, self.level_db)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        times_s = jittered_times_s(self.first_tone_s, self.tones, self.interval_s, self.jitter_s, rng)
        return [
            Block(
                "auditory-erp",
                "Tones",
                "Sit still, look at the X and listen to the tones.",
                times_s[-1] + self.length_ms / 1000 + TAIL_S,
                self.ready_s,
                ("auditory-erp",),
                stimuli=tuple(Stimulus(time_s, TONE, self.tone) for time_s in times_s),
            )
        ]


@dataclass(frozen=True)
class P300Speller(Design):
    word: str = parameter("CAT", "Word", "Letters A to Z, digits 1 to 9, and _.")
    rounds: int = parameter(12, "Rounds a letter", "Each flashes every row and column.", low=1, high=100)
    interval_ms: float = parameter(500.0, "Interval", "Onset to onset.", unit="ms", low=100, high=5000)
    flash_ms: float = parameter(100.0, "Flash", unit="ms", low=15, high=2000)
    prompt_s: float = parameter(4.0, "Letter shown", "Before its flashes.", unit="s", low=1, high=60)

    def __post_init__(self) -> None:
        if not 0 < len(self.word) <= 40 or set(self.word.upper()) - set(GRID_LETTERS):
            raise ParameterError(f"word is {self.word!r}, but must be 1 to 40 of the signs {GRID_LETTERS}.")
        longest_ms = self.interval_ms - 1000 * LEAST_SILENCE_S
        if self.flash_ms > longest_ms:
            raise ParameterError(
                f"flash_ms is {self.flash_ms:g}, but must be at most {longest_ms:g} at this interval_ms."
            )

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        stimuli, time_s = [], 0.0
        for letter in self.word.upper():
            cell = GRID_LETTERS.index(letter)
            prompt = Scene(f"Count the flashes of {letter}", grid=True, lit=(cell,))
            stimuli.append(Stimulus(time_s, "", scene=prompt, duration_s=self.prompt_s))
            time_s += self.prompt_s + 1.0
            for lit in self._flashes(rng):
                label, scene = TARGET if cell in lit else NONTARGET, Scene(grid=True, lit=lit, patch=True)
                stimuli.append(Stimulus(time_s, label, scene=scene, duration_s=self.flash_ms / 1000))
                time_s += self.interval_ms / 1000
            time_s += TAIL_S
        instruction = "Look at the letter that is shown, and count silently how often it flashes."
        return [
            Block(
                "p300-speller",
                "Speller",
                instruction,
                time_s,
                self.ready_s,
                ("p300",),
                Scene(grid=True),
                tuple(stimuli),
            )
        ]

    def _flashes(self, rng: np.random.Generator) -> list[tuple[int, ...]]:
        cells = np.arange(GRID_SIDE**2).reshape(GRID_SIDE, GRID_SIDE)
        lines = [tuple(line.tolist()) for line in (*cells, *cells.T)]
        order: list[int] = []
        for _ in range(self.rounds):
            shuffled = rng.permutation(len(lines)).tolist()
            # The same line twice running is seen as one flash.
            order += shuffled[::-1] if order and order[-1] == shuffled[0] else shuffled
        return [lines[index] for index in order]


@dataclass(frozen=True)
class TimingCheck(Design):
    stimulus: str = parameter("light", "Stimulus", "What the sensor picks up.", choices=("light", "sound"))
    probes: int = parameter(100, "Probes", low=5, high=10_000)
    interval_s: float = parameter(0.6, "Interval", "The mean, onset to onset.", unit="s", low=0.5, high=60)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        times_s = jittered_times_s(1.0, self.probes, self.interval_s, 0.1, rng)
        if self.stimulus == "light":
            instruction = "Hold a photodiode to the square or the corner patch, and wire it to a free input."
            flash = Scene(square=True, patch=True)
            stimuli = tuple(Stimulus(time_s, PROBE, scene=flash, duration_s=0.1) for time_s in times_s)
        else:
            instruction = "Wire the sound output through an isolating attenuator to a free input."
            stimuli = tuple(Stimulus(time_s, PROBE, PROBE_TONE) for time_s in times_s)
        duration_s = times_s[-1] + TAIL_S
        return [
            Block(
                LIGHT_CHECK if self.stimulus == "light" else SOUND_CHECK,
                "Timing check",
                instruction,
                duration_s,
                self.ready_s,
                ("timing",),
                Scene(),
                stimuli,
            )
        ]
