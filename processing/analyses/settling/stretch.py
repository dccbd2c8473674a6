"""The part of a stream in which an electrode settles, and a signal's epochs in it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing import filters
from processing.alignment.timeline import Timeline
from processing.analyses.settling.results import SettlingMethod
from processing.channels.signal_checks import FLAT_UV, railed, stuck, weighted_sum
from processing.channels.signals import Signal
from processing.evoked.selection import labelled_blocks, span_samples
from processing.onsets import find_onsets
from processing.session import SpanKind
from processing.stream import Samples, Stream

# A placement is marked as its block begins, and may be stamped a moment before it.
_MARK_LEAD_S = 1.0
# In cycles of the band's low edge: how long the filter remembers, and how far the ends are mirrored.
_MEMORY_CYCLES = 40
_MIRRORED_CYCLES = 6
_LEAST_PRESENT_SHARE = 0.8
_MOST_RAILED_SHARE = 0.05
_BRIDGED_GAP_S = 0.2


@dataclass(frozen=True)
class Stretch:
    """In the stream's own time."""

    start_s: float
    stop_s: float
    from_placement: bool
    disturbed_s: tuple[tuple[float, float], ...]
    """Marked artifacts and impedance checks."""


@dataclass(frozen=True, eq=False)
class Epochs:
    times_s: Samples
    """For each sample, from the stretch's start."""
    filtered: Samples
    sd: Samples
    """For each epoch; NaN where too many samples are missing."""
    mean: Samples
    lifeless: NDArray[np.bool_]
    """Flat or railed, which a filter turns into a silence that would pass for stable."""
    disturbed: NDArray[np.bool_]


def find_stretch(timeline: Timeline, stream: Stream, method: SettlingMethod) -> Stretch:
    session, lead = timeline.session, round(_MARK_LEAD_S * stream.rate_hz)
    start, stop = span_samples(timeline, method.span_s, stream) if method.span_s else (0, stream.sample_count)
    blocks = [timeline.samples(block, stream.name) for block in labelled_blocks(timeline, method.blocks)]
    ranges = sorted((max(a, start), min(b, stop)) for a, b in filter(None, blocks) if a < stop and b > start)
    if method.blocks:
        start, stop = ranges[-1] if ranges else (0, 0)
    marks = find_onsets(session, stream, method.events, timeline=timeline).samples
    marks = marks[(marks >= start - lead * bool(method.blocks)) & (marks < stop)]
    if len(marks):
        start = int(marks[-1])
        # A later block may be noisy by design, as when the subject walks, so it is no tail.
        own_stops = [b for a, b in ranges if a - lead <= start < b]
        stop = own_stops[-1] if own_stops and not method.span_s else stop
    others = (
        timeline.samples(span, stream.name) for span in session.spans if span.kind is not SpanKind.BLOCK
    )
    disturbed = tuple((float(stream.time_s(a)), float(stream.time_s(b))) for a, b in filter(None, others))
    stop = min(stop, stream.sample_count - stream.info.delay_samples)
    start_s, stop_s = stream.time_s([start, max(start, stop)])
    return Stretch(float(start_s), float(stop_s), bool(len(marks)), disturbed)


def read_epochs(signal: Signal, stretch: Stretch, first: int, stop: int, method: SettlingMethod) -> Epochs:
    """Epochs [first, stop) of the stretch. Only they and the filter's margins are read."""
    stream, count = signal.stream, stop - first
    origin_s = stretch.start_s + stream.info.delay_samples / stream.rate_hz
    edges_s = np.arange(first, stop + 1) * method.epoch_s
    margin_s = _MEMORY_CYCLES / method.band_hz[0]
    reach_s = np.clip([edges_s[0] - margin_s, edges_s[-1] + margin_s], 0, stretch.stop_s - stretch.start_s)
    low, high = np.minimum(stream.sample_at(origin_s + reach_s), stream.sample_count)
    edges = np.clip(stream.sample_at(origin_s + edges_s), low, high)
    channels = stream.read(signal.columns, low, high)
    raw, inside = weighted_sum(signal, channels), slice(edges[0] - low, edges[-1] - low)
    filtered, raw = _band_passed(stream, raw, low, method)[inside], raw[inside]

    present = np.isfinite(filtered)
    epoch = np.repeat(np.arange(count), np.diff(edges))[present]
    sizes = np.bincount(epoch, minlength=count)
    whole = sizes >= max(2, _LEAST_PRESENT_SHARE * method.epoch_s * stream.rate_hz)

    def means(values: NDArray) -> Samples:
        return np.where(whole, np.bincount(epoch, values[present], count) / np.maximum(sizes, 1), np.nan)

    mean = means(filtered)
    sd = np.sqrt(np.maximum(means(filtered**2) - mean**2, 0))
    lifeless = whole & stuck(signal, channels, edges[:-1] - low, edges[1:] - low)
    if present.any():
        moves = np.abs(np.diff(raw, prepend=raw[0])) > FLAT_UV
        # The step into a flat epoch is its only movement.
        lifeless |= (means(moves) * sizes < 1.5) | (means(railed(signal, raw)) > _MOST_RAILED_SHARE)
    disturbed = np.zeros(count, bool)
    for from_s, until_s in stretch.disturbed_s:
        disturbed |= (stretch.start_s + edges_s[1:] > from_s) & (stretch.start_s + edges_s[:-1] < until_s)
    times_s = stream.time_s(np.arange(edges[0], edges[-1])) - origin_s
    return Epochs(times_s, filtered, sd, mean, lifeless, disturbed)


def _band_passed(stream: Stream, raw: Samples, first_sample: int, method: SettlingMethod) -> Samples:
    sections = filters.chebyshev_band(*method.band_hz, stream.rate_hz)
    pad = round(_MIRRORED_CYCLES / method.band_hz[0] * stream.rate_hz)

    def band_pass(run: Samples) -> Samples:
        # The usual point reflection turns hum into a step, whose ringing would look like settling.
        return filters.filter_zero_phase(sections, np.pad(run, pad, mode="reflect"))[pad : pad + len(run)]

    return filters.by_run(stream, raw, band_pass, first_sample, _BRIDGED_GAP_S)
