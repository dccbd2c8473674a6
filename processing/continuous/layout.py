"""What the sheets of these analyses have in common."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from processing.continuous.intervals import Interval
from processing.continuous.method import Cutting, Range, Resampling, Welch, hertz
from processing.continuous.reading.reader import SYSTEMS
from processing.sheet import NO_VALUE, Axis, Curve, Measure, Number, Page, Plot, Role
from processing.stream import Samples

Rows = tuple[tuple[str | Number, ...], ...]

INTERVAL = "95 % interval"
FREQUENCY = Axis("Frequency", "Hz")
DENSITY = Axis("Power density", "µV²/Hz", log=True)
_ROWS_A_PAGE = 4
_NAMED = 4


def sides(pair: Any, roles: Sequence[Role] = SYSTEMS) -> Iterator[tuple[Role, Any]]:
    """Those that a pair's result has."""
    return ((role, side) for role in roles if (side := getattr(pair, role)))


def of(side: Any, key: str) -> Any:
    """A figure of a side that may be absent."""
    return getattr(side, key) if side else None


def interval_text(bounds: Interval | None, digits: int = 2) -> str:
    return f"{bounds[0]:z.{digits}f} to {bounds[1]:z.{digits}f}" if bounds else NO_VALUE


def p_text(p: float | None) -> str:
    return NO_VALUE if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


def numbers(values: Iterable[float | None]) -> Samples:
    return np.array(list(values), float)


def bars(
    values: Sequence[float | None], bounds: Sequence[Interval | None], role: Role, label: str = ""
) -> Curve:
    """One with whiskers for each category."""
    low, high = np.array([pair or (np.nan, np.nan) for pair in bounds], float).reshape(-1, 2).T
    return Curve(np.arange(float(len(values))), numbers(values), role, label, "bars", (low, high))


def paged(title: str, plots: Sequence[Plot], caption: str, columns: int = 2) -> tuple[Page, ...]:
    """As many pages as the plots need."""
    size = _ROWS_A_PAGE * columns
    starts = range(0, len(plots), size)
    return tuple(
        Page(f"{title} {n}" if n > 1 else title, tuple(plots[i : i + size]), columns, caption)
        for n, i in enumerate(starts, 1)
    )


def finding(lead: str, phrases: Sequence[str]) -> str:
    """A sentence with a phrase for each of the first pairs that has a figure."""
    if not phrases:
        return "There is no figure to give. The warnings say why."
    more = f" The table has {len(phrases) - _NAMED} more." if len(phrases) > _NAMED else ""
    return f"{lead} {'; '.join(phrases[:_NAMED])}.{more}"


def by_system(pairs: Iterable[Any], key: str, form: str) -> list[str]:
    """Phrases such as "O1: dry 4.2 dB, wet 6.0 dB"."""
    phrases = []
    for pair in pairs:
        values = [(role, getattr(side, key)) for role, side in sides(pair)]
        if said := [f"{form.format(value)} {role}" for role, value in values if value is not None]:
            phrases.append(f"{' and '.join(said)} at {pair.name}")
    return phrases


def artifacts_sentence(method: Cutting) -> str:
    alike = "were cut from all signals of a comparison alike."
    return {
        "marked": f"Any stretches marked as artifacts {alike}",
        "proposed": f"Artifacts, marked or detected by amplitude and standard deviation, {alike}",
        "none": "No artifacts were cut.",
    }[method.artifacts]


def chebyshev_clause(band_hz: Range) -> str:
    return f"the signals were filtered to {hertz(band_hz)} (Chebyshev type II, forwards and backwards)"


def welch_sentence(method: Welch) -> str:
    return (
        f"Spectra were estimated by Welch's method (Hann windows of {method.window_s:g} s, "
        f"{100 * method.overlap:g} % overlap)."
    )


def bootstrap_sentence(method: Resampling, units: str = "contiguous chunks of time") -> str:
    if not method.resamples:
        return ""
    return f"95 % intervals rest on the standard error of {method.resamples} bootstrap resamples of {units}."


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def measure(pair: Any, key: str, title: str, unit: str, digits: int = 2) -> Measure:
    """Of the figure that both of a pair's sides have under `key`."""
    return Measure(pair.name, key, title, unit, of(pair.dry, key), of(pair.wet, key), digits=digits)


def r_axis(curves: Iterable[Curve], label: str = "r") -> Axis:
    """Always shows 0 and 1, so that a small difference does not look large."""
    values = np.concatenate([[0.0], *(y for curve in curves for y in (curve.y, *(curve.band or ())))])
    least = float(np.nanmin(values))
    return Axis(label, limits=(least - 0.05 if least else 0.0, 1.03))
