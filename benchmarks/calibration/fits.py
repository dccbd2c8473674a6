"""Checks how sure the classifier and the impedance fit claim to be, on data whose truth is known."""

from collections import defaultdict

import numpy as np

from benchmarks.calibration.continuous import Rate, print_rates
from benchmarks.support.common import is_quick
from processing.analyses.classify import scoring
from processing.analyses.classify.tasks import ClassifyMethod
from processing.impedance.cole import Spectrum, fit_spectrum
from processing.progress import no_progress

TRUE_ARC = {"r_inf_ohm": 2000.0, "delta_r_ohm": 50_000.0, "tau_s": 0.008, "alpha": 0.8}
TRIALS, SECONDS, FEATURES = 5, 12, 20


def noisy_arc(seed: int) -> Spectrum:
    """With 1 % of noise."""
    hertz, (r_inf, delta_r, tau, alpha) = np.geomspace(0.5, 1000, 60), TRUE_ARC.values()
    noise = np.random.default_rng(seed).normal(0, 0.01, (len(hertz), 2)) @ [1, 1j]
    return Spectrum("arc", hertz, (r_inf + delta_r / (1 + (2j * np.pi * hertz * tau) ** alpha)) * (1 + noise))


def classified(seed: int, effect: float, trial_drift: float) -> tuple[float, tuple[float, float], float]:
    """Accuracy, interval and p for two tasks that differ by `effect`, and trials by `trial_drift`."""
    rng = np.random.default_rng([seed, 1])
    tasks, trials = np.repeat([0, 1], TRIALS * SECONDS), np.tile(np.repeat(np.arange(TRIALS), SECONDS), 2)
    drift = rng.normal(0, trial_drift, (2, TRIALS, FEATURES))[tasks, trials]
    powers = rng.exponential(np.exp(drift + effect * tasks[:, np.newaxis] * (np.arange(FEATURES) < 5)))
    examples = scoring.Examples(powers, tasks, trials)
    confusions = scoring.cross_validate(
        examples, scoring.folds_by_trial(examples), ClassifyMethod(), rng, no_progress
    )
    return float(scoring.task_accuracies(confusions.sum(axis=0)).mean()), *scoring.certainty(confusions)


def rates(seeds: int) -> list[Rate]:
    seen = defaultdict(list)
    real = [classified(seed, 0.8, 0.0) for seed in range(seeds)]
    usual = np.mean([accuracy for accuracy, _, _ in real])
    for seed, (_, (low, high), _) in enumerate(real):
        seen["The classifier's interval holds its mean accuracy", 0.95].append(low <= usual <= high)
        seen["The classifier finds tasks in noise", 0.05].append(classified(seed, 0, 0)[2] < 0.05)
        seen["The same, where trials differ by themselves", 0.05].append(classified(seed, 0, 0.3)[2] < 0.05)
        fit = fit_spectrum(noisy_arc(seed))
        for key, truth in TRUE_ARC.items():
            covered = abs(getattr(fit, key) - truth) < 1.96 * (fit.standard_errors[key] or 0)
            seen[f"{key} ± 1.96 SE holds the truth", 0.95].append(covered)
    return [Rate(*key, float(np.mean(values)), seeds) for key, values in seen.items()]


if __name__ == "__main__":
    print_rates(rates(20 if is_quick(__doc__) else 500))
