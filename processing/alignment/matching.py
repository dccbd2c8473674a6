"""Which trigger of one amplifier is which of the other's.

A few neighbouring triggers vote for an offset, and the line through them is grown over the recording. It
stands only if chance cannot explain it and no other offset does nearly as well. Whatever it leaves unmatched
is tried again on its own, which finds the far side of a clock jump.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.alignment.clock_map import ClockMap, fit_clock_map
from processing.stream import Indices, Samples

LEAST_MATCHES = 3
HINT_REACH_S = 0.2
"""How far from the hint the truth may be: more than two amplifiers' latencies differ."""

_SEED_TRIGGERS = 12
_SEEDS = 16
_SEED_DRIFT = 300e-6
_FALSE_MATCH_ODDS = 1e-3
_CLEAR_LEAD = 20  # Triggers that only the best offset explains; missed ones cannot fake so many.
_LONGEST_PATTERN = 16
_EVEN_SHARE = 0.3
_CODE_SHARE = 0.8  # Of a code's triggers; far more than an unrelated order of stimuli puts in place.


@dataclass(frozen=True, eq=False)
class Matches:
    dry_s: Samples
    wet_s: Samples
    piece: Indices
    """The same number for matches on one line."""
    ambiguous: bool
    """Whether some triggers fitted at several offsets, and so were not used."""


@dataclass(frozen=True, eq=False)
class _Triggers:
    dry_s: Samples
    wet_s: Samples
    tolerance_s: float

    @cached_property
    def _halfway_s(self) -> Samples:
        return (self.dry_s[:-1] + self.dry_s[1:]) / 2

    def on(self, line: ClockMap, reach: slice = slice(None)) -> Indices:
        """Rows of (dry index, wet index) that a line brings together."""
        wet = np.arange(len(self.wet_s))[reach]
        expected_s = line(self.wet_s[wet])
        dry = np.searchsorted(self._halfway_s, expected_s)
        near = np.flatnonzero(np.abs(self.dry_s[dry] - expected_s) <= self.tolerance_s)
        first = near[np.diff(dry[near], prepend=-1) > 0]
        return np.column_stack([dry[first], wet[first]])

    def line(self, rows: Indices) -> ClockMap:
        dry_s, wet_s = self.dry_s[rows[:, 0]], self.wet_s[rows[:, 1]]
        return fit_clock_map(wet_s, dry_s, np.empty(0), self.tolerance_s / 8)


def match_triggers(
    dry_s: Samples, wet_s: Samples, tolerance_s: float, hint: ClockMap | None = None
) -> Matches:
    """Both lists are sorted. `hint` maps wet time to dry time within `HINT_REACH_S`."""
    pieces, ambiguous = [np.empty((0, 2))], False
    waiting = [_Triggers(_debounced(dry_s, tolerance_s), _debounced(wet_s, tolerance_s), tolerance_s)]
    while waiting:
        triggers = waiting.pop()
        if min(len(triggers.dry_s), len(triggers.wet_s)) < LEAST_MATCHES:
            continue
        rows, tied = _convincing_line(triggers, hint) if hint else (None, False)
        if rows is None:
            rows, tied = _convincing_line(triggers, None)
        if rows is None:
            ambiguous |= tied
            continue
        pieces.append(np.column_stack([triggers.dry_s[rows[:, 0]], triggers.wet_s[rows[:, 1]]]))
        waiting += _leftovers(triggers, rows)
    piece = np.repeat(np.arange(len(pieces)), [len(times) for times in pieces])
    times = np.concatenate(pieces)
    order = np.argsort(times[:, 1])
    return Matches(times[order, 0], times[order, 1], piece[order], ambiguous)


def match_by_code(
    dry_s: dict[str, Samples], wet_s: dict[str, Samples], tolerance_s: float, hint: ClockMap | None = None
) -> Matches | None:
    """Evenly spaced stimuli still come in an irregular order, so those of one code may match by themselves.

    The second commonest code is taken: the commonest can fill nearly every place.
    """
    codes = sorted(dry_s.keys() & wet_s.keys(), key=lambda code: (len(wet_s[code]), code))
    if len(codes) < 2:
        return None
    dry, wet = dry_s[codes[-2]], wet_s[codes[-2]]
    matches = match_triggers(dry, wet, tolerance_s, hint)
    if not len(matches.wet_s):
        return None
    offered = min(
        np.count_nonzero((times_s >= matched_s.min()) & (times_s <= matched_s.max()))
        for times_s, matched_s in ((dry, matches.dry_s), (wet, matches.wet_s))
    )
    return matches if len(matches.wet_s) >= _CODE_SHARE * offered else None


def _debounced(times_s: Samples, tolerance_s: float) -> Samples:
    return times_s[np.diff(times_s, prepend=-np.inf) > 2 * tolerance_s]


def _convincing_line(triggers: _Triggers, hint: ClockMap | None) -> tuple[Indices | None, bool]:
    """The matches of the best line, or None; and whether it was a tie that refused them."""
    rows = _best_line(triggers, hint)
    chance = 2 * triggers.tolerance_s / min(np.median(np.diff(x)) for x in (triggers.dry_s, triggers.wet_s))
    repeats = (
        0.0 if hint else min(_repeat_share(x, triggers.tolerance_s) for x in (triggers.dry_s, triggers.wet_s))
    )
    tries = len(triggers.wet_s) * (1 if hint else len(triggers.dry_s))
    if len(rows) < LEAST_MATCHES or not _beats_chance(rows, max(float(chance), repeats), tries):
        return None, repeats > _EVEN_SHARE
    if _has_rival(triggers, rows, hint):
        return None, True
    return rows, False


def _best_line(triggers: _Triggers, hint: ClockMap | None) -> Indices:
    best, count = np.empty((0, 2), np.int64), len(triggers.wet_s)
    seeds = min(_SEEDS, math.ceil(2 * count / _SEED_TRIGGERS))
    for first in np.unique(np.linspace(0, max(count - _SEED_TRIGGERS, 0), seeds).astype(int)):
        seed = slice(int(first), int(first) + _SEED_TRIGGERS)
        if (offset_s := _vote(triggers, seed, hint)) is not None:
            rows = _grow(triggers, seed, ClockMap.line(offset_s))
            best = rows if len(rows) > len(best) else best
        if len(best) == min(count, len(triggers.dry_s)):
            break
    return best


def _vote(triggers: _Triggers, seed: slice, hint: ClockMap | None) -> float | None:
    """The offset at which most of a few wet triggers meet a dry one."""
    wet_s = triggers.wet_s[seed]
    offsets_s = triggers.dry_s - wet_s[:, None]
    if hint:
        offsets_s = offsets_s[np.abs(triggers.dry_s - hint(wet_s)[:, None]) <= HINT_REACH_S]
    offsets_s = np.sort(offsets_s, axis=None)
    if not len(offsets_s):
        return None
    width_s = triggers.tolerance_s * (1 + min(1.0, _SEED_DRIFT * np.ptp(wet_s) / triggers.tolerance_s))
    ends = np.searchsorted(offsets_s, offsets_s + width_s, side="right")
    first = int(np.argmax(ends - np.arange(len(ends))))
    return float(offsets_s[(first + ends[first]) // 2])


def _grow(triggers: _Triggers, reach: slice, line: ClockMap) -> Indices:
    """Reaches further at each step, so that the slope is known well enough for the next."""
    count = len(triggers.wet_s)
    while len(rows := _in_company(triggers.on(line, reach))):
        line, width = triggers.line(rows), reach.stop - reach.start
        if width >= count and reach.start == 0:
            return _in_company(triggers.on(line))
        reach = slice(max(reach.start - width // 2, 0), min(reach.stop + width // 2, count))
    return rows


def _in_company(rows: Indices) -> Indices:
    """Without stray matches: those among triggers that, on both sides, mostly have no partner."""
    if len(rows) < LEAST_MATCHES:
        return rows
    close = np.minimum(*(rows[2:] - rows[:-2]).T) <= 4
    return rows.compress(np.convolve(close, np.ones(3)) > 0, axis=0)


def _repeat_share(times_s: Samples, tolerance_s: float) -> float:
    """How often two intervals between triggers are alike, and so would match at a wrong offset."""
    steps_s = np.sort(np.diff(times_s))
    alike = np.searchsorted(steps_s, steps_s + tolerance_s, side="right") - np.arange(1, len(steps_s) + 1)
    return float(alike.sum()) / math.comb(len(steps_s), 2)


def _beats_chance(rows: Indices, chance: float, tries: int) -> bool:
    """By Chernoff's bound on the binomial tail. The first match is free, since it sets the offset."""
    trials = int((rows[-1] - rows[0]).min())
    share = (len(rows) - 1) / trials
    if share <= max(chance, 0.4):
        return False
    surprise = share * math.log(share / chance)
    if share < 1:
        surprise += (1 - share) * math.log((1 - share) / (1 - chance))
    return trials * surprise > math.log(tries / _FALSE_MATCH_ODDS)


def _has_rival(triggers: _Triggers, rows: Indices, hint: ClockMap | None) -> bool:
    """Whether slipping by one period of a repeating pattern matches nearly as many."""
    line, wet_s = triggers.line(rows), triggers.wet_s[rows[:, 1]]
    astray_s = float(np.median(line(wet_s) - hint(wet_s))) if hint else 0.0
    for order in range(1, min(_LONGEST_PATTERN, len(rows) - 1) + 1):
        period_s = float(np.median(wet_s[order:] - wet_s[:-order]))
        if hint and period_s > HINT_REACH_S + abs(astray_s):
            break  # Longer patterns slip further still.
        for slip_s in (-period_s, period_s):
            if hint is None or abs(astray_s + slip_s) <= HINT_REACH_S:
                rival = len(triggers.on(ClockMap.line(line.offsets_s[0] + slip_s, line.slope)))
                if 2 * rival > len(rows) and len(rows) - rival < _CLEAR_LEAD:
                    return True
    return False


def _leftovers(triggers: _Triggers, rows: Indices) -> list[_Triggers]:
    """The runs of triggers before, between and after the matches."""
    edges = np.vstack([[-1, -1], rows, [len(triggers.dry_s), len(triggers.wet_s)]])
    holes = np.flatnonzero(np.minimum(*np.diff(edges, axis=0).T) > LEAST_MATCHES)
    return [
        _Triggers(
            triggers.dry_s[start[0] : stop[0]], triggers.wet_s[start[1] : stop[1]], triggers.tolerance_s
        )
        for start, stop in zip(edges[holes] + 1, edges[holes + 1], strict=True)
    ]
