"""What the simulated subject has been shown and told, and what it does unasked."""

import math
from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from devices.simulation.noise import Topic, generator
from processing.protocols.labels import CODES, PLACEMENT, TONE, read_activity
from processing.session import Event
from processing.stream import Samples

MEMORY_S = 6.0  # No response lasts longer.
RAMP_S = 0.3
OWN_TONE_INTERVAL_S = 2.0
BLINK_SLOT_S = 3.0
BLINK_CHANCE = 0.35
EYES_SHUT = ("eyes-closed", "relaxation")


@dataclass
class Activity:
    block: str
    frequency_hz: float
    start_s: float
    stop_s: float = math.inf


def ramped(times_s: Samples, start_s: float, stop_s: float) -> Samples:
    """Rises to 1 after the start, and falls to 0 after the stop."""
    return np.clip((times_s - start_s) / RAMP_S, 0, 1) - np.clip((times_s - stop_s) / RAMP_S, 0, 1)


class Experience:
    def __init__(self, seed: int, *, own_tones: bool) -> None:
        self._seed = seed
        self._own_tones_until_s = math.inf if own_tones else -math.inf
        self._events: list[Event] = []
        self._activities: list[Activity] = []
        self.placements_s: list[float] = []

    def hear(self, event: Event) -> None:
        activity = read_activity(event)
        if activity or (event.code and event.label in CODES):
            self._own_tones_until_s = min(self._own_tones_until_s, event.time_s)
        if activity:
            if self._activities:
                self._activities[-1].stop_s = event.time_s
            self._activities.append(Activity(*activity, event.time_s))
        elif event.code:
            insort(self._events, event, key=lambda heard: heard.time_s)
        if event.label == PLACEMENT:
            insort(self.placements_s, event.time_s)

    def forget_before(self, time_s: float) -> None:
        self._events = [event for event in self._events if event.time_s > time_s - MEMORY_S]
        self._activities = [activity for activity in self._activities if activity.stop_s > time_s - MEMORY_S]

    def events(self, times_s: Samples) -> list[Event]:
        """Those that may bear on these times, in order."""
        start_s, stop_s = times_s[0] - MEMORY_S, times_s[-1]
        heard = [event for event in self._events if start_s <= event.time_s <= stop_s]
        return sorted([*self._own_tones(start_s, stop_s), *heard], key=lambda event: event.time_s)

    def activities(self, times_s: Samples) -> list[Activity]:
        return [a for a in self._activities if a.start_s <= times_s[-1] and a.stop_s + RAMP_S >= times_s[0]]

    def block_at(self, time_s: float) -> str:
        return next((a.block for a in self._activities if a.start_s <= time_s < a.stop_s), "")

    def blinks_s(self, times_s: Samples) -> Iterator[float]:
        for slot in range(
            math.floor((times_s[0] - 1) / BLINK_SLOT_S), math.floor(times_s[-1] / BLINK_SLOT_S) + 1
        ):
            chance, place = generator(self._seed, Topic.BLINKS, slot).random(2)
            time_s = (slot + place) * BLINK_SLOT_S
            if chance < BLINK_CHANCE and self.block_at(time_s) not in EYES_SHUT:
                yield time_s

    def _own_tones(self, start_s: float, stop_s: float) -> Iterator[Event]:
        stop_s = min(stop_s, self._own_tones_until_s)
        if stop_s > start_s:
            for slot in range(
                math.floor(start_s / OWN_TONE_INTERVAL_S), math.floor(stop_s / OWN_TONE_INTERVAL_S) + 1
            ):
                time_s = (
                    slot + 0.25 * generator(self._seed, Topic.TONES, slot).random()
                ) * OWN_TONE_INTERVAL_S
                if time_s <= stop_s:
                    yield Event(time_s, TONE, CODES[TONE])
