import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from processing import filters
from processing.errors import AnalysisError
from processing.stream import Gap
from tests.builders import make_stream
from tests.paper_tables import HIGH_PASS, LOW_PASS, NOTCHES

NOISE = np.random.default_rng(0).normal(0, 20, 20_011)


def response(sections):
    return signal.sosfreqz(np.array(sections, float), 4096)[1]


@pytest.mark.parametrize(("frequency_hz", "rate_hz"), NOTCHES)
def test_notches_are_those_of_tables_3_to_5(frequency_hz, rate_hz):
    printed = NOTCHES[frequency_hz, rate_hz]
    np.testing.assert_allclose(filters.notch(frequency_hz, rate_hz)[0], printed, atol=1e-7, rtol=0)


@pytest.mark.parametrize("rate_hz", [300, 600])
def test_bessel_filters_are_those_of_tables_6_and_7(rate_hz):
    assert np.abs(response(filters.bessel(None, 40, rate_hz, 7)) - response(LOW_PASS[rate_hz])).max() < 2e-4
    assert np.abs(response(filters.bessel(1, None, rate_hz, 3)) - response(HIGH_PASS[rate_hz])).max() < 2e-4


@pytest.mark.parametrize("rate_hz", [128, 600, 4800])
@pytest.mark.parametrize("order", [1, 4, 7])
@pytest.mark.parametrize(
    ("low", "high", "kind"), [(None, 40, "lowpass"), (0.5, None, "highpass"), (1, 30, "bandpass")]
)
def test_designs_are_scipys(rate_hz, order, low, high, kind):
    edges = [low, high] if low and high else low or high
    butter = signal.butter(order, edges, kind, output="sos", fs=rate_hz)
    bessel = signal.bessel(order, edges, kind, norm="mag", output="sos", fs=rate_hz)
    np.testing.assert_allclose(
        response(filters.butterworth(low, high, rate_hz, order)), response(butter), atol=1e-7
    )
    np.testing.assert_allclose(
        response(filters.bessel(low, high, rate_hz, order)), response(bessel), atol=1e-7
    )


@pytest.mark.parametrize("rate_hz", [128, 300, 4800])
@pytest.mark.parametrize(("low", "high"), [(2, 30), (0.5, 15)])
def test_the_chebyshev_band_is_scipys_of_least_order(rate_hz, low, high):
    order, edges = signal.cheb2ord([low, high], [low / 2, high * 4 / 3], 0.5, 40, fs=rate_hz)
    expected = signal.cheby2(order, 40, edges, "bandpass", output="sos", fs=rate_hz)
    np.testing.assert_allclose(
        response(filters.chebyshev_band(low, high, rate_hz)), response(expected), atol=1e-6
    )


@pytest.mark.parametrize(
    "sections",
    [
        filters.notch(50, 250),
        filters.bessel(None, 40, 600, 7),
        filters.butterworth(0.1, 30, 4800),
        filters.butterworth(1, 30, 250, 12),
        filters.chebyshev_band(0.5, 15, 4800),
        filters.butterworth(450, 750, 5000, 2),
    ],
)
def test_outputs_are_scipys_even_on_an_electrode_offset(sections):
    samples = NOISE + 1e5
    np.testing.assert_allclose(
        filters.filter_causal(sections, samples), signal.sosfilt(sections, samples), atol=1e-3
    )
    both_ways = signal.sosfiltfilt(sections, samples)
    np.testing.assert_allclose(filters.filter_zero_phase(sections, samples), both_ways, atol=1e-3)


@given(st.lists(st.integers(0, 1000), max_size=8))
def test_any_chunking_filters_alike(cuts):
    sections, samples = filters.butterworth(1, 30, 300), NOISE[:2000].reshape(-1, 2) + 500
    running = filters.RunningFilter(sections, 2)
    output = np.concatenate([running.process(chunk) for chunk in np.split(samples, sorted(cuts))])
    np.testing.assert_allclose(output, signal.sosfilt(sections, samples - samples[0], axis=0), atol=1e-8)


def test_a_running_filter_recovers_from_a_nan():
    sections = filters.butterworth(1, 30, 300)
    running = filters.RunningFilter(sections, 1)
    assert np.isnan(running.process([[1.0], [np.nan], [2.0]])[1:]).all()
    after = running.process(NOISE[:100, np.newaxis])[:, 0]
    np.testing.assert_allclose(after, signal.sosfilt(sections, NOISE[:100] - NOISE[0]), atol=1e-8)


def test_runs_end_at_nans_and_at_gaps_too_long_to_bridge():
    samples = np.array([1, 1, 1, 1, np.nan, 1, 1, 1, 1])
    stream = make_stream("dry", 10, {"Cz": samples}, gaps=[Gap(2, 1), Gap(7, 50)])
    counted = filters.by_run(stream, samples, np.cumsum, bridge_s=1)
    np.testing.assert_array_equal(counted, [1, 2, 3, 4, np.nan, 1, 2, 1, 2])


@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_a_constant_of_any_length_passes_a_low_pass(count):
    sections = filters.butterworth(None, 30, 300)
    np.testing.assert_allclose(filters.filter_zero_phase(sections, np.full(count, 7.0)), np.full(count, 7.0))
    assert len(filters.filter_causal(sections, np.full(count, 7.0))) == count


def test_a_band_beyond_the_rate_is_refused():
    with pytest.raises(AnalysisError, match="Choose a band below 32 Hz"):
        filters.butterworth(1, 40, 64)
    with pytest.raises(AnalysisError, match="needs more than 80 Hz"):
        filters.chebyshev_band(2, 30, 64)
