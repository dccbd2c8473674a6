"""Finds the sensor's channel, and times each probe in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.alignment.timeline import Timeline
from processing.analyses.timing.edges import BASELINE_MS, Edges, find_edges
from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.channels.sites import matching_columns
from processing.errors import AnalysisError, ParameterError
from processing.onsets import Onsets, describe_markers, find_onsets
from processing.parameters import parameter
from processing.plain import for_plots
from processing.progress import Progress, each
from processing.protocols.labels import LIGHT_CHECK, PROBE, SOUND_CHECK
from processing.protocols.tone import PROBE_TONE
from processing.session import Session
from processing.stream import Indices, Samples, Stream
from processing.triggers import pulses

LEAST_PROBES = 5
SAMPLED_PROBES = 20
# A sine is halfway up a twelfth of a cycle after it begins.
TONE_RISE_MS = 1000 / PROBE_TONE.pitch_hz / 12


@dataclass(frozen=True)
class TimingMethod:
    channel: str = parameter("", "Sensor's channel", "Such as X1, or dry:X1. Empty finds it.")
    events: tuple[str, ...] = parameter((PROBE,), "Events", "Labels or codes of the stimuli.")
    window_ms: tuple[float, float] = parameter(
        (-100.0, 300.0), "Window", "Its first 50 ms are the baseline.", unit="ms", low=-1000, high=2000
    )

    def __post_init__(self) -> None:
        if self.window_ms[1] - self.window_ms[0] < 2 * BASELINE_MS:
            raise ParameterError(f"window_ms must span at least {2 * BASELINE_MS:g} ms.")


@dataclass(frozen=True, eq=False)
class Timing:
    stream: str
    channel: str
    delay_ms: float
    """The mean. Positive where the stimulus follows its trigger."""
    jitter_ms: float
    """The standard deviation, less what sampling the trigger line adds."""
    resolution_ms: float
    """One sample."""
    probes_seen: int
    probes_total: int
    times_s: Samples
    delays_ms: Samples
    sweep_times_ms: Samples = for_plots()
    sweeps: Samples = for_plots()
    unit: str = for_plots("")


TimingResult = Result[TimingMethod, None]


@dataclass(frozen=True, eq=False)
class _Candidate:
    stream: Stream
    column: int
    onsets: Onsets
    edges: Edges


def analyse(
    session: Session, pairs: Sequence[Pair], method: TimingMethod, progress: Progress
) -> TimingResult:
    if session.blocks(LIGHT_CHECK) and session.blocks(SOUND_CHECK):
        raise AnalysisError("This session has timing checks of light and of sound. Record each on its own.")
    sensor = _find_sensor(session, method, progress)
    stream, onsets = sensor.stream, sensor.onsets.samples
    times_ms, sweeps = _sweeps(stream, onsets, [sensor.column], method)
    edges, sample_ms = find_edges(sweeps[:, :, 0], times_ms), 1000 / stream.rate_hz
    if not edges.convincing:
        raise _no_sensor(method)
    # A pulse is first seen half a sample after it rose, on average.
    unseen_ms = sample_ms / 2 * np.isin(onsets, pulses(stream.trigger_changes)[:, 0])
    delays_ms = edges.times_ms + unseen_ms - (TONE_RISE_MS if session.blocks(SOUND_CHECK) else 0.0)
    seen = np.isfinite(delays_ms)
    channel = stream.info.channels[sensor.column]
    timing = Timing(
        stream.name,
        channel.label,
        float(delays_ms[seen].mean()),
        math.sqrt(max(0.0, delays_ms[seen].var(ddof=1) - sample_ms**2 / 12)),
        sample_ms,
        int(seen.sum()),
        len(onsets),
        stream.time_s(onsets[seen]),
        delays_ms[seen],
        times_ms,
        edges.sweeps[seen],
        channel.unit,
    )
    warnings = list(sensor.onsets.warnings)
    if pairs:
        warnings.append("The timing check does not use pairs. Its parameter `channel` names the sensor.")
    if not seen.all():
        warnings.append(
            f"{channel.label} shows no clear edge for {(~seen).sum()} probes, which are left out."
        )
    return make_result("timing", session, method, (), warnings, timing)


def _find_sensor(session: Session, method: TimingMethod, progress: Progress) -> _Candidate:
    """Of the channels that follow the probes, the one that swings most."""
    timeline, candidates, most_probes = Timeline(session), [], 0
    for stream, columns in each(_places(session, method.channel), progress):
        found = find_onsets(session, stream, method.events, timeline=timeline)
        start, stop = _window(stream, method)
        whole = found.samples[stream.unbroken(found.samples + start, found.samples + stop)]
        most_probes = max(most_probes, len(whole))
        if len(whole) >= LEAST_PROBES and stop - start > 4:
            times_ms, sweeps = _sweeps(
                stream, whole[:: max(1, len(whole) // SAMPLED_PROBES)], columns, method
            )
            candidates += [
                _Candidate(
                    stream, column, Onsets(whole, found.warnings), find_edges(sweeps[:, :, i], times_ms)
                )
                for i, column in enumerate(columns)
            ]
    if most_probes < LEAST_PROBES:
        raise AnalysisError(
            f"A timing check needs {LEAST_PROBES} events '{', '.join(method.events)}' or more, and there are "
            f"{most_probes}. Run the protocol timing-check, or name other events. {describe_markers(session)}"
        )
    if not (convincing := [candidate for candidate in candidates if candidate.edges.convincing]):
        raise _no_sensor(method)
    return max(convincing, key=lambda candidate: candidate.edges.height)


def _places(session: Session, wanted: str) -> list[tuple[Stream, list[int]]]:
    places = []
    for stream in session.streams:
        label = wanted.strip().removeprefix(f"{stream.name}:")
        if columns := matching_columns(label, stream.labels) if label else list(range(len(stream.labels))):
            places.append((stream, columns))
    if not places:
        labels = ", ".join(dict.fromkeys(label for stream in session.streams for label in stream.labels))
        raise AnalysisError(f"There is no channel '{wanted}'. Leave it empty, or choose from: {labels}.")
    return places


def _window(stream: Stream, method: TimingMethod) -> tuple[int, int]:
    start, stop = (round(ms * stream.rate_hz / 1000) + stream.info.delay_samples for ms in method.window_ms)
    return start, stop


def _sweeps(
    stream: Stream, onsets: Indices, columns: list[int], method: TimingMethod
) -> tuple[Samples, Samples]:
    """Times, and probes x times x columns."""
    start, stop = _window(stream, method)
    sweeps = np.array([stream.read(columns, onset + start, onset + stop) for onset in onsets], float)
    return (np.arange(start, stop) - stream.info.delay_samples) * 1000 / stream.rate_hz, sweeps


def _no_sensor(method: TimingMethod) -> AnalysisError:
    subject = f"{method.channel} does not follow" if method.channel else "No channel follows"
    return AnalysisError(
        f"{subject} the probes between {method.window_ms[0] + BASELINE_MS:g} and {method.window_ms[1]:g} ms. "
        "Check the sensor's cable, and that the photodiode covers the square or the patch."
    )
