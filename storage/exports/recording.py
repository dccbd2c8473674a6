"""A stream as other formats want it: evenly sampled, with all that is noted about it on its own clock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from processing.alignment.timeline import Timeline
from processing.errors import WriteError
from processing.progress import Progress
from processing.session import Details, Session
from processing.stream import Channel, Stream
from storage.exports.annotations import GAP, SIMULATED, Annotation, one_line, runs, stream_annotations, within
from storage.files import safe_name

TRIGGER = "Trigger"
MOST_VALUES = 2**32  # Samples x channels: 16 GiB, and many working days of 64 channels.
_BLOCK_SAMPLES = 1 << 16


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    """Fit to be a file's name."""
    channels: tuple[Channel, ...]
    rate_hz: float
    samples: NDArray[np.float32]
    """Channels x samples, with NaN for those that were lost."""
    trigger: NDArray[np.int32] | None
    annotations: list[Annotation]
    bad: tuple[bool, ...]
    impedances_ohm: tuple[float | None, ...]
    """Each channel's first reading."""
    start: datetime | None
    details: Details
    simulated: bool
    protocol: str = ""
    device: str = ""
    reference: str = ""
    mains_hz: float | None = None

    @property
    def count(self) -> int:
        return self.samples.shape[1]

    def later(self, seconds: float) -> datetime | None:
        return self.start and self.start + timedelta(seconds=round(seconds, 3))

    def labels(self, longest: int = 200, wanted: Iterable[str] | None = None) -> list[str]:
        """Each different from the others, and from the trigger line's."""
        names = wanted or (one_line(channel.label) for channel in self.channels)
        return distinct(names, longest, [TRIGGER] * (self.trigger is not None))

    def filled(self, channel: int) -> NDArray[np.float32]:
        """With a straight line across what was lost. Zeros would be steps, which filters spread."""
        values = self.samples[channel]
        lost = np.isnan(values)
        if lost.all():
            return np.zeros_like(values)
        if lost.any():
            values = values.copy()
            values[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), values[~lost])
        return values


class Preparer:
    """Makes a session's recordings one at a time, since each is held in memory."""

    def __init__(self, session: Session, *, anonymous: bool = False) -> None:
        self.session, self.timeline, self.anonymous = session, Timeline(session), anonymous
        self.details = Details() if anonymous else session.details
        self.streams = [stream for stream in session.streams if stream.sample_count]
        if not self.streams:
            raise WriteError("The session holds no samples, so there is nothing to export.")
        self.warnings = [
            f"'{stream.name}' holds no samples, so it has no file."
            for stream in session.streams
            if not stream.sample_count
        ]
        names = [stream.name for stream in self.streams]
        if anonymous:  # A stream may be named after its file, and that after a person.
            names = [x if x in ("dry", "wet") else f"stream{i}" for i, x in enumerate(names, 1)]
            if session.events or session.spans:
                self.warnings.append("Markers and blocks keep their text. Check that none names a person.")
        self.names = dict(zip(self.streams, distinct(map(safe_name, names), 60), strict=True))

    def recording(self, stream: Stream, progress: Progress) -> Recording:
        samples, trigger = _evenly_sampled(stream, progress)
        annotations, warnings = stream_annotations(self.timeline, stream)
        self.warnings += warnings
        if stream.info.delay_samples:
            self.warnings.append(
                f"The signal of '{stream.name}' lags its trigger line by {stream.info.delay_samples} "
                "samples. Its events and trigger line are exported that much later: do not shift them again."
            )
        return Recording(
            self.names[stream],
            stream.info.channels,
            stream.rate_hz,
            samples,
            trigger,
            annotations,
            tuple(
                any((b.stream, b.label) == (stream.name, x) for b in self.session.bad_channels)
                for x in stream.labels
            ),
            _first_impedances_ohm(stream),
            self._start(stream),
            self.details,
            self.session.simulated,
            "".join(run.name for run in self.session.protocol_runs[:1]),
            "" if self.anonymous else stream.info.device,
            stream.info.reference,
            stream.info.mains_hz,
        )

    def marked(self, recording: Recording) -> Recording:
        """With annotations that say what is missing, and whether it was simulated."""
        lost = np.zeros(recording.count, bool)
        for channel, values in zip(recording.channels, recording.samples, strict=True):
            missing = np.isnan(values)
            if missing.all():  # It must not cost the other channels their every epoch.
                self.warnings.append(f"{channel.label} holds no values. It is blank in CSV, and else zero.")
            else:
                lost |= missing
        if lost.any():
            self.warnings.append(
                f"'{recording.name}' lacks {np.count_nonzero(lost)} samples. They are marked {GAP}, and are "
                "blank in CSV and else bridged by a straight line, so that later events keep their times."
            )
        annotations = recording.annotations + runs(lost, recording.rate_hz, GAP)
        if recording.simulated:
            annotations.append(Annotation(0.0, 0.0, SIMULATED))
        return replace(recording, annotations=within(annotations, recording.count, recording.rate_hz))

    def _start(self, stream: Stream) -> datetime | None:
        """The session's date is that of its own clock, so a recording of another time has none."""
        if not self.timeline.simultaneous(stream.name, None):
            return None
        try:
            late_s = round(float(self.timeline.convert(0.0, stream.name, None)), 3)
            return datetime.fromisoformat(self.details.started) + timedelta(seconds=late_s)
        except (ValueError, OverflowError):
            return None


def distinct(names: Iterable[str], longest: int, reserved: Sequence[str] = ()) -> list[str]:
    """Shortened, and numbered where two would differ at most in their case."""
    taken, result = {name.casefold() for name in reserved}, []
    for name in names:
        choice, number = name[:longest].strip(), 1
        while choice.casefold() in taken:
            number += 1
            choice = f"{name[: longest - len(str(number)) - 1]}_{number}"
        taken.add(choice.casefold())
        result.append(choice)
    return result


def check_size(name: str, count: int, channels: int) -> None:
    if count * channels > MOST_VALUES:
        raise WriteError(
            f"With its gaps filled, '{name}' would hold {count} samples of {channels} channels, over the "
            f"limit of {MOST_VALUES} values. Nothing was written. Read the session's own HDF5 file instead."
        )


def _evenly_sampled(
    stream: Stream, progress: Progress
) -> tuple[NDArray[np.float32], NDArray[np.int32] | None]:
    count, channels = round(stream.duration_s * stream.rate_hz), len(stream.info.channels)
    check_size(stream.name, count, channels)
    samples = np.full((channels, count), np.nan, np.float32)
    trigger = np.zeros(count, np.int32)
    for start in range(0, stream.sample_count, _BLOCK_SAMPLES):
        progress(start / stream.sample_count)
        block = stream.read(range(channels), start, start + _BLOCK_SAMPLES)
        places = np.rint(stream.time_s(np.arange(start, start + len(block))) * stream.rate_hz).astype(int)
        samples[:, places] = np.where(np.isfinite(block), block, np.nan).T
        if stream.trigger is not None:
            late = places + stream.info.delay_samples
            inside = (late >= 0) & (late < count)
            trigger[late[inside]] = np.asarray(stream.trigger[start : start + _BLOCK_SAMPLES])[inside]
    return samples, None if stream.trigger is None else trigger


def _first_impedances_ohm(stream: Stream) -> tuple[float | None, ...]:
    """A relative contact index is no impedance."""
    first: dict[str, float] = {}
    if stream.contact and stream.contact.unit == "ohm":
        for label, values in zip(stream.contact.labels, stream.contact.values.T, strict=True):
            if len(known := values[np.isfinite(values)]):
                first[label] = float(known[0])
    return tuple(first.get(label) for label in stream.labels)
