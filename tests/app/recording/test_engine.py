"""Recording as it goes when nothing fails."""

from unittest.mock import Mock

import numpy as np
import pytest

from app.recording import preflight
from app.recording.notices import Marked, TimeUp
from benchmarks.support.counting import is_exact
from devices.driver import Battery, Impedances, Marker
from processing.alignment.timeline import Timeline
from processing.channels.pairs import Pair
from processing.contact.limits import ContactLimits
from processing.session import Details, Event, ProtocolRun, SetupTime, Span, SpanKind
from processing.status import DeviceState, RecordingState
from processing.stream import Carrier, Channel, Kind
from tests.app.recording.rig import misplacement


def test_fault_6_stop_leaves_one_whole_session_and_nothing_else(rig):
    rig.connect("dry"), rig.connect("wet", "3x600")
    rig.record()
    rig.run(3)
    assert (rig.status.state, rig.power.awake) == (RecordingState.RECORDING, True)
    session = rig.saved()
    assert [(s.name, is_exact(s)) for s in session.streams] == [("dry", True), ("wet", True)]
    assert all(3 <= stream.duration_s <= 3.1 for stream in session.streams)
    assert (session.warnings, session.details.subject, session.simulated) == ((), "S01", True)
    assert list(rig.path.parent.iterdir()) == [rig.path]
    assert (rig.status.state, rig.power.awake) == (RecordingState.IDLE, False)


def test_a_set_length_keeps_the_first_sample_and_ends_exactly(rig):
    rig.record(seconds=2.0)
    rig.connect("dry")
    rig.run(1)
    rig.connect("wet", "3x600")
    rig.run(1.5)
    assert TimeUp() not in rig.notices
    rig.run(0.7)
    assert rig.notices == [TimeUp()]
    assert [(s.sample_count, s.data[:1][0, 0]) for s in rig.saved().streams] == [(600, 0), (1200, 0)]


def test_a_set_length_does_not_wait_for_ever_for_a_silent_device(rig):
    rig.record(seconds=1.0)
    rig.connect().holding_back = True
    rig.run(3.5)
    assert rig.notices == [TimeUp()]


def test_notes_are_stored_in_session_time_and_events_fall_on_their_samples(rig):
    amplifier = rig.connect()
    rig.run(1)
    rig.record()
    origin_s = rig.now_s
    rig.run(2)
    event = Event(origin_s + 1.5, "<b>tone</b> ✓", 1, planned_s=origin_s + 1.25)
    rig.ask("mark", event=event)
    rig.ask("tell", event=Event(rig.now_s, "unstored"))
    rig.ask("add_span", span=Span(origin_s + 1, origin_s + 1, "rest", complete=False))
    rig.ask("add_span", span=Span(origin_s + 1, origin_s + 2, "rest"))
    lists = {
        "pairs": (Pair("E", "E1-E2"),),
        "setup_times": (SetupTime("dry", "", 61.0),),
        "protocol_runs": (ProtocolRun("ssvep", 3),),
    }
    rig.ask("note", details=Details("S02"), lists=lists)
    session = rig.saved()
    assert session.events == (Event(1.5, event.label, 1, planned_s=1.25),)
    assert session.spans == (Span(1.0, 2.0, "rest"),)
    assert {key: getattr(session, key) for key in lists} == lists
    assert session.details.subject == "S02" and session.details.started.startswith("20")
    assert [heard.label for heard in amplifier.heard] == [event.label, "unstored"]
    assert Marked(event) in rig.notices
    stream = session.stream("dry")
    sample = stream.sample_at(Timeline(session).event_times_s(session.events, "dry"))[0]
    assert stream.data[:][sample, 0] == pytest.approx((event.time_s - amplifier.start_s) * 300, abs=1)


def test_stop_waits_for_samples_that_are_on_their_way(rig):
    rig.connect("dry", "sim")  # It delivers 0.15 s late.
    rig.record()
    rig.run(1)
    session = rig.saved()
    assert Timeline(session).convert(session.stream("dry").duration_s, "dry", None) >= 1.0


def test_one_amplifier_carries_both_kinds_under_names_given_at_any_time(rig):
    rig.connect()
    rig.record()
    rig.run(0.5)
    names = [("n", Kind.UNUSED), ("Cz dry", Kind.DRY), ("Cz wet", Kind.WET), ("Oz", Kind.WET)]
    montage = tuple(Channel(*name) for name in names)
    rig.ask("set_montage", slot="dry", montage=montage)
    assert rig.saved().stream("dry").info.channels == montage


def test_a_montage_for_another_device_is_set_aside_and_the_stream_runs(rig):
    rig.connect(montage=(Channel("Cz", Kind.DRY),))
    rig.run(0.2)
    assert "1 channels were named, but the device has 4" in rig.failures[0]
    device = rig.status.devices["dry"]
    assert (device.state, device.info.labels) == (DeviceState.STREAMING, ["number", "E1", "E2", "E3"])


def test_the_gauges_recover_the_simulators_impedances_within_5_percent_and_store_them(rig):
    truth = rig.connect("dry", "sim", seed=3).amplifier
    rig.record()
    origin_s, errors = rig.now_s, []
    rig.run(1.5, 0.25)
    for _ in range(30):  # While the contacts settle from megohms, and after.
        rig.run(0.5, 0.25)
        for reading in rig.status.devices["dry"].contact:
            true_ohm = truth.impedances_ohm(rig.now_s - reading.age_s)[reading.label]
            errors.append(reading.value / true_ohm - 1)
    assert len(errors) == 30 * 21 and np.abs(errors).max() < 0.05
    assert "dry-contact" not in rig.alarms  # Poor from the start is not lost.
    history = rig.saved().stream("dry").contact
    assert history.unit == "ohm" and np.diff(history.times_s) == pytest.approx(1, abs=0.3)
    assert len(history.times_s) >= 15
    for time_s, row in zip(history.times_s, history.values, strict=True):
        stored = dict(zip(history.labels, row, strict=True))
        assert stored == pytest.approx(truth.impedances_ohm(origin_s + time_s), rel=0.05)


def test_an_unknown_current_gives_an_index_until_it_is_calibrated(rig):
    rig.connect(carrier=Carrier())
    rig.run(1)
    rig.record()
    rig.run(2)
    reading = rig.status.devices["dry"].contact[0]
    assert (reading.unit, reading.value) == ("index", pytest.approx(20, rel=0.1))
    rig.ask("calibrate", slot="dry", ohm_per_uv=1000.0)
    rig.run(2)
    assert rig.status.devices["dry"].contact[0].unit == "ohm"
    history = rig.saved().stream("dry").contact
    assert history.unit == "ohm" and history.times_s[0] < 1
    assert history.values[:, 0] == pytest.approx(20e3, rel=0.1)


def test_a_real_headsets_carriers_move_the_index_and_raise_no_false_alarm(rig, data):
    rig.record()
    rig.connect("dry", f"replay:{data / 'dsi_csv' / 'dsi24_v1.08.120_raw.csv'}")
    for _ in range(120):
        rig.run(0.25, 0.25)
        assert not rig.alarms
    history = rig.saved().stream("dry").contact
    assert history.unit == "index" and len(history.times_s) >= 28
    assert 8 < np.nanmin(history.values) < 12 and np.nanstd(history.values, axis=0).min() > 0
    assert np.nanmedian(history.values[:, history.labels.index("CMF")]) == pytest.approx(20, rel=0.1)


def test_an_impedance_check_before_record_is_stored_with_its_time(rig):
    amplifier = rig.connect("wet")
    amplifier.extra = [Impedances({"E1": 4e3, "E2": 6e3, "E3": -1.0})]
    rig.run(10, 0.5)
    shown = [(r.label, r.value, round(r.age_s)) for r in rig.status.devices["wet"].contact]
    assert shown == [("E1", 4e3, 10), ("E2", 6e3, 10), ("E3", None, 0)]
    rig.record()
    history = rig.saved().stream("wet").contact
    assert (history.labels, history.values.tolist()) == (("E1", "E2"), [[4e3, 6e3]])
    assert history.times_s == pytest.approx([-9.5])


def test_a_check_that_pauses_the_data_is_a_gap_and_no_failure(rig):
    rig.connect("wet")
    rig.record()
    rig.run(1)
    rig.ask("check_impedance", slot="wet", on=True)
    rig.run(12, 0.1)
    assert list(rig.alarms) == ["wet-check"] and rig.status.devices["wet"].checking_impedance
    rig.ask("check_impedance", slot="wet", on=False)
    rig.run(2)
    assert rig.status.devices["wet"].lost_samples == 0
    stream = rig.saved().stream("wet")
    assert [gap.reason for gap in stream.gaps] == ["impedance check"] and misplacement(stream) <= 1


@pytest.mark.parametrize(("ended", "stop_s"), [(True, 2.25), (False, 3.05)])
def test_a_check_that_runs_in_the_data_is_marked(rig, ended, stop_s):
    rig.connect("wet").check_impedance = lambda on: None
    rig.record()
    for on in (True, not ended):
        rig.run(1)
        rig.ask("check_impedance", slot="wet", on=on)
    rig.run(1)
    (span,) = rig.saved().spans
    assert (span.kind, span.stream) == (SpanKind.IMPEDANCE_CHECK, "wet")
    assert (span.start_s, span.stop_s) == pytest.approx((1.0, stop_s), abs=0.01)


def test_a_check_whose_tones_lie_above_the_eeg_costs_no_data(rig):
    rig.connect("dry", spoils_eeg=False).check_impedance = lambda on: None
    rig.ask("check_impedance", slot="dry", on=True)
    rig.run(1)
    assert rig.status.devices["dry"].checking_impedance
    assert "impedance check" not in " ".join(preflight.check(rig.status, rig.path, ContactLimits()))
    rig.record()
    rig.run(1)
    assert rig.saved().spans == ()


def test_the_status_tells_how_the_clocks_stand(rig):
    rig.connect("dry", "sim"), rig.connect("wet", "sim", drift_ppm=500)
    rig.run(0.3)
    assert rig.status.alignment.startswith("Aligned by time stamps")
    rig.run(70, 1.0)
    assert rig.status.alignment.startswith("Aligned by") and "triggers" in rig.status.alignment
    assert float(rig.status.alignment.split("drift ")[1].removesuffix(" ppm")) == pytest.approx(500, abs=30)
    assert rig.status.devices["wet"].true_rate_hz == pytest.approx(600.3, abs=0.01)
    assert rig.status.devices["dry"].trigger_count == pytest.approx(35, abs=1)


def test_losses_and_triggers_are_counted_from_record_on(rig):
    amplifier = rig.connect()
    amplifier.skip(3)
    rig.run(1)
    counts = [rig.status.devices["dry"]]
    rig.record()
    counts.append(rig.status.devices["dry"])
    assert [(device.lost_samples, device.trigger_count) for device in counts] == [(3, 1), (0, 0)]


def test_a_markers_sample_counts_from_the_latest_opening(rig):
    amplifier = rig.connect()
    rig.record()
    rig.run(1)
    amplifier.unplugged = True
    rig.run(1)
    amplifier.unplugged = False
    rig.run(1)
    amplifier.extra = [Marker("comment", rig.now_s, sample=7)]
    session = rig.saved()
    stream, (event,) = session.stream("dry"), session.events
    assert (event.stream, stream.sample_at(event.time_s)) == ("dry", stream.gaps[0].sample + 7)


def test_nothing_is_published_until_asked_and_then_everything_is(rig, monkeypatch):
    publisher = Mock()
    monkeypatch.setattr("app.recording.engine.engine.Publisher", lambda clock: publisher)
    amplifier = rig.connect()
    assert not publisher.mock_calls
    first = amplifier.next
    rig.ask("publish", on=True)
    rig.ask("mark", event=Event(rig.now_s, "go"))
    rig.run(1)
    rig.ask("publish", on=False)
    rig.run(1)
    names = [call[0] for call in publisher.mock_calls]
    assert (names[:2], names[-1]) == (["add_stream", "mark"], "close")
    pushed = np.concatenate([call.args[1].samples[:, 0] for call in publisher.push.mock_calls])
    assert pushed.tolist() == list(range(first, first + 300))


def test_the_check_before_record_names_devices_contact_battery_and_space(rig, monkeypatch):
    def problems():
        return " ".join(preflight.check(rig.status, rig.path, ContactLimits(dry_kohm=limit_kohm)))

    limit_kohm = 1000
    assert problems() == "No device is connected, so nothing would be recorded."
    dry = rig.connect("dry")
    rig.run(1.5)
    assert problems() == "The wet device is not connected, so there will be nothing to compare."
    wet = rig.connect("wet")
    assert problems() == "The wet device's impedances have not been checked."
    wet.extra = [Impedances(dict.fromkeys(["E1", "E2", "E3"], 5e3))]
    rig.run(0.2)
    assert problems() == ""
    dry.extra, limit_kohm = [Battery(12.0)], 400  # The electrodes are at 500 kΩ, and the CMF at 375.
    rig.run(0.2)
    # 2 x 5 values x 4 bytes x 300 Hz, in the journal and again in the session: 1.5 MB a minute.
    monkeypatch.setattr(preflight, "free_bytes", lambda path: preflight.RESERVE_BYTES + 15e6)
    for words in (
        "battery is at 12 %",
        "over its limit on the dry device at E1, E2, E3.",
        "about 10 minutes",
    ):
        assert words in problems()


def test_a_fault_in_the_status_does_not_hold_back_the_news_that_it_is_saved(rig, monkeypatch):
    rig.connect()
    rig.record()
    rig.run(1)
    monkeypatch.setattr(rig.engine, "_status", lambda now_s: 1 / 0)
    rig.stop()
    assert rig.path in [getattr(notice, "path", None) for notice in rig.notices]
