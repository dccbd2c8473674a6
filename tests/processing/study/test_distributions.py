import pytest
from scipy import stats

from processing.study.distributions import f_quantile, t_below, t_quantile

FREEDOMS = [0.05, 0.4, 1, 2, 3.7, 7, 29, 200, 5000]


@pytest.mark.parametrize("freedom", FREEDOMS[2:])
def test_t_is_scipys(freedom):
    for t in (-1e150, -40, -3, -0.01, 0, 0.5, 2, 1e6):
        assert t_below(t, freedom) == pytest.approx(stats.t.cdf(t, freedom), rel=1e-8, abs=1e-140)
    for share in (0.95, 0.975):
        assert t_quantile(share, freedom) == pytest.approx(stats.t.ppf(share, freedom), rel=1e-8)


@pytest.mark.parametrize("upper", FREEDOMS)
def test_f_is_scipys(upper):
    found = [f_quantile(0.975, upper, lower) for lower in FREEDOMS]
    assert found == pytest.approx(stats.f.isf(0.025, upper, FREEDOMS), rel=1e-7)
