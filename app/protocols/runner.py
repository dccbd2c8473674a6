"""Leads a subject through a plan's blocks. It never waits: whoever owns it calls `step`."""

from collections import Counter

from app.protocols.outputs import Outputs, Told
from app.protocols.playback import PRESENTED, Playback
from processing.errors import DeviceError
from processing.protocols.labels import CURSOR_HIT, CURSOR_MISS, KEYS, PLACEMENT, activity_event
from processing.protocols.plan import Block, Scene, Stimulus
from processing.protocols.protocol import MAX_SEED, Protocol
from processing.protocols.run_status import Outcome, Phase, RunStatus
from processing.session import Event, Span, SpanKind

REMINDER_S = 3.0
SPAN_UPDATE_S = 1.0
PAUSE = "paused"


class Runner:
    phase: Phase
    _index: int
    _playback: Playback
    _problem: str
    _instructed_s: float
    """When the instruction will have shown for long enough."""
    _start_s: float | None
    """Of the block, once it has begun."""
    _paused_s: float | None

    def __init__(self, protocol: Protocol, seed: int, outputs: Outputs, refresh_hz: float) -> None:
        self._protocol, self._seed, self._outputs, self._refresh_hz = protocol, seed, outputs, refresh_hz
        self._clock, self._note = outputs.clock, outputs.note
        self._blocks = list(protocol.plan(seed).blocks)
        self._outcomes = [Outcome.TO_COME] * len(self._blocks)
        self._dropped_frames = 0
        self._enter(0)

    @property
    def block(self) -> Block:
        return self._playback.block

    @property
    def animated(self) -> bool:
        """While true, the owner draws `next_scene` on every frame, and calls `swapped` after each."""
        return self.phase is Phase.RUNNING and self._is_animated

    @property
    def finished(self) -> bool:
        """Not before the last tone that the card was given has been marked."""
        return self.phase is Phase.ENDED and self._outputs.next_pulse_s is None

    @property
    def scene(self) -> Scene:
        if self.phase is Phase.RUNNING:
            return self._playback.still_scene
        texts = {Phase.PAUSED: "Paused", Phase.ENDED: "Thank you"}
        return Scene(texts[self.phase]) if self.phase in texts else self._playback.reminder

    @property
    def status(self) -> RunStatus:
        counts: Counter[str] = self._playback.counts
        block_left_s = max(0.0, self.block.duration_s - self._playback.position_s)
        ahead_s = sum(block.ready_s + block.duration_s for block in self._blocks[self._index + 1 :])
        ahead_s += max(0.0, self._instructed_s - self._clock()) if self.phase is Phase.INSTRUCTING else 0.0
        return RunStatus(
            self.phase,
            self._index,
            tuple(self._outcomes),
            self._start_s is not None,
            block_left_s,
            block_left_s + ahead_s,
            self.scene,
            self._problem,
            counts[PRESENTED],
            self._dropped_frames,
            counts[CURSOR_HIT],
            counts[CURSOR_MISS],
        )

    def step(self) -> None:
        self._outputs.step()
        if self._outputs.problem and self.phase is not Phase.PAUSED:
            self.pause(self._outputs.problem)
        if self.phase is Phase.INSTRUCTING and self._clock() >= self._instructed_s:
            if self.block.waits_for_placement and self._start_s is None:
                self.phase = Phase.WAITING
            else:
                self._run()
        if self.phase is Phase.RUNNING:
            self._playback.step()
            if self._playback.finished:
                self._leave(Outcome.COMPLETE)
                self._enter(self._index + 1)
        # Kept up to date, so that a recording that ends without warning knows how far the block got.
        if self._start_s is not None and self._clock() >= self._spans_due_s:
            self._note_spans()

    def next_scene(self) -> Scene:
        return self._playback.next_scene()

    def swapped(self, time_s: float) -> None:
        self._dropped_frames += self._playback.swapped(time_s)

    def place(self) -> None:
        """The headset has just been put back."""
        waits = self.block.waits_for_placement and self._start_s is None
        if waits and self.phase in (Phase.INSTRUCTING, Phase.WAITING):
            self._outputs.mark(Stimulus(0.0, PLACEMENT), self._run(), None)

    def press(self, side: str, time_s: float) -> None:
        if self.phase is Phase.RUNNING and self.block.takes_keys:
            self._note(Event(time_s, KEYS[side]))

    def steer(self, speed: float) -> None:
        self._playback.cursor_speed = speed

    def pause(self, problem: str = "") -> None:
        if self.phase is Phase.ENDED:
            return
        if self.phase is Phase.RUNNING:
            self._paused_s = self._hold()
        self.phase, self._problem = Phase.PAUSED, problem or self._problem

    def resume(self) -> None:
        """Stays paused if an output that was lost is still not there."""
        if self.phase is not Phase.PAUSED:
            return
        try:
            self._outputs.open()
        except DeviceError as error:
            self._problem = str(error)
        else:
            self._instruct(self.block.ready_s if self._start_s is None else REMINDER_S)

    def repeat(self) -> None:
        """With a new order and new problems, which the subject cannot know."""
        if self._start_s is not None:
            self._seed = (self._seed + 1) % MAX_SEED
            self._blocks[self._index] = self._protocol.plan(self._seed).blocks[self._index]
            self._move(Outcome.TO_COME, self._index)

    def skip(self) -> None:
        self._move(Outcome.SKIPPED if self._start_s is None else Outcome.INCOMPLETE, self._index + 1)

    def abort(self) -> None:
        self._move(Outcome.SKIPPED if self._start_s is None else Outcome.INCOMPLETE, len(self._blocks))

    def _move(self, outcome: Outcome, index: int) -> None:
        """A protocol that was paused stays so."""
        if self.phase is not Phase.ENDED:
            paused, problem = self.phase is Phase.PAUSED, self._problem
            self._leave(outcome)
            self._enter(index)
            if paused:
                self.pause(problem)

    def _enter(self, index: int) -> None:
        if index == len(self._blocks):
            self.phase = Phase.ENDED
            return
        self._index = index
        self._playback = Playback(self._blocks[index], self._outputs, self._refresh_hz)
        self._is_animated = self.block.animated
        self._start_s = self._paused_s = None
        self._instruct(self.block.ready_s)

    def _instruct(self, seconds: float) -> None:
        self.phase, self._problem, self._instructed_s = Phase.INSTRUCTING, "", self._clock() + seconds

    def _run(self) -> float:
        now_s = self._clock()
        self._start_s = now_s if self._start_s is None else self._start_s
        self._playback.go()
        self._note(Told(activity_event(now_s, self.block.label, self.block.frequency_hz)))
        self._note_spans()
        self.phase, self._paused_s = Phase.RUNNING, None
        return now_s

    def _hold(self) -> float:
        self._playback.hold()
        now_s = self._clock()
        self._note(Told(activity_event(now_s)))
        if self.block.chime:  # However the block stops, shut eyes cannot see it.
            self._outputs.sound.play(self.block.chime, self._outputs.sound.frame_at(now_s))
        return now_s

    def _leave(self, outcome: Outcome) -> None:
        self._note_spans(complete=outcome is Outcome.COMPLETE)
        if self.phase is Phase.RUNNING:
            self._hold()
        self._outcomes[self._index], self._start_s = outcome, None

    def _note_spans(self, *, complete: bool = False) -> None:
        now_s = self._clock()
        self._spans_due_s = now_s + SPAN_UPDATE_S
        if self._start_s is not None:
            self._note(self.block.span(self._start_s, now_s, complete=complete))
        if self._paused_s is not None:
            self._note(Span(self._paused_s, now_s, PAUSE, SpanKind.ARTIFACT))
