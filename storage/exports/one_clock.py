"""Several streams as one recording, on the clock of the fastest, whose samples stay as they are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from processing.alignment.clock_map import ClockMap
from processing.errors import WriteError
from processing.progress import Progress, each, no_progress
from processing.stream import Channel, Kind, Samples, Stream
from storage.exports.annotations import Annotation
from storage.exports.recording import Preparer, Recording, check_size

NAME = "together"
_REACH = 16  # Samples to either side. With this window the error is under 0.1 % up to 0.4 of the rate.
_KAISER_BETA = 8.0
_PHASES = 8192
_SAME_EVENT_S = 0.02
_BLOCK_SAMPLES = 4096


def on_one_clock(preparer: Preparer, streams: Sequence[Stream], progress: Progress) -> Recording:
    """Over the time that all of them share."""
    keeper = max(streams, key=lambda stream: stream.rate_hz)
    clocks = [_signal_clock(preparer, keeper, stream) for stream in streams]
    recordings = [preparer.recording(stream, no_progress) for stream in streams]
    base = recordings[streams.index(keeper)]
    times_s = np.arange(base.count) / base.rate_hz
    places = [clock(times_s) * r.rate_hz for clock, r in zip(clocks, recordings, strict=True)]
    inside = [(at > -0.5) & (at < r.count - 0.5) for at, r in zip(places, recordings, strict=True)]
    shared = np.flatnonzero(np.all(inside, axis=0))
    if not len(shared):
        raise WriteError(
            "The streams share no time, so one clock has nothing to hold. Check their alignment."
        )
    kept = slice(shared[0], shared[-1] + 1)
    check_size(NAME, kept.stop - kept.start, sum(len(r.channels) for r in recordings))
    samples = [
        r.samples[:, kept] if r is base else _resampled(r, at[kept])
        for r, at in each(list(zip(recordings, places, strict=True)), progress)
    ]
    start_s = float(times_s[kept.start])
    annotations = _merged(base, recordings, clocks)
    preparer.warnings.append(
        f"One clock: {len(shared) / base.rate_hz:.1f} s that all streams share, at {base.rate_hz:g} Hz. "
        f"The samples and trigger line of '{base.name}' are as recorded; the rest are interpolated."
    )
    return replace(
        base,
        name=NAME,
        channels=tuple(_named(channel, r.name) for r in recordings for channel in r.channels),
        samples=np.concatenate(samples),
        trigger=None if base.trigger is None else base.trigger[kept],
        annotations=[replace(a, onset_s=a.onset_s - start_s) for a in annotations],
        bad=sum((r.bad for r in recordings), ()),
        impedances_ohm=sum((r.impedances_ohm for r in recordings), ()),
        start=base.later(start_s),
        device=" + ".join(r.device for r in recordings if r.device),
        reference="; ".join(f"{r.name}: {r.reference}" for r in recordings if r.reference),
        mains_hz=next((r.mains_hz for r in recordings if r.mains_hz), None),
    )


def _signal_clock(preparer: Preparer, source: Stream, target: Stream) -> ClockMap:
    """The timeline converts trigger times, and each signal may lag its own trigger line."""
    if source is not target:
        preparer.warnings += preparer.timeline.alignment(source.name, target.name).warnings
    lags = [ClockMap.line(stream.info.delay_samples / stream.rate_hz) for stream in (source, target)]
    return lags[0].inverse().then(preparer.timeline.clock(source.name, target.name)).then(lags[1])


def _resampled(recording: Recording, places: Samples) -> NDArray[np.float32]:
    """By a windowed sinc, at fractional sample numbers that are no farther apart than the samples."""
    taps = np.arange(1 - _REACH, _REACH + 1)
    distances = taps - np.linspace(0, 1, _PHASES + 1)[:, np.newaxis]
    kernels = np.sinc(distances) * np.i0(_KAISER_BETA * np.sqrt(1 - (distances / _REACH) ** 2))
    kernels /= kernels.sum(axis=1, keepdims=True)  # Or an electrode's offset would leave a ripple.
    filled = np.column_stack([recording.filled(index) for index in range(len(recording.channels))])
    result = np.empty((len(recording.channels), len(places)), np.float32)
    for start in range(0, len(places), _BLOCK_SAMPLES):
        whole, fraction = np.divmod(places[start : start + _BLOCK_SAMPLES], 1)
        around = np.clip(whole.astype(int)[:, np.newaxis] + taps, 0, recording.count - 1)
        weights = kernels[np.rint(fraction * _PHASES).astype(int)]
        values = (weights[:, np.newaxis] @ filled[around])[:, 0].T
        lost = np.isnan(recording.samples[:, around[:, _REACH - 1 : _REACH + 1]]).any(axis=2)
        result[:, start : start + _BLOCK_SAMPLES] = np.where(lost, np.nan, values)
    return result


def _merged(base: Recording, recordings: Sequence[Recording], clocks: Sequence[ClockMap]) -> list[Annotation]:
    """What two streams both noted is kept once."""
    merged = list(base.annotations)
    for recording, clock in zip(recordings, clocks, strict=True):
        starts_s: dict[str, list[float]] = {}
        for known in merged:
            starts_s.setdefault(known.label, []).append(known.onset_s)
        back = clock.inverse()
        for annotation in recording.annotations if recording is not base else ():
            onset_s = float(back(annotation.onset_s))
            if not any(
                abs(onset_s - other_s) < _SAME_EVENT_S for other_s in starts_s.get(annotation.label, ())
            ):
                merged.append(replace(annotation, onset_s=onset_s))
    return merged


def _named(channel: Channel, stream: str) -> Channel:
    """As in `F3 dry`, the form from which pairs are suggested."""
    suffix = channel.kind if channel.kind in (Kind.DRY, Kind.WET) else stream
    return replace(channel, label=f"{channel.label} {suffix}")
