"""The quick form of benchmarks/calibration/erp.py. The limits allow for 40 seeds' chance."""

from benchmarks.calibration.erp import Case, measure


def test_intervals_hold_the_truth():
    shares = measure(Case("shared", 60, response=2, shared=0.85), seeds=40, resamples=200)
    assert min(shares.values()) >= 0.85, shares


def test_nothing_is_found_in_independent_noise():
    shares = measure(Case("noise", 45, response=0), seeds=40, resamples=200)
    assert max(shares.values()) <= 0.15, shares
