"""`replay:FILE`: a recording, played in real time as if it were an amplifier."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from devices.amplifiers.claims import claim, release
from devices.driver import Chunk, Clock, Driver, Impedances, Marker, Packet, SourceEnded, host_clock
from processing.errors import DeviceError, WetDryError
from processing.parameters import parameter
from processing.session import Event, Session
from processing.stream import Kind, Stream, StreamInfo

_PACKET_S = 0.02
_LONGEST_CHUNK_S = 1.0


@dataclass(frozen=True)
class ReplaySettings:
    stream: str = parameter("", "Stream", "Of a file with several. If empty, the one named like this slot.")
    loop: bool = parameter(False, "Start again at the end")


class ReplayDriver(Driver):
    address_hint = "FILE"
    settings_type = ReplaySettings

    def __init__(
        self,
        target: str,
        settings: ReplaySettings,
        slot: str = "dry",
        clock: Clock = host_clock,
        *,
        read_file: Callable[[Path], Session],
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._read_file = read_file
        self._stream: Stream | None = None

    def open(self) -> StreamInfo:
        if not self.target:
            raise DeviceError("No file was named to replay. Choose one, or write replay:FILE.")
        self._path = Path(self.target).expanduser()
        try:
            session = self._read_file(self._path)
            stream = self._choose(session)
            self._notes = sorted(self._notes_of(session, stream), key=lambda note: note[0])
        except (WetDryError, OSError) as error:
            raise DeviceError(str(error)) from None
        self._stream, self._delivered = stream, 0
        self._missing = {gap.sample: gap.missing if gap.exact else None for gap in stream.gaps}
        self._start_s: float | None = None
        self._rewind()
        device = f"Replay of {self._path.name}" + (f" ({stream.info.device})" if stream.info.device else "")
        # Unless the file has both kinds in one stream, the slot says which these are.
        mixed = {Kind.DRY, Kind.WET} <= {channel.kind for channel in stream.info.channels}
        info = stream.info if mixed else stream.info.marked(Kind.UNKNOWN)
        return replace(info, device=device, has_trigger=stream.trigger is not None)

    def read(self, timeout_s: float) -> list[Packet]:
        stream = self._stream
        if stream is None:
            raise DeviceError("The replay is not open. Connect it first.")
        if self._start_s is None:
            self._start_s = self.clock()
        if self._next == stream.sample_count:
            if not self.settings.loop:
                raise SourceEnded(f"The replay of {self._path.name} reached its end.")
            self._start_s += stream.duration_s
            self._rewind()
        wait_s = self._start_s + float(stream.time_s(self._next)) + _PACKET_S - self.clock()
        time.sleep(max(0.0, min(wait_s, timeout_s)))
        due = int(stream.sample_at(self.clock() - self._start_s))
        stop = min(due, stream.sample_count, self._next + max(1, round(_LONGEST_CHUNK_S * stream.rate_hz)))
        return self._play(stream, self._start_s, stop) if stop > self._next else []

    def close(self) -> None:
        self._stream = None
        release(self)

    def _choose(self, session: Session) -> Stream:
        streams = {stream.name: stream for stream in session.streams}
        name = self.settings.stream or (next(iter(streams)) if len(streams) == 1 else self.slot)
        if name not in streams:
            raise DeviceError(
                f"{self._path.name} has no stream named '{name}'. Choose one of {', '.join(streams)} "
                "in the settings, or as in replay:FILE?stream=NAME."
            )
        if not streams[name].sample_count:
            raise DeviceError(f"{self._path.name} has no samples to replay in '{name}'. Choose another file.")
        return streams[name]

    def _notes_of(self, session: Session, stream: Stream) -> list[tuple[float, Event | Impedances]]:
        """The events and measured impedances, each with its stream time."""
        from processing.alignment.timeline import (
            Timeline,  # Listing the drivers should not pay for alignment.
        )

        timeline, name = Timeline(session), stream.name
        events = [event for event in session.events if event.stream == name]
        notes: list[tuple[float, Event | Impedances]] = [(event.time_s, event) for event in events]
        shared = [event for event in session.events if event.stream is None]
        # Carriers are in the samples, and are measured afresh.
        history = stream.contact if stream.info.carrier is None else None
        if (shared or history) and timeline.simultaneous(None, name):
            if claim(f"replay:{self._path.resolve()}", self):
                notes += zip(timeline.event_times_s(shared, name).tolist(), shared, strict=True)
            if history and history.unit == "ohm":
                times_s = timeline.convert(history.times_s, None, name).tolist()
                for time_s, row in zip(times_s, history.values, strict=True):
                    ohms = {k: float(v) for k, v in zip(history.labels, row, strict=True) if np.isfinite(v)}
                    notes.append((time_s, Impedances(ohms)))
        return notes

    def _rewind(self) -> None:
        self._next = 0
        self._notes_to_come = deque(self._notes)

    def _play(self, stream: Stream, start_s: float, stop: int) -> list[Packet]:
        packets: list[Packet] = []
        edges = [self._next, *(sample for sample in self._missing if self._next < sample < stop), stop]
        for first, end in pairwise(edges):
            looped = first == 0 and self._delivered > 0
            packets.append(
                Chunk(
                    np.array(stream.data[first:end], np.float32),
                    None if stream.trigger is None else np.array(stream.trigger[first:end], np.int32),
                    None if looped else self._missing.get(first, 0),
                    start_s + float(stream.time_s(end - 1)),
                )
            )
        earlier_loops = self._delivered - self._next
        while self._notes_to_come:
            time_s, note = self._notes_to_come[0]
            sample = min(max(int(stream.sample_at(time_s)), 0), stream.sample_count - 1)
            if sample >= stop:
                break
            self._notes_to_come.popleft()
            if isinstance(note, Impedances):
                packets.append(note)
            elif 0 <= time_s <= stream.duration_s:
                packets.append(Marker(note.label, start_s + time_s, earlier_loops + sample, note.code))
        self._next, self._delivered = stop, earlier_loops + stop
        return packets
