"""How often ERP and P300 95 % intervals hold the truth, and how often noise passes for a response.

Each seed is a whole synthetic session, analysed as a user's would be. A true peak is that of the same
session without noise. The true r is the mean over all seeds, as the interval is for a repeated session.
"""

from dataclasses import dataclass

import numpy as np

from benchmarks.support.common import is_quick
from processing.analyses import erp, p300
from processing.channels.pairs import Pair
from processing.filters import butterworth, filter_causal
from processing.session import Event, Session
from processing.stream import Channel, Kind, Stream, StreamInfo

RATE_HZ = 150.0
INTERVAL_S = 1.2
PAIRS = [Pair("Cz", "dry", "wet")]


@dataclass(frozen=True)
class Case:
    name: str
    trials: int
    response: float = 1.0
    shared: float = 0.0
    """The share of the noise's power that both electrodes pick up."""


CASES = (
    Case("200 trials, shared noise", 200, shared=0.85),
    Case("200 trials, independent noise", 200),
    Case("30 trials, shared noise", 30, shared=0.85),
    Case("100 trials of independent noise alone", 100, response=0.0),
)


def _bump(times_s, size_uv, latency_s, width_s):
    return size_uv * np.exp(-0.5 * ((times_s - latency_s) / width_s) ** 2)


def make_session(case, seed, noise_uv=10.0):
    """Every stimulus evokes an N100-P200, and every third a P300 too."""
    rng = np.random.default_rng(seed)
    onsets = np.round((11 + INTERVAL_S * np.arange(case.trials)) * RATE_HZ).astype(int)
    onsets += np.random.default_rng(0).integers(0, 20, case.trials)
    length, times_s = onsets[-1] + round(2 * RATE_HZ), np.arange(round(0.6 * RATE_HZ)) / RATE_HZ
    evoked = np.zeros(length)
    for index, onset in enumerate(onsets):
        late = _bump(times_s, 8, 0.38, 0.04) * (index % 3 == 0)
        evoked[onset : onset + len(times_s)] += (
            _bump(times_s, -5, 0.1, 0.02) + _bump(times_s, 4.5, 0.19, 0.028) + late
        )
    noise = filter_causal(butterworth(1, 12, RATE_HZ, 1), rng.standard_normal((length, 3)))
    noise *= noise_uv / noise.std()
    data = case.response * evoked[:, np.newaxis] + np.sqrt(case.shared) * noise[:, :1]
    data = data + np.sqrt(1 - case.shared) * noise[:, 1:]
    # Without any noise, the stretches between the responses would be taken for a flat channel.
    data += 0.01 * rng.standard_normal(data.shape)
    info = StreamInfo((Channel("dry", Kind.DRY), Channel("wet", Kind.WET)), RATE_HZ, simulated=True)
    labels = ("target", "nontarget", "nontarget")
    events = (Event(onset / RATE_HZ, labels[i % 3], stream="both") for i, onset in enumerate(onsets))
    return Session((Stream("both", info, data.astype(np.float32)),), tuple(events))


def measure(case, seeds, resamples=1000):
    """Shares of the seeds, by what they count."""
    erp_method = erp.ErpMethod(events=("target", "nontarget"), resamples=resamples)
    p300_method = p300.P300Method(resamples=resamples)

    def analysed(session):
        return erp.analyse(session, PAIRS, erp_method).pairs[0], p300.analyse(
            session, PAIRS, p300_method
        ).pairs[0].dry

    true_erp, true_p300 = analysed(make_session(case, 0, noise_uv=0))
    pairs, differences = zip(*(analysed(make_session(case, seed)) for seed in range(seeds)), strict=True)
    peaks = [pair.dry.negative_peak for pair in pairs]

    def holding(intervals, truth):
        return np.mean([low <= truth <= high for low, high in intervals])

    if not case.response:
        return {
            "r's interval leaves out 0 (5 %)": 1 - holding((pair.r_interval for pair in pairs), 0),
            "N100 or P200 is called clear (5 %)": np.mean(
                [pair.dry.negative_peak.clear or pair.dry.positive_peak.clear for pair in pairs]
            ),
            "P300 is called clear (2.5 %)": np.mean([difference.clear for difference in differences]),
        }
    true_r, true_peak = np.tanh(np.mean(np.arctanh([pair.r for pair in pairs]))), true_erp.dry.negative_peak
    return {
        "r": holding((pair.r_interval for pair in pairs), true_r),
        "N100 amplitude": holding((x.amplitude_interval_uv for x in peaks), true_peak.amplitude_uv),
        "N100 latency": holding((x.latency_interval_ms for x in peaks), true_peak.latency_ms),
        "P300 difference": holding((x.difference_interval_uv for x in differences), true_p300.difference_uv),
        "P300 latency": holding((x.latency_interval_ms for x in differences), true_p300.latency_ms),
    }


def main() -> None:
    seeds = 40 if is_quick(__doc__) else 500
    print(f"\n### ERP intervals, over {seeds} synthetic sessions each\n")
    print("| Session | Count | Share |\n|---|---|---|")
    for case in CASES:
        for name, share in measure(case, seeds).items():
            counted = f"{name}: the interval holds the truth (95 %)" if case.response else name
            print(f"| {case.name} | {counted} | {100 * share:.1f} % |", flush=True)


if __name__ == "__main__":
    main()
