"""Warns of an r that something other than the response explains."""

import math

import numpy as np

from processing.analyses.erp.method import ErpMethod
from processing.analyses.erp.results import Erp, ErpPair
from processing.evoked.bootstrap import LEAST_TRIALS, correlation
from processing.evoked.pair_trials import PairTrials
from processing.evoked.peaks import within
from processing.evoked.trials import Trials
from processing.sheet import Role
from processing.stream import Samples

MAINS_HZ = (50.0, 60.0)
BRIDGE_R = 0.995
LEAST_FALL = 0.1
"""How much of r a cause must explain to be named."""
OUTSIZED = 2.0
"""Times the median epoch's largest magnitude, which background EEG hardly reaches."""
_LEAST_CYCLES = 5
_BRIDGE_PROBES = 15


def doubts(trials: PairTrials, pair: ErpPair, method: ErpMethod) -> list[str]:
    if pair.r is None or not (pair.dry and pair.wet):
        return []
    window = within(trials.times_s, method.correlate_ms or (-math.inf, math.inf))
    dry, wet = (trials.sides[role].cropped(window) for role in (Role.DRY, Role.WET))
    found = [
        _bridge(dry, wet),
        _hum(dry, wet, trials.times_s[window], pair.r),
        _blinks(dry, wet, pair.r),
        _no_response(pair),
    ]
    return [doubt for doubt in found if doubt]


def _bridge(dry: Trials, wet: Trials) -> str | None:
    _, in_dry, in_wet = np.intersect1d(dry.kept_numbers, wet.kept_numbers, return_indices=True)
    step = max(1, len(in_dry) // _BRIDGE_PROBES)
    r = np.median(correlation(dry.epochs[in_dry[::step]], wet.epochs[in_wet[::step]])) if len(in_dry) else 0.0
    if not r > BRIDGE_R:
        return None
    return (
        f"dry and wet are nearly the same signal even in single trials (r = {r:.3f}). Gel may bridge the "
        "electrodes, a shared reference or hum may swamp both, or the pair names one channel twice."
    )


def _hum(dry: Trials, wet: Trials, times_s: Samples, r: float) -> str | None:
    averages = np.column_stack([dry.epochs.mean(axis=0), wet.epochs.mean(axis=0)])
    for hz in MAINS_HZ:
        if np.ptp(times_s) * hz < _LEAST_CYCLES or 2 * hz * (times_s[1] - times_s[0]) >= 1:
            continue
        waves = np.column_stack([wave(2 * np.pi * hz * times_s) for wave in (np.sin, np.cos)])
        rest = averages - waves @ np.linalg.lstsq(waves, averages - averages.mean(axis=0))[0]
        if r - (without := float(correlation(*rest.T))) > LEAST_FALL:
            return (
                f"hum at {hz:g} Hz explains part of r: without it, r is {without:.2f}, not {r:.2f}. "
                f"Set notch_mains, with mains_hz {hz:g}."
            )
    return None


def _blinks(dry: Trials, wet: Trials, r: float) -> str | None:
    usual = [
        sizes <= OUTSIZED * np.median(sizes) for sizes in (np.abs(t.epochs).max(axis=1) for t in (dry, wet))
    ]
    counts = [np.count_nonzero(~mask) for mask in usual]
    if not any(counts) or min(map(np.count_nonzero, usual)) < LEAST_TRIALS:
        return None
    without = float(correlation(usual[0] @ dry.epochs, usual[1] @ wet.epochs))
    if not r - without > LEAST_FALL:
        return None
    return (
        f"blinks or movements explain part of r: without {counts[0]} dry and {counts[1]} wet epochs of "
        f"outsized amplitude, r is {without:.2f}, not {r:.2f}. Lower reject_uv, or mark them as artifacts."
    )


def _no_response(pair: ErpPair) -> str | None:
    silent = [role.value for role in (Role.DRY, Role.WET) if _lacks_response(pair.sides[role])]
    if not silent:
        return None
    shared = " Neighbouring electrodes share background EEG, which raises r." if pair.shared_trials else ""
    return (
        f"no peak of the {' or the '.join(silent)} average stands clear of its noise, so r need not be about "
        f"a response.{shared} Check the onsets, or record more trials."
    )


def _lacks_response(erp: Erp) -> bool:
    peaks = [peak for peak in (erp.negative_peak, erp.positive_peak) if peak]
    return bool(peaks) and all(peak.clear is False for peak in peaks)
