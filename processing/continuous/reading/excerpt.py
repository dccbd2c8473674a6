"""The stored samples of one signal in one part of a session, and what is known to be wrong with them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from processing.alignment.timeline import Timeline
from processing.channels.signals import Signal
from processing.channels.sites import site_key
from processing.continuous.reading.masks import Mask, filled, merged, runs, within
from processing.continuous.reading.parts import Part, span_times_s
from processing.progress import Progress
from processing.session import SpanKind
from processing.stream import MICROVOLTS, Indices, Samples

_PADDING_S = 4.0  # Read on either side, for filters to settle in.
_STILL_S = 0.1  # No living EEG keeps one value for so long.
_LEAST_STILL_SAMPLES = 8
_CLIPPED_SAMPLES = 3
_LEVEL_S = 0.1  # Whole cycles of either mains.
_READ_SAMPLES = 1 << 18


@dataclass(frozen=True, eq=False)
class Excerpt:
    signal: Signal
    times_s: Samples
    """The stream time at which each sample was on the scalp: the stream's delay is taken out."""
    values: Samples
    chosen: Mask
    """In the part itself, not its padding."""
    cut: Mask
    """Marked artifacts, impedance checks, and the first sample after each gap."""
    dead: Mask
    """One of the signal's channels is flat or railed."""

    @property
    def rate_hz(self) -> float:
        return self.signal.stream.rate_hz

    @property
    def in_microvolts(self) -> bool:
        channels = self.signal.stream.info.channels
        return all(channels[column].unit == MICROVOLTS for column in self.signal.columns)

    @cached_property
    def missing(self) -> Mask:
        return ~np.isfinite(self.values)

    @property
    def holes(self) -> Mask:
        return self.cut | self.dead | self.missing

    def levelled(self, holes: Mask) -> Samples:
        """Held level through the holes, so that nothing in them or across them rings in a filter.

        A level is a short mean. One sample would bring its share of hum and noise in as a step.
        """
        output, level = np.zeros(len(self.values)), 0.0
        taper = np.hanning(round(_LEVEL_S * self.rate_hz) + 3)[1:-1]
        taper /= taper.sum()
        sound = runs(~holes)
        for (start, stop), resume in zip(sound, [*sound[1:, 0], len(output)], strict=False):
            run = self.values[start:stop]
            ends = run[: len(taper)], run[-len(taper) :]
            head, tail = (end @ taper if len(end) == len(taper) else end.mean() for end in ends)
            output[start:stop] = run + (level - head)
            level += float(tail - head)
            output[stop:resume] = level
        output[:1], output[-1:] = 0.0, level  # A zero-phase filter mirrors the signal in these two.
        return output

    def ranges_s(self, mask: Mask) -> Samples:
        """The times that a mask covers."""
        half_s = 0.5 / self.rate_hz
        return self.times_s[runs(mask) - np.array([0, 1])] + np.array([-half_s, half_s])


def read_excerpt(
    timeline: Timeline, signal: Signal, part: Part, progress: Progress, *, cut_marked: bool = True
) -> Excerpt:
    stream = signal.stream
    delay_s, ranges_s = stream.info.delay_samples / stream.rate_hz, part.ranges_s(timeline, stream)
    padded = stream.sample_at(ranges_s + delay_s + np.array([-_PADDING_S, _PADDING_S]))
    pieces = merged(np.clip(padded, 0, stream.sample_count).astype(float)).astype(np.int64)
    samples = np.concatenate([np.empty(0, np.int64), *(np.arange(*piece) for piece in pieces)])
    channels = _read_channels(signal, pieces, progress)
    times_s = stream.time_s(samples) - delay_s

    kinds = [SpanKind.IMPEDANCE_CHECK] + [SpanKind.ARTIFACT] * cut_marked
    marked = (span for span in timeline.session.spans if span.kind in kinds)
    cut = within(times_s, span_times_s(timeline, marked, stream.name))
    cut[np.isin(samples, [*pieces[1:, 0], *(gap.sample for gap in stream.gaps)])] = True
    unwanted = within(times_s, span_times_s(timeline, part.without, stream.name))

    values, dead = np.zeros(len(samples)), np.zeros(len(samples), bool)
    for channel, weight, label in zip(channels, signal.weights, signal.labels, strict=True):
        with np.errstate(invalid="ignore"):
            values += np.float64(weight) * channel
        # A headset may list its reference among the channels, where it is rightly zero.
        if len(channels) == 1 or site_key(label) != site_key(stream.info.reference):
            dead |= _dead(channel, stream.rate_hz, stream.info.range_uv)
    return Excerpt(signal, times_s, values, within(times_s, ranges_s) & ~unwanted, cut | unwanted, dead)


def _read_channels(signal: Signal, pieces: Indices, progress: Progress) -> NDArray[np.float32]:
    """Channels x samples."""
    channels, done = np.empty((len(signal.columns), int(np.diff(pieces).sum())), np.float32), 0
    for first, stop in pieces.tolist():
        for start in range(first, stop, _READ_SAMPLES):
            progress(done / channels.shape[1])
            block = signal.stream.read(signal.columns, start, min(start + _READ_SAMPLES, stop))
            channels[:, done : done + len(block)] = block.T
            done += len(block)
    return channels


def _dead(channel: NDArray[np.float32], rate_hz: float, range_uv: float | None) -> Mask:
    if not len(channel):
        return np.zeros(0, bool)
    held = runs(channel[1:] == channel[:-1]) + np.array([0, 1])
    lengths = held[:, 1] - held[:, 0]
    still = lengths >= max(_STILL_S * rate_hz, _LEAST_STILL_SAMPLES)
    extremes = np.fmin.reduce(channel), np.fmax.reduce(channel)
    clipped = (lengths >= _CLIPPED_SAMPLES) & np.isin(channel[held[:, 0]], extremes)
    dead = filled(held[still | clipped], len(channel))
    return dead | (np.abs(channel) >= 0.999 * range_uv) if range_uv else dead
