"""Devices that fall silent, drop out, lose samples or lose contact."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.recording.engine.intake.arrivals import Arrivals
from app.recording.engine.intake.triggers import PulseCounter
from benchmarks.support.counting import is_exact
from devices.driver import Battery, Marker, SourceEnded
from processing.alignment.timeline import Timeline
from processing.session import Event
from processing.status import DeviceState, RecordingState
from processing.stream import Carrier
from tests.app.recording.rig import misplacement, with_column


@pytest.fixture
def amplifier(rig):
    amplifier = rig.connect()
    rig.record()
    rig.run(2)
    return amplifier


def test_fault_7_a_silent_device_raises_an_alarm_within_2_s(rig, amplifier):
    amplifier.dropping = True
    rig.run(1.5)
    assert "dry device is sending no data" in rig.alarms["dry-data"]
    amplifier.dropping = False
    rig.run(2)
    assert not rig.alarms
    stream = rig.saved().stream("dry")
    assert [(gap.missing, gap.exact) for gap in stream.gaps] == [(450, False)]


def test_fault_7_a_driver_that_hangs_raises_the_alarm_too(rig, amplifier):
    rig.workers.held.add("dry device")
    rig.run(1.5)
    assert "dry-data" in rig.alarms
    assert is_exact(rig.saved().stream("dry"))


def test_fault_7_a_device_that_never_sends_is_an_alarm_and_a_warning(rig):
    rig.record()
    rig.ask("connect", slot="dry", address="4x300", settings={"start_s": 1e9}, montage=())
    rig.run(1.5)
    assert "dry-data" in rig.alarms
    assert rig.saved().warnings == ("The stream 'dry' is empty: its device sent no samples.",)


def test_a_link_that_dies_without_an_error_is_opened_again(rig, amplifier):
    amplifier.holding_back = True
    rig.run(11, 0.25)
    assert amplifier.opens == 2 and "dry-data" in rig.alarms


@pytest.mark.parametrize("counter_survives", [True, False])
def test_a_device_that_drops_out_is_reconnected_while_the_other_goes_on(rig, counter_survives):
    dry, _ = rig.connect("dry", counter_survives=counter_survives), rig.connect("wet", "3x600")
    rig.record()
    rig.run(2)
    dry.unplugged = True
    rig.run(0.2)
    assert rig.alarms == {"dry-data": "The dry device is being reconnected. It is unplugged."}
    rig.run(3)
    dry.unplugged = False
    rig.run(2)
    assert not rig.alarms
    lost, ring_gaps = rig.status.devices["dry"].lost_samples, rig.rings["dry"].gaps()
    session = rig.saved()
    stream = session.stream("dry")
    (gap,) = stream.gaps
    assert (gap.exact, gap.reason, misplacement(stream)) == (counter_survives, "reconnected", 0)
    assert gap.missing == lost == ring_gaps[0].missing > 3 * 300
    assert is_exact(session.stream("wet"))


def test_a_small_count_from_a_counter_that_restarted_is_not_taken_for_the_whole_gap(rig, amplifier):
    amplifier.unplugged = True
    rig.run(3)
    amplifier.unplugged, amplifier.lost = False, 2
    rig.run(2)
    stream = rig.saved().stream("dry")
    assert not stream.gaps[0].exact and misplacement(stream) == 0


def test_connecting_the_same_device_again_by_hand_continues_its_stream(rig, amplifier):
    rig.ask("disconnect", slot="dry")
    rig.run(1)
    assert "no longer recorded" in rig.alarms["dry-data"]
    rig.connect(start_s=amplifier.start_s)
    (stream,) = rig.saved().streams
    assert len(stream.gaps) == 1 and stream.sample_count > 600


def test_another_device_in_the_slot_becomes_another_stream(rig, amplifier):
    rig.connect(address="6x600")
    rig.run(1)
    session = rig.saved()
    assert [(s.name, len(s.labels), is_exact(s)) for s in session.streams] == [
        ("dry", 4, True),
        ("dry-2", 6, True),
    ]
    assert "goes on as the stream 'dry-2'" in session.warnings[0]


def test_a_first_connection_that_fails_says_why_and_is_not_repeated(rig):
    rig.connect("dry", "nonsense")
    rig.run(1)
    device = rig.status.devices["dry"]
    assert device.state is DeviceState.FAILED and "nonsense" in device.message
    assert not rig.workers.waiting


def test_a_source_that_ends_is_not_begun_again(rig, amplifier):
    def end(chunk):
        raise SourceEnded("That was all.")

    amplifier.spoil = end
    rig.run(2)
    assert (rig.status.devices["dry"].state, amplifier.opens) == (DeviceState.ENDED, 1)
    assert is_exact(rig.saved().stream("dry"))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda chunk: 1 / 0,
        lambda chunk: replace(chunk, samples=chunk.samples[:, :2]),
        lambda chunk: replace(chunk, trigger=None),
    ],
    ids=["a bug", "too few channels", "no trigger"],
)
def test_a_driver_that_misbehaves_costs_a_gap_and_not_the_recording(rig, amplifier, spoil):
    amplifier.spoil = spoil
    rig.run(1)
    amplifier.spoil = lambda chunk: chunk
    rig.run(2)
    stream = rig.saved().stream("dry")
    assert len(stream.gaps) == 1 and misplacement(stream) == 0


def test_a_fault_in_the_gauges_is_told_once_and_the_recording_goes_on(rig, amplifier, monkeypatch):
    monkeypatch.setattr("app.recording.engine.intake.contact_meter.dead_channels", lambda *_: 1 / 0)
    rig.run(2)
    assert len(rig.failures) == 1 and "The recording goes on" in rig.failures[0]
    assert rig.status.state is RecordingState.RECORDING
    rig.notices.clear()
    assert rig.saved().stream("dry").duration_s >= 4


@pytest.mark.parametrize("host_clock_stops", [True, False], ids=["Linux and macOS", "Windows"])
def test_fault_8_a_suspend_gives_an_alarm_and_a_marked_gap(rig, amplifier, host_clock_stops):
    if host_clock_stops:
        rig.power.unseen_s += 60
    else:
        rig.workers.now_s += 60
    amplifier.skip(60 * 300, counted=False)
    rig.run(2)
    assert "slept or stalled for 60 s" in rig.alarms["sleep"]
    session = rig.saved()
    assert [gap.missing for gap in session.stream("dry").gaps] == [60 * 300]
    assert "slept" in session.warnings[-1]


@pytest.mark.parametrize("burst_s", [0.016, 0.1, 0.5])
def test_fault_10_bursts_leave_sample_times_evenly_spaced(rig, burst_s):
    amplifier, rng = rig.connect(), np.random.default_rng(1)
    rig.record()
    origin_s = rig.now_s
    for _ in range(round(8 / burst_s)):
        rig.run(step_s := burst_s * rng.uniform(0.8, 1.2), step_s)
    session = rig.saved()
    stream = session.stream("dry")
    true_s = amplifier.start_s + stream.data[:][:, 0].astype(float) / 300 - origin_s
    placed_s = Timeline(session).convert(stream.time_s(np.arange(stream.sample_count)), "dry", None)
    assert is_exact(stream) and placed_s == pytest.approx(true_s, abs=1 / 300)


def test_fault_11_a_counter_that_restarts_gives_an_estimated_gap(rig, amplifier):
    amplifier.dropping = True
    rig.run(0.3)
    amplifier.dropping, amplifier.lost = False, None
    rig.run(2)
    stream = rig.saved().stream("dry")
    assert [(gap.missing, gap.exact) for gap in stream.gaps] == [(90, False)]


@pytest.mark.parametrize("step_s", [-3600.0, -0.3, 0.3])
def test_fault_11_a_step_of_the_sources_clock_changes_no_sample_and_is_fitted_apart(rig, step_s):
    amplifier, error_s = rig.connect(), 0.0
    amplifier.spoil = lambda chunk: replace(chunk, host_time_s=rig.now_s + error_s)
    rig.record()
    rig.run(10, 0.1)
    error_s = step_s
    rig.run(10, 0.1)
    assert rig.status.devices["dry"].true_rate_hz == pytest.approx(300, abs=0.1)
    session = rig.saved()
    before_s, after_s = Timeline(session).convert([5.0, 15.0], "dry", None)
    assert is_exact(session.stream("dry")) and after_s - before_s == pytest.approx(10 + step_s, abs=0.005)


def test_fault_12_dropped_packets_are_counted_exactly_and_later_events_stay_put(rig, amplifier):
    first = amplifier.next - 600
    amplifier.skip(7)
    rig.run(1)
    amplifier.extra = [Marker("after", rig.now_s, sample=first + 700)]
    amplifier.skip(1)
    rig.run(1)
    session = rig.saved()
    stream = session.stream("dry")
    assert [(gap.sample, gap.missing, gap.exact) for gap in stream.gaps] == [(600, 7, True), (893, 1, True)]
    assert session.events == (Event(707 / 300, "after", stream="dry"),)
    assert stream.unbroken([0, 590], [600, 610]).tolist() == [True, False]


@pytest.mark.parametrize("catching_up", [1000, 1.5], ids=["at once", "slowly"])
def test_fault_13_samples_that_were_only_late_are_not_called_lost(rig, amplifier, catching_up):
    amplifier.holding_back = True
    rig.run(3)
    amplifier.holding_back, taken = False, amplifier.taken
    amplifier.taken = lambda: min(taken(), amplifier.next + round(15 * catching_up))
    rig.run(8)
    assert (rig.status.devices["dry"].lost_samples, rig.rings["dry"].gaps()) == (0, ())
    session = rig.saved()
    assert is_exact(session.stream("dry")) and not session.warnings


@given(st.lists(st.floats(0, 0.5), min_size=5, max_size=200), st.sampled_from([-500e-6, 0.0, 500e-6]))
def test_fault_13_no_jitter_or_drift_makes_a_gap(delays_s, drift):
    arrivals, arrived_s = Arrivals(100.0), 0.0
    for number, delay_s in enumerate(delays_s):
        arrived_s = max(arrived_s, number * 0.25 * (1 + drift) + delay_s)
        assert arrivals.add(25, 0, arrived_s)[0] is None


@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_the_shortest_recordings_save_and_open(rig, wetdry, count):
    rig.record()
    rig.ask("connect", slot="dry", address="4x300", settings={}, montage=())
    rig.run(0.05)
    rig.amplifiers["dry"].taken = lambda: count
    rig.run(0.3)
    assert rig.saved().stream("dry").data[:].shape == (count, 4)
    assert wetdry("info", rig.path, "--json").json["streams"][0]["samples"] == count
    outcome = wetdry("analyze", "erp", rig.path, "--pair", "E=E1")
    assert outcome.status == 2 and "Traceback" not in outcome.err
    exported = wetdry("export", rig.path, "--format", "csv", "-o", rig.path.parent / "exported")
    assert exported.status == (0 if count else 2), exported.err


LINES = {
    "high at the start": ([4, 4, 0], [(0, 4)]),
    "bits a sample apart": ([0, 16, 17, 17, 1, 0], [(1, 17)]),
    "adjacent codes": ([0, 3, 3, 5, 5, 0], [(1, 3), (3, 5)]),
    "one-sample pulses": ([0, 1, 0, 1, 0, 2, 0], [(1, 1), (3, 1), (5, 2)]),
}


@pytest.mark.parametrize("name", LINES)
def test_faults_17_and_18_every_chunking_of_a_line_gives_the_same_pulses(name):
    values, expected = LINES[name]
    line = np.array([*values, 0, 0], np.int32)
    for pattern in range(2 ** (len(line) - 1)):
        counter = PulseCounter(1.0)
        for piece in np.split(line, [n + 1 for n in range(len(line) - 1) if pattern >> n & 1]):
            counter.add(piece, 0)
        assert [onset + 0.5 for onset in counter.onsets_s] == [sample for sample, _ in expected]
        assert (counter.count, counter.last_code) == (len(expected), expected[-1][1])


def _loosened(numbers, values):
    return values + 200 * np.sin(2 * np.pi * 110 * numbers / 300)


@pytest.mark.parametrize(
    ("carrier", "change"),
    [
        (Carrier(ohm_per_uv=25e3), _loosened),
        (Carrier(), _loosened),
        (None, lambda numbers, values: 0.0),
        (None, lambda numbers, values: np.nan),
    ],
    ids=["ohms", "index", "flat", "not a number"],
)
def test_a_lost_contact_raises_an_alarm_within_2_s(rig, carrier, change):
    amplifier = rig.connect(carrier=carrier)
    rig.record()
    rig.run(2)
    assert not rig.alarms
    amplifier.spoil = with_column(2, change)
    rig.run(1.5)
    assert "lost on the dry device at E2." in rig.alarms["dry-contact"]
    amplifier.spoil = lambda chunk: chunk
    rig.run(1.5)
    assert not rig.alarms


def test_a_headset_lifted_on_purpose_raises_no_alarm_until_it_has_been_sound_again(rig):
    dry, wet = rig.connect("dry"), rig.connect("wet")
    flat = with_column(2, lambda numbers, values: 0.0)
    rig.record()
    rig.run(2)
    rig.ask("expect_lifted_headset", on=True)
    dry.spoil = wet.spoil = flat
    rig.run(2)
    assert list(rig.alarms) == ["wet-contact"]
    rig.ask("expect_lifted_headset", on=False)
    rig.run(2)
    assert list(rig.alarms) == ["wet-contact"]  # It is still settling.
    dry.spoil = lambda chunk: chunk
    rig.run(2)
    dry.spoil = flat
    rig.run(2)
    assert list(rig.alarms) == ["dry-contact", "wet-contact"]


def test_an_impedance_check_that_pauses_a_recording_raises_an_alarm(rig, amplifier):
    rig.ask("check_impedance", slot="dry", on=True)
    rig.run(0.5)
    assert "impedance check is on" in rig.alarms["dry-check"]
    rig.ask("check_impedance", slot="dry", on=False)
    rig.run(0.5)
    assert not rig.alarms


def test_a_low_battery_raises_an_alarm(rig, amplifier):
    amplifier.extra = [Battery(9.0)]
    rig.run(0.2)
    assert "battery is at 9 %" in rig.alarms["dry-battery"]
