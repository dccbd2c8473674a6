import numpy as np
import pytest

from processing.onsets import find_onsets, marker_labels
from processing.session import Event, Session
from tests.builders import make_stream

RATE_HZ = 100


def stream_with(codes, name="dry", latency_s=None):
    """`codes` maps samples to pulses. With a latency, samples are stamped that late."""
    line = np.zeros(30 * RATE_HZ, int)
    for sample, code in codes.items():
        line[sample : sample + 3] = code
    stamped = np.arange(0, len(line), 50)
    stamps = None if latency_s is None else np.column_stack([stamped, stamped / RATE_HZ + latency_s])
    return make_stream(name, RATE_HZ, {"Cz": np.zeros(len(line))}, trigger=line, stamps=stamps)


@pytest.mark.parametrize(
    ("choice", "expected"),
    [({"trigger_bits": [0]}, [100, 300]), ({"trigger_bits": [1]}, [200, 300]), ({"events": ["2"]}, [200])],
)
def test_bits_and_codes_choose_pulses(choice, expected):
    stream = stream_with({100: 1, 200: 2, 300: 3})
    assert find_onsets(Session((stream,)), stream, **choice).samples.tolist() == expected


def test_events_move_to_their_own_pulses_though_others_are_nearer():
    samples = list(range(200, 1000, 25))
    stream = stream_with(dict.fromkeys(samples, 1), latency_s=0.15)
    events = tuple(Event(x / RATE_HZ, "target" if i % 4 == 0 else "other", 1) for i, x in enumerate(samples))
    onsets = find_onsets(Session((stream,), events), stream, ["target"])
    assert (onsets.samples.tolist(), onsets.warnings) == (samples[::4], ())


def test_an_event_whose_pulse_was_lost_is_left_out():
    stream = stream_with({200: 1, 410: 1, 930: 1}, latency_s=0.02)
    events = tuple(Event(time_s, "tone", 1) for time_s in (2, 4.1, 6, 9.3))
    onsets = find_onsets(Session((stream,), events), stream, ["tone"])
    assert onsets.samples.tolist() == [200, 410, 930]
    assert "1 of the events left no pulse" in onsets.warnings[0]


def test_with_no_cable_time_stamps_place_the_events_with_a_warning():
    stream = stream_with({}, latency_s=0.02)
    onsets = find_onsets(Session((stream,), (Event(2, "tone", 1), Event(4, "tone", 1))), stream, ["Tone"])
    assert onsets.samples.tolist() == [198, 398]
    assert "may be off by tens of milliseconds" in onsets.warnings[0]


def test_sync_pulses_are_not_stimuli():
    stream = stream_with({200: 1, 410: 15, 700: 1, 930: 15}, latency_s=0.02)
    session = Session((stream,), (Event(4.1, "sync", 15), Event(9.3, "sync", 15), Event(20, "flash")))
    assert find_onsets(session, stream, trigger_bits=[0]).samples.tolist() == [200, 700]
    assert marker_labels(session) == ("flash",)


def test_a_typed_note_does_not_stand_in_for_the_trigger_codes():
    assert marker_labels(Session((stream_with({100: 1, 200: 2}),), (Event(5, "coughed"),))) == ("1", "2")


def test_recordings_made_apart_keep_their_own_markers():
    dry, wet = stream_with({}), stream_with({}, "wet")
    events = (
        Event(2, "flash", stream="dry"),
        Event(5, "flash", stream="wet"),
        Event(7, "tone", stream="dry"),
    )
    session = Session((dry, wet), events, simultaneous=False)
    assert find_onsets(session, wet, ["flash"]).samples.tolist() == [500]
    assert find_onsets(session, wet, ["tone"]).samples.tolist() == []
