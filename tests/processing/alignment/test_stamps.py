from dataclasses import replace

import numpy as np
import pytest

from processing.alignment import align
from processing.alignment.host_clock import fit_host_clock
from processing.alignment.timeline import Timeline
from processing.errors import AnalysisError
from processing.session import Session, Span
from tests.builders import make_stream
from tests.processing.alignment.rigs import Clock, brain, errors_ms, jittered_s, record, two_amplifiers

DRY, WET = Clock(300), Clock(500, 3.0, 140)


def stamped(samples, host_s):
    return make_stream(
        "dry", 300, {"Cz": np.zeros(int(samples[-1]) + 1)}, stamps=np.column_stack([samples, host_s])
    )


@pytest.mark.parametrize("burst_s", [0.016, 0.1, 0.5])
def test_fault_10_bursts_leave_sample_times_evenly_spaced(burst_s):
    samples = np.arange(0, 300 * 300, 3)
    true_s = 5 + samples / 300 / (1 + 80e-6)
    clock = fit_host_clock(stamped(samples, np.ceil(true_s / burst_s) * burst_s + samples % 150 * 1e-7))
    assert len(clock.breaks_s) == 0
    assert np.abs(clock(samples / 300) - true_s).max() < 0.01  # Stamps are 10 ms apart.
    assert np.ptp(np.diff(clock(samples / 300))) < 1e-9


@pytest.mark.parametrize("step_s", [3600.0, 0.2, -0.2, -3600.0])
def test_fault_11_a_step_of_the_hosts_clock_does_not_bend_the_rate(step_s):
    samples = np.arange(0, 200 * 300, 75)
    true_s = samples / 300 / (1 + 80e-6) + step_s * (samples > 21_000)
    clock = fit_host_clock(
        stamped(samples, true_s + np.random.default_rng(0).exponential(0.003, len(samples)))
    )
    assert clock.slope == pytest.approx(1 / (1 + 80e-6), abs=5e-6)
    assert np.abs(clock(samples / 300) - true_s)[samples != 21_000].max() < 0.002


def test_fault_13_a_busy_host_is_no_clock_jump():
    samples = np.arange(0, 200 * 300, 75)
    host_s = samples / 300 + np.random.default_rng(0).exponential(0.01, len(samples))
    host_s[300:320] = host_s[320]  # Frozen for 5 s, then all at once.
    clock = fit_host_clock(stamped(samples, host_s))
    assert len(clock.breaks_s) == 0
    assert np.abs(clock([0, 200]) - [0, 200]).max() < 0.004


def without_triggers(dry_scalp, wet_scalp):
    dry = record("dry", DRY, 120, scalp=dry_scalp, latency_s=0.09, delay_samples=16)
    return Session((dry, record("wet", WET, 120, scalp=wet_scalp, latency_s=0.01)), simultaneous=True)


def test_the_signals_take_out_the_latency_that_time_stamps_hide():
    found = align(without_triggers(brain(120), brain(120)), "dry", "wet")
    assert found.basis == "cross-correlation"
    assert errors_ms(vars(found), DRY, WET, [0, 117]).max() < 1
    assert "true lag" in found.warnings[0]


@pytest.mark.filterwarnings("error")
def test_a_window_with_infinite_samples_is_passed_over():
    scalp = brain(120)
    scalp[100_000:100_200] = np.inf
    found = align(without_triggers(scalp, brain(120)), "dry", "wet")
    assert found.basis == "cross-correlation" and errors_ms(vars(found), DRY, WET, [0, 117]).max() < 1


def test_unrelated_signals_refine_nothing():
    found = align(without_triggers(brain(120), brain(120, seed=1)), "dry", "wet")
    assert (found.basis, found.uncertainty_ms) == ("timestamps", None)
    assert found.offset_s == pytest.approx(3 - 0.08, abs=0.003)
    assert "tens of ms" in found.warnings[0]


def test_with_only_an_offset_by_hand_the_signals_give_the_drift():
    session = replace(two_amplifiers(DRY, WET, 120, [], scalp=brain(120)), manual_offset_s=3.1)
    found = align(session, "dry", "wet")
    assert (found.basis, found.offset_s) == ("manual", pytest.approx(3.1))
    assert found.drift_ppm == pytest.approx(140, abs=5)
    assert float(found.warnings[0].split()[-2]) == pytest.approx(3, abs=0.001)

    unrelated = align(replace(two_amplifiers(DRY, WET, 120, []), manual_offset_s=3.1), "dry", "wet")
    assert unrelated.drift_ppm == 0 and "drift taken as zero" in unrelated.warnings[0]


def test_a_span_of_session_time_is_found_in_both_streams():
    timeline = Timeline(two_amplifiers(DRY, WET, 100, jittered_s(100)))
    assert timeline.samples(Span(50, 200, ""), "dry") == (15_000, 30_000)
    assert timeline.samples(Span(0, 50, ""), "wet") == (0, pytest.approx(WET.own_s(50) * 500, abs=1))
    assert timeline.convert(timeline.convert(40.0, "wet", "dry"), "dry", "wet") == pytest.approx(40)


def test_times_are_not_converted_between_recordings_marked_as_apart():
    session = two_amplifiers(DRY, WET, 100, jittered_s(100), latency_s=0.01)
    timeline = Timeline(replace(session, simultaneous=False))
    assert timeline.samples(Span(10, 20, "", stream="dry"), "wet") is None
    with pytest.raises(AnalysisError, match="not recorded at the same time"):
        timeline.convert(1.0, "dry", "wet")
