"""The data records of EDF, BDF and GDF: a stretch of each signal in turn, each at its own rate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.stream import Kind, Samples, Stream
from storage.limits import MAX_STREAMS, check_shape
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe, is_trigger
from storage.readers.reading import Reading

INT24 = "i3"
Records = NDArray[np.uint8]
"""Records x their bytes."""


@dataclass(frozen=True)
class RecordSignal:
    label: str
    unit: str
    samples: int
    """In each record."""
    dtype: str
    start: int
    """Of its bytes within a record."""
    physical: tuple[float, float]
    digital: tuple[float, float]

    @property
    def stop(self) -> int:
        return self.start + self.samples * int(self.dtype[-1])

    def digits(self, records: Records) -> NDArray[Any]:
        content = np.ascontiguousarray(records[:, self.start : self.stop])
        if self.dtype != INT24:
            return content.view(f"<{self.dtype}").ravel()
        padded = np.zeros((content.size // 3, 4), np.uint8)
        padded[:, 1:] = content.reshape(-1, 3)
        return padded.view("<i4").ravel() >> 8

    def values(self, records: Records) -> Samples:
        (low, high), (least, most) = self.physical, self.digital
        gain = (high - low) / (most - least)
        return self.digits(records).astype(float) * gain + (low - least * gain)

    def codes(self, records: Records) -> NDArray[Any]:
        """BioSemi's Status has the amplifier's own state above its 16 trigger bits."""
        biosemi = self.dtype == INT24 and self.label.casefold() == "status"
        return self.digits(records) & 0xFFFF if biosemi else self.values(records)


def whole_records(reading: Reading, claimed: int, room: int, record_bytes: int, record_s: float) -> int:
    """How many records to read. A recorder that was stopped too soon leaves a count of -1."""
    held = room // record_bytes
    if held < 1:
        raise ValueError("it holds less than one of the records that its header describes")
    if held < claimed or (claimed <= 0 and room % record_bytes):
        reading.warn_of_cut(held * record_s)
    return held if claimed <= 0 else min(held, claimed)


class RecordStreams:
    """One stream for each rate, so that nothing is resampled."""

    def __init__(self, reading: Reading, signals: Sequence[RecordSignal], record_s: float) -> None:
        self._reading, self._record_s = reading, record_s
        self._groups: list[tuple[list[RecordSignal], RecordSignal | None, StreamBuilder]] = []
        signals = [signal for signal in signals if signal.samples]
        if not signals or not record_s > 0:
            raise reading.error("it holds no signals. Choose the recording itself.")
        for signal in signals:
            _check_range(signal)
        rates = list(dict.fromkeys(signal.samples for signal in signals))
        if len(rates) > MAX_STREAMS:
            raise ValueError(f"it has more than {MAX_STREAMS} rates")
        triggers = {count: _trigger([s for s in signals if s.samples == count]) for count in rates}
        kept = [signal for signal in signals if signal is not triggers[signal.samples]]
        columns = describe(reading, [signal.label for signal in kept], [signal.unit for signal in kept])
        for count in rates:
            check_shape(reading.path.name, channels=len(kept), rate_hz=count / record_s)
            own = [index for index, signal in enumerate(kept) if signal.samples == count]
            builder = StreamBuilder(reading, columns.only(own))
            self._groups.append(([kept[index] for index in own], triggers[count], builder))

    def add(self, records: Records, pauses_s: Samples | None = None) -> None:
        """`pauses_s` is the time that passed before each record."""
        for signals, trigger, builder in self._groups:
            count = signals[0].samples
            lost = np.zeros(len(records) * count, np.int64)
            if pauses_s is not None:
                lost[::count] = np.rint(pauses_s * count / self._record_s).clip(-1, 2**40)
            values = np.column_stack([signal.values(records) for signal in signals])
            builder.add(values, trigger.codes(records) if trigger else None, lost)

    def finish(self) -> list[Stream]:
        """The EEG's stream comes first."""
        streams = [
            builder.finish(signals[0].samples / self._record_s) for signals, _, builder in self._groups
        ]
        streams.sort(key=lambda s: -s.rate_hz * sum(c.kind is not Kind.UNUSED for c in s.info.channels))
        if len(streams) == 1:
            return streams
        first, *others = map(_on_the_files_clock, streams)
        return [first, *(replace(stream, name=f"{stream.name} {stream.rate_hz:g} Hz") for stream in others)]


def _check_range(signal: RecordSignal) -> None:
    if signal.digital[0] == signal.digital[1] or not np.isfinite([*signal.digital, *signal.physical]).all():
        raise ValueError(f"the range of {signal.label} gives it no scale")


def _trigger(signals: Sequence[RecordSignal]) -> RecordSignal | None:
    return next((signal for signal in signals if is_trigger(signal.label)), None) if signals[1:] else None


def _on_the_files_clock(stream: Stream) -> Stream:
    samples = np.unique(np.linspace(0, stream.sample_count - 1, 64).astype(np.int64))
    return replace(stream, stamps=np.column_stack([samples, stream.time_s(samples)]))
