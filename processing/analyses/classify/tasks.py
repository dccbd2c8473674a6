"""Which stretches belong to which task, and the spectrum of each of their seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from processing.channels.pairs import Pair
from processing.channels.suggestions import session_pairs
from processing.continuous.method import Choosing
from processing.continuous.reading.masks import any_in
from processing.continuous.reading.parts import Part, choose_parts
from processing.continuous.reading.reader import Reader
from processing.continuous.reading.trace import Trace
from processing.continuous.spectra import fourier, in_band
from processing.errors import ParameterError
from processing.parameters import parameter, parse_number
from processing.progress import no_progress
from processing.session import Session, Span
from processing.stream import Samples

MENTAL_TASKS = ("relaxation", "arithmetic", "letter")

Second = tuple[int, int]
"""A trial's number, and a second's number within it."""


@dataclass(frozen=True)
class ClassifyMethod(Choosing):
    task_spans: tuple[str, ...] = parameter(
        (), "Tasks by time", "Each is LABEL:START-STOP in seconds, such as rest:0-60; sums:60-120."
    )
    together: bool = parameter(True, "All pairs together", "Otherwise each pair has classifiers of its own.")
    band_hz: tuple[float, float] = parameter(
        (1.0, 40.0), "Band", "One value for each hertz.", unit="Hz", low=1
    )
    hidden_units: int = parameter(10, "Hidden units", low=5, high=30)
    shuffle_labels: bool = parameter(
        False, "Shuffle the labels", "A control, which should come out at chance."
    )
    logarithmic: bool = parameter(False, "Logarithm of the spectra", advanced=True)
    skip_s: float = parameter(1.0, "Ignore of each trial", "Its first.", unit="s", low=0, advanced=True)
    random_folds: int = parameter(
        10, "Random folds", "0 leaves the paper's split out.", low=0, high=20, advanced=True
    )
    goal: float = parameter(
        1e-4, "Goal", "Training stops under this mean squared error.", low=0, advanced=True
    )
    epochs: int = parameter(12, "Most epochs", low=1, high=10_000, advanced=True)
    seed: int = parameter(
        0, "Seed", "For the first weights and the splits.", low=0, high=2**31 - 1, advanced=True
    )

    def __post_init__(self) -> None:
        if self.random_folds == 1:
            raise ParameterError("random_folds must be 0, or at least 2.")
        if sum(map(bool, (self.task_spans, self.blocks, self.events))) > 1:
            raise ParameterError("Name the tasks in one way only: by blocks, by events or by task_spans.")
        spans = sorted(map(_span, self.task_spans), key=lambda span: span.start_s)
        if any(later.start_s < earlier.stop_s for earlier, later in pairwise(spans)):
            raise ParameterError("task_spans must not overlap.")


@dataclass(frozen=True, eq=False)
class Task:
    reader: Reader
    part: Part


def default_pairs(session: Session) -> Sequence[Pair]:
    return session_pairs(next(iter(_recordings(session)), session))


def find_tasks(reader: Reader, method: ClassifyMethod) -> list[Task]:
    """What the method names; else each of several like recordings; else the session's blocks."""
    timeline, session = reader.timeline, reader.timeline.session
    if method.task_spans:
        spans = list(map(_span, method.task_spans))
        labels = dict.fromkeys(span.label for span in spans)
        parts = [Part(x, tuple(span for span in spans if span.label == x), method.span_s) for x in labels]
    elif method.events:
        parts = [
            replace(choose_parts(timeline, replace(method, events=(x,)))[0], label=x) for x in method.events
        ]
    elif not method.blocks and (recordings := _recordings(session)):
        tasks = [
            Task(Reader(x, reader.artifacts), Part(x.streams[0].name, None, method.span_s))
            for x in recordings
        ]
        for task in tasks:
            task.reader.warnings = reader.warnings
        return tasks
    else:
        present = tuple(dict.fromkeys(block.label for block in session.blocks()))
        blocks = method.blocks or tuple(x for x in MENTAL_TASKS if x in present) or present
        parts = choose_parts(timeline, replace(method, blocks=blocks))
    return [Task(reader, part) for part in parts]


def spectra_by_second(task: Task, trace: Trace, method: ClassifyMethod) -> dict[Second, Samples]:
    """Of each whole second of each trial that is free of holes."""
    length = round(trace.rate_hz)
    found: dict[Second, Samples] = {}
    for trial, (start_s, stop_s) in enumerate(task.part.ranges_s(task.reader.timeline, trace.signal.stream)):
        times_s = start_s + method.skip_s + np.arange(int(stop_s - start_s - method.skip_s + 1e-3))
        starts = np.searchsorted(trace.times_s, times_s)
        whole = (starts + length <= len(trace.values)) & ~any_in(~trace.usable, starts, starts + length)
        if whole.any():
            hertz, spectra = fourier(trace, starts[whole], length, method.band_hz[1], no_progress)
            density = np.abs(spectra[:, in_band(hertz, method.band_hz)]) ** 2
            found |= {(trial, int(n)): row for n, row in zip(np.flatnonzero(whole), density, strict=True)}
    return found


def _recordings(session: Session) -> list[Session]:
    """A session for each stream, where all have the same electrodes and so must be separate recordings."""
    if len(session.streams) < 2 or len({stream.info.channels for stream in session.streams}) > 1:
        return []
    return [
        replace(
            session,
            streams=(stream,),
            events=tuple(event for event in session.events if event.stream == stream.name),
            spans=tuple(span for span in session.spans if span.stream in (stream.name, None)),
        )
        for stream in session.streams
    ]


def _span(text: str) -> Span:
    if match := re.fullmatch(r"(.+):\s*([\d.]+)\s*[-–]\s*([\d.]+)", text.strip()):
        span = Span(parse_number(match[2]), parse_number(match[3]), match[1].strip())
        if span.start_s < span.stop_s:
            return span
    raise ParameterError(f"'{text}' is no task: write LABEL:START-STOP in seconds, as in rest:0-60.5.")
