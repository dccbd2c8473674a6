"""Where in the spectrum dry differs from wet, and whether their agreement is the EEG's."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from processing.analyses.quality.coherence import Coherence, coherence
from processing.analysis import Result, make_result
from processing.channels.pairs import Pair
from processing.continuous.agreement import (
    mains_candidates_hz,
    measure_moments,
    r_interval,
    warn_of_false_agreement,
)
from processing.continuous.intervals import Interval, counted, decibels, dry_minus_wet, mean_of
from processing.continuous.method import Choosing, Mains, Range, Resampling, Welch
from processing.continuous.reading.parts import Part, one_part
from processing.continuous.reading.reader import ROLES, SYSTEMS, Reader, Traces
from processing.continuous.reading.trace import butterworth
from processing.continuous.spectra import NOTABLE_DB, USABLE_SHARE, Periodograms, periodograms, reaches
from processing.continuous.steps import shared_by, steps
from processing.errors import ParameterError
from processing.parameters import parameter
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Role
from processing.stream import Samples

BANDS_HZ = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
}
MAINS = "mains"
MAINS_HALF_WIDTH_HZ = 1.0
_LEAST_WIDTH_HZ = 4.0  # Two bins of the shortest window.


@dataclass(frozen=True)
class QualityMethod(Mains, Resampling, Welch, Choosing):
    band_hz: tuple[float, float] = parameter(
        (1.0, 80.0),
        "Band of r",
        "And of the coherence. It ends lower where the rate demands.",
        unit="Hz",
        low=0.1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.band_hz[1] - self.band_hz[0] < _LEAST_WIDTH_HZ:
            raise ParameterError(f"band_hz must be at least {_LEAST_WIDTH_HZ:g} Hz wide.")


@dataclass(frozen=True)
class Side:
    power_uv2: dict[str, float] = field(default_factory=dict)
    """By band, the mains among them."""
    frequencies_hz: Samples | None = None
    density_uv2_hz: Samples | None = None


@dataclass(frozen=True)
class Band:
    name: str
    band_hz: Range
    ratio_db: float | None = None
    """Dry power over wet."""
    ratio_interval_db: Interval | None = None
    ratio_without_artifacts_db: float | None = None
    coherence: float | None = None


@dataclass(frozen=True)
class PairQuality:
    name: str
    dry: Side | None
    wet: Side | None
    bands: tuple[Band, ...]
    r: float | None = None
    r_interval: Interval | None = None
    r_without_hum: float | None = None
    r_without_artifacts: float | None = None
    r_band_hz: Range | None = None
    coherence: Coherence | None = None


QualityResult = Result[QualityMethod, PairQuality]


def analyse(
    session: Session, pairs: Sequence[Pair], method: QualityMethod, progress: Progress
) -> QualityResult:
    reader = Reader(session, method.artifacts)
    part = one_part(reader.timeline, method)
    results = [_pair(reader, pair, part, method, share) for pair, share in shared_by(pairs, progress)]
    return make_result("quality", session, method, results, reader.warnings)


def _pair(reader: Reader, pair: Pair, part: Part, method: QualityMethod, progress: Progress) -> PairQuality:
    reading, transforming, comparing = steps(progress, 3)
    traces = reader.read(pair, part, reading, ROLES)
    candidates_hz = mains_candidates_hz(reader.timeline.session, method.mains_hz)
    top_hz = max(method.band_hz[1], BANDS_HZ["gamma"][1], max(candidates_hz) + 2 * MAINS_HALF_WIDTH_HZ)
    spectra = {
        role: found
        for role, step in shared_by([role for role in SYSTEMS if role in traces], transforming)
        if (found := periodograms(reader, (pair.name, role), traces[role], method, top_hz, step))
    }
    bands_hz = BANDS_HZ | {MAINS: _mains_band_hz(candidates_hz, list(spectra.values()))}
    powers: dict[Role, dict[str, Samples]] = {role: {} for role in SYSTEMS}
    sides = {role: Side() for role in SYSTEMS if getattr(pair, role)}
    for role, found in spectra.items():
        reached = (
            x for x, (_, hz) in bands_hz.items() if reaches(reader, (pair.name, role), traces[role], hz)
        )
        powers[role] = {name: found.power(bands_hz[name]) for name in reached}
        shown = found.frequencies_hz >= BANDS_HZ["delta"][0]
        means = {name: float(power.mean()) for name, power in powers[role].items()}
        sides[role] = Side(means, found.frequencies_hz[shown], found.mean[shown])
    bands = tuple(_band(name, band_hz, powers, spectra, method) for name, band_hz in bands_hz.items())
    _warn_of_artifacts(reader, pair.name, bands)
    result = PairQuality(pair.name, sides.get(Role.DRY), sides.get(Role.WET), bands)
    return _with_agreement(reader, result, traces, method, comparing) if len(traces) > 1 else result


def _mains_band_hz(candidates_hz: Sequence[float], spectra: Sequence[Periodograms]) -> Range:
    """Around the candidate that stands highest above the density beside it."""

    def prominence(hz: float) -> float:
        sizes = (np.interp([hz, hz - 2, hz + 2], x.frequencies_hz, x.mean) for x in spectra)
        return max((2 * at / (below + above) for at, below, above in sizes), default=0.0)

    mains_hz = max(candidates_hz, key=prominence)
    return mains_hz - MAINS_HALF_WIDTH_HZ, mains_hz + MAINS_HALF_WIDTH_HZ


def _band(
    name: str,
    band_hz: Range,
    powers: dict[Role, dict[str, Samples]],
    spectra: dict[Role, Periodograms],
    method: QualityMethod,
) -> Band:
    if not all(name in by_band for by_band in powers.values()):
        return Band(name, band_hz)
    dry, wet = (counted(powers[role][name]) for role in SYSTEMS)
    count = min(found.chunks for found in spectra.values())
    ratio_db, bounds = dry_minus_wet([dry], [wet], [count], lambda sums: decibels(mean_of(sums)), method)
    clean = [powers[role][name][~spectra[role].suspect] for role in SYSTEMS]
    clean_db = float(decibels(clean[0].mean() / clean[1].mean())) if all(map(len, clean)) else None
    return Band(name, band_hz, ratio_db, bounds, clean_db)


def _warn_of_artifacts(reader: Reader, name: str, bands: Sequence[Band]) -> None:
    """Of the band that they change most."""
    changes = [
        (abs(x.ratio_db - x.ratio_without_artifacts_db), x.name, x.ratio_db, x.ratio_without_artifacts_db)
        for x in bands
        if x.ratio_db is not None and x.ratio_without_artifacts_db is not None
    ]
    if changes and max(changes)[0] > NOTABLE_DB:
        _, band, given_db, without_db = max(changes)
        reader.warn_of_artifacts([name], f"the {band} ratio", f"{given_db:z.1f} dB", f"{without_db:z.1f} dB")


def _with_agreement(
    reader: Reader, result: PairQuality, traces: Traces, method: QualityMethod, progress: Progress
) -> PairQuality:
    (filtering, cohering), who = steps(progress, 2), [result.name]
    slowest = min(traces.values(), key=lambda trace: trace.rate_hz)
    band_hz = method.band_hz[0], min(method.band_hz[1], USABLE_SHARE * slowest.rate_hz)
    if not reaches(reader, who, slowest, band_hz[0] + _LEAST_WIDTH_HZ):
        return result
    traces = reader.filter(result.name, traces, butterworth(band_hz), filtering)
    gels = reader.together([traces.get(Role.CONTROL), traces.get(Role.WET)])
    if gels and (moments := measure_moments(reader, who, gels, method.mains_hz)):
        warn_of_false_agreement(reader, who, gels, moments, "the control's r")
    both = reader.together([traces.get(role) for role in SYSTEMS])
    if not both or not (moments := measure_moments(reader, who, both, method.mains_hz)):
        return result
    warn_of_false_agreement(reader, who, both, moments)
    if not (found := coherence(both[0], both[1], method, band_hz, cohering)):
        reader.warn(who, "too few windows fit for a coherence. Choose a longer span or a shorter window.")
    return replace(
        result,
        bands=tuple(
            replace(band, coherence=found.mean(band.band_hz) if found else None) for band in result.bands
        ),
        r=moments.r,
        r_interval=r_interval([moments], method),
        r_without_hum=moments.r_without_hum,
        r_without_artifacts=moments.r_without_artifacts,
        r_band_hz=band_hz,
        coherence=found,
    )
