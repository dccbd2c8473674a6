"""What is on the screen, read back from its pixels."""

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage, QPainter

from processing.display.filtering import DisplayFilters
from processing.display.lanes import channel_lanes, traces_by_stream
from processing.display.live import LiveFeed
from processing.display.stage import Stage
from processing.session import Session
from processing.stream import Gap
from tests.builders import make_stream
from tests.rings import make_ring
from widgets.traces.controls import LIVE_SPANS_S, STORED_SPANS_S, WHOLE
from widgets.traces.frame import clock_text
from widgets.traces.picture import Layout, Picture
from widgets.traces.view import TraceView

UNFILTERED = DisplayFilters(None, None)
COLOURS = [QColor(name) for name in ("white", "black", "blue", "red")]
RATIOS = [1, 1.25, 1.5, 1.75, 2]


def channels(image):
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def shown(picture):
    layout = picture.layout
    image = QImage(layout.width, layout.height, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(layout.pixel_ratio)
    with QPainter(image) as painter:
        picture.paint(painter, 0, 0)
    return channels(image)


def drawn(layout, lanes, feeds, start_s):
    picture = Picture(layout, lanes, feeds, COLOURS)
    picture.show(start_s)
    return shown(picture)


def live_feed(stream, filters, span_s):
    ring, lanes = make_ring(stream.info), channel_lanes(Session((stream,)))
    traces = [trace for _, trace in traces_by_stream(lanes)[stream.name]]
    return ring, lanes, LiveFeed(stream.name, ring, traces, filters, span_s)


def assert_spike(pixels, share):
    """80 µV above the middle of a lane that spans 200 µV in 200 pixels, and nothing else up there."""
    rows, columns = np.nonzero(pixels[:90].min(axis=2) < 200)
    assert rows.min() == pytest.approx(20, abs=1)
    assert columns[rows == rows.min()].mean() == pytest.approx(share * pixels.shape[1], abs=3)


@pytest.fixture(scope="module")
def two_hours():
    samples = np.full(7200 * 300, 3000.0)
    samples[1_000_003] += 80
    return Stage(Session((make_stream("dry", 300, {"Cz": samples}),)))


@pytest.mark.parametrize("span_s", [7200 if span_s == WHOLE else span_s for span_s in STORED_SPANS_S])
def test_a_stored_spike_of_one_sample_is_drawn_at_every_zoom(two_hours, span_s):
    lanes = channel_lanes(two_hours.session)
    feeds = two_hours.feeds(lanes, UNFILTERED, span_s)
    for share in (0.1, 0.3337, 0.46):
        assert_spike(
            drawn(Layout(900, 200, 1, span_s, 200), lanes, feeds, 1_000_003 / 300 - share * span_s), share
        )


@pytest.mark.parametrize("span_s", LIVE_SPANS_S)
def test_a_live_spike_of_one_sample_is_drawn_at_every_zoom(span_s):
    count = 4800 * span_s
    stream = make_stream("dry", 4800, {"Cz": 80.0 * (np.arange(count) == count // 4)})
    ring, lanes, feed = live_feed(stream, UNFILTERED, span_s)
    ring.write(stream.data, None)
    feed.pull(span_s)
    assert_spike(drawn(Layout(900, 200, 1, span_s, 200), lanes, {"dry": feed}, 0), 0.25)


@pytest.mark.parametrize(("ratio", "rate_hz"), [(1, 300), (1.5, 4800), (2, 50)])
def test_the_live_picture_drawn_frame_by_frame_equals_a_full_redraw(ratio, rate_hz):
    rng = np.random.default_rng(1)
    stream = make_stream("dry", rate_hz, {label: 40 * rng.normal(size=9 * rate_hz) for label in "ABC"})
    ring, lanes, feed = live_feed(stream, DisplayFilters(), 2)
    layout, lost = Layout(333, 120, ratio, 2, 100), 0
    picture = Picture(layout, lanes, {"dry": feed}, COLOURS)
    for frame, now_s in enumerate(np.cumsum(rng.uniform(0.005, 0.08, 150))):
        if frame == 70:
            lost = rate_hz // 5
            ring.write_gap(Gap(ring.written, lost))
        due = int(now_s * rate_hz) - lost
        if rng.random() < 0.4 and due > ring.written:  # In bursts, so the edge is often still empty.
            ring.write(stream.data[ring.written : due], None)
            ring.write_stamp(due - 1, now_s)
        picture.show(now_s - 2, feed.pull(now_s))
        if frame % 10 == 9:
            np.testing.assert_array_equal(shown(picture), drawn(layout, lanes, {"dry": feed}, now_s - 2))
    assert 0.05 < (shown(picture).min(axis=2) < 200).mean() < 0.95


def test_a_stored_picture_scrolled_either_way_equals_a_full_redraw():
    """To within a shade, since each piece is filtered from its own run-up."""
    rng = np.random.default_rng(2)
    stream = make_stream("wet", 300, {"Cz": 900 + np.cumsum(rng.normal(size=18_000))}, gaps=[Gap(9000, 70)])
    session, layout = Session((stream,)), Layout(500, 100, 1, 10, 50)
    lanes = channel_lanes(session)
    feeds = Stage(session).feeds(lanes, DisplayFilters(), 10)
    picture = Picture(layout, lanes, feeds, COLOURS)
    for start_s in (20, 22, 22.01, 27, 25, 18, 45, 35.1):
        picture.show(start_s)
        difference = np.abs(shown(picture) - drawn(layout, lanes, feeds, start_s))
        assert difference.max() <= 32
        assert difference.any(axis=2).mean() < 1e-3


def test_fault_22_a_frame_asks_only_for_its_new_columns_however_wide_the_pen():
    class Counting:
        slices = 0

        def envelope(self, edges_s):
            self.slices = len(edges_s) - 1
            return np.zeros((2, self.slices, 1), np.float32)

    lanes, feed = channel_lanes(Session((make_stream("dry", 300, {"Cz": [0]}),))), Counting()
    picture = Picture(Layout(2000, 100, 2, 10, 100), lanes, {"dry": feed}, COLOURS)
    picture.show(0)
    whole = feed.slices
    picture.show(1 / 60)
    assert feed.slices < whole / 200


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("lane_uv", [50, 100, 2000])
def test_fault_23_the_scale_bar_is_as_long_as_a_step_of_its_size(qtbot, monkeypatch, ratio, lane_uv):
    view = TraceView(live=False)
    qtbot.addWidget(view)
    view.resize(500, 400)
    view.set_scales(10, lane_uv)
    view.show_traces(channel_lanes(Session((make_stream("dry", 100, {"A": [0]}),))), {"dry": None})
    bar_uv, _ = view.frame.scale_bar()
    session = Session((make_stream("dry", 100, {"A": bar_uv * (np.arange(1000) >= 600)}),))
    lanes = channel_lanes(session)
    view.show_traces(lanes, Stage(session).feeds(lanes, UNFILTERED, 10))
    view.grab()  # As on the monitor that the window is about to leave.
    monkeypatch.setattr(view, "devicePixelRatioF", lambda: ratio)
    image = QImage(view.size() * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    view.render(image)
    ink, frame = 255 - channels(image).min(axis=2), view.frame
    ink = ink[round(frame.plot.top() * ratio) : round(frame.plot.bottom() * ratio)]

    def level_px(time_s):
        return np.average(np.arange(len(ink)), weights=ink[:, round(frame.x(time_s) * ratio)])

    bar = ink[:, round((frame.x(10) + 9.5) * ratio)]
    assert bar.sum() / bar.max() == pytest.approx(level_px(2.4) - level_px(8.4), abs=0.5)
    assert bar.sum() / bar.max() > 20 * ratio
    halfway = ink[
        round((level_px(2.4) + level_px(8.4)) / 2), round(frame.x(1) * ratio) : round(frame.x(9) * ratio)
    ]
    assert halfway.argmax() + round(frame.x(1) * ratio) == pytest.approx(frame.x(5.995) * ratio, abs=2)


@pytest.mark.parametrize(
    ("time_s", "text"),
    [(0, "0:00"), (10, "0:10"), (59.999, "1:00"), (123.5, "2:03.5"), (3723, "1:02:03"), (-0.2, "−0:00.2")],
)
def test_times_read_as_a_clock(time_s, text):
    assert clock_text(time_s) == text
