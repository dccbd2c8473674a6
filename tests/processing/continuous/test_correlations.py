from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal, stats

from processing.analyses.lagged.equalise import fir_band
from processing.analyses.lagged.windows import LaggedWindows
from processing.analyses.similarity.statistics import effective_samples
from processing.continuous.reading.together import interpolate
from processing.session import Session, Span, SpanKind
from tests.processing.alignment.rigs import Clock, brain, jittered_s, record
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


def test_r_and_the_controls_r_are_scipys():
    dry, wet = neighbours()
    control, inside = wet + noise(3) / 3, slice(10 * RATE_HZ, 50 * RATE_HZ)
    result = run(one_amplifier(dry + 4000, wet, control), "correlation", "P=D,W,C", span_s=[10, 50])
    dry, wet, control = (chebyshev(x)[inside] for x in (dry, wet, control))
    pair = result.pairs[0]
    assert pair.r == pytest.approx(stats.pearsonr(dry, wet).statistic, abs=1e-4)
    assert pair.control_r == pytest.approx(stats.pearsonr(wet, control).statistic, abs=1e-4)
    assert pair.dry.rms_uv == pytest.approx(dry.std(), rel=1e-3)
    assert pair.r_interval[0] < 0.8 < pair.r_interval[1]
    assert (pair.seconds, result.warnings) == (40, ())


def test_only_the_end_of_eyes_open_counts_and_only_the_block_that_was_completed():
    dry, wet = neighbours(120)
    dry = np.where((times_s(120) < 38) | (times_s(120) > 100), noise(5, 120), dry)
    blocks = (
        Span(0, 60, "eyes-open"),
        Span(60, 95, "eyes-closed"),
        Span(100, 120, "eyes-closed", complete=False),
    )
    pair = run(one_amplifier(dry, wet, spans=blocks), "correlation", open_last_s=20).pairs[0]
    assert [(x.label, x.seconds) for x in pair.blocks] == [("eyes-closed", 35), ("eyes-open", 20)]
    assert [pair.r, *(block.r for block in pair.blocks)] == pytest.approx([0.8] * 3, abs=0.03)


@pytest.mark.parametrize(("dry_hz", "wet_hz"), [(300, 600), (512, 250), (128, 128)])
def test_two_clocks_a_delay_and_a_gap_cost_no_correlation(dry_hz, wet_hz):
    triggers_s, scalp = jittered_s(100), brain(100)
    lost = {"lost": (5000, 5321), "gap": (321, True)}
    dry = record("dry", Clock(dry_hz), 100, triggers_s, scalp=scalp, delay_samples=16, **lost)
    session = Session((dry, record("wet", Clock(wet_hz, 11, 140), 100, triggers_s, scalp=scalp)))
    pair = run(session, "correlation", "P=Cz,Cz").pairs[0]
    assert pair.r > 0.99
    assert pair.seconds == pytest.approx(89 - 321 / dry_hz, abs=1.6)
    assert run(session, "lagged", "P=Cz,Cz").pairs[0].lag_ms == pytest.approx(0, abs=0.6)


def test_time_whose_offset_is_unsure_is_not_correlated():
    triggers_s, scalp = jittered_s(100), brain(100)
    triggers_s = triggers_s[(triggers_s < 30) | (triggers_s > 60)]
    dry = record("dry", Clock(300), 100, triggers_s, scalp=scalp, lost=(10_000, 10_030))
    result = run(
        Session((dry, record("wet", Clock(600), 100, triggers_s, scalp=scalp))), "correlation", "P=Cz,Cz"
    )
    assert result.pairs[0].r > 0.99 and warns(result, "no sure offset")


def test_matching_triggers_with_unrelated_signals_raise_a_doubt():
    streams = (record(name, Clock(300), 40, jittered_s(40)) for name in ("dry", "wet"))
    session = Session(tuple(streams))
    assert warns(run(session, "correlation", "P=Cz,Cz"), "same time")
    assert not run(replace(session, simultaneous=True), "correlation", "P=Cz,Cz").warnings


def test_interpolation_is_true_to_a_third_of_the_rate():
    positions = np.random.default_rng(0).uniform(10, 990, 500)
    for cycles in (0.01, 0.2, 1 / 3):
        between = interpolate(np.sin(2 * np.pi * cycles * np.arange(1000)), positions)
        assert between == pytest.approx(np.sin(2 * np.pi * cycles * positions), abs=0.002)


@pytest.mark.parametrize("preset", ["correlation", "similarity", "quality"])
class TestFalseAgreement:
    def test_blinks(self, preset):
        session = one_amplifier(noise(1) + blinks(), noise(2) + blinks())
        result = run(session, preset)
        assert result.pairs[0].r > 0.4 and warns(result, "blinks")
        assert abs(run(session, preset, artifacts="proposed").pairs[0].r) < 0.06

    def test_hum(self, preset):
        hum = 40 * np.sin(2 * np.pi * 50.03 * times_s())
        result = run(one_amplifier(noise(1) + hum, noise(2) + hum), preset, band_hz=[2, 70])
        assert result.pairs[0].r > 0.8 and warns(result, "hum")

    def test_a_gel_bridge(self, preset):
        assert warns(run(one_amplifier(noise(1), noise(1) + noise(2) / 25), preset), "gel bridge")

    def test_a_shared_channel(self, preset):
        assert warns(
            run(one_amplifier(noise(1), noise(2), noise(3)), preset, "P=D-C,W-C"), "both", "contain C"
        )

    def test_none_for_honest_neighbours(self, preset):
        assert run(one_amplifier(*neighbours()), preset).warnings == ()


@pytest.mark.parametrize("preset", ["correlation", "quality"])
def test_a_bridge_between_the_two_wet_electrodes_is_found(preset):
    dry, wet = neighbours()
    assert warns(
        run(one_amplifier(dry, wet, wet + noise(4) / 50), preset, "P=D,W,C"), "C and W", "gel bridge"
    )


def test_hum_that_the_filter_removes_is_no_cause_for_warning():
    hum = 500 * np.sin(2 * np.pi * 60 * times_s() + 1)
    result = run(one_amplifier(noise(1) + hum, noise(2) + hum), "correlation")
    assert abs(result.pairs[0].r) < 0.05 and result.warnings == ()


@pytest.mark.parametrize(("rate_hz", "taps"), [(256, 51), (300, 59), (600, 119)])
def test_the_equalising_filter_is_scipys(rate_hz, taps):
    expected = signal.firwin(taps, [0.5, 35], pass_zero=False, fs=rate_hz)
    assert fir_band((0.5, 35), 50, rate_hz) == pytest.approx(expected, abs=1e-12)


def test_each_window_at_each_lag_is_scipys_r_of_the_detrended_signals():
    dry, wet = (x + 300 * times_s(5) ** 2 for x in neighbours(5))
    starts = np.array([20, 400, 900])
    expected = [
        [
            stats.pearsonr(signal.detrend(dry[x : x + 250]), signal.detrend(wet[x - lag : x - lag + 250]))[0]
            for lag in range(-6, 7)
        ]
        for x in starts
    ]
    assert LaggedWindows(dry, wet, starts, 250, 6).r() == pytest.approx(np.array(expected), abs=1e-9)


@pytest.mark.parametrize("late_ms", [-41, 0, 22])
def test_a_late_dry_signal_has_a_positive_lag(late_ms):
    fine = brain(62)
    dry, wet = (fine[2000 - 2 * ms :: 8][:15_000] for ms in (late_ms, 0))
    pair = run(one_amplifier(dry + noise(1) / 4, wet), "lagged").pairs[0]
    assert pair.lag_ms == pytest.approx(late_ms, abs=0.3)
    assert pair.r > 0.95 and pair.chance_r < 0.4 and pair.p < 1e-6


@pytest.mark.parametrize(
    ("dry", "cause"),
    [(noise(7), "no lag"), (-noise(0), "inverted"), (np.roll(noise(0), 27), "last lag")],
    ids=["unrelated", "inverted", "too late"],
)
def test_no_lag_is_made_up(dry, cause):
    result = run(one_amplifier(dry, noise(0)), "lagged")
    assert result.pairs[0].lag_ms is None and warns(result, cause)


def test_the_greatest_r_of_unrelated_signals_is_the_chance_level():
    pair = run(one_amplifier(noise(1, 200), noise(2, 200)), "lagged").pairs[0]
    assert pair.r > 0.2
    assert pair.chance_r == pytest.approx(pair.r, abs=0.02)


def test_lagged_gives_r_with_and_without_artifacts():
    dry, wet = neighbours()
    clean_r = run(one_amplifier(dry, wet), "lagged").pairs[0].r
    spoilt = one_amplifier(
        dry + 30 * noise(5) * (times_s() < 20), wet, spans=(Span(0, 20, "", SpanKind.ARTIFACT),)
    )
    pair = run(spoilt, "lagged").pairs[0]
    assert pair.r == pytest.approx(clean_r, abs=0.02)
    assert pair.r_with_artifacts == pytest.approx((2 * clean_r + pair.chance_r) / 3, abs=0.03)


def test_the_effective_samples_of_two_autoregressions_are_bartletts():
    count = len(noise(1, 400))
    expected = count * (1 - 0.8**2) / (1 + 0.8**2)
    assert effective_samples(noise(1, 400), noise(2, 400), RATE_HZ) == pytest.approx(expected, rel=0.05)


def test_the_t_test_and_equation_5():
    dry, wet = noise(1) + 30, noise(2) + noise(1) / 20
    pair = run(one_amplifier(dry, wet), "similarity").pairs[0]
    hz, density = signal.welch(chebyshev(noise(3, 600)), RATE_HZ, nperseg=500)
    bandwidth_hz = np.trapezoid(density, hz) ** 2 / np.trapezoid(density**2, hz)
    assert pair.degrees_of_freedom == pytest.approx(2 * bandwidth_hz * 60, rel=0.1)
    assert pair.t == pytest.approx(pair.r * np.sqrt(pair.degrees_of_freedom / (1 - pair.r**2)))
    assert pair.p == pytest.approx(2 * stats.t.sf(abs(pair.t), pair.degrees_of_freedom))
    assert pair.dry.equation_5_db == pytest.approx(20 * np.log10(dry.mean() / dry.std(ddof=1)), abs=1e-4)


def test_canonical_correlations_are_the_cosines_of_scipys_subspace_angles():
    dry, wet, other = *neighbours(), noise(6)
    pairs = "P=D,W", "Q=D+C,2*W-C", "R=2*D+C,3*W-C"  # The third adds nothing.
    found = run(one_amplifier(dry, wet, other), "similarity", *pairs).overall
    sets = (np.column_stack([chebyshev(x), chebyshev(other)]) for x in (dry, wet))
    assert found.canonical_r == pytest.approx(np.cos(linalg.subspace_angles(*sets))[::-1], abs=0.002)
    assert found.chance_r < 0.1


def test_one_signal_alone_has_its_amplitude_but_no_r():
    result = run(one_amplifier(20 * np.sin(2 * np.pi * 10 * times_s())), "correlation", "P=D")
    pair = result.pairs[0]
    assert (pair.r, pair.wet, pair.dry.rms_uv) == (None, None, pytest.approx(20 / 2**0.5, rel=0.005))
    assert warns(result, "needs two signals")


def test_one_shared_jolt_does_not_make_unrelated_signals_pass_the_t_test():
    jolt = np.where(np.abs(times_s(60) - 30) < 0.4, 8 * noise(7), 0)
    result = run(one_amplifier(noise(1) + jolt, noise(2) + jolt), "similarity")
    assert result.pairs[0].r > 0.2 and result.pairs[0].p is None
    assert any("no t-test" in warning for warning in result.warnings)
