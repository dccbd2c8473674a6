"""The rows of a trace display, and the signals drawn in each."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.channels.pairs import Pair
from processing.channels.signals import locate
from processing.channels.sites import short_label
from processing.display.envelope import Block, Envelope
from processing.errors import AnalysisError
from processing.session import BadChannel, Session
from processing.sheet import Role
from processing.stream import MICROVOLTS, Kind

_ROLES = {Kind.DRY: Role.DRY, Kind.WET: Role.WET}


@dataclass(frozen=True)
class Trace:
    """A weighted sum of one stream's channels."""

    stream: str
    columns: tuple[int, ...]
    weights: tuple[float, ...]
    role: Role
    bad: bool = False
    """Whether one of them is marked bad."""


@dataclass(frozen=True)
class Lane:
    label: str
    traces: tuple[Trace, ...]
    group: str = ""
    """Written beside the lanes that share it."""
    channel: BadChannel | None = None
    """The one channel that it shows, as it would be marked bad."""
    is_electrode: bool = True

    @property
    def bad(self) -> bool:
        return all(trace.bad for trace in self.traces)


def channel_lanes(session: Session) -> list[Lane]:
    lanes = []
    for stream in session.streams:
        short = [short_label(label) for label in stream.labels]
        labels = short if len(set(short)) == len(short) else stream.labels
        for column, (label, channel) in enumerate(zip(labels, stream.info.channels, strict=True)):
            name, role = BadChannel(stream.name, channel.label), _ROLES.get(channel.kind, Role.NEUTRAL)
            trace = Trace(stream.name, (column,), (1.0,), role, name in session.bad_channels)
            # The scale bar is in microvolts, so any other unit must show.
            unit = "" if channel.unit == MICROVOLTS else f" ({channel.unit or 'no unit'})"
            is_electrode = channel.kind is not Kind.UNUSED
            lanes.append(Lane(label + unit, (trace,), stream.name, name, is_electrode))
    return lanes


def pair_lanes(session: Session, pairs: Sequence[Pair]) -> list[Lane]:
    """Dry over wet. A signal whose channels are not there, as before a device connects, is left out."""
    lanes = []
    for pair in pairs:
        sides = (_trace(session, pair.dry, Kind.DRY), _trace(session, pair.wet, Kind.WET))
        if traces := tuple(filter(None, sides)):
            bad = " and ".join(trace.role for trace in traces if trace.bad)
            lanes.append(Lane(f"{pair.name} ({bad} bad)" if bad else pair.name, traces))
    return lanes


def blinded(lanes: Sequence[Lane], seed: int) -> list[Lane]:
    """Each electrode's trace alone, in one colour, shuffled and numbered: a label would tell the system."""
    single = [
        replace(lane, traces=(replace(trace, role=Role.NEUTRAL),), group="")
        for lane in lanes
        if lane.is_electrode
        for trace in lane.traces
    ]
    random.Random(seed).shuffle(single)
    return [replace(lane, label=f"Signal {number}") for number, lane in enumerate(single, 1)]


def traces_by_stream(lanes: Sequence[Lane]) -> dict[str, list[tuple[int, Trace]]]:
    """Each stream's traces, with the number of the lane that each is in."""
    found: dict[str, list[tuple[int, Trace]]] = {}
    for row, lane in enumerate(lanes):
        for trace in lane.traces:
            found.setdefault(trace.stream, []).append((row, trace))
    return found


class Mixer:
    """Turns the channels `columns` of a stream into its traces."""

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.count = len(traces)
        self.is_plain = all(trace.weights == (1.0,) for trace in traces)
        # A column for each term, not a matrix: there a NaN in one channel would blank every trace.
        self.columns = [column for trace in traces for column in trace.columns]
        self._weights = np.array([weight for trace in traces for weight in trace.weights], np.float32)
        self._starts = np.cumsum([0, *(len(trace.columns) for trace in traces[:-1])])

    def mix(self, channels: Block) -> Block:
        return channels if self.is_plain else self._sum(channels * self._weights)

    def bounds(self, lows: Block, highs: Block) -> Envelope:
        """What the traces cannot exceed, given only each channel's extremes."""
        one, other = lows * self._weights, highs * self._weights
        return self._sum(np.minimum(one, other)), self._sum(np.maximum(one, other))

    def _sum(self, terms: Block) -> Block:
        return np.add.reduceat(terms, self._starts, axis=1)


def _trace(session: Session, text: str, kind: Kind) -> Trace | None:
    if not text:
        return None
    try:
        signal = locate(session, text, kind)
    except AnalysisError:
        return None
    bad = any(BadChannel(signal.stream.name, label) in session.bad_channels for label in signal.labels)
    return Trace(signal.stream.name, signal.columns, signal.weights, _ROLES[kind], bad)
