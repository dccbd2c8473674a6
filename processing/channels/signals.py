"""Finds the channels that a pair's signals name, and reads them."""

from dataclasses import dataclass

import numpy as np

from processing.channels.pairs import Pair, parse_signal
from processing.channels.sites import matching_columns
from processing.errors import AnalysisError
from processing.session import BadChannel, Session
from processing.stream import MICROVOLTS, Kind, Samples, Stream


@dataclass(frozen=True, eq=False)
class Signal:
    """A weighted sum of one stream's channels."""

    text: str
    stream: Stream
    columns: tuple[int, ...]
    weights: tuple[float, ...]

    @property
    def labels(self) -> list[str]:
        return [self.stream.info.channels[column].label for column in self.columns]

    def read(self, start: int = 0, stop: int | None = None) -> Samples:
        """Stored samples, with neither gaps nor delay applied."""
        return self.stream.read(self.columns, start, stop) @ np.array(self.weights)


@dataclass(frozen=True, eq=False)
class PairSignals:
    name: str
    dry: Signal | None
    wet: Signal | None
    control: Signal | None
    warnings: tuple[str, ...]


def locate_pair(session: Session, pair: Pair) -> PairSignals:
    """A signal that uses a channel marked bad is left out, with a warning."""
    signals: list[Signal | None] = []
    warnings = []
    for text, kind in ((pair.dry, Kind.DRY), (pair.wet, Kind.WET), (pair.control, Kind.WET)):
        signal = locate(session, text, kind) if text else None
        if signal:
            warnings += [f"{pair.name}, {kind}: {doubt}" for doubt in _doubts(signal, kind)]
            bad = [x for x in signal.labels if BadChannel(signal.stream.name, x) in session.bad_channels]
            if bad:
                warnings.append(f"{pair.name}, {kind}: left out, because {', '.join(bad)} is marked bad.")
                signal = None
        signals.append(signal)
    dry, wet, control = signals
    return PairSignals(pair.name, dry, wet, control, tuple(warnings))


def locate(session: Session, text: str, kind: Kind) -> Signal:
    """Where a dry or a wet signal is. `[STREAM:LABEL]` names a stream outright."""
    terms = parse_signal(text)
    places = [_find(session, label, kind) for label, _ in terms]
    if len({stream.name for stream, _ in places}) > 1:
        raise AnalysisError(f"The signal '{text}' mixes channels of two streams. Keep each signal to one.")
    return Signal(text, places[0][0], tuple(c for _, c in places), tuple(weight for _, weight in terms))


def _find(session: Session, wanted: str, kind: Kind) -> tuple[Stream, int]:
    everything = [(s, column) for s in session.streams for column in range(len(s.info.channels))]
    prefix, colon, rest = wanted.partition(":")
    if colon and any(stream.name == prefix for stream in session.streams):
        wanted, everything = rest, [place for place in everything if place[0].name == prefix]

    def of_kind(*kinds: Kind) -> list[tuple[Stream, int]]:
        return [(s, column) for s, column in everything if s.info.channels[column].kind in kinds]

    # The other system's electrode of the same name must never stand in for a missing one.
    own = of_kind(kind)
    spare = [p for p in of_kind(Kind.UNUSED) if any(p[0] is stream for stream, _ in own)]
    groups = [own, of_kind(Kind.UNKNOWN), spare] if own else [of_kind(Kind.UNKNOWN), everything]
    for places in groups:
        found = [places[i] for i in matching_columns(wanted, [_label(place) for place in places])]
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(f"[{place[0].name}:{_label(place)}]" for place in found)
            raise AnalysisError(f"'{wanted}' fits more than one channel. Write {choices}.")
    labels = ", ".join(dict.fromkeys(_label(place) for places in groups for place in places))
    raise AnalysisError(f"There is no {kind} channel '{wanted}'. Change the pair to use: {labels}.")


def _label(place: tuple[Stream, int]) -> str:
    return place[0].info.channels[place[1]].label


def _doubts(signal: Signal, kind: Kind) -> list[str]:
    channels = [signal.stream.info.channels[column] for column in signal.columns]
    other = Kind.WET if kind is Kind.DRY else Kind.DRY
    return [f"{c.label} is marked as a {other} electrode." for c in channels if c.kind is other] + [
        f"{c.label} is in '{c.unit or 'no stated unit'}', so its amplitudes are not microvolts."
        for c in channels
        if c.unit != MICROVOLTS
    ]
