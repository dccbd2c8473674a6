"""One amplifier's samples, as they came.

A *sample* number counts stored samples. *Stream time* is seconds of the amplifier's own clock since its
first sample: the sample number, plus the samples lost before it, over the nominal rate.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.triggers import find_changes

Samples = NDArray[np.float64]
Indices = NDArray[np.int64]

MICROVOLTS = "uV"


class Kind(StrEnum):
    """What sits on a channel."""

    DRY = "dry"
    WET = "wet"
    UNKNOWN = "unknown"
    UNUSED = "unused"
    """Stored, but no scalp electrode: a free input, the common mode, a photodiode."""


@dataclass(frozen=True)
class Channel:
    label: str
    kind: Kind = Kind.UNKNOWN
    unit: str = MICROVOLTS


@dataclass(frozen=True)
class Gap:
    """`missing` samples were lost just before stored sample `sample`."""

    sample: int
    missing: int
    exact: bool = True
    """False where the count is an estimate from the host's clock, as after a reconnection."""
    reason: str = ""


@dataclass(frozen=True)
class Carrier:
    """The tones that a headset drives through its electrodes to show their contact."""

    electrode_hz: float = 110.0
    cmf_hz: float = 130.0
    ohm_per_uv: float | None = None
    """Ohms for each microvolt of peak amplitude; None where the drive current is unknown."""


@dataclass(frozen=True)
class StreamInfo:
    """What is known of a stream before its first sample."""

    channels: tuple[Channel, ...]
    rate_hz: float
    has_trigger: bool = False
    delay_samples: int = 0
    """How far the signal lags its own trigger line."""
    device: str = ""
    simulated: bool = False
    mains_hz: float | None = None
    reference: str = ""
    range_uv: float | None = None
    """The magnitude at which the amplifier rails."""
    carrier: Carrier | None = None

    @property
    def labels(self) -> list[str]:
        return [channel.label for channel in self.channels]

    def marked(self, kind: Kind) -> "StreamInfo":
        """With every electrode marked as `kind`."""
        channels = (c if c.kind is Kind.UNUSED else replace(c, kind=kind) for c in self.channels)
        return replace(self, channels=tuple(channels))


class Table(Protocol):
    """An array, or a stand-in that reads from disk on demand.

    A stand-in need only take a plain slice of rows, and for samples also `[rows, list of columns]`.
    """

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, key: Any, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class ContactHistory:
    """Contact readings over a recording, a row for each time."""

    labels: tuple[str, ...]
    times_s: Samples
    """Session time."""
    values: Samples
    """NaN where an electrode was not measured."""
    unit: str = "ohm"
    """`ohm`, or `index` for the carrier's amplitude in microvolts where its current is unknown."""


@dataclass(frozen=True, eq=False)
class Stream:
    name: str
    info: StreamInfo
    data: Table
    """Samples x channels, float32, in each channel's unit."""
    trigger: Table | None = None
    """One int32 for each sample."""
    gaps: tuple[Gap, ...] = ()
    stamps: Table | None = None
    """Rows of (sample, session time at which it reached the host), about one a second or more."""
    contact: ContactHistory | None = None
    overviews: Mapping[int, Table] = field(default_factory=dict)
    """For each bin width in samples: bins x (least, greatest) x channels. Stored sessions have them."""
    stored_changes: Indices | None = None
    """`trigger_changes`, where a file holds them ready."""

    @property
    def rate_hz(self) -> float:
        return self.info.rate_hz

    @property
    def labels(self) -> list[str]:
        return self.info.labels

    @property
    def sample_count(self) -> int:
        return self.data.shape[0]

    @property
    def duration_s(self) -> float:
        return (self.sample_count + sum(gap.missing for gap in self.gaps)) / self.rate_hz

    @cached_property
    def trigger_changes(self) -> Indices:
        """Rows of (sample, new value) of the trigger line; see `processing.triggers`."""
        if self.stored_changes is not None:
            return self.stored_changes
        changes, previous, step = [np.empty((0, 2), np.int64)], 0, 1 << 20
        if self.trigger is not None:
            for start in range(0, self.sample_count, step):
                values = self.trigger[start : start + step]
                changes.append(find_changes(values, first_sample=start, previous=previous))
                previous = int(values[-1])
        return np.concatenate(changes)

    def read(self, columns: Sequence[int], start: int = 0, stop: int | None = None) -> NDArray[np.float32]:
        """Stored samples of some channels: samples x columns."""
        return np.asarray(self.data[start:stop, list(columns)], np.float32)

    def time_s(self, samples: ArrayLike) -> Samples:
        """The stream time of stored samples."""
        starts, lost = self._losses
        return (np.asarray(samples) + lost[np.searchsorted(starts, samples, side="right")]) / self.rate_hz

    def sample_at(self, times_s: ArrayLike) -> Indices:
        """The nearest stored sample to each stream time; inside a gap, the first after it. Not clipped."""
        starts, lost = self._losses
        ticks = np.rint(np.asarray(times_s) * self.rate_hz).astype(np.int64)
        passed = np.searchsorted(starts + lost[1:], ticks, side="right")
        next_gap = np.append(starts, np.iinfo(np.int64).max)[passed]
        return np.minimum(ticks - lost[passed], next_gap)

    def unbroken(self, starts: ArrayLike, stops: ArrayLike) -> NDArray[np.bool_]:
        """Whether each run of samples [start, stop) lies in the stream and holds no gap."""
        gaps, _ = self._losses
        inside = (np.asarray(starts) >= 0) & (np.asarray(stops) <= self.sample_count)
        return inside & (np.searchsorted(gaps, starts, side="right") >= np.searchsorted(gaps, stops))

    @cached_property
    def _losses(self) -> tuple[Indices, Indices]:
        """Where each gap is, and how many samples were lost before the first, second, ... run."""
        starts = np.array([gap.sample for gap in self.gaps], np.int64)
        return starts, np.cumsum([0, *(gap.missing for gap in self.gaps)], dtype=np.int64)
