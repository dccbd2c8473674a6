import numpy as np
import pytest

from processing.alignment.timeline import Timeline
from processing.channels.pairs import Pair
from processing.display.filtering import DisplayFilters
from processing.display.lanes import Trace, channel_lanes, pair_lanes
from processing.display.live import LiveFeed
from processing.display.stage import Stage
from processing.display.stored import find_overviews
from processing.progress import no_progress
from processing.session import Session, Span, SpanKind
from processing.sheet import Role
from processing.stream import Channel, Gap, StreamInfo
from storage.session_file import read_session
from storage.session_writer import write_session
from tests.builders import make_stream
from tests.rings import make_ring

UNFILTERED = DisplayFilters(None, None)


def spike(count, at, size=80.0):
    return size * (np.arange(count) == at)


def peak(feed, start_s, stop_s, step_s=0.001):
    """When the first trace is highest, and how high."""
    edges_s = np.arange(start_s, stop_s, step_s)
    highs = feed.envelope(edges_s)[1][:, 0]
    return edges_s[np.nanargmax(highs)], np.nanmax(highs)


def stored_feeds(session, lanes=None):
    return Stage(session).feeds(lanes or channel_lanes(session), UNFILTERED, 10)


def test_a_stored_sample_is_drawn_at_its_time_after_a_gap_and_the_headsets_delay():
    stream = make_stream("dry", 100, {"Cz": spike(1000, 500)}, gaps=[Gap(200, 150)], delay_samples=16)
    feed = stored_feeds(Session((stream,)))["dry"]
    assert peak(feed, 0, 10) == pytest.approx((5 + 1.5 - 0.16, 80), abs=0.002)
    assert np.isnan(feed.envelope(np.linspace(1.9, 3.3, 50))[1]).all()
    (gap,) = Stage(Session((stream,))).marks((), blind=False).bands
    assert (gap.start_s, gap.stop_s) == pytest.approx((2 - 0.16, 3.5 - 0.16))


def test_a_pair_is_its_weighted_sum_and_both_systems_share_the_axis():
    dry = make_stream("dry", 100, {"F3": spike(900, 500), "P3": spike(900, 500, 30)})
    wet = make_stream("wet", 200, {"F1": spike(900, 600), "F5": spike(900, 600, 40)})
    session = Session((dry, wet), manual_offset_s=2.0)
    feeds = stored_feeds(session, pair_lanes(session, [Pair("F", "F3-P3", "(F1+F5)/2")]))
    assert peak(feeds["dry"], 0, 9) == pytest.approx((5, 50), abs=0.002)
    assert peak(feeds["wet"], 0, 9) == pytest.approx((5, 60), abs=0.002)


def test_a_drawn_span_covers_for_analyses_the_samples_that_it_covered_on_the_screen():
    """Even where an offset set by hand overrules the streams' time stamps."""
    stamps = np.array([[0, 1.0], [400, 5.0], [800, 9.0]])
    dry, wet = (make_stream(name, 100, {"Cz": spike(900, 300)}, stamps=stamps) for name in ("dry", "wet"))
    session = Session((dry, wet), manual_offset_s=2.0)
    stage = Stage(session)
    at_s, _ = peak(stored_feeds(session)["wet"], 0, 10)
    span = stage.from_axis(Span(at_s - 0.1, at_s + 0.1, "", SpanKind.ARTIFACT, stage.owner("wet")))
    assert Timeline(session).samples(span, "wet") == (290, 310)


def test_overviews_made_for_an_outside_file_are_those_that_a_session_stores(tmp_path):
    stream = make_stream("dry", 300, {"Cz": np.random.default_rng(0).normal(size=70_001)})
    write_session(tmp_path / "s.h5", Session((stream,)))
    stored, made = read_session(tmp_path / "s.h5").streams[0].overviews, find_overviews(stream, no_progress)
    assert sorted(stored) == sorted(made) == [64, 256]
    for width in made:
        np.testing.assert_array_equal(made[width], stored[width][:])


class Live:
    """One channel at 100 Hz, whose first sample is taken at 1000 s."""

    def __init__(self, **info):
        self.ring = make_ring(StreamInfo((Channel("Cz"),), 100.0, has_trigger=True, **info))
        self.feed = LiveFeed("dry", self.ring, [Trace("dry", (0,), (1.0,), Role.DRY)], UNFILTERED, 10)
        self.ticks = 0

    def send(self, values, trigger=None, *, late_s=0.0, pull=True):
        trigger = np.zeros(len(values)) if trigger is None else trigger
        self.ring.write(np.float32(values)[:, None], np.int32(trigger))
        self.ticks += len(values)
        now_s = 1000 + (self.ticks - 1) / 100 + late_s
        self.ring.write_stamp(self.ring.written - 1, now_s)
        if pull:
            self.feed.pull(now_s)


def test_live_samples_stay_evenly_spaced_however_late_their_bursts():
    live = Live(delay_samples=16)
    for values, late_s in zip(spike(600, 420).reshape(6, 100), (0.3, 0.0, 0.4, 0.2, 0.5, 0.1), strict=True):
        live.send(values, values > 0, late_s=late_s)
    assert peak(live.feed, 1000, 1006) == pytest.approx((1004.2 - 0.16, 80), abs=0.002)
    assert live.feed.triggers.times_s == pytest.approx([1004.2], abs=1e-6)


@pytest.mark.parametrize("told_late", [False, True])
def test_a_live_gap_is_left_open_and_marked(told_late):
    live, gap = Live(), Gap(200, 150)
    live.send(np.zeros(200))
    live.ticks += gap.missing
    if not told_late:
        live.ring.write_gap(gap)
    live.send(spike(50, 20))
    if told_late:
        live.ring.write_gap(gap)
    live.send(np.zeros(100))
    assert peak(live.feed, 1000, 1005) == pytest.approx((1003.7, 80), abs=0.002)
    assert np.isnan(live.feed.envelope(np.linspace(1002.1, 1003.4, 50))[1]).all()
    (band,) = live.feed.bands
    assert (band.start_s, band.stop_s, band.label) == (
        pytest.approx(1002),
        pytest.approx(1003.5),
        "gap of 1.5 s",
    )


def test_an_estimated_gap_that_is_taken_back_closes():
    live = Live()
    live.send(np.zeros(200))
    live.ring.write_gap(Gap(200, 150, exact=False))
    live.send(spike(50, 20), late_s=1.5)
    live.ring.write_gap(Gap(200, 0))
    live.send(np.zeros(200))
    assert peak(live.feed, 1000, 1005) == pytest.approx((1002.2, 80), abs=0.002)
    assert not live.feed.bands


def test_fault_22_a_display_that_stalled_for_longer_than_the_ring_resumes_in_the_right_place():
    live = Live()
    live.send(np.zeros(100))
    for _ in range(9):
        live.send(np.zeros(1000), pull=False)
    live.send(spike(100, 50))
    assert peak(live.feed, 1082, 1092) == pytest.approx((1091.5, 80), abs=0.002)
    assert not live.feed.bands


def test_a_slow_amplifier_does_not_fall_behind_the_hosts_clock():
    live = Live()
    for second in range(1, 601):
        live.send(spike(100, 50 if second == 600 else -1), late_s=200e-6 * second)
    assert peak(live.feed, 1595, 1601)[0] == pytest.approx(1599.5 + 0.12, abs=0.012)
