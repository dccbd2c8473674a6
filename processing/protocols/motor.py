"""Left and right targets: by key press, then imagined, then with a cursor that the mu rhythm moves."""

from dataclasses import dataclass, replace

import numpy as np

from processing.channels.pairs import parse_signal
from processing.errors import ParameterError
from processing.parameters import parameter
from processing.protocols.design import Design
from processing.protocols.labels import LEFT, MOTOR_TASK_S, RIGHT
from processing.protocols.plan import Block, CursorSource, Scene, Stimulus, jittered_times_s

REST_JITTER_S = 0.5
_PER_SIDE = "Trials for each hand; 0 leaves the block out."
_FOUND = "Empty finds it from the labels."


@dataclass(frozen=True)
class MotorImagery(Design):
    execution_trials: int = parameter(11, "Key presses", _PER_SIDE, low=0, high=500)
    imagery_trials: int = parameter(20, "Imagined", _PER_SIDE, low=0, high=500)
    feedback_trials: int = parameter(20, "With cursor", _PER_SIDE, low=0, high=500)
    rest_s: float = parameter(4.0, "Rest", "The mean, before each target.", unit="s", low=3, high=60)
    cursor_system: str = parameter("dry", "Cursor moved by", choices=("dry", "wet"))
    left_signal: str = parameter("", "Signal at C3", _FOUND, advanced=True)
    right_signal: str = parameter("", "Signal at C4", _FOUND, advanced=True)

    def __post_init__(self) -> None:
        if not (self.execution_trials or self.imagery_trials or self.feedback_trials):
            raise ParameterError(
                "One of execution_trials, imagery_trials and feedback_trials must be over 0."
            )
        for signal in filter(None, (self.left_signal, self.right_signal)):
            parse_signal(signal)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        source = CursorSource(self.cursor_system, self.left_signal, self.right_signal)
        press = "While a target shows, tap the arrow key on its side with that hand."
        imagine = "While a target shows, imagine tapping the key with the hand on its side. Do not move."
        steer = "Move the ball to the target by imagining tapping with the hand on its side."
        blocks = [
            replace(
                self._block("motor-execution", "Key presses", press, self.execution_trials, rng),
                takes_keys=True,
            ),
            self._block("motor-imagery", "Imagined presses", imagine, self.imagery_trials, rng),
            replace(self._block("motor-feedback", "Cursor", steer, self.feedback_trials, rng), cursor=source),
        ]
        return [block for block in blocks if block.stimuli]

    def _block(
        self, label: str, title: str, instruction: str, trials: int, rng: np.random.Generator
    ) -> Block:
        sides = rng.permutation([LEFT, RIGHT] * trials).tolist()
        interval_s = MOTOR_TASK_S + self.rest_s
        times_s = jittered_times_s(self.rest_s, max(1, len(sides)), interval_s, REST_JITTER_S, rng)
        stimuli = tuple(
            Stimulus(time_s, side, scene=Scene(fixation=True, side=side, patch=True), duration_s=MOTOR_TASK_S)
            for time_s, side in zip(times_s, sides, strict=False)
        )
        duration_s = times_s[-1] + MOTOR_TASK_S + 2.0
        return Block(label, title, instruction, duration_s, self.ready_s, ("mu",), stimuli=stimuli)
