"""An alignment from anchors: moments whose time is known on both clocks."""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.alignment.clock_map import ClockMap, fit_clock_map
from processing.alignment.result import Alignment, Basis, aligned_by
from processing.stream import Samples

_DOUBTFUL_MS = 5.0  # Costs a 10 Hz rhythm 5 % of its correlation.
_WRONG_RATE_PPM = 2000
_WANDER_Z = 3.0
_CRYSTAL_WANDER_S = 0.0005


@dataclass(frozen=True, eq=False)
class Anchors:
    dry_s: Samples
    wet_s: Samples
    breaks_s: Samples
    """Wet times at which either clock jumped."""
    noise_s: float
    """The least error that one anchor can have."""

    def fit(self, prior: ClockMap | None) -> ClockMap:
        return fit_clock_map(self.wet_s, self.dry_s, self.breaks_s, self.noise_s, prior)

    def bare_segments(self, wet_duration_s: float) -> list[tuple[float, float]]:
        """The stretches of wet time between breaks that hold no anchor."""
        edges_s = [0.0, *map(float, self.breaks_s), wet_duration_s]
        counts = np.bincount(np.searchsorted(self.breaks_s, self.wet_s), minlength=len(edges_s) - 1)
        return [
            (edges_s[i], edges_s[i + 1]) for i in np.flatnonzero(counts == 0) if edges_s[i] < edges_s[i + 1]
        ]

    def wander_s(self, clock: ClockMap) -> float:
        """How far many in a row stray from the fit; 0 if rounding or jitter explains it."""
        errors_s = (self.dry_s - clock(self.wet_s))[np.argsort(self.wet_s)]
        shared, total = float(errors_s[1:] @ errors_s[:-1]), float(errors_s @ errors_s)
        if shared <= _WANDER_Z * total / math.sqrt(len(errors_s)):
            return 0.0
        wander_s = math.sqrt(shared / len(errors_s))
        return wander_s if wander_s > 1.5 * self.noise_s + _CRYSTAL_WANDER_S else 0.0

    def joined(self, dry_s: Samples, wet_s: Samples) -> "Anchors":
        return replace(self, dry_s=np.append(self.dry_s, dry_s), wet_s=np.append(self.wet_s, wet_s))


def align_anchors(basis: Basis, anchors: Anchors, prior: ClockMap | None, wet_duration_s: float) -> Alignment:
    clock = anchors.fit(prior)
    residual_s = math.sqrt(np.mean((anchors.dry_s - clock(anchors.wet_s)) ** 2))
    middle_s = float(np.mean(anchors.wet_s))
    drift_error_s = clock.slope_error * max(middle_s, wet_duration_s - middle_s)
    fewest = np.unique(np.searchsorted(anchors.breaks_s, anchors.wet_s), return_counts=True)[1].min()
    offset_error_s = max(residual_s, anchors.noise_s) / math.sqrt(fewest)
    alignment = replace(
        aligned_by(basis, clock),
        residual_ms=1e3 * residual_s,
        uncertainty_ms=2e3 * math.hypot(offset_error_s, drift_error_s, anchors.wander_s(clock)),
        drift_uncertainty_ppm=2e6 * clock.slope_error,
        unsure_s=tuple(anchors.bare_segments(wet_duration_s)),
    )
    return replace(alignment, warnings=_doubts(alignment, wanders=anchors.wander_s(clock) > 0))


def _doubts(alignment: Alignment, *, wanders: bool) -> tuple[str, ...]:
    doubts = []
    if wanders:
        doubts.append(
            f"The alignment may be {alignment.uncertainty_ms:.0f} ms out at times, because the clocks keep "
            "no steady rate. An amplifier may have lost samples unnoticed."
        )
    elif (alignment.uncertainty_ms or 0) > _DOUBTFUL_MS:
        doubts.append(
            f"The alignment may be {alignment.uncertainty_ms:.0f} ms out at worst, because it rests on few "
            "moments or on a short part of the recording. Send triggers near both its start and its end."
        )
    if abs(alignment.drift_ppm or 0) > _WRONG_RATE_PPM:
        doubts.append(
            f"The clocks differ by {alignment.drift_ppm:.0f} ppm, which is more than crystals do. "
            "Check each recording's sampling rate."
        )
    return tuple(doubts)
