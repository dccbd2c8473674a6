"""The simulated subject, measured with numpy alone and held against `truth`."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

from app.analysis import run_preset
from app.presets import load_method
from app.simulation import simulate
from devices.simulation import truth
from processing.triggers import pulses

SIGNALS = {"dry": {"F3": 1, "P3": -1}, "wet": {"F1": 0.5, "F5": 0.5, "P1": -0.5, "P5": -0.5}}
BOTH = pytest.mark.parametrize("system", SIGNALS)


def signal(stream, weights=None):
    weights = weights or SIGNALS[stream.name]
    return sum(weight * stream.data[:, stream.labels.index(x)].astype(float) for x, weight in weights.items())


def band(values, rate_hz, low_hz, high_hz):
    hz = np.fft.rfftfreq(len(values), 1 / rate_hz)
    return np.fft.irfft(np.fft.rfft(values) * ((hz >= low_hz) & (hz <= high_hz)), len(values))


def amplitude(values, rate_hz, frequency_hz):
    taper, phase = np.hanning(len(values)), 2j * np.pi * frequency_hz * np.arange(len(values)) / rate_hz
    return 2 * abs((values - values.mean()) * taper @ np.exp(-phase)) / taper.sum()


def during(session, stream, label, values):
    return np.concatenate(
        [values[slice(*stream.sample_at([b.start_s + 1, b.stop_s - 1]))] for b in session.blocks(label)]
    )


def response(protocol, changes, system, code):
    """Times and average of what the stimuli add: the same subject, less one that does not respond."""
    streams = [simulate(protocol, 1, changes, settings={"response_scale": x}).stream(system) for x in (1, 0)]
    added, stream = signal(streams[0]) - signal(streams[1]), streams[0]
    found = pulses(stream.trigger_changes)
    offsets = np.arange(round(0.5 * stream.rate_hz))
    epochs = added[found[found[:, 1] == code, :1] + stream.info.delay_samples + offsets]
    return offsets / stream.rate_hz, epochs.mean(axis=0)


@pytest.fixture(scope="module")
def eyes():
    return simulate("eyes-open-closed", 1, {"open_s": 40, "closed_s": 20, "rounds": 1, "ready_s": 0})


@BOTH
def test_a_tone_gives_n100_and_p200_once_the_headsets_16_samples_are_allowed_for(system):
    times_s, average = response("auditory-erp", {"tones": 8, "first_tone_s": 1, "ready_s": 0}, system, 1)
    assert (average.min(), average.max()) == pytest.approx((truth.N100.size_uv, truth.P200.size_uv), rel=0.06)
    assert times_s[[average.argmin(), average.argmax()]] == pytest.approx([0.1, 0.19], abs=0.007)


def test_only_targets_give_a_p300():
    changes = {"word": "A", "rounds": 1, "ready_s": 0}
    (times_s, target), (_, other) = (response("p300-speller", changes, "wet", code) for code in (3, 5))
    assert (target - other).max() == pytest.approx(truth.P300.size_uv, rel=0.06)
    assert times_s[(target - other).argmax()] == pytest.approx(truth.P300.latency_s, abs=0.005)


def test_the_amplifiers_share_a_trigger_line_and_the_wet_clock_drifts():
    session = simulate("auditory-erp", 1, {"tones": 20}, settings={"drift_ppm": 1000})
    dry, wet = session.streams
    assert (dry.rate_hz, dry.info.delay_samples, wet.rate_hz, session.simulated) == (300, 16, 600, True)
    dry_s, wet_s = (pulses(stream.trigger_changes)[:, 0] / stream.rate_hz for stream in (dry, wet))
    assert dry_s == pytest.approx([event.time_s + 1 / 600 for event in session.events], abs=1.01 / 600)
    slope, offset_s = np.polyfit(wet_s, dry_s, 1)
    assert (1 / slope - 1) * 1e6 == pytest.approx(1000, abs=60)
    assert offset_s == pytest.approx(truth.WET_START_S, abs=0.003)


def test_the_background_falls_as_one_over_f_and_is_shared_by_neighbours(eyes):
    wet = eyes.stream("wet")
    octaves = [band(signal(wet, {"C5": 1}), 600, low, 1.5 * low).var() for low in (2, 26)]
    assert 0.5 < octaves[0] / octaves[1] < 2
    f1, f2, p5 = (band(signal(wet, {label: 1}), 600, 14, 40) for label in ("F1", "F2", "P5"))
    assert np.corrcoef(f1, f2)[0, 1] > 0.8 > 0.5 > np.corrcoef(f1, p5)[0, 1]


@BOTH
def test_alpha_rises_with_shut_eyes(eyes, system):
    stream = eyes.stream(system)
    alpha = band(signal(stream), stream.rate_hz, 8, 13)
    added = during(eyes, stream, "eyes-closed", alpha).var() - during(eyes, stream, "eyes-open", alpha).var()
    assert np.sqrt(added + truth.ALPHA.rest_uv**2) == pytest.approx(
        truth.ALPHA.block_uv["eyes-closed"], rel=0.25
    )


def test_blinks_come_only_with_open_eyes_and_hum_is_worse_when_dry(eyes):
    dry, wet = eyes.streams
    slow = band(signal(dry, {"Fp1": 1}), 300, 0.5, 6)
    assert during(eyes, dry, "eyes-open", slow).max() > 80 > 50 > during(eyes, dry, "eyes-closed", slow).max()
    dry_hum, wet_hum = (amplitude(signal(s, {x: 1}), s.rate_hz, 60) for s, x in ((dry, "F3"), (wet, "F1")))
    assert dry_hum > wet_hum > 0.25


@BOTH
def test_flicker_drives_its_harmonics_and_walking_drowns_dry_most(system):
    session = simulate("ssvep", 1, {"seated_s": 60, "walking_s": 8, "ready_s": 0})
    stream = session.stream(system)
    seated, walking = (during(session, stream, x, signal(stream)) for x in ("ssvep-seated", "ssvep-walking"))
    sizes_uv = [amplitude(seated, stream.rate_hz, frequency_hz) for frequency_hz in (6, 12, 18)]
    assert sizes_uv == pytest.approx(truth.SSVEP_UV, abs=0.7)
    worse = band(walking, stream.rate_hz, 2, 30).std() / band(seated, stream.rate_hz, 2, 30).std()
    assert worse > 4 if system == "dry" else worse < 2


def test_mu_weakens_opposite_the_cued_hand():
    changes = {"execution_trials": 0, "imagery_trials": 5, "feedback_trials": 0, "rest_s": 3, "ready_s": 0}
    session = simulate("motor-imagery", 1, changes)
    for site, opposite, same in (("C3", "right", "left"), ("C4", "left", "right")):
        mu = band(signal(session.stream("dry"), {site: 1}), 300, 9, 13)
        power = {
            side: np.mean(
                [mu[round(e.time_s * 300) + 150 :][:1000].var() for e in session.events if e.label == side]
            )
            for side in (opposite, same)
        }
        assert truth.MU_SHARE_IN_TASK**2 < power[opposite] / power[same] < 0.6


def test_each_mental_task_has_its_rhythm():
    session = simulate("mental-tasks", 1, {"rounds": 1, "ready_s": 0})
    wet, tasks = session.stream("wet"), ("relaxation", "arithmetic", "letter")
    for task, edges_hz in zip(tasks, ((8, 13), (4, 8), (15, 25)), strict=True):
        rhythm = band(signal(wet), 600, *edges_hz)
        assert max(tasks, key=lambda other, x=rhythm: during(session, wet, other, x).var()) == task


def test_a_replaced_headset_is_noisy_for_its_settling_time():
    session = simulate("settling", 1, {"duration_s": 40, "ready_s": 0}, settings={"settling_s": 15})
    dry, wet = (band(signal(s), s.rate_hz, 2, 30) for s in session.streams)
    seconds = dry[: 40 * 300].reshape(40, 300).std(axis=1)
    assert np.flatnonzero(seconds > 4 * np.median(seconds[20:])).tolist() == list(range(15))
    assert wet[: 10 * 600].std() < 2 * wet[-10 * 600 :].std()


def test_the_command_repeats_for_a_seed_and_says_that_it_simulates(wetdry, tmp_path):
    def make(name, seed, *words):
        short = ("--protocol", "ssvep", "--set", "seated_s=2", "--set", "walking_s=0")
        return wetdry("simulate", *short, "--seed", seed, "-o", tmp_path / name, *words)

    def samples(name):
        with h5py.File(tmp_path / name) as file:
            return file["streams/dry/data"][:]

    assert all("SIMULATED" in make(name, seed).err for name, seed in (("a.h5", 1), ("b.h5", 1), ("c.h5", 2)))
    assert make("a.h5", 2).status == 2
    assert np.array_equal(samples("a.h5"), samples("b.h5"))
    assert not np.array_equal(samples("a.h5"), samples("c.h5"))
    assert "from 0 to 3" in make("d.h5", 1, "--simulator", "hair_score=4").err
    assert not (tmp_path / "d.h5").exists()


def test_with_no_trigger_cable_the_events_still_give_the_erp_with_a_warning():
    session = simulate("auditory-erp", 1, {"tones": 20, "interval_s": 1}, settings={"response_scale": 4})
    unwired = replace(
        session,
        streams=tuple(replace(stream, trigger=None) for stream in session.streams),
        events=tuple(replace(event, code=0) for event in session.events),
    )
    method = load_method("auditory-erp", changes={"resamples": 0})
    wired, stamped = (run_preset(each, method) for each in (session, unwired))
    assert np.corrcoef(wired.pairs[0].wet.average_uv, stamped.pairs[0].wet.average_uv)[0, 1] > 0.95
    assert "by their time stamps" in " ".join(stamped.warnings)
    assert "by their time stamps" not in " ".join(wired.warnings)
