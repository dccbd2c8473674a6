import numpy as np
import pytest
from scipy import stats

from processing.errors import ParameterError
from processing.study.agreement import Verdict, bland_altman, icc, tost, trend

# Bland and Altman, "Statistical methods for assessing agreement between two methods of clinical
# measurement" (1986), Table 1: the first peak flow by each of two meters.
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]
# With a bias, which an ICC of consistency would overlook.
DRY, WET = [6.1, 4.2, 7.9, 3.3, 5.6, 6.8], [8.0, 7.1, 9.2, 6.9, 6.6, 9.9]


def test_bland_altman_gives_the_published_worked_example():
    result = bland_altman(WRIGHT, MINI)
    assert (result.bias, result.sd) == pytest.approx((-2.1, 38.8), abs=0.05)
    assert result.limits == pytest.approx((-2.1 - 1.96 * 38.8, -2.1 + 1.96 * 38.8), abs=0.1)
    assert result.bias_interval == pytest.approx(stats.ttest_rel(WRIGHT, MINI).confidence_interval())
    # The paper's standard error of a limit, 16.3, is the large-sample form; its t is 2.12.
    assert np.ptp(result.upper_limit_interval) / 2 == pytest.approx(2.12 * 16.3, rel=0.01)


@pytest.mark.parametrize(
    ("dry", "wet", "value", "interval"),
    [
        (WRIGHT, MINI, 0.9459284056, (0.85741117, 0.98007866)),
        (DRY, WET, 0.3628221782, (-0.08365005, 0.84847751)),
    ],
)
def test_icc_is_that_of_pingouin(dry, wet, value, interval):
    """The figures are pingouin 0.7.0's ICC(A,1)."""
    result = icc(dry, wet)
    assert result.value == pytest.approx(value)
    assert result.interval == pytest.approx(interval)


@pytest.mark.parametrize(
    ("dry", "wet", "margin", "p", "verdict"),
    [
        (WRIGHT, MINI, 20, 0.03766624520, Verdict.EQUIVALENT),
        (WRIGHT, MINI, 10, 0.20708456812, Verdict.INCONCLUSIVE),
        (DRY, WET, 3.5, 0.01916665696, Verdict.EQUIVALENT),
        (DRY, WET, 2, 0.74188459722, Verdict.INCONCLUSIVE),
        (DRY, WET, 1, 0.98537858822, Verdict.DIFFERENT),
    ],
)
def test_tost_is_that_of_statsmodels(dry, wet, margin, p, verdict):
    """The figures are statsmodels 0.15's `ttost_paired`."""
    result = tost(dry, wet, margin)
    assert (result.p, result.verdict) == (pytest.approx(p), verdict)
    assert result.interval == pytest.approx(stats.ttest_rel(dry, wet).confidence_interval(0.9))
    assert tost(wet, dry, margin).verdict is verdict


def test_at_the_margin_equivalence_is_claimed_one_time_in_twenty():
    differences = np.random.default_rng(1).normal(3.0, 1.0, (2000, 8))
    verdicts = [tost(row, np.zeros(8), 3.0).verdict for row in differences]
    assert verdicts.count(Verdict.EQUIVALENT) / 2000 == pytest.approx(0.05, abs=0.015)


def test_values_that_do_not_vary_prove_nothing():
    assert tost([0.3] * 5, [0.1] * 5, 1).verdict is Verdict.INCONCLUSIVE
    assert icc([0.1] * 3, [0.1] * 3) is None
    assert icc([1, 2, 3], [1, 2, 3]).value == 1
    assert trend([1, 1, 1, 1], [1, 2, 3, 4]) is None


@pytest.mark.parametrize("margin", [0, -1, np.nan, np.inf])
def test_a_margin_must_be_positive(margin):
    with pytest.raises(ParameterError, match="over 0"):
        tost(DRY, WET, margin)


def test_trend_is_scipys_spearman_with_ties():
    hair = [0, 3, 1, 1, 2, 0, 3, 2]
    r = [0.4, 0.9, 0.7, 0.5, 0.6, 0.55, 0.8, 0.85]
    result = trend(hair, r)
    assert (result.rho, result.p) == pytest.approx(tuple(stats.spearmanr(hair, r)))
    assert trend([0, 1, 2, 3], [1, 2, 3, 4]).p == pytest.approx(2 / 24)
