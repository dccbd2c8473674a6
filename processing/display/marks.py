"""What is drawn over the traces: moments and stretches of time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from processing.session import Event
from processing.sheet import Role
from processing.stream import Indices, Samples


class Shade(StrEnum):
    BLOCK = "block"
    ARTIFACT = "artifact"
    IMPEDANCE_CHECK = "impedance-check"
    GAP = "gap"


@dataclass(frozen=True)
class Band:
    start_s: float
    stop_s: float
    label: str
    shade: Shade
    stream: str | None = None
    """Where it concerns the lanes of one stream only."""
    span: int | None = None
    """Its place among the session's spans, if it can be edited."""


@dataclass(frozen=True, eq=False)
class Moments:
    """Markers, or one trigger line's pulses, in order of time."""

    times_s: Samples
    labels: Sequence[str]
    role: Role = Role.NEUTRAL
    is_trigger: bool = False
    stream: str | None = None
    """Where they concern the lanes of one stream only."""

    @classmethod
    def of(cls, events: Iterable[Event]) -> "Moments":
        ordered = sorted(events, key=lambda event: event.time_s)
        return cls(np.array([event.time_s for event in ordered]), [event.label for event in ordered])

    @classmethod
    def of_pulses(cls, stream: str, times_s: Samples, codes: Indices) -> "Moments":
        names = {code: str(code) for code in np.unique(codes).tolist()}
        return cls(
            times_s, list(map(names.__getitem__, codes.tolist())), stream_role(stream), is_trigger=True
        )


@dataclass(frozen=True, eq=False)
class Marks:
    bands: Sequence[Band] = ()
    moments: Sequence[Moments] = ()


def covered_s(bands: Iterable[Band]) -> float:
    """Time that two bands share counts once."""
    total_s, reached_s = 0.0, -np.inf
    for band in sorted(bands, key=lambda band: band.start_s):
        total_s += max(band.stop_s - max(band.start_s, reached_s), 0)
        reached_s = max(reached_s, band.stop_s)
    return total_s


def stream_role(name: str | None) -> Role:
    return Role(name) if name and name in (Role.DRY, Role.WET) else Role.NEUTRAL


def gap_band(stream: str, start_s: float, length_s: float) -> Band:
    return Band(
        start_s,
        start_s + length_s,
        f"gap of {round(length_s, 3 if length_s < 1 else 1):g} s",
        Shade.GAP,
        stream,
    )
