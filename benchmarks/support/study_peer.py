"""A study as a researcher would script it with MNE-Python: the auditory ERP of each session, from FIF.

python -m benchmarks.support.study_peer FOLDER
"""

import json
import sys
from pathlib import Path

import mne
import numpy as np
from scipy import signal, stats

# For each of the two pairs, the weights of the channels.
SIGNALS = {
    "dry": ({"F3": 1, "P3": -1}, {"F4": 1, "P4": -1}),
    "wet": ({"F1": 0.5, "F5": 0.5, "P1": -0.5, "P5": -0.5}, {"F2": 0.5, "F6": 0.5, "P2": -0.5, "P6": -0.5}),
}


def averages(path, pairs):
    """Only the channels that are needed are loaded, and only the two bipolar signals are filtered."""
    labels = [label for pair in pairs for label in pair]
    raw = mne.io.read_raw_fif(path).pick([*labels, "Trigger"]).load_data()
    rate_hz = raw.info["sfreq"]
    events = mne.find_events(raw)
    weights = np.array([[pair.get(label, 0) for label in labels] for pair in pairs])
    bipolar = mne.io.RawArray(weights @ raw.get_data(labels), mne.create_info(2, rate_hz, "eeg"))
    notches = [signal.tf2sos(*signal.iirnotch(hz, 10, rate_hz)) for hz in (60, 110, 130)]
    low_pass = signal.bessel(7, 40, norm="mag", output="sos", fs=rate_hz)
    high_pass = signal.bessel(3, 1, "highpass", norm="mag", output="sos", fs=rate_hz)
    sections = np.vstack([*notches, low_pass, high_pass])
    bipolar.apply_function(lambda volts: signal.sosfilt(sections, volts - volts[0]))
    events = events[events[:, 0] >= 10 * rate_hz]
    epochs = mne.Epochs(bipolar, events, tmin=-0.5, tmax=0.5 - 1 / rate_hz, baseline=None, preload=True)
    clean = np.abs(epochs.get_data()).max(axis=2) <= 50e-6
    waves = [epochs[clean[:, index]].average().data[index] for index in range(2)]
    return [wave.reshape(300, -1).mean(axis=1) for wave in waves]


def snr(wave):
    times_ms = np.arange(-150, 150) / 0.3
    n100, p200 = (wave[(times_ms >= low) & (times_ms <= high)] for low, high in ((70, 150), (150, 280)))
    return (p200.max() - n100.min()) / np.sqrt(np.mean(wave[times_ms < 0] ** 2))


def main():
    mne.set_log_level("error")
    rows = []
    for folder in sorted(Path(sys.argv[1]).iterdir()):
        dry, wet = (averages(folder / f"{name}.fif", pairs) for name, pairs in SIGNALS.items())
        pairs = [(np.corrcoef(x, y)[0, 1], snr(x), snr(y)) for x, y in zip(dry, wet, strict=True)]
        rows.append(np.mean(pairs, axis=0))
    r, dry_snr, wet_snr = np.transpose(rows)
    interval = stats.ttest_rel(dry_snr, wet_snr).confidence_interval(0.9)
    print(json.dumps({"r": r.tolist(), "snr_interval": list(interval)}))


if __name__ == "__main__":
    main()
