"""A settling result laid out."""

import statistics
from itertools import chain

import numpy as np

from processing.analyses.settling.results import Settling, SettlingMethod, SettlingPair, SettlingResult
from processing.evoked.wording import system
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Measure, Number, Page, Plot, Role, Sheet
from processing.stream import Samples

_LEAST_SHOWN_S = 30.0
_DRAWN_BINS = 1000
_MOST_DETAILED = 3


def lay_out(result: SettlingResult) -> Sheet:
    method = result.parameters
    measures = [
        Measure(pair.name, "settling_s", "Settling time", "s", _time(pair.dry), _time(pair.wet), digits=1)
        for pair in result.pairs
    ]
    caption = (
        f"Left: the {_band(method)} signal. Right: its SD in each {method.epoch_s:g} s, against a threshold "
        f"of {method.factor:g} times the SD of the tail. The upright line is the moment of settling."
    )
    plots = {pair.name: _plots(pair, method) for pair in result.pairs}
    pages = [Page("Signals", tuple(chain(*plots.values())), caption=caption)]
    if len(result.pairs) > _MOST_DETAILED:
        slowest = sorted(result.pairs, key=_slowness, reverse=True)[:_MOST_DETAILED]
        main = Page("Slowest", tuple(chain(*(plots[pair.name] for pair in slowest))), caption=caption)
        pages = [main, _overview(result), *head_map_pages(measures), *pages]
    shown = tuple(page for page in pages if page.plots)
    return Sheet(
        "Settling time", shown, (_grid(result),), tuple(measures), _finding(result), _methods(result)
    )


def _time(side: Settling | None) -> float | None:
    return side.settling_s if side else None


def _slowness(pair: SettlingPair) -> float:
    return max((side.settling_s for side in pair.sides.values() if side.settling_s is not None), default=-1.0)


def _band(method: SettlingMethod) -> str:
    return f"{method.band_hz[0]:g}–{method.band_hz[1]:g} Hz"


def _overview(result: SettlingResult) -> Page:
    places = np.arange(len(result.pairs), dtype=float)
    times_s = {
        role: np.array([_time(pair.sides.get(role)) for pair in result.pairs], float)
        for role in (Role.DRY, Role.WET)
    }
    curves = [
        Curve(places, y, role, system(role), "points") for role, y in times_s.items() if np.isfinite(y).any()
    ]
    top_s = max([float(np.nanmax(curve.y)) for curve in curves] + [result.parameters.epoch_s])
    plot = Plot(
        "Every electrode",
        Axis("Electrode", categories=tuple(pair.name for pair in result.pairs)),
        Axis("Settling time", "s", limits=(-0.05 * top_s, 1.1 * top_s)),
        tuple(curves),
    )
    return Page("Times", (plot,) if curves else (), 1, "An electrode with no point has no settling time.")


def _plots(pair: SettlingPair, method: SettlingMethod) -> list[Plot]:
    plots = []
    for role, side in pair.sides.items():
        if side.times_s is None or side.filtered_uv is None or side.epoch_sd_uv is None:
            continue
        held_s, settled_s = len(side.epoch_sd_uv) * method.epoch_s, side.settling_s
        shown_s = held_s if settled_s is None else min(held_s, max(_LEAST_SHOWN_S, 2.5 * settled_s))
        time = Axis("Time from placement" if side.from_placement else "Time", "s", limits=(0, shown_s))
        moment = [] if settled_s is None else [Guide("x", settled_s)]
        threshold = [Guide("y", side.threshold_uv, "Threshold")] if side.threshold_uv else []
        shown, sd = side.times_s <= shown_s, side.epoch_sd_uv[: int(np.ceil(shown_s / method.epoch_s))]
        steps_s = np.repeat(np.arange(len(sd) + 1) * method.epoch_s, 2)[1:-1]
        outcome = "no settling time" if settled_s is None else f"settled at {settled_s:g} s"
        trace = Curve(*_outline(side.times_s[shown], side.filtered_uv[shown]), role)
        steps = Curve(steps_s, np.repeat(sd, 2), role)
        level = Axis("SD", "µV", log=bool((sd > 0.01).any()))
        plots += [
            Plot(f"{pair.name}, {role}: {outcome}", time, Axis("Amplitude", "µV"), (trace,), tuple(moment)),
            Plot(f"{pair.name}, {role}: SD", time, level, (steps,), (*threshold, *moment)),
        ]
    return plots


def _outline(times_s: Samples, values: Samples) -> tuple[Samples, Samples]:
    """Each bin's least and greatest value, which draw as the whole signal would."""
    if len(values) <= 2 * _DRAWN_BINS:
        return times_s, values
    starts = np.linspace(0, len(values), _DRAWN_BINS, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
    return np.repeat(times_s[starts], 2), extremes.ravel()


def _grid(result: SettlingResult) -> Grid:
    rows = [
        (
            pair.name,
            system(role),
            Number(side.settling_s, 1),
            Number(side.tail_sd_uv, 1),
            Number(side.threshold_uv, 1),
            side.reason,
        )
        for pair in result.pairs
        for role, side in pair.sides.items()
    ]
    header = ("Signal", "System", "Settling time (s)", "SD of the tail (µV)", "Threshold (µV)", "Why none")
    return Grid("Settling times", header, tuple(rows))


def _finding(result: SettlingResult) -> str:
    sentences = []
    for role in (Role.DRY, Role.WET):
        sides = {pair.name: pair.sides[role] for pair in result.pairs if role in pair.sides}
        times_s = {name: side.settling_s for name, side in sides.items() if side.settling_s is not None}
        if len(sides) == len(times_s) == 1:
            sentences += [
                f"{system(role)} {name} settled in {time_s:g} s." for name, time_s in times_s.items()
            ]
        elif times_s:
            slowest = max(times_s, key=times_s.__getitem__)
            last = f", the slowest ({slowest}) in {times_s[slowest]:g} s" if times_s[slowest] else ""
            sentences.append(
                f"{len(times_s)} of {len(sides)} {role} signals settled, in a median of "
                f"{statistics.median(times_s.values()):g} s{last}."
            )
        elif sides:
            sentences.append(f"No {role} signal has a settling time.")
    return " ".join(sentences)


def _methods(result: SettlingResult) -> str:
    method = result.parameters
    sides = [side for pair in result.pairs for side in pair.sides.values()]
    tails = " or ".join(
        f"{x:g}" for x in sorted({side.tail_s for side in sides if side.tail_s} or {method.tail_s})
    )
    starts = sorted({"the placement mark" if side.from_placement else "the start" for side in sides})
    return (
        f"Signals were filtered forwards and backwards with a {_band(method)} Chebyshev type II band-pass. "
        f"An epoch of {method.epoch_s:g} s was unstable if it was flat or railed, or if its SD exceeded "
        f"{method.factor:g} times the SD of the last {tails} s. The settling time ran from "
        f"{' or '.join(starts) or 'the start'} to the first of {method.stable_epochs} stable epochs in a row."
    )
