"""The labels and trigger codes that protocols store, and that the simulated subject understands."""

from processing.session import Event

TONE = "tone"
TARGET = "target"
NONTARGET = "nontarget"
LEFT = "left"
RIGHT = "right"
PROBE = "probe"
PLACEMENT = "placement"
SYNC = "sync"
"""A pulse with no stimulus, which ties the amplifiers' clocks together in a block that has no other."""
TEST_PULSE = "test-pulse"
KEYS = {LEFT: "key-left", RIGHT: "key-right"}
CURSOR_HIT = "cursor-hit"
CURSOR_MISS = "cursor-miss"

LIGHT_CHECK = "timing-check"
SOUND_CHECK = "timing-check-sound"

# All are odd, so that an input with one line sees them, and under 16, for those with four.
CODES = {TONE: 1, TARGET: 3, NONTARGET: 5, LEFT: 7, RIGHT: 9, PROBE: 11, PLACEMENT: 13, SYNC: 15}
TEST_CODE = 255  # Every line, so that any wiring shows it.

MOTOR_TASK_S = 4.0

_ACTIVITY = "activity:"


def activity_event(time_s: float, block: str = "", frequency_hz: float | None = None) -> Event:
    """Tells a simulated subject which block begins; with none, to rest. It is never stored."""
    return Event(time_s, f"{_ACTIVITY}{block}@{frequency_hz or 0.0!r}")


def read_activity(event: Event) -> tuple[str, float] | None:
    """The block and flicker frequency of an `activity_event`; None for any other event."""
    block, _, frequency = event.label.removeprefix(_ACTIVITY).partition("@")
    if event.label.startswith(_ACTIVITY) and frequency.replace(".", "", 1).isdecimal():
        return block, float(frequency)
    return None
