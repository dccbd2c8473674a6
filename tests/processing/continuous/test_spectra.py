import mne
import numpy as np
import pytest
from scipy import signal

from processing.errors import AnalysisError, ParameterError
from processing.session import Event, Span
from tests.processing.continuous.scenes import (
    RATE_HZ,
    blinks,
    chebyshev,
    neighbours,
    noise,
    one_amplifier,
    run,
    times_s,
    warns,
)

WELCH = {"fs": RATE_HZ, "nperseg": 500, "noverlap": 375}
INSIDE = slice(10 * RATE_HZ, 50 * RATE_HZ)


def sine(hz, size_uv=1.0, seconds=60):
    return size_uv * np.sin(2 * np.pi * hz * times_s(seconds))


@pytest.mark.parametrize(
    ("changes", "bands_hz"),
    [
        ({}, [(8, 13)]),
        ({"band": "ssvep", "frequency_hz": 6}, [(5, 7), (11, 13), (17, 19), (23, 25)]),  # The paper's.
        ({"band": "ssvep", "frequency_hz": 8.25}, [(7.25, 9.25), (15.5, 17.5), (23.75, 25.75)]),
    ],
)
def test_the_snr_is_equation_1_of_scipys_spectrum(changes, bands_hz):
    values = noise(1) + sine(12, 8)
    pair = run(one_amplifier(values), "alpha-snr", "P=D", span_s=[10, 50], **changes).pairs[0]
    hz, density = signal.welch(chebyshev(values)[INSIDE], **WELCH)
    response = np.any([(hz >= low) & (hz <= high) for low, high in bands_hz], axis=0)
    ratio = density[response].mean() / density[(hz >= 4) & (hz <= 30) & ~response].mean()
    assert pair.dry.snr_db == pytest.approx(10 * np.log10(ratio), abs=0.002)
    assert pair.dry.density_uv2_hz == pytest.approx(density[(hz >= 2) & (hz <= 30)], rel=0.002)
    assert (list(pair.bands_hz), pair.wet) == (bands_hz, None)


def test_seated_leads_and_a_noisy_walk_is_excluded_with_nothing_cut():
    blocks = Span(0, 28, "ssvep-walking", frequency_hz=6), Span(32, 60, "ssvep-seated", frequency_hz=6)
    dry = noise(1) * np.where(times_s() < 30, 8, 1) + sine(6, 6)
    session = one_amplifier(dry, noise(2) + sine(6, 6) + blinks(), spans=blocks)
    result = run(session, "ssvep-snr", artifacts="proposed")
    seated, walking = result.pairs[0].blocks
    assert result.pairs[0].dry.snr_db == seated.dry.snr_db > 2
    assert walking.dry.snr_db is None and warns(result, "dry", "walking", "noise floor")
    assert walking.wet.windows == 52 > seated.wet.windows


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "--frequency"),
        ({"frequency_hz": 40}, "not inside the signal band"),
        ({"frequency_hz": 4, "half_width_hz": 3}, "told apart"),
        ({"frequency_hz": 8, "signal_hz": [4, 45]}, "within filter_hz"),
        ({"frequency_hz": 8, "blocks": ["flicker"]}, "no block 'flicker'"),
        ({"frequency_hz": 8, "events": ["go"]}, "no event 'go'"),
    ],
)
def test_an_snr_that_cannot_be_had_is_refused(changes, said):
    with pytest.raises((AnalysisError, ParameterError), match=said):
        run(one_amplifier(*neighbours(10)), "ssvep-snr", **changes)


def test_an_unmarked_artifact_that_changes_the_snr_is_warned_of():
    pop = 3000 * np.exp(-np.abs(times_s() - 30) / 0.02)
    assert warns(
        run(one_amplifier(noise(1) + sine(10, 15) + pop), "alpha-snr", "P=D"), "the SNR", "artifacts"
    )


def test_alpha_power_is_the_integral_of_mnes_spectrum():
    values = noise(1) + sine(10, 20) * (times_s() > 30)
    side = run(one_amplifier(values), "alpha", "P=D", open_s=[5, 25], closed_s=[35, 55]).pairs[0].dry
    powers = []
    for start in (35 * RATE_HZ, 5 * RATE_HZ):
        density, hz = mne.time_frequency.psd_array_welch(
            values[start : start + 5000], RATE_HZ, 8, 13, 500, 375, window="hann", verbose=False
        )
        powers.append(np.trapezoid(density, hz))
    assert [side.closed_uv2, side.open_uv2] == pytest.approx(powers, rel=1e-5)
    assert side.closed_uv2 - side.open_uv2 == pytest.approx(20**2 / 2, rel=0.05)
    assert (side.ratio, side.peak_hz) == (pytest.approx(powers[0] / powers[1], rel=1e-5), 10)


def test_one_state_alone_gives_no_ratio():
    result = run(one_amplifier(*neighbours(), spans=(Span(0, 60, "eyes-closed"),)), "alpha")
    assert result.pairs[0].dry.ratio is None and warns(result, "eyes-open", "open_s")


def test_mu_falls_for_the_hand_that_halves_it():
    cues = tuple(Event(8 * n + 3.0, ("left", "right")[n % 2]) for n in range(14))
    halved = np.where((times_s(112) % 16 > 11.2) & (times_s(112) % 16 < 15.5), 0.5, 1)
    session = one_amplifier(sine(11, 40, 112) * halved + noise(1, 112) / 4, events=cues)
    side = run(session, "mu", "P=D").pairs[0].dry
    assert (side.left.change_percent, side.right.change_percent) == pytest.approx((0, -75), abs=2)
    assert side.right.baseline_uv2 == pytest.approx(40**2 / 2, rel=0.03)
    assert side.right_minus_left_db == pytest.approx(-6.02, abs=0.2) and side.p < 1e-6

    one_hand = run(one_amplifier(noise(1, 112), events=cues[::2]), "mu", "P=D")
    assert one_hand.pairs[0].dry.p is None and warns(one_hand, "no event 'right'")


def test_a_spectrogram_is_scipys():
    values = noise(1) + sine(10, 20) * (times_s() > 30)
    side = run(one_amplifier(values), "spectrogram", "P=D").pairs[0].dry
    hz, middles_s, density = signal.spectrogram(values, window="hann", **WELCH)
    assert side.times_s == pytest.approx(middles_s, abs=0.06)
    assert side.density_db == pytest.approx(10 * np.log10(density[(hz >= 1) & (hz <= 40)]), abs=0.02)


def test_coherence_is_scipys_and_ratios_are_the_gains():
    dry, wet = neighbours()
    pair = run(one_amplifier(dry, wet), "quality", span_s=[10, 50]).pairs[0]
    hz, expected = signal.coherence(dry[INSIDE], wet[INSIDE], RATE_HZ, nperseg=500)
    assert pair.coherence.values[4:120] == pytest.approx(expected[(hz >= 3) & (hz < 61)], abs=0.002)
    assert pair.bands[3].coherence == pytest.approx(0.8**2, abs=0.03)

    pair = run(one_amplifier(2 * wet + sine(50, 300), wet + sine(50, 30)), "quality").pairs[0]
    assert [band.ratio_db for band in pair.bands] == pytest.approx([6.02] * 5 + [20], abs=0.05)
    assert pair.bands[-1].band_hz == (49, 51)
    assert pair.dry.power_uv2["mains"] == pytest.approx(300**2 / 2, rel=0.01)
