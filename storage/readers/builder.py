"""Makes a stream from blocks of samples: scales them, and notes what is missing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.session import Event
from processing.stream import Gap, Indices, Kind, Stream, StreamInfo
from processing.triggers import find_changes
from storage.limits import MAX_SAMPLES, check_shape
from storage.readers.channels import Columns
from storage.readers.reading import Reading
from storage.readers.spool import Spool

GUSBAMP_HIGH = 250000
"""What a g.USBamp with one trigger line gives while that line is high."""

_LARGEST_CODE = 2**31 - 1


class StreamBuilder:
    def __init__(self, reading: Reading, columns: Columns) -> None:
        self._reading, self._columns = reading, columns
        self._data = Spool(np.float32, len(columns.channels))
        self._trigger, self._changes, self._last_code = Spool(np.int32), Spool(np.int64, 2), 0
        electrodes = np.array([channel.kind is not Kind.UNUSED for channel in columns.channels])
        self._electrodes = electrodes if electrodes.any() else ~electrodes
        self._missing = np.zeros(len(columns.channels), np.int64)
        self._gaps: dict[int, Gap] = {}
        self._marks: list[tuple[int, str]] = []
        self._last_marked: dict[str, int] = {}

    def add(
        self,
        values: NDArray[Any],
        trigger: NDArray[Any] | None = None,
        lost: Indices | None = None,
        marks: Iterable[tuple[int, str]] = (),
    ) -> NDArray[np.bool_]:
        """Returns which rows were kept: one without any electrode's value is a lost sample.

        `lost` counts the samples lost before each row, and is negative where the clock went back.
        `marks` are rows with their events' labels.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            scales = self._columns.scales
            samples = (values if (scales == 1).all() else values * scales).astype(np.float32)
        kept: Any = np.ones(len(samples), bool)
        finite = np.isfinite(samples)
        if not finite.all():
            kept = finite[:, self._electrodes].any(axis=1)
            samples = np.where(finite, samples, np.float32("nan"))[kept]
            self._missing += np.count_nonzero(~finite[kept], axis=0)
        stored = len(self._data) + np.append(0, np.cumsum(kept))  # Each row's sample number.
        for row in np.flatnonzero(~kept):
            self.lose(int(stored[row]), 1)
        if lost is not None:
            for row in np.flatnonzero(lost):
                self.lose(int(stored[row]), int(lost[row]))
        for marked, label in marks:
            self._mark(int(stored[marked]), label)
        self._data.append(samples)
        if trigger is not None:
            self._add_codes(self._codes(trigger[kept]).astype(np.int32))
        return kept

    def lose(self, sample: int, missing: int) -> None:
        """A negative count is a break of unknown length."""
        before = self._gaps.get(sample, Gap(sample, 0))
        known = 0 <= missing <= MAX_SAMPLES
        reason = before.reason or ("" if known else "a break of unknown length")
        self._gaps[sample] = Gap(sample, before.missing + missing * known, before.exact and known, reason)

    def finish(
        self, rate_hz: float, *, name: str = "", gaps: Sequence[Gap] | None = None, **known: Any
    ) -> Stream:
        """`gaps` replace those seen so far, and `known` are further fields of `StreamInfo`."""
        reading, channels, count = self._reading, self._columns.channels, len(self._data)
        check_shape(reading.path.name, channels=len(channels), rate_hz=rate_hz, samples=count)
        if not count:
            raise reading.error("it holds no samples. Check that it is the right file, and whole.")
        empty = self._missing == count
        for channel, missing in zip(channels, self._missing, strict=True):
            if missing and channel.kind is not Kind.UNUSED:
                reading.warn(f"{channel.label} lacks {missing} of its {count} values.")
        channels = tuple(
            replace(c, kind=Kind.UNUSED) if e else c for c, e in zip(channels, empty, strict=True)
        )
        found = sorted(self._gaps.values(), key=lambda gap: gap.sample) if gaps is None else gaps
        info = StreamInfo(channels, float(rate_hz), has_trigger=bool(len(self._trigger)), **known)
        trigger = self._trigger if info.has_trigger else None
        inside = tuple(gap for gap in found if gap.sample < count)
        stream = Stream(
            name or reading.stream_name, info, self._data, trigger, inside, stored_changes=self._changes[:]
        )
        self._warn_of_gaps(stream)
        return stream

    def events(self, stream: Stream) -> tuple[Event, ...]:
        times_s = stream.time_s(np.array([sample for sample, _ in self._marks], np.int64)).tolist()
        return tuple(
            Event(t, label, stream=stream.name) for t, (_, label) in zip(times_s, self._marks, strict=True)
        )

    def _mark(self, sample: int, label: str) -> None:
        """A label that fills one row after another is one event."""
        if label and self._last_marked.get(label, -2) < sample - 1:
            self._marks.append((sample, label))
        self._last_marked[label] = sample

    def _add_codes(self, codes: NDArray[np.int32]) -> None:
        self._changes.append(find_changes(codes, first_sample=len(self._trigger), previous=self._last_code))
        self._trigger.append(codes)
        self._last_code = int(codes[-1]) if len(codes) else self._last_code

    def _codes(self, trigger: NDArray[Any]) -> NDArray[Any]:
        if not trigger.any():
            return trigger
        levels = np.nan_to_num(trigger.astype(float), posinf=0, neginf=0)
        codes = np.rint(levels).clip(-_LARGEST_CODE, _LARGEST_CODE)
        if (np.abs(codes - levels) > 0.25).any():
            self._reading.warn("its trigger line holds values that are no whole codes. They were rounded.")
        return np.where(codes == GUSBAMP_HIGH, 1, codes)

    def _warn_of_gaps(self, stream: Stream) -> None:
        def where(gaps: list[Gap]) -> str:
            first_s = max(0.0, float(stream.time_s(gaps[0].sample - 1)))
            return f"{len(gaps)} places, the first at {first_s:.2f} s" if gaps[1:] else f"{first_s:.2f} s"

        of = "" if stream.name == self._reading.stream_name else f"in '{stream.name}', "
        if losses := [gap for gap in stream.gaps if gap.missing]:
            total = sum(gap.missing for gap in losses)
            self._reading.warn(
                f"{of}samples are missing ({total}) at {where(losses)}. No analysis spans a gap."
            )
        if breaks := [gap for gap in stream.gaps if not gap.missing]:
            self._reading.warn(
                f"{of}the recording breaks off, or its clock goes back, at {where(breaks)}. "
                "No analysis spans a break, but later times may be off."
            )
