from dataclasses import replace

import numpy as np
import pytest

from processing.contact.lock_in import can_measure, carrier_amplitudes, dead_channels
from processing.stream import Carrier, Channel, Kind, StreamInfo

INFO = StreamInfo(
    tuple(Channel(f"E{n}", Kind.DRY) for n in range(4)), 300.0, range_uv=9830.0, carrier=Carrier()
)
TONES_UV = np.array([10.0, 20.0, 43.0, 160.0])


def second(rate_hz=300.0, off_hz=0.0, tones=1.0):
    """With an offset, a drift, alpha, and hum with its harmonic, all larger than the tones."""
    times_s, rng = np.arange(round(rate_hz))[:, None] / rate_hz, np.random.default_rng(1)

    def sine(frequency_hz):
        return np.sin(2 * np.pi * frequency_hz * times_s + rng.uniform(0, 6, 4))

    background = 2000 + 300 * times_s + 50 * sine(10) + 300 * sine(60) + 100 * sine(120) + 100 * sine(100)
    carriers = TONES_UV * sine(110 + off_hz) + 20 * sine(129.96)
    return background + tones * carriers + rng.normal(0, 1, (len(times_s), 4))


@pytest.mark.parametrize("rate_hz", [300.0, 600.0, 900.0])
@pytest.mark.parametrize("off_hz", [-0.5, 0.0, 0.25, 0.5])
def test_the_lock_in_finds_each_tones_peak_amplitude(rate_hz, off_hz):
    found = carrier_amplitudes(second(rate_hz, off_hz), replace(INFO, rate_hz=rate_hz))
    assert found == pytest.approx([*TONES_UV, 20], rel=0.03)


def test_no_tone_gives_no_reading_rather_than_a_perfect_contact():
    assert np.isnan(carrier_amplitudes(second(tones=0), INFO)).all()
    rng = np.random.default_rng(2)
    assert all(np.isnan(carrier_amplitudes(rng.normal(0, 10, (300, 4)), INFO)).all() for _ in range(200))


def test_a_clipped_flat_or_broken_channel_has_no_reading_and_spoils_no_other():
    values = second()
    values[:, 0], values[:, 1], values[7, 2] = np.minimum(values[:, 0] + 8300, 9830), 5.0, np.nan
    found = carrier_amplitudes(values, INFO)
    assert np.isnan(found[:3]).all() and found[3:] == pytest.approx([160, 20], rel=0.03)
    assert dead_channels(values, INFO).tolist() == [True, True, True, False]
    assert np.isnan(carrier_amplitudes(np.full((300, 4), np.nan), INFO)).all()


def test_carriers_need_a_rate_that_holds_them():
    assert can_measure(INFO) and not can_measure(replace(INFO, rate_hz=256.0))


def test_a_real_headsets_carriers_agree_with_a_periodogram(data):
    from scipy.signal import periodogram

    from storage.readers import read_file

    (stream,) = read_file(data / "dsi_csv" / "dsi24_v1.08.120_raw.csv").streams
    seconds = np.asarray(stream.data[:9000], float).reshape(30, 300, -1)
    found = np.array([carrier_amplitudes(values, stream.info) for values in seconds])
    _, power = periodogram(seconds, 300, "flattop", scaling="spectrum", axis=1)
    expected = np.sqrt(2 * power)
    scalp = [stream.labels.index(label) for label in ("P3", "C3", "F3", "Fz", "Cz", "O1", "O2", "T3")]
    assert np.isfinite(found[:, scalp]).mean() > 0.95
    assert np.nanmedian(found[:, scalp], axis=0) == pytest.approx(
        np.median(expected[:, 110, scalp], 0), rel=0.05
    )
    assert np.median(found[:, -1]) == pytest.approx(np.median(expected[:, 130, scalp]), rel=0.05)
