"""The auditory ERP as a researcher would script it with pandas and MNE-Python.

python -m benchmarks.support.erp_peer HEADSET.csv GUSBAMP.csv
"""

import json
import sys

import mne
import numpy as np
import pandas as pd
from scipy import signal


def average(bipolar_uv, trigger, rate_hz, delay_samples):
    info = mne.create_info(1, rate_hz, "eeg")
    raw = mne.io.RawArray(bipolar_uv[np.newaxis] * 1e-6, info)
    notches = [signal.tf2sos(*signal.iirnotch(hz, 10, rate_hz)) for hz in (60, 110, 130)]
    low_pass = signal.bessel(7, 40, norm="mag", output="sos", fs=rate_hz)
    high_pass = signal.bessel(3, 1, "highpass", norm="mag", output="sos", fs=rate_hz)
    sections = np.vstack([*notches, low_pass, high_pass])
    raw.apply_function(lambda volts: signal.sosfilt(sections, volts - volts[0]))
    onsets = np.flatnonzero(np.diff((trigger > 0).astype(int)) > 0) + 1
    onsets = onsets[onsets >= 10 * rate_hz] + delay_samples
    events = np.column_stack([onsets, np.zeros_like(onsets), np.ones_like(onsets)])
    epochs = mne.Epochs(raw, events, tmin=-0.5, tmax=0.5 - 1 / rate_hz, baseline=None, preload=True)
    epochs.drop(np.abs(epochs.get_data()).max(axis=(1, 2)) > 50e-6)
    return epochs.average().data[0] * 1e6


def main():
    mne.set_log_level("error")
    dry, wet = pd.read_csv(sys.argv[1]).to_numpy(), pd.read_csv(sys.argv[2], header=None).to_numpy()
    r = []
    for front, back, side in ((6, 4, 0), (8, 10, 1)):
        dry_uv = (dry[:, front] - dry[:, back]) * 1.9272e-5 / 64.3 * 1e6
        wet_uv = (wet[:, side] + wet[:, side + 2] - wet[:, side + 4] - wet[:, side + 6]) / 2
        halved = average(wet_uv, wet[:, 16], 600, 0).reshape(-1, 2).mean(axis=1)
        r.append(np.corrcoef(average(dry_uv, dry[:, 3], 300, 16), halved)[0, 1])
    print(json.dumps(r))


if __name__ == "__main__":
    main()
