"""Proposes artifacts, for the user to review."""

from collections.abc import Sequence

import numpy as np

from processing.alignment.timeline import Timeline
from processing.channels.pairs import Pair
from processing.channels.signals import locate_pair
from processing.channels.suggestions import session_pairs
from processing.continuous.reading.excerpt import read_excerpt
from processing.continuous.reading.masks import merged
from processing.continuous.reading.outliers import USUAL_LIMITS, Limits, find_outliers
from processing.continuous.reading.parts import WHOLE, Part, is_walking, span_times_s
from processing.continuous.steps import shared_by
from processing.progress import Progress, no_progress
from processing.session import Session, Span, SpanKind
from processing.stream import Samples

__all__ = ["PROPOSED", "Limits", "propose"]

PROPOSED = "proposed"
"""The label of a proposed span."""


def propose(
    session: Session,
    limits: Limits = USUAL_LIMITS,
    progress: Progress = no_progress,
    pairs: Sequence[Pair] | None = None,
) -> tuple[Span, ...]:
    """Stretches of the pairs' signals that are too large or not numbers, apart from those already marked.

    They are in session time, so that none shows which system it came from. Nothing is proposed in walking.
    """
    timeline, seated = Timeline(session), Part(WHOLE, without=tuple(filter(is_walking, session.blocks())))
    located = [locate_pair(session, pair) for pair in pairs or session_pairs(session)]
    signals = [signal for pair in located for signal in (pair.dry, pair.wet, pair.control) if signal]
    found: dict[str | None, list[Samples]] = {}
    for signal, reading in shared_by(signals, progress):
        name, excerpt = signal.stream.name, read_excerpt(timeline, signal, seated, reading)
        wrong = find_outliers(excerpt, span_times_s(timeline, session.blocks(), name), limits)
        missing = excerpt.missing & ~excerpt.cut
        if not excerpt.missing.all():  # Else the channel is bad, and not the time.
            wrong |= missing
        clock = None if timeline.simultaneous(name, None) else name
        found.setdefault(clock, []).append(timeline.convert(excerpt.ranges_s(wrong), name, clock))
    return tuple(
        Span(start_s, stop_s, PROPOSED, SpanKind.ARTIFACT, clock)
        for clock, ranges_s in found.items()
        for start_s, stop_s in merged(np.vstack(ranges_s)).tolist()
    )
