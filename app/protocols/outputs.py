"""The sound card and the trigger line, kept in step."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from devices.driver import Clock, host_clock
from devices.outputs.sound import Silence, Sound
from devices.outputs.sound_card import SoundCard
from devices.outputs.triggers import TriggerOutput, open_trigger_output
from processing.errors import DeviceError
from processing.protocols.plan import Stimulus
from processing.session import Event, Span, SpanKind

LATE_PULSE_S = 0.01
LATE_PULSE = "late trigger"


@dataclass(frozen=True)
class Equipment:
    """An empty name means that there is none; for the screen, that the subject has a window."""

    screen: str = ""
    photodiode: bool = False
    sound: str = ""
    triggers: str = ""
    pulse_ms: float = 20.0
    simulated_line: bool = False
    """Whether simulated amplifiers take codes with no cable."""
    covers_operator: bool = False
    """Whether the subject's screen is also the operator's."""


@dataclass(frozen=True)
class Told:
    """For a simulated subject alone."""

    event: Event


Note = Event | Span | Told


class Outputs:
    """Notes each stimulus with its planned and its actual time. A device that fails sets `problem`."""

    def __init__(
        self,
        equipment: Equipment,
        note: Callable[[Note], None],
        clock: Clock = host_clock,
        open_sound: Callable[[str], Sound] = SoundCard,
        open_triggers: Callable[[str, float], TriggerOutput] = open_trigger_output,
    ) -> None:
        self.note, self.clock = note, clock
        self.sound: Sound = Silence()
        self.problem = ""
        self._equipment, self._open_sound, self._open_triggers = equipment, open_sound, open_triggers
        self._triggers: TriggerOutput | None = None
        self._sounding: deque[tuple[int, Stimulus, float]] = deque()

    @property
    def has_line(self) -> bool:
        return bool(self._equipment.triggers) or self._equipment.simulated_line

    @property
    def next_pulse_s(self) -> float | None:
        """When the next tone leaves the card."""
        return self.sound.time_of(self._sounding[0][0]) if self._sounding else None

    def open(self) -> None:
        """Opens what is not open, and so also what was lost."""
        chosen = self._equipment
        if chosen.triggers and not self._triggers:
            self._triggers = self._open_triggers(chosen.triggers, chosen.pulse_ms / 1000)
        if chosen.sound and isinstance(self.sound, Silence):
            self.sound = self._open_sound(chosen.sound)
        self.problem = ""

    def close(self) -> None:
        self.sound.close()
        if self._triggers:
            self._triggers.close()

    def play(self, stimulus: Stimulus, frame: int, planned_s: float) -> int:
        """Hands a tone to the card, for `step` to mark. Returns the frame at which it will start."""
        assert stimulus.tone
        frame = self.sound.play(stimulus.tone, frame)
        self._sounding.append((frame, stimulus, planned_s))
        return frame

    def mark(self, stimulus: Stimulus, time_s: float, planned_s: float | None) -> None:
        code = self._pulse(stimulus.code)
        late = self._triggers and self.clock() - time_s > LATE_PULSE_S
        self.note(Event(time_s, stimulus.label, code, planned_s=planned_s))
        if late and (stimulus.tone or stimulus.scene):
            # Epochs are cut at the pulse, so this one would blur the average.
            self.note(Span(time_s, self.clock() + LATE_PULSE_S, LATE_PULSE, SpanKind.ARTIFACT))

    def step(self) -> None:
        # A tone that a stalled card has not taken has not sounded, whatever the clock says.
        while (due_s := self.next_pulse_s) is not None and due_s <= self.clock():
            if not self.sound.has_taken(self._sounding[0][0]):
                break
            _, stimulus, planned_s = self._sounding.popleft()
            self.mark(stimulus, due_s, planned_s)
        if self.sound.stopped:
            self.sound.close()
            self.sound = Silence()
            self._sounding.clear()
            self.problem = f"The sound output '{self._equipment.sound}' has stopped. Plug it in again."

    def _pulse(self, code: int) -> int:
        """The code that reached a line."""
        if self._triggers:
            try:
                self._triggers.send(code)
            except DeviceError as error:
                self._triggers.close()
                self._triggers, self.problem = None, f"The trigger output has failed. {error}"
        return code if self._triggers or self._equipment.simulated_line else 0
