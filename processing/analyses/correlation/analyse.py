"""Pearson's r of dry with wet, and of wet with a second wet electrode, in each block."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.continuous.agreement import (
    Moments,
    measure_moments,
    pearson,
    pooled,
    r_interval,
    warn_of_false_agreement,
)
from processing.continuous.intervals import Interval, in_chunks
from processing.continuous.method import Choosing, Mains, Resampling
from processing.continuous.reading.masks import runs
from processing.continuous.reading.parts import EYES_CLOSED, EYES_OPEN, Part, choose_parts, last_of
from processing.continuous.reading.reader import ROLES, Reader
from processing.continuous.reading.trace import Trace, chebyshev
from processing.continuous.steps import shared_by, steps
from processing.parameters import parameter
from processing.plain import for_plots
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Role
from processing.stream import Samples

EXAMPLE_S = 3.0
_EXAMPLE_CHOICES = 101
_COURSE_FRAMES, _COURSE_POINTS = 10, 120


@dataclass(frozen=True)
class CorrelationMethod(Mains, Resampling, Choosing):
    band_hz: tuple[float, float] = parameter((2.0, 30.0), "Band", unit="Hz", low=0.1)
    open_last_s: float = parameter(
        300.0, "Of eyes open, the last", "By then the contact has settled.", unit="s", low=5
    )


@dataclass(frozen=True)
class Side:
    rms_uv: float | None
    """After filtering."""


@dataclass(frozen=True)
class Figures:
    r: float | None
    r_interval: Interval | None
    control_r: float | None
    """Of the wet signal with the control."""
    control_r_interval: Interval | None
    r_without_artifacts: float | None
    seconds: float


@dataclass(frozen=True)
class Block(Figures):
    label: str
    course: tuple[Samples, Samples] | None = for_plots()
    control_course: tuple[Samples, Samples] | None = for_plots()


@dataclass(frozen=True)
class Example:
    times_s: Samples
    dry_uv: Samples
    wet_uv: Samples


@dataclass(frozen=True)
class PairCorrelation(Figures):
    """Its own figures pool its blocks."""

    name: str
    dry: Side | None
    wet: Side | None
    control: Side | None
    blocks: tuple[Block, ...]
    example: Example | None = for_plots()


CorrelationResult = Result[CorrelationMethod, PairCorrelation]


@dataclass(frozen=True)
class _Measured:
    label: str
    main: Moments | None
    control: Moments | None
    squares: dict[Role, Samples]
    """The sum of squares, and how many."""
    example: Example | None


def analyse(
    session: Session, pairs: Sequence[Pair], method: CorrelationMethod, progress: Progress
) -> CorrelationResult:
    reader = Reader(session, method.artifacts)
    reader.need_both(pairs)
    parts = [
        last_of(part, method.open_last_s) if part.label == EYES_OPEN else part
        for part in choose_parts(reader.timeline, method, (EYES_CLOSED, EYES_OPEN))
    ]
    results = [
        _pair(pair, [_measure(reader, pair, x, method, step) for x, step in shared_by(parts, share)], method)
        for pair, share in shared_by(pairs, progress)
    ]
    return make_result("correlation", session, method, results, reader.warnings)


def _measure(
    reader: Reader, pair: Pair, part: Part, method: CorrelationMethod, progress: Progress
) -> _Measured:
    reading, filtering, comparing = steps(progress, 3)
    traces = reader.read(pair, part, reading, ROLES)
    traces = reader.filter(pair.name, traces, chebyshev(method.band_hz), filtering)
    found, example, who = {}, None, (pair.name, part.label)
    for (role, figure), _ in shared_by([(Role.DRY, "r"), (Role.CONTROL, "the control's r")], comparing):
        both = reader.together([traces.get(role), traces.get(Role.WET)])
        if both and (moments := measure_moments(reader, who, both, method.mains_hz)):
            warn_of_false_agreement(reader, who, both, moments, figure)
            found[role], example = moments, _typical_example(reader, *both) if role is Role.DRY else example
    kept = {role: trace.values[trace.usable] for role, trace in traces.items()}
    squares = {role: np.array([values @ values, len(values)]) for role, values in kept.items() if len(values)}
    return _Measured(part.label, found.get(Role.DRY), found.get(Role.CONTROL), squares, example)


def _pair(pair: Pair, parts: Sequence[_Measured], method: CorrelationMethod) -> PairCorrelation:
    def side(role: Role) -> Side | None:
        total, count = sum((part.squares[role] for part in parts if role in part.squares), np.zeros(2))
        return Side(float(np.sqrt(total / count)) if count else None) if getattr(pair, role) else None

    blocks = tuple(
        Block(
            **vars(_figures([part], method)),
            label=part.label,
            course=_course(part.main),
            control_course=_course(part.control),
        )
        for part in parts
    )
    return PairCorrelation(
        **vars(_figures(parts, method)),
        name=pair.name,
        dry=side(Role.DRY),
        wet=side(Role.WET),
        control=side(Role.CONTROL),
        blocks=blocks,
        example=next((part.example for part in parts if part.example), None),
    )


def _figures(parts: Sequence[_Measured], method: CorrelationMethod) -> Figures:
    main = [part.main for part in parts if part.main]
    control = [part.control for part in parts if part.control]
    return Figures(
        r=pooled(main).r if main else None,
        r_interval=r_interval(main, method) if main else None,
        control_r=pooled(control).r if control else None,
        control_r_interval=r_interval(control, method) if control else None,
        r_without_artifacts=pooled(main).r_without_artifacts if main else None,
        seconds=pooled(main).seconds if main else 0.0,
    )


def _course(moments: Moments | None) -> tuple[Samples, Samples] | None:
    """Times, and r around each."""
    if moments is None:
        return None
    count = int(np.clip(len(moments.rows) // _COURSE_FRAMES, 1, _COURSE_POINTS))
    middles = (2 * np.arange(count) + 1) * len(moments.rows) // (2 * count)
    return moments.times_s[middles], pearson(in_chunks(moments.rows, count))


def _typical_example(reader: Reader, dry: Trace, wet: Trace) -> Example | None:
    """The stretch whose r is the median, so that the figure does not flatter."""
    length = round(EXAMPLE_S * dry.rate_hz)
    starts = [x for start, stop in runs(dry.usable & wet.usable) for x in range(start, stop - length, length)]
    stretches = [slice(x, x + length) for x in starts[:: len(starts) // _EXAMPLE_CHOICES + 1]]
    if not stretches:
        return None
    stretches.sort(key=lambda x: np.corrcoef(dry.values[x], wet.values[x])[0, 1])
    typical = stretches[len(stretches) // 2]
    times_s = reader.shown_s(dry, dry.times_s[typical])
    return Example(times_s, dry.values[typical].copy(), wet.values[typical].copy())
