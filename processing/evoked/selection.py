"""Which onsets an analysis takes, and which of them are the same stimulus in two streams."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from processing.alignment.timeline import Timeline
from processing.errors import AnalysisError
from processing.evoked.method import EpochMethod
from processing.onsets import MOST_JITTER_S, describe_markers, find_onsets, nearest_in, unknown_labels
from processing.session import Span
from processing.stream import Indices, Stream

_LISTED = 8


class OnsetChoice:
    """The onsets that a method takes in each stream. Raises `AnalysisError` if no stream has any."""

    def __init__(
        self, timeline: Timeline, method: EpochMethod, events: Sequence[str], trigger_bits: Sequence[int] = ()
    ) -> None:
        session = timeline.session
        self._text = describe_choice(events, trigger_bits)
        self._found = {
            s.name: find_onsets(session, s, events, trigger_bits, timeline) for s in session.streams
        }
        self._taken = {
            s.name: _taken(timeline, s, self._found[s.name].samples, method) for s in session.streams
        }
        self._asked: dict[str, None] = {}
        if not any(len(onsets.samples) for onsets in self._found.values()):
            sought = f" at {self}" if events or trigger_bits else ""
            raise AnalysisError(f"There is nothing to average{sought}. {describe_markers(session)}")
        if not any(map(len, self._taken.values())):
            raise AnalysisError(
                f"Every onset of {self} lies in the first {method.skip_s:g} s, or outside the chosen blocks "
                "or span. Change skip_s, blocks or span_s."
            )
        self._unknown = unknown_labels(session, events)

    def __str__(self) -> str:
        return self._text

    def in_stream(self, stream: Stream) -> Indices:
        self._asked[stream.name] = None
        return self._taken[stream.name]

    @property
    def warnings(self) -> list[str]:
        """About the streams that were asked for."""
        unknown = [f"The recording has no event or trigger code '{label}'." for label in self._unknown]
        return unknown + [warning for name in self._asked for warning in self._found[name].warnings]


def describe_choice(events: Sequence[str], trigger_bits: Sequence[int]) -> str:
    names = [f"'{label}'" for label in events] + [f"trigger bit {bit}" for bit in trigger_bits]
    return ", ".join(names[:_LISTED]) + (f" and {len(names) - _LISTED} more" if len(names) > _LISTED else "")


def labelled_blocks(timeline: Timeline, labels: Sequence[str]) -> list[Span]:
    known = dict.fromkeys(block.label for block in timeline.session.blocks())
    if unknown := [label for label in labels if label not in known]:
        choice = f"Choose from: {', '.join(known)}." if known else "It has none: give a span in seconds."
        raise AnalysisError(f"The session has no block '{unknown[0]}'. {choice}")
    return timeline.session.blocks(*labels)


def span_samples(timeline: Timeline, span_s: tuple[float, float], stream: Stream) -> tuple[int, int]:
    """A typed span is in session time, but in its own time for a recording made apart from the rest."""
    clock = None if timeline.simultaneous(None, stream.name) else stream.name
    return timeline.samples(Span(*span_s, "", stream=clock), stream.name) or (0, 0)


def number_trials(timeline: Timeline, streams: Sequence[Stream], onsets: Sequence[Indices]) -> list[Indices]:
    """A number for each onset of each stream. Two onsets share one only if they are one stimulus."""
    numbers: list[Indices] = []
    for stream, samples in zip(streams, onsets, strict=True):
        own = np.arange(len(samples)) + sum(map(len, numbers))
        for earlier, theirs, their_numbers in zip(streams, onsets, numbers, strict=False):
            if len(theirs) and len(samples) and timeline.simultaneous(stream.name, earlier.name):
                times_s = timeline.convert(stream.time_s(samples), stream.name, earlier.name)
                their_times_s = earlier.time_s(theirs)
                nearest = nearest_in(times_s, their_times_s)
                mutual = nearest_in(their_times_s, times_s)[nearest] == np.arange(len(samples))
                same = mutual & (np.abs(their_times_s[nearest] - times_s) <= 2 * MOST_JITTER_S)
                own[same] = their_numbers[nearest[same]]
                break
        numbers.append(own)
    return numbers


def _inside(onsets: Indices, ranges: Sequence[tuple[int, int] | None]) -> NDArray[np.bool_]:
    inside = np.zeros(len(onsets), bool)
    for start, stop in filter(None, ranges):
        inside |= (onsets >= start) & (onsets < stop)
    return inside


def _taken(timeline: Timeline, stream: Stream, onsets: Indices, method: EpochMethod) -> Indices:
    keep = stream.time_s(onsets) >= method.skip_s
    if method.blocks:
        blocks = labelled_blocks(timeline, method.blocks)
        keep &= _inside(onsets, [timeline.samples(block, stream.name) for block in blocks])
    if method.span_s:
        keep &= _inside(onsets, [span_samples(timeline, method.span_s, stream)])
    return onsets[keep]
