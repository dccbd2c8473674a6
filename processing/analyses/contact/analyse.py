"""Sums up the contact readings that were stored with a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.channels.signals import locate_pair
from processing.contact.limits import ContactLimits
from processing.plain import for_plots
from processing.progress import Progress, each
from processing.session import Session
from processing.stream import Kind, Samples, Stream

ENDS_S = 10.0
LEAST_DRIFT_S = 600.0
PLOTTED_TIMES = 400


@dataclass(frozen=True)
class Side:
    unit: str
    """`ohm`, or `index` for a relative contact index."""
    readings: int
    median: float
    least: float
    greatest: float
    start: float
    """The median of the first 10 s of readings, as `end` is of the last."""
    end: float
    share_under_limit: float | None
    drift_per_hour: float | None
    times_s: Samples = for_plots()
    values: Samples = for_plots()


@dataclass(frozen=True)
class ElectrodeContact:
    name: str
    dry: Side | None
    wet: Side | None


ContactResult = Result[ContactLimits, ElectrodeContact]


def analyse(
    session: Session, pairs: Sequence[Pair], limits: ContactLimits, progress: Progress
) -> ContactResult:
    """Of the electrodes that `pairs` use, or of all."""
    located = [locate_pair(session, pair) for pair in pairs]
    wanted = {(x.stream.name, label) for p in located for x in (p.dry, p.wet) if x for label in x.labels}
    sides: dict[str, dict[Kind, Side]] = {}
    for stream in each(session.streams, progress):
        for label, kind, side in _electrodes(stream, limits):
            if not pairs or (stream.name, label) in wanted:
                taken = kind in sides.get(label, {})
                sides.setdefault(f"{stream.name}:{label}" if taken else label, {})[kind] = side
    found = [ElectrodeContact(label, x.get(Kind.DRY), x.get(Kind.WET)) for label, x in sides.items()]
    warnings = [] if found else ["No contact readings were stored with this recording."]
    if any(side.unit != "ohm" for x in sides.values() for side in x.values()):
        warnings.append("The drive current was unknown, so the contact is a relative index, and not in ohms.")
    return make_result("contact", session, limits, found, warnings)


def _electrodes(stream: Stream, limits: ContactLimits) -> Iterator[tuple[str, Kind, Side]]:
    if not (history := stream.contact):
        return
    kinds = {channel.label: channel.kind for channel in stream.info.channels}
    usual = Kind.WET if Kind.WET in kinds.values() and Kind.DRY not in kinds.values() else Kind.DRY
    for label, values in zip(history.labels, history.values.T, strict=True):
        kind, known = kinds.get(label, Kind.UNKNOWN), np.isfinite(values)
        if kind is not Kind.UNUSED and known.any():
            kind = usual if kind is Kind.UNKNOWN else kind
            yield (
                label,
                kind,
                _side(history.times_s[known], values[known], history.unit, limits.limit_ohm(kind)),
            )


def _side(times_s: Samples, values: Samples, unit: str, limit_ohm: float) -> Side:
    start, end = (float(np.median(values[np.abs(times_s - at_s) <= ENDS_S])) for at_s in times_s[[0, -1]])
    under = float(np.mean(values < limit_ohm)) if unit == "ohm" else None
    # Medians of equal runs of readings, so that a moment's lost contact neither tilts the line nor hides it.
    run = -(-len(values) // PLOTTED_TIMES)
    shown_s, shown = (np.median(x[: len(x) // run * run].reshape(-1, run), axis=1) for x in (times_s, values))
    drift = _slope(shown_s, shown) * 3600 if np.ptp(times_s) >= LEAST_DRIFT_S else None
    least, median, greatest = np.quantile(values, [0, 0.5, 1]).tolist()
    return Side(unit, len(values), median, least, greatest, start, end, under, drift, shown_s, shown)


def _slope(times_s: Samples, values: Samples) -> float:
    """Theil and Sen's: the median over all pairs of points."""
    apart_s, rises = times_s[:, np.newaxis] - times_s, values[:, np.newaxis] - values
    return float(np.median(rises[apart_s > 0] / apart_s[apart_s > 0]))
