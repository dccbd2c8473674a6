"""Alpha power with eyes closed, over that with eyes open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.channels.suggestions import session_pairs
from processing.continuous.intervals import (
    Interval,
    counted,
    decibels,
    dry_minus_wet,
    in_chunks,
    interval,
    mean_of,
)
from processing.continuous.method import Cutting, Range, Resampling, Welch
from processing.continuous.reading.parts import EYES_CLOSED, EYES_OPEN, Part, block_parts, last_of
from processing.continuous.reading.reader import SYSTEMS, Reader
from processing.continuous.spectra import Periodograms, in_band, periodograms, reaches, warn_of_artifacts
from processing.continuous.steps import shared_by, steps
from processing.errors import ParameterError
from processing.parameters import parameter
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Role
from processing.stream import Samples

SHOWN_HZ = (1.0, 35.0)
_LABEL = "A block's label, or a recording's name."
_SPAN = "Takes the place of the block."


@dataclass(frozen=True)
class AlphaMethod(Resampling, Welch, Cutting):
    alpha_hz: tuple[float, float] = parameter((8.0, 13.0), "Alpha band", unit="Hz", low=2)
    closed: str = parameter(EYES_CLOSED, "Eyes closed", _LABEL)
    open: str = parameter(EYES_OPEN, "Eyes open", _LABEL)
    closed_s: tuple[float, float] | None = parameter(None, "Closed from, to", _SPAN, unit="s", low=0)
    open_s: tuple[float, float] | None = parameter(None, "Open from, to", _SPAN, unit="s", low=0)
    open_last_s: float = parameter(
        300.0,
        "Of an open block, the last",
        "By then the contact has settled.",
        unit="s",
        low=5,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (
            self.closed_s
            and self.open_s
            and self.closed_s[0] < self.open_s[1]
            and self.open_s[0] < self.closed_s[1]
        ):
            raise ParameterError("closed_s and open_s must not overlap.")
        if self.closed == self.open and not (self.closed_s or self.open_s):
            raise ParameterError("closed and open must name different blocks or recordings.")


@dataclass(frozen=True)
class Spectrum:
    frequencies_hz: Samples
    density_uv2_hz: Samples


@dataclass(frozen=True)
class Side:
    ratio: float | None = None
    ratio_db: float | None = None
    ratio_interval_db: Interval | None = None
    closed_uv2: float | None = None
    open_uv2: float | None = None
    peak_hz: float | None = None
    """With eyes closed."""
    closed: Spectrum | None = None
    open: Spectrum | None = None


@dataclass(frozen=True)
class PairAlpha:
    name: str
    dry: Side | None
    wet: Side | None
    difference_db: float | None = None
    """Dry ratio minus wet."""
    difference_interval_db: Interval | None = None


AlphaResult = Result[AlphaMethod, PairAlpha]
_State = tuple[Reader, Part]


def default_pairs(session: Session) -> Sequence[Pair]:
    """Where each state is a recording of its own, one recording's labels serve for both."""
    return session_pairs(_named(session, EYES_CLOSED) or session)


def analyse(session: Session, pairs: Sequence[Pair], method: AlphaMethod, progress: Progress) -> AlphaResult:
    reader = Reader(session, method.artifacts)
    states = [
        _state(reader, "closed", method.closed, method.closed_s, np.inf),
        _state(reader, "open", method.open, method.open_s, method.open_last_s),
    ]
    results = [_pair(reader, pair, states, method, share) for pair, share in shared_by(pairs, progress)]
    return make_result("alpha", session, method, results, reader.warnings)


def _state(reader: Reader, key: str, label: str, span_s: Range | None, last_s: float) -> _State | None:
    session = reader.timeline.session
    if span_s:
        return reader, Part(f"eyes {key}", span_s=span_s)
    if recordings := _named(session, label):
        own = Reader(recordings, reader.artifacts)
        own.warnings = reader.warnings
        return own, Part(f"eyes {key}")
    if session.blocks(label):
        return reader, last_of(block_parts(session, label)[0], last_s)
    reader.warnings.append(
        f"There is no block or recording '{label}', so there is no ratio. Name one as {key}, or give its "
        f'seconds: --set "{key}_s=START STOP".'
    )
    return None


def _named(session: Session, label: str) -> Session | None:
    """The recordings with this name, or with the word closed or open in theirs, if no block has it."""
    word = label.removeprefix("eyes-")
    names = [
        s.name for s in session.streams if s.name == label or word in re.findall("[a-z]+", s.name.lower())
    ]
    if not 0 < len(names) < len(session.streams) or any(not b.stream for b in session.blocks(label)):
        return None
    # Session time is the first stream's.
    clocks = [*names, None] if session.streams[0].name in names else names
    spans = tuple(span for span in session.spans if span.stream in clocks)
    return replace(
        session, streams=tuple(map(session.stream, names)), spans=spans, pairs=(), manual_offset_s=None
    )


def _pair(
    reader: Reader, pair: Pair, states: Sequence[_State | None], method: AlphaMethod, progress: Progress
) -> PairAlpha:
    closed, opened = (
        _spectra(state, pair, method, step) for state, step in zip(states, steps(progress, 2), strict=True)
    )
    sides: dict[Role, Side] = {}
    rows: dict[Role, list[Samples]] = {}
    for role in (role for role in SYSTEMS if getattr(pair, role)):
        sides[role] = _described(closed.get(role), opened.get(role), method)
        if role in closed and role in opened:
            both = closed[role], opened[role]
            rows[role] = [counted(spectra.power(method.alpha_hz)) for spectra in both]
            chunks = [in_chunks(x, spectra.chunks) for x, spectra in zip(rows[role], both, strict=True)]
            ratio_db = float(_ratio_db(*(x.sum(axis=0) for x in chunks)))
            bounds = interval(chunks, _ratio_db, method)
            sides[role] = replace(
                sides[role], ratio=10 ** (ratio_db / 10), ratio_db=ratio_db, ratio_interval_db=bounds
            )
            suspects = [spectra.suspect for spectra in both]
            warn_of_artifacts(reader, (pair.name, role), "the ratio", _ratio_db, rows[role], suspects)
    dry, wet = map(sides.get, SYSTEMS)
    if len(rows) < len(SYSTEMS):
        return PairAlpha(pair.name, dry, wet)
    counts = [min(spectra.chunks for spectra in state.values()) for state in (closed, opened)]
    return PairAlpha(
        pair.name, dry, wet, *dry_minus_wet(rows[Role.DRY], rows[Role.WET], counts, _ratio_db, method)
    )


def _spectra(
    state: _State | None, pair: Pair, method: AlphaMethod, progress: Progress
) -> dict[Role, Periodograms]:
    if state is None:
        return {}
    (reader, part), (reading, transforming), found = state, steps(progress, 2), {}
    top_hz = max(SHOWN_HZ[1], method.alpha_hz[1])
    for (role, trace), step in shared_by(list(reader.read(pair, part, reading).items()), transforming):
        who = (pair.name, role, part.label)
        if reaches(reader, who, trace, method.alpha_hz[1]) and (
            spectra := periodograms(reader, who, trace, method, top_hz, step)
        ):
            found[role] = spectra
    return found


def _ratio_db(closed: Samples, opened: Samples) -> Samples:
    return decibels(mean_of(closed) / mean_of(opened))


def _described(closed: Periodograms | None, opened: Periodograms | None, method: AlphaMethod) -> Side:
    def spectrum(spectra: Periodograms) -> Spectrum:
        shown = spectra.frequencies_hz >= SHOWN_HZ[0]
        return Spectrum(spectra.frequencies_hz[shown], spectra.mean[shown])

    side = Side()
    if closed:
        peak_hz = closed.frequencies_hz[
            np.argmax(closed.mean * in_band(closed.frequencies_hz, method.alpha_hz))
        ]
        power = float(closed.power(method.alpha_hz).mean())
        side = Side(closed_uv2=power, peak_hz=float(peak_hz), closed=spectrum(closed))
    if opened:
        side = replace(side, open_uv2=float(opened.power(method.alpha_hz).mean()), open=spectrum(opened))
    return side
