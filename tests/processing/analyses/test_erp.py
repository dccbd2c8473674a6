from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy import signal

from app.presets import load_method
from app.simulation import simulate
from devices.simulation import truth
from processing.analyses.erp import ANALYSIS, ErpMethod, analyse
from processing.channels.pairs import Pair
from processing.errors import AnalysisError, ParameterError
from processing.session import BadChannel, Event, Session, Span, SpanKind
from processing.sheet import HeadMap
from processing.stream import Gap
from tests.builders import make_stream
from tests.evoked_sessions import CZ, ONSETS_S, evoked, evoked_session, evoked_stream, response_uv, unfiltered

DRY = [Pair("Cz", "Cz")]


def dry_erp(stream, method=None, **notes):
    return analyse(Session((stream,), **notes), DRY, method or unfiltered()).pairs[0].dry


def said(result):
    return " ".join(result.warnings)


def test_the_response_that_was_put_in_comes_out():
    pair = analyse(evoked_session(), CZ, unfiltered()).pairs[0]
    np.testing.assert_allclose(pair.times_s, np.arange(-150, 150) / 300)
    np.testing.assert_allclose(pair.dry.average_uv, response_uv(pair.times_s), atol=0.02)
    assert (pair.dry.negative_peak.latency_ms, pair.dry.positive_peak.latency_ms) == (100, 200)
    assert pair.dry.snr == pytest.approx(18 / (0.02 / np.sqrt(40)), rel=0.2)
    assert (pair.dry.epochs_kept, pair.shared_trials) == (40, 40)


def test_the_simulated_subjects_response_is_recovered():
    session = simulate("auditory-erp", 3, {"tones": 60, "interval_s": 1.0}, settings={"response_scale": 5})
    method = unfiltered(filter="butterworth", band_hz=(0.1, 45.0), zero_phase=True, reject_uv=None)
    for pair in analyse(session, session.pairs, replace(method, baseline_ms=(-200.0, 0.0))).pairs:
        for erp in (pair.dry, pair.wet):
            for peak, true in ((erp.negative_peak, truth.N100), (erp.positive_peak, truth.P200)):
                assert peak.amplitude_uv == pytest.approx(5 * true.size_uv, rel=0.25)
                assert peak.latency_ms == pytest.approx(1000 * true.latency_s, abs=12)


def test_the_visual_preset_agrees_with_mne():
    stream = evoked_stream("dry", 250, noise_uv=48, added=30_000)
    raw = mne.io.RawArray(stream.data.T.astype(float) * 1e-6, mne.create_info(1, 250, "eeg"), verbose=False)
    raw.filter(1, 30, method="iir", iir_params={"order": 4, "ftype": "butter"}, verbose=False)
    events = np.array([[round(onset_s * 250), 0, 1] for onset_s in ONSETS_S])
    settings = {"baseline": (None, -0.004), "reject": {"eeg": 130e-6}, "preload": True, "verbose": False}
    epochs = mne.Epochs(raw, events, tmin=-0.1, tmax=0.696, **settings)

    erp = dry_erp(stream, load_method("visual-erp", changes={"reject_uv": 130}).method)
    assert 10 < erp.epochs_kept == len(epochs) < 40
    np.testing.assert_allclose(erp.average_uv, epochs.average().data[0] * 1e6, atol=1e-4)
    means = epochs.copy().crop(0.072, 0.2).get_data().mean(axis=2) * 1e6
    assert erp.negative_sme_uv == pytest.approx(means.std(ddof=1) / np.sqrt(len(means)), rel=1e-4)


@pytest.mark.parametrize(("dry_hz", "wet_hz"), [(300, 500), (500, 300), (250, 500), (300, 1000)])
def test_wet_is_brought_to_the_dry_rate(dry_hz, wet_hz):
    session = Session((evoked_stream("dry", dry_hz), evoked_stream("wet", wet_hz)))
    pair = analyse(session, CZ, unfiltered()).pairs[0]
    # The paper's mean of two samples lies half a wet sample after the first of them.
    shift_s = 0.5 / wet_hz if wet_hz == 2 * dry_hz else 0
    np.testing.assert_allclose(pair.wet.average_uv, response_uv(pair.times_s + shift_s), atol=0.05)


def test_the_amplifiers_delay_and_the_stimulus_delay_add():
    stream = evoked_stream("dry", 300, late_s=16 / 300 + 0.03, delay_samples=16)
    assert dry_erp(stream).negative_peak.latency_ms == 130
    assert dry_erp(stream, unfiltered(stimulus_delay_ms=30.0)).negative_peak.latency_ms == 100


def test_the_fast_preset_finds_a_600_hz_burst_beside_a_stimulus_artifact():
    def burst(t):
        return 0.3 * np.cos(2 * np.pi * 600 * (t - 0.022)) * np.exp(
            -0.5 * ((t - 0.022) / 0.003) ** 2
        ) + 500 * (t == 0)

    samples, trigger = evoked(5000, noise_uv=0.05, response=burst)
    method = load_method("fast-evoked").method
    crest = dry_erp(make_stream("dry", 5000, {"Cz": samples}, trigger=trigger), method).positive_peak
    assert (crest.amplitude_uv, crest.latency_ms) == (pytest.approx(0.3, abs=0.03), 22)
    with pytest.raises(AnalysisError, match="300 Hz is too low"):
        dry_erp(evoked_stream("dry", 300), method)


def test_fault_12_epochs_that_touch_a_gap_are_dropped_and_later_ones_stay_put():
    samples, trigger = evoked(300)
    cut = round(ONSETS_S[5] * 300) + 40
    kept = np.r_[:cut, cut + 7 : len(samples)]
    stream = make_stream("dry", 300, {"Cz": samples[kept]}, trigger=trigger[kept], gaps=[Gap(cut, 7)])
    events = tuple(Event(onset_s, "tone", stream="dry") for onset_s in ONSETS_S)
    for erp in (dry_erp(stream), dry_erp(stream, events=events)):
        assert (erp.epochs_kept, erp.epochs_dropped) == (39, {"incomplete": 1})
        np.testing.assert_allclose(erp.average_uv, response_uv(np.arange(-150, 150) / 300), atol=0.02)


@pytest.mark.parametrize("preset", ["auditory-erp", "visual-erp"])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_a_stream_of_next_to_no_samples_is_explained(count, preset):
    method = load_method(preset, changes={"skip_s": 0}).method
    with pytest.raises(AnalysisError, match="no triggers and no events"):
        dry_erp(make_stream("dry", 300, {"Cz": np.arange(count)}), method)
    stub = make_stream("wet", 300, {"Cz": np.arange(count)}, trigger=np.arange(count))
    result = analyse(Session((evoked_stream("dry", 300), stub)), CZ, method)
    assert (result.pairs[0].dry.epochs_kept, result.pairs[0].r) == (40, None)
    assert "Cz, wet: no average" in said(result)


@pytest.mark.parametrize(
    ("value", "reason"), [(np.nan, "incomplete"), (np.inf, "incomplete"), (3000.0, "flat")]
)
def test_a_bad_stretch_costs_only_its_own_epochs(value, reason):
    samples, trigger = evoked(300, noise_uv=1)
    samples[round(300 * (ONSETS_S[10] - 0.5)) : round(300 * (ONSETS_S[14] + 0.5))] = value
    erp = dry_erp(make_stream("dry", 300, {"Cz": samples}, trigger=trigger), ErpMethod(resamples=0))
    assert erp.epochs_dropped[reason] >= 5
    assert erp.epochs_kept >= 33
    assert erp.snr > 30


def test_marked_artifacts_blocks_and_spans_choose_the_epochs():
    stream = evoked_stream("dry", 300)
    spans = (
        Span(ONSETS_S[3] + 0.4, ONSETS_S[3] + 0.45, "blink", SpanKind.ARTIFACT),
        Span(ONSETS_S[20] - 0.1, ONSETS_S[29] + 0.1, "loud"),
    )
    assert dry_erp(stream, spans=spans).epochs_dropped == {"artifact": 1}
    assert dry_erp(stream, unfiltered(blocks=("loud",)), spans=spans).epochs_total == 10
    assert dry_erp(stream, unfiltered(span_s=(0.0, ONSETS_S[11] + 0.1))).epochs_total == 12
    with pytest.raises(AnalysisError, match=r"no block 'soft'\. Choose from: loud"):
        dry_erp(stream, unfiltered(blocks=("soft",)), spans=spans)


def test_common_trials_drops_from_wet_what_dry_lost():
    spikes = np.zeros(76 * 300)
    spikes[np.round(ONSETS_S[:3] * 300).astype(int)] = 200
    session = Session((evoked_stream("dry", 300, added=spikes), evoked_stream("wet", 600)))
    assert analyse(session, CZ, unfiltered()).pairs[0].wet.epochs_kept == 40
    assert analyse(session, CZ, unfiltered(common_trials=True)).pairs[0].wet.epochs_dropped == {
        "not_shared": 3
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reject_uv": 1.0}, "None of the 40 epochs is left: 40 exceed the rejection limit.*raise reject_uv"),
        ({"events": ("flash",)}, r"nothing to average at 'flash'. Choose among the trigger codes '1' \(40\)"),
        ({"skip_s": 100.0}, "first 100 s"),
        ({"filter": "bessel", "band_hz": (1.0, 200.0)}, "Choose a band below 150 Hz"),
    ],
)
def test_with_nothing_to_average_the_error_names_the_cause(changes, message):
    with pytest.raises(AnalysisError, match=message):
        analyse(evoked_session(), CZ, unfiltered(**changes))


def test_a_flat_channel_gives_no_average_even_inside_a_sum():
    samples, trigger = evoked(300)
    wet = make_stream("wet", 300, {"C1": samples, "C2": 0 * samples + 5}, trigger=trigger)
    session = Session((evoked_stream("dry", 300), wet))
    result = analyse(session, [Pair("sum", "Cz", "(C1+C2)/2"), Pair("alone", "Cz", "C2")], unfiltered())
    assert [pair.r for pair in result.pairs] == [None, None]
    assert "C2 is flat or railed" in said(result)
    assert "40 are flat or railed" in said(result)
    assert "No pair has both" in ANALYSIS.sheet(result).finding


def test_a_channel_that_rails_for_a_while_inside_a_sum_costs_those_epochs():
    samples, trigger = evoked(300)
    stalled = np.where(np.arange(len(samples)) < 300 * (ONSETS_S[9] + 0.55), 5.0, samples)
    session = Session((make_stream("dry", 300, {"C1": samples, "C2": stalled}, trigger=trigger),))
    erp = analyse(session, [Pair("sum", "(C1+C2)/2")], unfiltered()).pairs[0].dry
    assert erp.epochs_dropped == {"flat": 10}
    assert erp.negative_peak.amplitude_uv == pytest.approx(-10, abs=0.05)


def test_a_bad_channel_is_left_out():
    result = analyse(evoked_session(bad_channels=(BadChannel("dry", "Cz"),)), CZ, unfiltered())
    assert (result.pairs[0].dry, result.pairs[0].wet.epochs_kept) == (None, 40)


@pytest.mark.parametrize("changes", [{"baseline_ms": "-900 0"}, {"resamples": 20}, {"correlate_ms": "0 900"}])
def test_a_method_that_contradicts_itself_is_refused(changes):
    with pytest.raises(ParameterError, match=next(iter(changes))):
        load_method("auditory-erp", changes=changes)


def test_a_peak_outside_the_epoch_is_null():
    result = analyse(evoked_session(), CZ, unfiltered(epoch_ms=(-100.0, 180.0)))
    assert (result.pairs[0].dry.positive_peak, result.pairs[0].dry.snr) == (None, None)
    assert "no P200 and no SNR" in said(result)


def test_reliability_is_the_mean_of_random_split_halves():
    erp = dry_erp(evoked_stream("dry", 300, noise_uv=9), unfiltered(reject_uv=None))
    rng = np.random.default_rng(0)
    halves = (rng.permutation(erp.epochs_uv).reshape(2, 20, -1).mean(axis=1) for _ in range(200))
    r = np.mean([np.corrcoef(pair)[0, 1] for pair in halves])
    assert erp.reliability == pytest.approx(2 * r / (1 + r), abs=0.01)


def test_with_independent_noise_r_reaches_its_ceiling_and_grows_with_the_trials():
    pair = analyse(evoked_session(noise_uv=9), CZ, unfiltered()).pairs[0]
    power = response_uv(pair.times_s).var()
    expected = power / (power + 81 / pair.trial_counts)
    assert pair.r_ceiling == pytest.approx(expected[-1], abs=0.05)
    assert pair.r_from_shared_noise == pytest.approx(0, abs=0.01)
    np.testing.assert_allclose(pair.r_by_trial_count, expected, atol=0.12)
    assert pair.r_by_trial_count[-1] == pytest.approx(pair.r)


def test_shared_background_is_told_from_the_response():
    background = np.random.default_rng(5).normal(0, 9, 76 * 300)
    session = Session(tuple(evoked_stream(name, 300, 3, added=background) for name in ("dry", "wet")))
    pair = analyse(session, CZ, unfiltered()).pairs[0]
    total = response_uv(pair.times_s).var() + (81 + 9) / 40
    assert pair.r_from_shared_noise == pytest.approx(81 / 40 / total, rel=0.15)
    assert pair.r - pair.r_from_shared_noise == pytest.approx(pair.r_ceiling, abs=0.02)


def test_twice_the_noise_needs_four_times_the_trials():
    noise = np.random.default_rng(5).normal(0, 3, 76 * 300)
    session = Session(
        (evoked_stream("dry", 300, 0, added=2 * noise), evoked_stream("wet", 300, 0, added=noise))
    )
    pair = analyse(session, CZ, unfiltered()).pairs[0]
    assert (pair.trials_ratio, pair.extra_trials) == (pytest.approx(4), 120)


def warnings_with(added, noise_uv=6.0, **changes):
    session = Session(tuple(evoked_stream(name, 300, noise_uv, added=added) for name in ("dry", "wet")))
    return said(analyse(session, CZ, unfiltered(reject_uv=None, **changes)))


def test_a_clean_session_has_no_warning():
    assert warnings_with(0.0, resamples=200) == ""


def test_hum_that_explains_r_is_named_until_it_is_notched():
    hum = 20 * np.sin(2 * np.pi * 50 * np.arange(76 * 300) / 300)
    assert "hum at 50 Hz explains part of r" in warnings_with(hum, 20, notch_mains=True, mains_hz=60.0)
    assert "hum" not in warnings_with(hum, 20, notch_mains=True, mains_hz=50.0)


def test_blinks_that_explain_r_are_named():
    starts = np.zeros(76 * 300)
    starts[np.round(ONSETS_S[::10] * 300).astype(int)] = 250
    blinks = np.convolve(starts, signal.windows.hann(90))[: len(starts)]
    assert "blinks or movements explain part of r: without 4 dry and 4 wet" in warnings_with(blinks, 20)


def test_a_gel_bridge_is_named():
    assert "Gel may bridge" in warnings_with(np.random.default_rng(1).normal(0, 10, 76 * 300), 0.3)


def test_an_r_with_no_response_behind_it_is_named():
    background = np.random.default_rng(1).normal(0, 10, 76 * 300) - evoked(300, 0)[0]
    assert "no peak of the dry or the wet average" in warnings_with(background, resamples=500)


def test_averages_that_are_mostly_noise_set_no_ceiling():
    assert "no ceiling on r" in warnings_with(-evoked(300, 0)[0])


def test_overlapping_epochs_are_named():
    assert "faster than an epoch lasts" in warnings_with(0.0, epoch_ms=(-500.0, 1500.0))


def test_another_protocols_pulses_are_not_taken_for_tones():
    flashes = tuple(Event(onset_s, "target", 3) for onset_s in ONSETS_S)
    with pytest.raises(
        AnalysisError, match=r"nothing to average at 'tone'. Choose among the events 'target'"
    ):
        analyse(evoked_session(events=flashes), CZ, unfiltered())


def test_the_sheet_shows_the_figures_of_the_result():
    samples, trigger = evoked(300)
    sites = {"Fz": samples, "Cz": 2 * samples, "Pz": 3 * samples}
    session = Session(tuple(make_stream(name, 300, sites, trigger=trigger) for name in ("dry", "wet")))
    result = analyse(session, [Pair(site, site, site) for site in sites], unfiltered(resamples=200))
    sheet = ANALYSIS.sheet(result)
    assert [page.title for page in sheet.pages] == [
        "Averages",
        "Single trials",
        "r against trials",
        "Head maps",
    ]
    plot = sheet.pages[0].plots[1]
    assert plot.title == "Cz: r = 1.000"
    assert [curve.role for curve in plot.curves] == ["wet", "dry"]
    assert [(mark.text, mark.x, round(mark.y)) for mark in plot.marks[:2]] == [
        ("N100", 100, -20),
        ("P200", 200, 16),
    ]
    assert sheet.pages[1].plots[0].image.values.mean(axis=0).min() == pytest.approx(-10, abs=0.05)
    n100 = next(x for x in sheet.pages[3].plots if isinstance(x, HeadMap) and "N100" in x.title)
    assert n100.values == pytest.approx({"Fz": -10, "Cz": -20, "Pz": -30}, abs=0.05)
    assert all(len(row) == len(grid.header) for grid in sheet.grids for row in grid.rows)
    assert "Signals were not filtered" in sheet.methods
