from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from app.analysis import run_preset
from app.presets import load_method
from processing.channels.pairs import Pair
from processing.session import Session, SetupTime, Span
from processing.stream import ContactHistory
from tests.builders import make_stream

RATE_HZ = 500
TONES_HZ = (0.2, 0.33, 0.47, 0.8, 2, 5, 10, 20, 33, 42, 50, 71, 120)


def analysed(name, session, pairs=None, **changes):
    preset = load_method(name, changes=changes)
    result = run_preset(session, preset, pairs)
    preset.analysis.sheet(result)
    return result


def on_the_bench(tones_hz):
    """100 µV peak to peak into a 0.4 to 40 Hz amplifier that reads 5 % high, then a minute shorted."""
    steps = []
    for hertz in tones_hz:
        times_s = np.arange(round(max(3, 15 / hertz) * RATE_HZ)) / RATE_HZ
        steps.append(50 * 1.05 * abs(first_order(hertz)) * np.sin(2 * np.pi * hertz * times_s))
    samples = np.concatenate([*steps, np.zeros(60 * RATE_HZ)])
    samples += np.random.default_rng(0).normal(0, 1, len(samples))
    end_s = len(samples) / RATE_HZ
    return Session(
        (make_stream("dry", RATE_HZ, {"A": samples}),), spans=(Span(end_s - 55, end_s, "shorted"),)
    )


def first_order(hertz):
    return 1 / (1 + 0.4 / (1j * hertz)) / (1 + 1j * hertz / 40)


def test_gain_band_and_noise_of_a_known_amplifier():
    session = on_the_bench(TONES_HZ)
    side = analysed("bench", session, input_uv=100).pairs[0].dry
    fine_hz = np.geomspace(0.1, 100, 5000)
    band_hz = fine_hz[np.abs(first_order(fine_hz)) > abs(first_order(10)) / np.sqrt(2)][[0, -1]]
    assert side.frequencies_hz == pytest.approx([x for x in TONES_HZ if x != 50], rel=0.005)
    assert side.gain == pytest.approx(1.05 * abs(first_order(10)), rel=0.005)
    assert (side.low_hz, side.high_hz) == pytest.approx(band_hz, rel=0.03)
    sections = signal.butter(4, [0.1, 10], "bandpass", fs=RATE_HZ, output="sos")
    quiet = signal.sosfiltfilt(sections, np.random.default_rng(1).normal(0, 1, 400 * RATE_HZ)).reshape(40, -1)
    assert side.noise_uv == pytest.approx(np.median(np.ptp(quiet, axis=1)), rel=0.15)
    assert side.noise_rms_uv == pytest.approx(np.sqrt(0.9 * 9.9 / (RATE_HZ / 2)), rel=0.1)


def test_an_edge_that_the_sweep_did_not_reach_and_an_unknown_input_give_null():
    result = analysed("bench", on_the_bench((2, 10, 20)))
    side = result.pairs[0].dry
    assert (side.gain, side.low_hz, side.high_hz) == (None, None, None)
    assert all(words in " ".join(result.warnings) for words in ("input_uv", "down to 2 Hz", "up to 20 Hz"))


def test_eeg_like_noise_has_no_tones():
    noise = signal.lfilter([1], [1, -0.995], np.random.default_rng(2).normal(size=300 * RATE_HZ))
    result = analysed("bench", Session((make_stream("dry", RATE_HZ, {"A": noise}),)), input_uv=100)
    assert result.pairs[0].dry.gain is None and "no steady tone" in " ".join(result.warnings)


def test_set_up_times_by_electrode_or_for_a_whole_system():
    streams = (make_stream("wet", 100, dict.fromkeys(("C3", "C4", "Cz"), np.zeros(9))),)
    times = (
        SetupTime("dry", "F3", 8),
        SetupTime("dry", "F4", 9),
        SetupTime("dry", "F4", 3),
        SetupTime("wet", "", 450),
    )
    (pair,) = analysed("setup", Session(streams, setup_times=times)).pairs
    assert (pair.dry.total_s, pair.dry.per_electrode_s, pair.dry.sd_s) == pytest.approx((20, 10, 8**0.5))
    assert (pair.wet.total_s, pair.wet.per_electrode_s, pair.wet.sd_s) == (450, 150, None)
    assert "not timed" in analysed("setup", Session(streams)).warnings[0]


def with_history(name, values, unit="ohm"):
    times_s = np.linspace(0, 5 * 3600, len(values))
    stream = make_stream(name, 100, {"O1": np.zeros(9), "O2": np.zeros(9)})
    never = np.full(len(values), np.nan)
    return replace(
        stream, contact=ContactHistory(("O1", "O2"), times_s, np.column_stack([values, never]), unit)
    )


def test_gel_that_dries_over_five_hours_shows_its_drift_despite_a_knock():
    drying = np.linspace(5000, 15_000, 18_001)
    drying[4000:4020] = 1e8
    session = Session((with_history("dry", np.full(18_001, 3e5)), with_history("wet", drying)))
    (pair,) = analysed("contact", session).pairs
    assert (pair.name, pair.dry.median, pair.dry.drift_per_hour, pair.dry.share_under_limit) == (
        "O1",
        3e5,
        0,
        1,
    )
    wet = pair.wet
    assert (wet.start, wet.end, wet.drift_per_hour) == pytest.approx((5000, 15_000, 2000), rel=0.01)
    assert (wet.greatest, wet.share_under_limit) == pytest.approx((1e8, 0.5), rel=0.01)
    assert analysed("contact", session, [Pair("one", "O1")]).pairs[0].wet is None


def test_a_contact_index_is_never_held_to_a_limit_in_ohms():
    result = analysed("contact", Session((with_history("dry", np.full(5, 80.0), "index"),)))
    assert result.pairs[0].dry.share_under_limit is None and "not in ohms" in result.warnings[0]
    assert load_method("contact").analysis.sheet(result).measures[0].dry is None
