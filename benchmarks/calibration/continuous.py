"""Checks how sure the analyses of ongoing EEG claim to be, on simulated noise whose truth is known.

Over many seeds a 95 % interval should hold the truth 95 times in 100, and a test at 0.05 should find
something in unrelated signals 5 times in 100.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import signal

from app.analysis import run_preset
from app.presets import load_method
from benchmarks.support.common import is_quick
from processing.channels.pairs import Pair
from processing.session import Event, Session, Span
from processing.stream import Channel, Samples, Stream, StreamInfo

RATE_HZ = 128.0
SECONDS = 60
TRUE_R = 0.64
TRIALS, TRIAL_S = 24, 7
TWICE_DB = 20 * math.log10(2)
RELATED, UNRELATED, SECOND = Pair("related", "A", "B"), Pair("unrelated", "A", "C"), Pair("second", "D", "E")


@dataclass(frozen=True)
class Rate:
    claim: str
    nominal: float
    observed: float
    count: int

    @property
    def holds(self) -> bool:
        """Within two points in a hundred, and what so few seeds allow."""
        error = math.sqrt(self.nominal * (1 - self.nominal) / self.count)
        return abs(self.observed - self.nominal) <= 0.02 + 2.5 * error


def eeg_like(rng: np.random.Generator, seconds: int) -> Samples:
    """1/f noise with an alpha peak, whose samples are far from independent."""
    hz = np.fft.rfftfreq(int(seconds * RATE_HZ), 1 / RATE_HZ)
    density = 20 / (1 + hz) + 12 * np.exp(-0.5 * ((hz - 10) / 0.7) ** 2)
    white = np.fft.rfft(rng.standard_normal(int(seconds * RATE_HZ)))
    return np.fft.irfft(white * np.sqrt(density * RATE_HZ / 2))


def noise_session(seed: int, seconds: int, gain: Any = 1.0, **notes: Any) -> Session:
    """A and B correlate by `TRUE_R` at every frequency, and A is twice as large. The rest are unrelated."""
    rng = np.random.default_rng([seed, seconds])
    a, own, *others = (eeg_like(rng, seconds) for _ in range(5))
    signals = np.column_stack([2 * a, TRUE_R * a + math.sqrt(1 - TRUE_R**2) * own, *others])
    info = StreamInfo(tuple(map(Channel, "ABCDE")), RATE_HZ, simulated=True)
    return Session(
        (Stream("noise", info, (signals * np.reshape(gain, (-1, 1))).astype(np.float32)),), **notes
    )


@cache
def true_snr_db() -> float:
    """By scipy, from ten hours."""
    order, edges_hz = signal.cheb2ord([2, 30], [1, 40], 0.5, 40, fs=RATE_HZ)
    sections = signal.cheby2(order, 40, edges_hz, "bandpass", fs=RATE_HZ, output="sos")
    filtered = signal.sosfiltfilt(sections, eeg_like(np.random.default_rng(0), 36_000))
    hz, density = signal.welch(filtered, RATE_HZ, nperseg=int(2 * RATE_HZ))
    alpha = (hz >= 8) & (hz <= 13)
    return 10 * math.log10(density[alpha].mean() / density[(hz >= 4) & (hz <= 30) & ~alpha].mean())


def outcomes(seed: int) -> Iterator[tuple[str, float, float]]:
    """Each claim, how often it should come true, and whether it did."""

    def run(session: Session, name: str, *pairs: Pair) -> Any:
        return run_preset(session, load_method(name, changes={"resamples": 400, "seed": seed}), pairs)

    def covers(name: str, bounds: Sequence[float], truth: float) -> tuple[str, float, float]:
        return f"{name}: the interval holds the truth", 0.95, bounds[0] <= truth <= bounds[1]

    steady = noise_session(seed, SECONDS)
    related, unrelated = run(steady, "correlation", RELATED, UNRELATED).pairs
    yield covers("correlation, r = 0.64", related.r_interval, TRUE_R)
    yield covers("correlation, r = 0", unrelated.r_interval, 0)
    spectrum = run(steady, "alpha-snr", RELATED).pairs[0]
    yield covers("spectrum, SNR", spectrum.dry.snr_interval_db, true_snr_db())
    yield covers("spectrum, dry − wet", spectrum.difference_interval_db, 0)
    similarity = run(steady, "similarity", UNRELATED, SECOND)
    yield "similarity: the t-test finds an r", 0.05, similarity.pairs[0].p < 0.05
    canonical = similarity.overall
    yield "similarity: the canonical r beats chance", 0.05, canonical.canonical_r[0] > canonical.chance_r
    lagged = run(steady, "lagged", UNRELATED).pairs[0]
    yield "lagged: r beats chance", 0.05, lagged.p < 0.05
    yield "lagged: a lag is given", 0.01, lagged.lag_ms is not None
    related, unrelated = run(steady, "quality", RELATED, UNRELATED).pairs
    yield covers("quality, alpha ratio", related.bands[2].ratio_interval_db, TWICE_DB)
    coherence = unrelated.coherence
    yield "quality: the coherence beats chance", 0.05, float(np.mean(coherence.values > coherence.chance))

    times_s = np.arange(2 * SECONDS * RATE_HZ) / RATE_HZ
    blocks = Span(0, SECONDS - 1, "eyes-open"), Span(SECONDS + 1, 2 * SECONDS, "eyes-closed")
    alpha = run(noise_session(seed, 2 * SECONDS, 1.0 + (times_s > SECONDS), spans=blocks), "alpha", RELATED)
    yield covers("alpha, ratio", alpha.pairs[0].dry.ratio_interval_db, TWICE_DB)
    yield covers("alpha, dry − wet", alpha.pairs[0].difference_interval_db, 0)

    times_s = np.arange(TRIALS * TRIAL_S * RATE_HZ) / RATE_HZ
    cues = tuple(Event(TRIAL_S * n + 2.6, ("left", "right")[n % 2]) for n in range(TRIALS))
    halved = noise_session(seed, TRIALS * TRIAL_S, np.where(times_s % TRIAL_S > 2.9, 0.5, 1), events=cues)
    mu = run(halved, "mu", Pair("one", "C")).pairs[0].dry
    yield covers("mu, change", mu.left.change_interval_percent, -75)
    yield "mu: the hands differ", 0.05, mu.p < 0.05


def rates(seeds: int) -> list[Rate]:
    seen = defaultdict(list)
    for seed in range(seeds):
        for claim, nominal, outcome in outcomes(seed):
            seen[claim, nominal].append(outcome)
    return [Rate(*key, float(np.mean(values)), seeds) for key, values in seen.items()]


def main() -> None:
    print_rates(rates(20 if is_quick(__doc__) else 500))


def print_rates(found: Sequence[Rate]) -> None:
    print(f"\n### Calibration on simulated noise, {found[0].count} seeds\n")
    print("| Claim | Should be | Is | Holds |\n|---|---|---|---|")
    for x in found:
        print(f"| {x.claim} | {x.nominal:.0%} | {x.observed:.1%} | {'yes' if x.holds else 'NO'} |")
    sys.exit(not all(rate.holds for rate in found))


if __name__ == "__main__":
    main()
