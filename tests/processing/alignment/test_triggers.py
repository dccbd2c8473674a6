from dataclasses import replace

import numpy as np
import pytest

from processing.alignment import align, align_onsets
from processing.session import Session
from tests.builders import make_stream
from tests.processing.alignment.rigs import Clock, brain, errors_ms, jittered_s, record, two_amplifiers

DRY, WET = Clock(300), Clock(600, 11.0, 140)


def aligned(session):
    return align(session, "dry", "wet")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("clocks", [(DRY, WET), (Clock(300, 11.0, 70), Clock(600, 0, -70))])
def test_140_ppm_a_head_start_and_missed_triggers_align_within_2_ms(clocks, seed):
    triggers_s = jittered_s(300, seed)
    with_extras_s = np.append(np.delete(triggers_s, [30, 31, 90, 170]), [77.77, 200.02])
    found = aligned(two_amplifiers(*clocks, 300, np.delete(triggers_s, [12, 50, 120]), with_extras_s))
    assert errors_ms(vars(found), *clocks, [0, 289]).max() < 2
    assert found.drift_ppm == pytest.approx(clocks[1].ppm - clocks[0].ppm, abs=3)
    assert found.matched == pytest.approx(np.count_nonzero(triggers_s > 11) - 7, abs=1)
    assert (found.basis, found.warnings) == ("triggers", ())
    assert found.residual_ms == pytest.approx(1e3 * np.hypot(1 / 300, 1 / 600) / 12**0.5, rel=0.2)


@pytest.mark.parametrize("ppm", [100, -100])
def test_fault_9_an_hour_at_100_ppm_each_way_stays_within_one_sample(ppm):
    clocks = Clock(300, 0, -ppm), Clock(600, 2.5, ppm)
    found = aligned(two_amplifiers(*clocks, 3600, jittered_s(3600, mean_s=4)))
    assert errors_ms(vars(found), *clocks, [0, 3597]).max() < 1e3 / 600


@pytest.mark.parametrize(("resting", "active"), [(2, 3), (254, 255), (255, 254), (1, 0)])
def test_a_line_that_rests_high_is_matched_by_its_pulses_starts(resting, active):
    dry, wet = two_amplifiers(DRY, WET, 100, jittered_s(100)).streams
    found = aligned(Session((replace(dry, trigger=np.where(dry.trigger, active, resting)), wet)))
    assert errors_ms(vars(found), DRY, WET, [0, 89]).max() < 2


def test_the_stated_uncertainty_holds_the_truth():
    held = []
    for seed in range(30):
        triggers_s = 11 + jittered_s(30, seed)
        found = aligned(two_amplifiers(DRY, WET, 100, triggers_s))
        held.append(errors_ms(vars(found), DRY, WET, [0, 89]).max() < found.uncertainty_ms)
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize("missed", [[], [40], [20, 41, 42]])
@pytest.mark.parametrize("simultaneous", [None, True])
def test_evenly_spaced_triggers_are_ambiguous_and_nothing_is_guessed(missed, simultaneous):
    triggers_s = np.arange(1.0, 119)
    session = two_amplifiers(DRY, WET, 120, triggers_s, np.delete(triggers_s, missed))
    found = aligned(replace(session, simultaneous=simultaneous))
    assert (found.basis, found.offset_s, found.drift_ppm) == ("none", None, None)
    assert "ambiguous" in found.warnings[0] and "--offset" in found.warnings[0]


def test_time_stamps_tell_evenly_spaced_triggers_apart():
    found = aligned(two_amplifiers(DRY, WET, 120, np.arange(1.0, 119) * 1.003, latency_s=0.04))
    assert found.basis == "triggers"
    assert errors_ms(vars(found), DRY, WET, [0, 109]).max() < 2


def test_a_rough_offset_by_hand_is_kept_but_the_triggers_give_the_drift_and_their_own_offset():
    session = two_amplifiers(DRY, WET, 200, np.arange(1.0, 199) * 1.003)
    found = aligned(replace(session, manual_offset_s=11.05))
    assert (found.basis, found.offset_s) == ("manual", pytest.approx(11.05))
    assert found.drift_ppm == pytest.approx(140, abs=5)
    assert float(found.warnings[0].split()[-2]) == pytest.approx(11, abs=0.001)


def test_unrelated_triggers_never_match():
    for seed in range(24):
        seconds, mean_s = [(20, 1.5), (300, 1.5), (60, 0.2)][seed % 3]
        assert align_onsets(jittered_s(seconds, seed, mean_s), jittered_s(seconds, 99 + seed, mean_s)) is None


@pytest.mark.parametrize("block_error_s", [0.007, 0.5])
def test_two_runs_of_one_schedule_are_not_taken_for_simultaneous(block_error_s):
    triggers_s = jittered_s(240)
    slips_s = block_error_s * np.array([0, 1, 0.1, 1.1, -0.2, 0.9])[(triggers_s // 40).astype(int)]
    found = aligned(two_amplifiers(DRY, Clock(600), 242, triggers_s, triggers_s + slips_s))
    assert found.basis == "none"
    assert "not to have been recorded at the same time" in found.warnings[0]


def test_a_shared_brain_shows_that_wandering_triggers_were_simultaneous():
    triggers_s = jittered_s(120)
    slips_s = 0.007 * (triggers_s // 20 % 2)
    found = aligned(two_amplifiers(DRY, Clock(600), 120, triggers_s, triggers_s + slips_s, scalp=brain(120)))
    assert found.basis == "triggers"
    assert found.uncertainty_ms > 5 and "no steady rate" in found.warnings[0]


@pytest.mark.parametrize(
    ("gap", "segments"),
    [((1500, True), 1), ((1400, False), 2), ((1900, False), 2), ((0, False), 2), (None, 2)],
    ids=["counted", "too short", "too long", "counter reset", "unnoticed"],
)
@pytest.mark.parametrize("broken", ["dry", "wet"])
def test_fault_11_the_parts_around_a_jump_are_fitted_apart(broken, gap, segments):
    triggers_s, clocks = jittered_s(200), {"dry": DRY, "wet": WET}
    streams = [
        record(
            name, clock, 200, triggers_s, **({"lost": (30_000, 31_500), "gap": gap} if name == broken else {})
        )
        for name, clock in clocks.items()
    ]
    found = aligned(Session(tuple(streams)))

    def stream_s(stream, true_s):
        samples = clocks[stream.name].own_s(true_s) * stream.rate_hz
        return stream.time_s(samples - 1500 * (stream.name == broken) * (samples > 30_000))

    true_s = np.array([11.0, 55, 110, 199])
    assert np.abs(found.clock(stream_s(streams[1], true_s)) - stream_s(streams[0], true_s)).max() < 0.002
    assert found.drift_ppm == pytest.approx(140, abs=10)
    assert len(found.segments) == segments
    assert bool(found.unsure_s) == bool(found.warnings) == (gap is None)


def test_fault_13_jitter_alone_is_never_repaired():
    triggers_s = jittered_s(300)
    jitter_s = np.random.default_rng(1).uniform(-0.003, 0.003, len(triggers_s))
    session = two_amplifiers(DRY, WET, 300, triggers_s + jitter_s, triggers_s, latency_s=0.02)
    before = [stream.data.copy() for stream in session.streams]
    found = aligned(session)
    assert (len(found.segments), found.unsure_s, found.warnings) == (1, (), ())
    assert found.matched == np.count_nonzero(triggers_s > 11)
    assert all(
        np.array_equal(stream.data, data) for stream, data in zip(session.streams, before, strict=True)
    )


@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_streams_with_next_to_no_samples_are_refused_politely(count):
    streams = (
        make_stream(name, 300, {"Cz": np.ones(count)}, trigger=np.ones(count)) for name in ("dry", "wet")
    )
    found = aligned(Session(tuple(streams)))
    assert (found.basis, found.offset_s) == ("none", None)
    assert "Nothing shows" in found.warnings[0]


def flashes(name, clock, codes):
    """A flash every 175 ms from 15 s, each pulse with its code."""
    times_s = 15 + 0.175 * np.arange(len(codes))
    stream = record(name, clock, times_s[-1] + 5, times_s)
    flash = np.searchsorted(times_s, clock.true_s(np.arange(stream.sample_count) / clock.rate_hz) + 0.05) - 1
    return replace(stream, trigger=stream.trigger * codes[flash])


def speller_codes(seed, share):
    return np.where(np.random.default_rng(seed).random(600) < share, 3, 5)


@pytest.mark.parametrize("share", [1 / 6, 0.5])
def test_evenly_spaced_flashes_are_matched_by_the_order_of_their_codes(share):
    codes = speller_codes(0, share)
    found = aligned(Session((flashes("dry", DRY, codes), flashes("wet", WET, codes))))
    assert found.basis == "triggers" and errors_ms(vars(found), DRY, WET, [0, 110]).max() < 2


@pytest.mark.parametrize("share", [1 / 6, 0.5])
def test_flashes_in_another_order_are_not_matched(share):
    dry = flashes("dry", DRY, speller_codes(0, share))
    for seed in range(1, 11):
        assert aligned(Session((dry, flashes("wet", WET, speller_codes(seed, share))))).basis == "none"


def test_a_short_recording_says_how_little_it_shows_of_the_drift():
    found = [aligned(two_amplifiers(DRY, WET, 30, jittered_s(30, seed))) for seed in range(40)]
    assert sum(abs(x.drift_ppm - WET.ppm) <= x.drift_uncertainty_ppm for x in found) >= 35
    assert min(x.drift_uncertainty_ppm for x in found) > 50
