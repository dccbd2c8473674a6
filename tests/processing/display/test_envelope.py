from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from processing.display.envelope import binned_envelope, line_envelope, samples_needed
from processing.display.filtering import DisplayFilter, DisplayFilters
from processing.display.marks import Band, Shade, covered_s


@given(st.integers(0, 1000), st.floats(-5, 5), st.floats(0.05, 40))
def test_a_column_holds_the_extremes_of_the_line_through_the_samples(seed, first, per_column):
    edges = first + per_column * np.arange(20)
    at = np.arange(*samples_needed(edges))
    values = np.random.default_rng(seed).normal(size=len(at)).astype(np.float32)
    lows, highs = line_envelope(values[:, None], edges)
    for column, (left, right) in enumerate(pairwise(edges)):
        line = np.interp([left, *at[(at > left) & (at < right)], right], at, values)
        assert (lows[column, 0], highs[column, 0]) == pytest.approx((line.min(), line.max()), abs=1e-5)


@given(st.integers(0, 1000), st.floats(-3, 3), st.floats(0.1, 6))
def test_a_column_holds_the_extremes_of_the_bins_that_it_touches(seed, first, per_column):
    bins = np.random.default_rng(seed).normal(size=(30, 1)).astype(np.float32)
    edges = first + per_column * np.arange(12)
    _, highs = binned_envelope(bins - 1, bins, edges)
    for column, (left, right) in enumerate(pairwise(edges)):
        touched = [bins[i, 0] for i in range(30) if i < right and i + 1 > left]
        np.testing.assert_equal(highs[column, 0], max(touched, default=np.nan))


def test_the_display_filters_are_scipys_whatever_the_chunks():
    samples = (5000 + 20 * np.random.default_rng(0).normal(size=(900, 2))).astype(np.float32)
    running = DisplayFilter(DisplayFilters(1, 40), 300, 2)
    ours = np.vstack([running.apply(chunk) for chunk in np.split(samples, [1, 7, 200, 201])])
    high, low = signal.butter(2, 1, "high", fs=300, output="sos"), signal.butter(4, 40, fs=300, output="sos")
    np.testing.assert_allclose(ours, signal.sosfilt([*high, *low], samples - samples[0], axis=0), atol=1e-3)


def test_the_notch_removes_the_mains():
    hum = 100 * np.sin(2 * np.pi * 50 * np.arange(1500) / 300).astype(np.float32)[:, None]
    assert np.abs(DisplayFilter(DisplayFilters(None, None, 50), 300, 1).apply(hum)[-300:]).max() < 0.1


def test_a_sample_that_is_no_number_spoils_no_other():
    samples = np.full((100, 2), 7, np.float32)
    samples[[0, 40], 0] = np.nan, np.inf
    shown = DisplayFilter(DisplayFilters(), 300, 2).apply(samples)
    assert np.argwhere(~np.isfinite(shown)).tolist() == [[0, 0], [40, 0]]


def test_a_filter_above_half_the_rate_is_left_out():
    samples = np.arange(5, dtype=np.float32)[:, None]
    np.testing.assert_array_equal(DisplayFilter(DisplayFilters(None, 40, 60), 50, 1).apply(samples), samples)


def test_time_under_two_bands_counts_once():
    bands = [Band(*times_s, "", Shade.ARTIFACT) for times_s in ((5, 6), (0, 3), (1, 2), (2.5, 4))]
    assert covered_s(bands) == 5
