"""Gathers what is recorded, and turns it into blocks. Only `write` touches the disk."""

import json
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.plain import to_plain
from processing.session import Event, Span
from processing.stream import Gap, StreamInfo
from storage.journal.blocks import CONTACT_HEAD, SAMPLES_HEAD, STAMP, BlockKind, pack
from storage.journal.file import JournalFile

MAX_WAITING_BYTES = 32 * 2**20
VALUES_IN_A_BLOCK = 2**16
WRITES_BETWEEN_REMINDERS = 50


@dataclass
class _Run:
    """Consecutive samples."""

    first: int
    stop: int
    samples: list[NDArray[np.float32]] = field(default_factory=list)
    trigger: list[NDArray[np.int32]] = field(default_factory=list)


class JournalWriter:
    """One thread may add while another writes. Streams are numbered from 0, and times are session times."""

    def __init__(self, file: JournalFile) -> None:
        self.file = file
        self.dropping = False
        """Whether so much waits for a failing disk that new samples are let go, to save the process."""
        self._lock = threading.Lock()
        self._runs: dict[int, list[_Run]] = {}
        self._gathered_bytes = 0
        self._sample_counts: dict[int, int] = {}
        self._notes: list[bytes] = []
        self._second_copies: list[bytes] = []
        self._readings: list[bytes] = []
        self._reminders: dict[str, bytes] = {}
        self._event_count = 0
        self._write_count = 0

    def describe(self, stream: int, name: str, info: StreamInfo) -> None:
        self.note(f"stream/{stream}", {"name": name, "info": info})

    def note(self, key: str, value: Any) -> None:
        """A note that no recording can do without, and that is therefore repeated every few seconds."""
        block = self._add_note(key, value)
        with self._lock:
            self._reminders[key] = block

    def add_samples(
        self, stream: int, samples: NDArray[np.float32], trigger: NDArray[np.int32] | None
    ) -> None:
        """Those that are dropped come back as a gap, since every block says where it belongs."""
        first = self._sample_counts.get(stream, 0)
        stop = self._sample_counts[stream] = first + len(samples)
        was_dropping, self.dropping = (
            self.dropping,
            self._gathered_bytes + self.file.waiting_bytes > MAX_WAITING_BYTES,
        )
        if self.dropping:
            if not was_dropping:
                self.add_warning(
                    "dropped", "The disk stopped taking data for so long that samples were lost."
                )
            return
        with self._lock:
            runs = self._runs.setdefault(stream, [])
            if not runs or runs[-1].stop != first:
                runs.append(_Run(first, first))
            runs[-1].stop = stop
            runs[-1].samples.append(samples)
            runs[-1].trigger.append(np.empty(0, np.int32) if trigger is None else trigger)
            self._gathered_bytes += samples.nbytes

    def add_gap(self, stream: int, gap: Gap) -> None:
        """Replaces any at the same sample. An exact gap of nothing takes that one back."""
        self._add_note(f"gap/{stream}/{gap.sample}", gap)

    def add_event(self, event: Event) -> None:
        self._event_count += 1
        self._add_note(f"event/{self._event_count}", event)

    def add_marker(self, stream: int, sample: int, event: Event) -> None:
        """An event that is tied to a sample."""
        self._event_count += 1
        self._add_note(f"marker/{stream}/{self._event_count}", {"sample": sample, "event": event})

    def add_span(self, span: Span) -> None:
        self._add_note(f"span/{span.stream or ''}/{span.start_s!r}/{span.label}", span)

    def add_warning(self, key: str, warning: str) -> None:
        self._add_note(f"warning/{key}", warning)

    def add_stamp(self, stream: int, sample: int, time_s: float) -> None:
        with self._lock:
            self._readings.append(pack(BlockKind.STAMP, stream, STAMP.pack(sample, time_s)))

    def add_contact(self, stream: int, time_s: float, values: ArrayLike, unit: str) -> None:
        """A value for each channel and then the CMF's; NaN where there is none."""
        payload = CONTACT_HEAD.pack(time_s, unit == "ohm") + np.asarray(values, "<f4").tobytes()
        with self._lock:
            self._readings.append(pack(BlockKind.CONTACT, stream, payload))

    def write(self) -> None:
        """Each note goes out twice, with samples in between, so that one damaged spot cannot take it."""
        self._write_count += 1
        with self._lock:
            notes, runs, readings = self._notes, self._runs, self._readings
            self._notes, self._runs, self._readings, self._gathered_bytes = [], {}, [], 0
            due = self._write_count % WRITES_BETWEEN_REMINDERS == 0
            reminders = list(self._reminders.values()) if due else []
        bulk = [block for stream in runs for run in runs[stream] for block in _sample_blocks(stream, run)]
        bulk += readings + reminders
        self.file.append(b"".join(self._second_copies + notes + bulk))
        self._second_copies = notes

    def finish(self) -> None:
        """Marks the recording as properly stopped."""
        self._add_note("stopped", True)
        self.write()
        self.write()
        self.file.sync()

    def _add_note(self, key: str, value: Any) -> bytes:
        block = pack(BlockKind.NOTE, 0, json.dumps({"key": key, "value": to_plain(value)}).encode())
        with self._lock:
            self._notes.append(block)
        return block


def _sample_blocks(stream: int, run: _Run) -> Iterator[bytes]:
    samples, trigger = np.concatenate(run.samples, dtype="<f4"), np.concatenate(run.trigger, dtype="<i4")
    channels = samples.shape[1]
    step = max(1, VALUES_IN_A_BLOCK // channels)
    for start in range(0, len(samples), step):
        rows, line = samples[start : start + step], trigger[start : start + step]
        head = SAMPLES_HEAD.pack(run.first + start, len(rows), channels)
        yield pack(BlockKind.SAMPLES, stream, head + rows.tobytes() + line.tobytes())
