"""Two amplifiers whose clocks are known, watching the same triggers and the same brain."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from processing.session import Session
from processing.stream import Gap
from tests.builders import make_stream

BRAIN_RATE_HZ = 2000


@dataclass(frozen=True)
class Clock:
    rate_hz: float
    start_s: float = 0.0
    ppm: float = 0.0

    def true_s(self, own_s):
        return self.start_s + np.asarray(own_s) / (1 + self.ppm / 1e6)

    def own_s(self, true_s):
        return (np.asarray(true_s) - self.start_s) * (1 + self.ppm / 1e6)


def jittered_s(seconds, seed=0, mean_s=1.5):
    times_s = np.cumsum(np.random.default_rng(seed).uniform(0.7, 1.3, int(2 * seconds / mean_s)) * mean_s)
    return times_s[times_s < seconds - 1]


def brain(seconds, seed=0):
    noise = np.random.default_rng(seed).standard_normal(int(seconds * BRAIN_RATE_HZ))
    return 60 * signal.sosfilt(signal.butter(4, 45, fs=BRAIN_RATE_HZ, output="sos"), noise)


def record(name, clock, stop_s, triggers_s=(), *, scalp=None, latency_s=None, lost=None, gap=None, **info):
    """`lost` is a range of samples to drop, and `gap` what the stream is told of that."""
    count = int(clock.own_s(stop_s) * clock.rate_hz)
    line = np.zeros(count, np.int32)
    for first in np.ceil(clock.own_s(triggers_s) * clock.rate_hz).astype(int):
        line[max(first, 0) : max(first + 6, 0)] = 1
    values = np.random.default_rng(list(name.encode())).standard_normal(count, np.float32)
    true_s = clock.true_s(np.arange(count) / clock.rate_hz)
    if scalp is not None:
        delay_s = info.get("delay_samples", 0) / clock.rate_hz
        values = values + np.interp((true_s - delay_s) * BRAIN_RATE_HZ, np.arange(len(scalp)), scalp)
    if lost:
        values, line, true_s = (np.delete(x, slice(*lost)) for x in (values, line, true_s))
    stamps = None
    if latency_s is not None:
        samples = np.arange(0, len(values), int(clock.rate_hz / 4))
        late_s = np.random.default_rng(count).exponential(0.003, len(samples))
        stamps = np.column_stack([samples, true_s[samples] + latency_s + late_s])
    gaps = [Gap(lost[0], *gap)] if gap else []
    trigger = line if len(triggers_s) else None
    return make_stream(name, clock.rate_hz, {"Cz": values}, trigger=trigger, stamps=stamps, gaps=gaps, **info)


def two_amplifiers(dry_clock, wet_clock, seconds, dry_triggers_s, wet_triggers_s=None, **both):
    wet_triggers_s = dry_triggers_s if wet_triggers_s is None else wet_triggers_s
    return Session(
        (
            record("dry", dry_clock, seconds, dry_triggers_s, **both),
            record("wet", wet_clock, seconds, wet_triggers_s, **both),
        )
    )


def errors_ms(alignment, dry_clock, wet_clock, wet_s):
    """By the formula that `wetdry align` promises."""
    dry_s = alignment["offset_s"] + np.asarray(wet_s) / (1 + alignment["drift_ppm"] / 1e6)
    return 1e3 * np.abs(dry_s - dry_clock.own_s(wet_clock.true_s(wet_s)))
