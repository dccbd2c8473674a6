"""One block's stimuli, each at its time."""

from collections import Counter, deque
from dataclasses import replace

from app.protocols.outputs import Outputs
from processing.protocols.frames import FrameCounter, frames_per_cycle
from processing.protocols.labels import CURSOR_HIT, CURSOR_MISS, RIGHT
from processing.protocols.plan import Block, Scene, Stimulus
from processing.session import Event

CURSOR_TRAVEL_S = 3.0  # From the middle to a target, at full speed.
MOST_LATE_FRAMES = 2
PRESENTED = "presented"


class Playback:
    """After a stall the rest of the block moves later, so that no stimulus is lost or crowds the next."""

    def __init__(self, block: Block, outputs: Outputs, refresh_hz: float) -> None:
        self.block = block
        self.reminder = Scene(block.instruction)
        """What to show before going on after a pause."""
        self.counts: Counter[str] = Counter()
        self.cursor_speed = 0.0
        self._outputs, self._clock, self._refresh_hz = outputs, outputs.clock, refresh_hz
        self._tones = deque(stimulus for stimulus in block.stimuli if stimulus.tone)
        self._scenes = deque(stimulus for stimulus in block.stimuli if stimulus.scene)
        self._pulses = deque(s for s in block.stimuli if not (s.tone or s.scene) and outputs.has_line)
        self._cycle = frames_per_cycle(block.frequency_hz, refresh_hz) if block.frequency_hz else 0
        self._held_at_s: float | None = 0.0
        self._origin_s, self._origin_frame = 0.0, 0
        self._frames = FrameCounter(refresh_hz)
        self._showing: Stimulus | None = None
        self._until_frame: int | None = None
        self._cursor = 0.0

    @property
    def position_s(self) -> float:
        return self._clock() - self._origin_s if self._held_at_s is None else self._held_at_s

    @property
    def finished(self) -> bool:
        return self.position_s >= self.block.duration_s and not (self._tones or self._scenes or self._showing)

    @property
    def still_scene(self) -> Scene:
        """With no flicker."""
        if self._showing and self._showing.scene:
            return replace(self._showing.scene, cursor=self._cursor if self.block.cursor else None)
        return Scene(square=True) if self._cycle else self.block.scene

    def go(self) -> None:
        self._origin_s, self._held_at_s = self._clock() - self.position_s, None
        # Tones count from here in the card's frames, so their spacing is exact however the clocks drift.
        self._origin_frame = self._outputs.sound.frame_at(self._origin_s)
        self._frames = FrameCounter(self._refresh_hz)

    def hold(self) -> None:
        self._held_at_s, self._showing = self.position_s, None

    def step(self) -> None:
        sound = self._outputs.sound
        if self._tones:
            frame = self._origin_frame + round(self._tones[0].time_s * sound.rate_hz)
            if sound.time_of(frame) - self._clock() <= sound.lead_s:
                stimulus = self._tones.popleft()
                late = self._outputs.play(stimulus, frame, self._origin_s + stimulus.time_s) - frame
                self._origin_frame += late
                self._origin_s += late / sound.rate_hz
                self.counts[PRESENTED] += 1
        while self._pulses and self._pulses[0].time_s <= self.position_s:
            pulse = self._pulses.popleft()
            if not (self._pulses and self._pulses[0].time_s <= self.position_s):
                self._outputs.mark(pulse, self._clock(), self._origin_s + pulse.time_s)

    def next_scene(self) -> Scene:
        """What the coming frame shows. `swapped` must follow."""
        frames = self._frames
        if self._cycle:
            lit = frames.next_frame % self._cycle < self._cycle // 2
            return Scene(square=lit, patch=lit)
        if self._showing and self._until_frame is not None and frames.next_frame >= self._until_frame:
            self._end_showing(self._showing)
        elif self._scenes and not self._showing:
            swap_s = max(self._clock(), frames.next_swap_s or 0.0)
            if swap_s + frames.period_s / 2 >= self._origin_s + self._scenes[0].time_s:
                self._showing, self._until_frame, self._cursor = self._scenes.popleft(), None, 0.0
        return self.still_scene

    def swapped(self, time_s: float) -> int:
        """Returns the count of frames that were dropped."""
        dropped = self._frames.swapped(time_s)
        if self._showing and self._until_frame is None:
            self._begin_showing(self._showing, time_s)
        elif self._showing:
            moved = self.cursor_speed * (1 + dropped) * self._frames.period_s / CURSOR_TRAVEL_S
            self._cursor = min(1.0, max(-1.0, self._cursor + moved))
        return dropped

    def _begin_showing(self, stimulus: Stimulus, time_s: float) -> None:
        planned_s = self._origin_s + stimulus.time_s
        if stimulus.label:
            self._outputs.mark(stimulus, time_s, planned_s)
            self.counts[PRESENTED] += 1
        elif stimulus.scene:
            self.reminder = stimulus.scene
        if time_s - planned_s > MOST_LATE_FRAMES * self._frames.period_s:
            self._origin_s += time_s - planned_s
        length = max(1, round(stimulus.duration_s * self._refresh_hz))
        self._until_frame = self._frames.next_frame - 1 + length

    def _end_showing(self, stimulus: Stimulus) -> None:
        if self.block.cursor:
            toward_target = self._cursor if stimulus.label == RIGHT else -self._cursor
            label = CURSOR_HIT if toward_target > 0 else CURSOR_MISS
            self.counts[label] += 1
            self._outputs.note(Event(self._clock(), label))
        self._showing = None
