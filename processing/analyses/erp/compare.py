"""The figures of one pair, from its trials."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from processing.analyses.erp.method import ErpMethod
from processing.analyses.erp.results import Erp, ErpPair
from processing.evoked.bootstrap import LEAST_TRIALS, correlation, correlation_interval
from processing.evoked.method import Range, range_text
from processing.evoked.pair_trials import PairTrials
from processing.evoked.peaks import Peak, find_peak, within
from processing.evoked.precision import correlation_by_trials, measurement_error, reliability, shared_noise
from processing.evoked.trials import Trials
from processing.sheet import Role
from processing.stream import Samples

LEAST_SAMPLES = 5
LEAST_RELIABILITY = 0.2
"""Below this, a reliability is mostly its own error, and so would a ceiling be."""
_CEILING_SLACK = 0.05


def compare(
    pair: PairTrials, errors: Sequence[Samples | None], method: ErpMethod
) -> tuple[ErpPair, list[str]]:
    """With remarks on the figures that are missing. `errors` are in the order of the pair's sides."""
    error_of = dict(zip(pair.sides, errors, strict=True))
    erps = {role: _describe(t, error_of[role], pair.times_s, method) for role, t in pair.sides.items()}
    result = ErpPair(pair.name, pair.times_s, erps.get(Role.DRY), erps.get(Role.WET), erps.get(Role.CONTROL))
    remarks = [x for role, erp in erps.items() if erp.epochs_kept for x in _remarks(role, erp, method)]

    window = within(pair.times_s, method.correlate_ms or (-math.inf, math.inf))
    if len(erps) < 2:
        return result, remarks
    if np.count_nonzero(window) < LEAST_SAMPLES:
        return result, [*remarks, f"no r, because it would rest on fewer than {LEAST_SAMPLES} samples."]
    cropped = {role: t.cropped(window) for role, t in pair.sides.items() if len(t.epochs)}
    dry, wet, control = (cropped.get(role) for role in (Role.DRY, Role.WET, Role.CONTROL))
    result = replace(result, r=_r(dry, wet), control_r=_r(wet, control))
    if dry and wet and result.r is not None:
        both = [error[:, window] for role in (Role.DRY, Role.WET) if (error := error_of[role]) is not None]
        result = _with_trials_needed(_with_certainty(result, dry, wet, both))
        if result.r_ceiling is None and min(len(dry.epochs), len(wet.epochs)) >= LEAST_TRIALS:
            remarks.append(f"no ceiling on r, because a reliability is under {LEAST_RELIABILITY:g}.")
        remarks += _ceiling_remarks(result)
    return result, remarks


def _describe(trials: Trials, errors: Samples | None, times_s: Samples, method: ErpMethod) -> Erp:
    counts = trials.signal.text, len(trials.epochs), len(trials.onsets), trials.dropped
    if (average := trials.average) is None:
        return Erp(*counts)

    def peak(window_ms: Range, sign: Literal[-1, 1]) -> Peak | None:
        return find_peak(average, errors, times_s, window_ms, sign) if method.covers(window_ms) else None

    negative, positive = peak(method.negative_ms, -1), peak(method.positive_ms, 1)
    before = average[np.round(times_s * 1000, 6) < method.noise_until_ms]
    noise_uv = float(np.sqrt(np.mean(before**2))) if len(before) >= LEAST_SAMPLES else None
    return Erp(
        *counts,
        average_uv=average,
        snr=(positive.amplitude_uv - negative.amplitude_uv) / noise_uv
        if negative and positive and noise_uv
        else None,
        noise_uv=noise_uv,
        negative_peak=negative,
        positive_peak=positive,
        negative_sme_uv=measurement_error(trials.epochs, times_s, method.negative_ms) if negative else None,
        positive_sme_uv=measurement_error(trials.epochs, times_s, method.positive_ms) if positive else None,
        reliability=reliability(trials.epochs),
        standard_error_uv=trials.standard_error,
        epochs_uv=trials.epochs,
    )


def _remarks(role: Role, erp: Erp, method: ErpMethod) -> list[str]:
    remarks = [] if erp.noise_uv else ["no SNR, because the epoch has no noise to measure before the onset."]
    for name, window_ms, peak in (
        (method.negative_name, method.negative_ms, erp.negative_peak),
        (method.positive_name, method.positive_ms, erp.positive_peak),
    ):
        window = f"{range_text(window_ms)} ms"
        if peak is None:
            remarks.append(f"no {name} and no SNR, because the epoch does not hold enough of {window}.")
        elif peak.at_edge and peak.clear:
            remarks.append(f"the {role} {name} lies at the edge of {window}; the true peak may be outside.")
    return remarks


def _ceiling_remarks(pair: ErpPair) -> list[str]:
    from_response = (pair.r or 0.0) - (pair.r_from_shared_noise or 0.0)
    if pair.r_ceiling is None or from_response <= pair.r_ceiling + _CEILING_SLACK:
        return []
    return [
        "r passes its estimated ceiling, so chance has raised r or lowered a reliability. See r's interval."
    ]


def _r(first: Trials | None, second: Trials | None) -> float | None:
    if not (first and second):
        return None
    r = float(correlation(first.epochs.mean(axis=0), second.epochs.mean(axis=0)))
    return r if math.isfinite(r) else None


def _with_certainty(pair: ErpPair, dry: Trials, wet: Trials, errors: Sequence[Samples]) -> ErpPair:
    averages = dry.epochs.mean(axis=0), wet.epochs.mean(axis=0)
    of_dry, of_wet = reliability(dry.epochs) or 0.0, reliability(wet.epochs) or 0.0
    counts, r_by_count = correlation_by_trials(dry, wet)
    return replace(
        pair,
        r_interval=correlation_interval(*averages, errors) if len(errors) == 2 else None,
        r_ceiling=math.sqrt(of_dry * of_wet) if min(of_dry, of_wet) >= LEAST_RELIABILITY else None,
        r_from_shared_noise=shared_noise(dry, wet),
        shared_trials=len(np.intersect1d(dry.numbers, wet.numbers)),
        trial_counts=counts,
        r_by_trial_count=r_by_count,
    )


def _with_trials_needed(pair: ErpPair) -> ErpPair:
    """Counted in stimuli, so that the epochs which a system loses count against it."""
    if not (
        pair.dry and pair.wet and (dry := _squared_error(pair.dry)) and (wet := _squared_error(pair.wet))
    ):
        return pair
    needed = pair.dry.epochs_total * dry / wet
    extra = max(0, round(needed) - pair.dry.epochs_total)
    return replace(pair, trials_ratio=needed / pair.wet.epochs_total, extra_trials=extra)


def _squared_error(erp: Erp) -> float:
    return sum(sme**2 for sme in (erp.negative_sme_uv, erp.positive_sme_uv) if sme)
