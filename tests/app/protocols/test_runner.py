from itertools import groupby

import numpy as np
import pytest

from app.protocols.outputs import Told
from processing.protocols.labels import read_activity
from processing.protocols.run_status import Outcome, Phase
from tests.app.protocols.rig import RATE_HZ, START_S, Rig

SHORT_MOTOR = {"execution_trials": 1, "imagery_trials": 1, "feedback_trials": 1}
SHORT_EYES = {"open_s": 10, "closed_s": 10, "rounds": 1}


def runs(rig, look):
    """(What was shown, for how many frames), in order."""
    return [(value, len(list(frames))) for value, frames in groupby(look(scene) for _, scene in rig.frames)]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("auditory-erp", {"tones": 10}),
        ("settling", {"duration_s": 30}),
        ("eyes-open-closed", SHORT_EYES),
        ("ssvep", {"seated_s": 10, "walking_s": 10}),
        ("p300-speller", {"rounds": 1}),
        ("motor-imagery", SHORT_MOTOR),
        ("mental-tasks", {"rounds": 1}),
        ("timing-check", {"probes": 10}),
        ("timing-check", {"probes": 10, "stimulus": "sound"}),
        (
            "framework-battery",
            {"settling.duration_s": 9, "ssvep.seated_s": 5, "ssvep.walking_s": 5, "p300-speller.rounds": 1},
        ),
    ],
)
def test_a_protocol_presents_its_plan(name, changes):
    rig = Rig(name, changes).run()
    planned = rig.plan.events()
    events = rig.events(*{event.label for event in planned})
    assert [(e.label, e.code) for e in events] == [(e.label, e.code) for e in planned]
    # The rig looks every 50 ms, so each block may start and end that late.
    slack_s = 0.1 * len(rig.plan.blocks) + 0.05
    assert [e.time_s - START_S for e in events] == pytest.approx([e.time_s for e in planned], abs=slack_s)
    assert rig.pulses == [(pytest.approx(event.time_s, abs=1e-6), event.code) for event in events]
    assert [(s.label, s.methods, s.complete) for s in rig.spans()] == [
        (block.label, block.methods, True) for block in rig.plan.blocks
    ]
    assert rig.runner.status.complete
    assert rig.runner.status.dropped_frames == 0


def test_200_click_free_tones_lie_within_a_sample_of_the_plan_and_each_pulse_meets_its_tone():
    rig = Rig("auditory-erp", drift_ppm=150).run()
    onsets, planned_s = rig.tone_onsets(), np.array([event.time_s for event in rig.plan.events()])
    assert len(onsets) == 200
    assert np.abs((onsets - onsets[0]) - (planned_s - planned_s[0]) * RATE_HZ).max() <= 1
    # The card's clock has gained 60 ms by the end.
    assert [time_s for time_s, _ in rig.pulses] == pytest.approx(rig.output_time_s(onsets), abs=3e-4)
    audio = np.concatenate(rig.audio)
    tones = np.array([audio[onset - 600 : onset + 1400] for onset in onsets])
    assert np.abs(tones).max(axis=1) == pytest.approx(0.1, rel=0.001)
    power = np.abs(np.fft.rfft(tones)) ** 2
    splatter = power[:, np.abs(np.fft.rfftfreq(2000, 1 / RATE_HZ) - 1000) > 500].sum(axis=1)
    assert (splatter / power.sum(axis=1)).max() < 1e-7  # With no ramps it is 2e-3.


@pytest.mark.parametrize(("refresh_hz", "half_cycle"), [(60, 5), (59.94, 5), (144, 12)])
def test_flicker_is_counted_in_frames(refresh_hz, half_cycle):
    rig = Rig("ssvep", {"seated_s": 20, "walking_s": 0}, refresh_hz=refresh_hz).run()
    assert {count for _, count in runs(rig, lambda scene: scene.square)[:-1]} == {half_cycle}
    assert all(scene.patch == scene.square for _, scene in rig.frames)


def test_dropped_frames_are_counted_and_the_flicker_keeps_its_phase():
    rig = Rig("ssvep", {"seated_s": 5, "walking_s": 0, "ready_s": 0}).run(1.0)
    rig.now_s += 3 / 60
    rig.run()
    assert rig.runner.status.dropped_frames == 3
    refreshes = [(round((time_s - rig.frames[0][0]) * 60), scene.square) for time_s, scene in rig.frames]
    assert all(lit == (number % 10 < 5) for number, lit in refreshes[70:])


def test_the_speller_flashes_for_six_frames_and_stamps_each_at_its_swap():
    rig = Rig("p300-speller").run()
    flashes = rig.events("target", "nontarget")
    assert (len(rig.events("target")), len(rig.events("nontarget"))) == (72, 360)
    assert [count for lit, count in runs(rig, lambda scene: scene.patch) if lit] == [6] * 432
    first_frames = [next(frames)[0] for lit, frames in groupby(rig.frames, lambda x: x[1].patch) if lit]
    assert [event.time_s for event in flashes] == first_frames
    assert max(abs(event.time_s - event.planned_s) for event in flashes) <= 1 / 120


@pytest.mark.parametrize(
    ("name", "changes", "labels", "count", "least_interval_s"),
    [
        ("p300-speller", {"rounds": 2, "word": "A"}, ("target", "nontarget"), 24, 0.48),
        ("auditory-erp", {"tones": 8}, ("tone",), 8, 1.6),
    ],
)
def test_a_stall_neither_loses_stimuli_nor_crowds_them(name, changes, labels, count, least_interval_s):
    rig = Rig(name, changes).run(16.3)
    rig.now_s += 5.0
    events = rig.run().events(*labels)
    assert len(events) == count
    assert np.diff([event.time_s for event in events]).min() >= least_interval_s


def test_a_pulse_that_comes_late_marks_its_trial_as_an_artifact():
    rig = Rig("auditory-erp", {"tones": 3}).run(15.9)
    rig.now_s += 0.2
    first = rig.run().events("tone")[0]
    assert first.time_s == pytest.approx(first.planned_s, abs=1e-3)
    assert [(span.label, span.start_s) for span in rig.spans("artifact")] == [("late trigger", first.time_s)]


def test_a_pause_presents_nothing_and_the_block_goes_on_where_it_was():
    rig = Rig("auditory-erp", {"tones": 10}).run(21.0)
    rig.runner.pause()
    paused_s, left_s = rig.now_s, rig.runner.status.block_left_s
    assert rig.run(30).runner.status.block_left_s == left_s
    rig.runner.resume()
    rig.run()
    [pause], [block] = rig.spans("artifact"), rig.spans()
    assert (pause.start_s, pause.stop_s) == pytest.approx((paused_s, paused_s + 33), abs=0.15)
    assert block.complete
    assert len(rig.tone_onsets()) == len(rig.events("tone")) == 10
    assert not any(pause.start_s + 0.4 < tone.time_s < pause.stop_s for tone in rig.events("tone"))


def test_after_a_pause_the_speller_shows_its_letter_again():
    rig = Rig("p300-speller", {"word": "Q"}).run(14.0)
    rig.runner.pause()
    rig.runner.resume()
    assert rig.runner.scene.text == "Count the flashes of Q"


def test_a_tone_that_the_card_already_has_is_still_marked_after_abort():
    rig = Rig("auditory-erp").run(15.9)
    rig.runner.abort()
    assert len(rig.run().events("tone")) == len(rig.tone_onsets()) == 1


def test_abort_marks_the_block_incomplete_and_keeps_those_before():
    rig = Rig("eyes-open-closed", SHORT_EYES | {"rounds": 2}).run(24.0)
    rig.runner.abort()
    assert [(span.label, span.complete) for span in rig.spans()] == [
        ("eyes-open", True),
        ("eyes-closed", False),
    ]
    assert rig.spans()[-1].stop_s == rig.now_s
    assert rig.runner.finished
    assert not rig.runner.status.complete
    assert read_activity([note for note in rig.notes if isinstance(note, Told)][-1].event) == ("", 0.0)


def test_a_block_is_on_record_as_incomplete_while_it_runs():
    rig = Rig("eyes-open-closed").run(20.0)
    [span] = rig.spans()
    assert not span.complete
    assert rig.now_s - span.stop_s <= 1.1


def test_repeat_starts_the_block_again_with_a_new_problem():
    rig = Rig("mental-tasks", {"rounds": 1})
    rig.runner.skip()
    first = rig.run(8.0).runner.scene.text
    rig.runner.repeat()
    second = rig.run(8.0).runner.scene.text
    assert "×" in second
    assert second != first
    spans = [(span.label, span.complete) for span in rig.run().spans()]
    assert spans == [("arithmetic", False), ("arithmetic", True), ("letter", True)]
    assert rig.runner.status.outcomes == (Outcome.SKIPPED, Outcome.COMPLETE, Outcome.COMPLETE)


def test_skip_does_not_end_a_pause():
    rig = Rig("eyes-open-closed").run(8.0)
    rig.runner.pause()
    rig.runner.skip()
    assert (rig.run(20).runner.phase, rig.runner.status.index) == (Phase.PAUSED, 1)


def test_a_chime_ends_the_block_with_shut_eyes_and_no_other():
    rig = Rig("eyes-open-closed", SHORT_EYES | {"rounds": 2}).run(55.0)
    assert rig.output_time_s(rig.tone_onsets()) == pytest.approx([rig.spans()[1].stop_s], abs=0.3)


def test_settling_waits_for_the_placement_and_starts_at_it():
    rig = Rig("settling", {"duration_s": 10}).run(40.0)
    assert (rig.runner.phase, rig.spans()) == (Phase.WAITING, [])
    placed_s = rig.now_s
    rig.runner.place()
    rig.run(1.0).runner.place()
    assert [event.time_s for event in rig.run().events("placement")] == [placed_s] == [rig.spans()[0].start_s]


def test_keys_count_only_in_the_block_of_key_presses():
    rig = Rig("motor-imagery", SHORT_MOTOR).run(13.0)
    rig.runner.press("left", 1013.0)
    rig.runner.skip()
    rig.run(13.0).runner.press("right", 1026.0)
    assert [(e.label, e.time_s) for e in rig.events("key-left", "key-right")] == [("key-left", 1013.0)]


def test_a_cursor_steered_right_hits_the_right_targets_only():
    rig = Rig("motor-imagery", {"execution_trials": 0, "imagery_trials": 0, "feedback_trials": 2})
    rig.runner.steer(1.0)
    sides = [event.label for event in rig.run().events("left", "right")]
    results = [event.label for event in rig.events("cursor-hit", "cursor-miss")]
    assert results == ["cursor-hit" if side == "right" else "cursor-miss" for side in sides]
    assert max(scene.cursor or 0 for _, scene in rig.frames) == 1.0


def test_with_no_cable_events_keep_their_times_but_claim_no_code():
    rig = Rig("auditory-erp", {"tones": 3}, triggers="").run()
    assert [event.code for event in rig.events("tone")] == [0, 0, 0]
    assert [event.time_s for event in rig.events("tone")] == pytest.approx(
        rig.output_time_s(rig.tone_onsets())
    )


@pytest.mark.parametrize(
    ("plug", "named"), [("box_plugged", "trigger output"), ("card_plugged", "sound output")]
)
def test_a_lost_output_pauses_until_it_is_back(plug, named):
    rig = Rig("auditory-erp", {"tones": 10}).run(17.0)
    setattr(rig, plug, False)
    assert rig.run(10).runner.phase is Phase.PAUSED
    assert named in rig.runner.status.problem
    rig.runner.resume()
    assert rig.run(1).runner.phase is Phase.PAUSED
    assert "There is no such" in rig.runner.status.problem
    setattr(rig, plug, True)
    rig.runner.resume()
    assert rig.run().runner.status.complete
    assert len(rig.pulses) == sum(event.code != 0 for event in rig.events("tone")) >= 9


def test_a_tone_that_a_dead_card_never_took_is_not_marked():
    rig = Rig("auditory-erp").run(15.0)
    rig.card_plugged = False
    assert rig.run(10).events("tone") == rig.pulses == []
