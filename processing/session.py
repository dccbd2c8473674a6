"""A session: streams, and all that was noted about them.

*Session time* is seconds of the host's clock since Record was pressed. Where no stream has host time
stamps, as in most imported files, it is the first stream's time. An event or a span that names a `stream`
is in that stream's time instead. `processing.alignment.timeline` converts between them.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from processing.channels.pairs import Pair
from processing.errors import AnalysisError
from processing.stream import Stream


@dataclass(frozen=True, slots=True)
class Event:
    time_s: float
    label: str
    code: int = 0
    """What was sent to the trigger line with it; 0 if nothing was."""
    stream: str | None = None
    planned_s: float | None = None
    """When a protocol meant it to happen."""


class SpanKind(StrEnum):
    BLOCK = "block"
    ARTIFACT = "artifact"
    IMPEDANCE_CHECK = "impedance-check"


@dataclass(frozen=True)
class Span:
    start_s: float
    stop_s: float
    label: str
    kind: SpanKind = SpanKind.BLOCK
    stream: str | None = None
    complete: bool = True
    """False for a block that was skipped, repeated or aborted part of the way through."""
    methods: tuple[str, ...] = ()
    """The method presets that a block was recorded for."""
    frequency_hz: float | None = None
    """A block's flicker frequency."""


@dataclass(frozen=True)
class Details:
    subject: str = ""
    session: str = ""
    operator: str = ""
    dry_electrodes: str = ""
    wet_electrodes: str = ""
    hair_score: int | None = None
    """0 (long, thick, dense) to 3 (short, thin or none)."""
    notes: str = ""
    started: str = ""
    """ISO 8601, with the offset from UTC where it is known."""


@dataclass(frozen=True)
class SetupTime:
    system: str
    """`dry` or `wet`."""
    electrode: str
    """Empty for the system as a whole."""
    seconds: float


@dataclass(frozen=True)
class ProtocolRun:
    name: str
    seed: int
    parameters: dict[str, Any] = field(default_factory=dict)
    complete: bool = True
    dropped_frames: int = 0


@dataclass(frozen=True)
class BadChannel:
    stream: str
    label: str


@dataclass(frozen=True)
class SourceFile:
    """An outside file that a session was imported from."""

    name: str
    format: str = ""
    sha256: str = ""


@dataclass(frozen=True, eq=False)
class Session:
    streams: tuple[Stream, ...]
    events: tuple[Event, ...] = ()
    spans: tuple[Span, ...] = ()
    pairs: tuple[Pair, ...] = ()
    details: Details = Details()
    setup_times: tuple[SetupTime, ...] = ()
    protocol_runs: tuple[ProtocolRun, ...] = ()
    bad_channels: tuple[BadChannel, ...] = ()
    simultaneous: bool | None = None
    """Whether the streams ran at the same time; None leaves it to their triggers to show."""
    manual_offset_s: float | None = None
    """Dry time minus wet time, where the user set it by hand."""
    sources: tuple[SourceFile, ...] = ()
    warnings: tuple[str, ...] = ()
    """What reading or recording had to say. Every result repeats them."""

    @property
    def simulated(self) -> bool:
        return any(stream.info.simulated for stream in self.streams)

    def stream(self, name: str) -> Stream:
        for stream in self.streams:
            if stream.name == name:
                return stream
        names = ", ".join(stream.name for stream in self.streams)
        raise AnalysisError(f"There is no stream named '{name}'. The session has: {names}.")

    def blocks(self, *labels: str) -> list[Span]:
        """The blocks with any of these labels, or all blocks."""
        blocks = (span for span in self.spans if span.kind is SpanKind.BLOCK)
        return [block for block in blocks if not labels or block.label in labels]
