import numpy as np
import pytest
from scipy import signal

from app.simulation import simulate
from processing.analyses.settling import ANALYSIS, SettlingMethod, analyse, every_electrode
from processing.channels.pairs import Pair
from processing.errors import AnalysisError
from processing.session import Event, Session, Span, SpanKind
from processing.stream import Gap
from tests.builders import make_stream

RATE_HZ = 200


def eeg(seconds=120, noisy=(), seed=0):
    """10 µV in the band, times a gain in each `noisy` (start, stop, gain), on an electrode's offset."""
    samples = np.random.default_rng(seed).normal(0, 19, round(seconds * RATE_HZ))
    for start_s, stop_s, gain in noisy:
        samples[round(start_s * RATE_HZ) : round(stop_s * RATE_HZ)] *= gain
    return samples + 20_000


def analysed(samples, method=None, gaps=(), **notes):
    session = Session((make_stream("dry", RATE_HZ, {"Cz": samples}, gaps=gaps),), **notes)
    return analyse(session, [Pair("Cz", "Cz")], method or SettlingMethod())


def settle(*arguments, **keywords):
    return analysed(*arguments, **keywords).pairs[0].dry


@pytest.mark.parametrize("gain", [6, 30, 100])
@pytest.mark.parametrize("seconds", [45, 70, 600])
def test_13_s_of_heavy_noise_give_12_to_15_s(gain, seconds):
    assert 12 <= settle(eeg(seconds, [(0, 13, gain)])).settling_s <= 15


def test_threshold_and_epochs_are_those_of_plain_scipy():
    samples = eeg(300, [(0, 130, 10)]).astype(np.float32).astype(float)
    order, edges = signal.cheb2ord([2, 30], [1, 40], 0.5, 40, fs=RATE_HZ)
    sections = signal.cheby2(order, 40, edges, "bandpass", output="sos", fs=RATE_HZ)
    filtered = signal.sosfiltfilt(sections, samples, padtype="even", padlen=3 * RATE_HZ)
    found = settle(samples)
    assert found.settling_s == 130
    assert found.threshold_uv == pytest.approx(3 * filtered[-50 * RATE_HZ :].std(), rel=1e-4)
    np.testing.assert_allclose(
        found.epoch_sd_uv[10:-10], filtered.reshape(300, -1).std(axis=1)[10:-10], rtol=1e-3
    )


def test_a_blink_after_settling_does_not_restart_the_clock():
    assert settle(eeg(120, [(0, 13, 10), (30, 31, 10)])).settling_s == 13


def test_a_brief_lull_is_not_settling():
    assert settle(eeg(120, [(0, 5, 10), (11, 20, 10)])).settling_s == 20


def test_a_quiet_electrode_settles_at_once_even_under_hum():
    hum = 3000 * np.cos(2 * np.pi * 50 * np.arange(120 * RATE_HZ) / RATE_HZ)
    assert settle(eeg() + hum).settling_s == 0


def test_a_railed_start_is_not_taken_for_quiet():
    samples = eeg()
    samples[: 25 * RATE_HZ] = samples.max()
    assert settle(samples).settling_s == 25


def test_a_bipolar_signal_has_not_settled_while_one_of_its_electrodes_rails():
    session = Session((make_stream("dry", RATE_HZ, {"F3": eeg(120, [(0, 25, 0)]), "P3": eeg(seed=1)}),))
    assert analyse(session, [Pair("F3-P3", "F3-P3")], SettlingMethod()).pairs[0].dry.settling_s == 25


def test_time_runs_from_the_last_placement_to_the_end_of_its_block():
    samples = eeg(260, [(5, 10, 10), (40, 48, 10), (170, 260, 30)])
    events = (Event(5, "placement"), Event(40, "placement"))
    result = analysed(samples, events=events, spans=(Span(40, 165, "eyes-open"), Span(170, 260, "walking")))
    assert (result.pairs[0].dry.settling_s, result.pairs[0].dry.start_s, result.warnings) == (8, 40, ())
    assert settle(samples, SettlingMethod(span_s=(42.0, 165.0))).settling_s == 6
    with pytest.raises(AnalysisError, match=r"no placement mark 'on'\. Choose among the events 'placement'"):
        settle(samples, SettlingMethod(events=("on",)), events=events)


def test_fault_12_lost_samples_count_as_time():
    samples = np.delete(eeg(120, [(0, 13, 10)]), np.s_[3 * RATE_HZ : 8 * RATE_HZ])
    assert settle(samples, gaps=[Gap(3 * RATE_HZ, 5 * RATE_HZ)]).settling_s == 13


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (eeg(120, [(0, 120, 0)]), "flat or railed"),
        (eeg(120, [(90, 120, 0)]), "flat or railed"),
        (np.clip(eeg(), 0, 19_995), "flat or railed"),
        (eeg(120, [(0, 120, 10)]), "still noisy"),
        (eeg(120, [(0, 85, 6)]), "still changing"),
        (eeg(120, [(0, 13, 6), (110, 112, 20)]), "bursts in its tail"),
        (eeg(120, [(0, 120, np.nan)]), "not a number"),
        (eeg(120, [(t, t + 1, 6) for t in range(0, 70, 5)] + [(69, 72, 5)]), "no 10 stable epochs"),
        (eeg(25), "too short: 25.0 s"),
    ],
)
def test_what_cannot_be_timed_is_null_with_the_reason(samples, reason):
    result = analysed(samples)
    assert result.pairs[0].dry.settling_s is None
    assert reason in result.pairs[0].dry.reason
    assert reason in result.warnings[0]
    assert ANALYSIS.sheet(result).finding == "No dry signal has a settling time."


def test_a_burst_marked_as_an_artifact_is_left_out_of_the_threshold():
    marked = (Span(109, 113, "cough", SpanKind.ARTIFACT),)
    assert settle(eeg(120, [(0, 13, 6), (110, 112, 20)]), spans=marked).settling_s == 13


def test_a_rate_too_low_for_the_band_is_null():
    assert "too low" in settle(eeg(), SettlingMethod(band_hz=(2.0, 90.0))).reason


@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_next_to_no_samples_are_too_short(count):
    result = analysed(np.arange(count))
    assert result.pairs[0].dry.reason.startswith("too short")
    assert ANALYSIS.sheet(result).pages == ()


def test_every_simulated_electrode_settles_when_it_was_made_to():
    session = simulate("settling", 1, {"duration_s": 60}, settings={"settling_s": 8})
    result = analyse(session, every_electrode(session), SettlingMethod())
    dry, wet = (
        [p.sides[role].settling_s for p in result.pairs if role in p.sides] for role in ("dry", "wet")
    )
    assert dry == pytest.approx([8] * 20, abs=1)
    assert wet == [0] * 16
    sheet = ANALYSIS.sheet(result)
    assert [page.title for page in sheet.pages] == ["Slowest", "Times", "Head maps", "Signals"]
    threshold, moment = sheet.pages[3].plots[1].guides
    assert (threshold.value, moment.value) == (result.pairs[0].dry.threshold_uv, dry[0])
