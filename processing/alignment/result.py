"""What an alignment reports."""

from dataclasses import dataclass
from enum import StrEnum

from processing.alignment.clock_map import ClockMap
from processing.plain import for_plots


class Basis(StrEnum):
    TRIGGERS = "triggers"
    CROSS_CORRELATION = "cross-correlation"
    """Host time stamps, refined by the signals."""
    TIMESTAMPS = "timestamps"
    MANUAL = "manual"
    SAME_CLOCK = "same-clock"
    """One stream, or streams of one file."""
    NONE = "none"


@dataclass(frozen=True)
class Segment:
    """From `wet_start_s` until the next segment, this offset holds."""

    wet_start_s: float
    offset_s: float


@dataclass(frozen=True, eq=False)
class Alignment:
    """dry time = offset_s + wet time / (1 + drift_ppm / 1e6). Its fields are the keys of `wetdry align`."""

    offset_s: float | None = None
    drift_ppm: float | None = None
    matched: int = 0
    """Triggers that both amplifiers saw."""
    residual_ms: float | None = None
    """Root mean square distance of the matched triggers, or correlation peaks, from the fit."""
    basis: Basis = Basis.NONE
    uncertainty_ms: float | None = None
    """Two standard errors of the fit where it is worst; None where it cannot be known."""
    drift_uncertainty_ppm: float | None = None
    """Two standard errors. A short recording aligns well, yet says little about the drift."""
    segments: tuple[Segment, ...] = ()
    unsure_s: tuple[tuple[float, float], ...] = ()
    """Stretches of wet time whose offset is not known."""
    warnings: tuple[str, ...] = ()
    clock: ClockMap | None = for_plots()
    """From wet time to dry time; None if the streams cannot be aligned."""


def aligned_by(basis: Basis, clock: ClockMap, warnings: tuple[str, ...] = ()) -> Alignment:
    starts_s = [0.0, *map(float, clock.breaks_s)]
    return Alignment(
        offset_s=float(clock.offsets_s[0]),
        drift_ppm=(1 / clock.slope - 1) * 1e6,
        basis=basis,
        segments=tuple(map(Segment, starts_s, map(float, clock.offsets_s))),
        warnings=warnings,
        clock=clock,
    )
