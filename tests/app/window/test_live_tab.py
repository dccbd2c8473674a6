from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from app.recording.notices import Marked
from app.window.context import Context
from app.window.tabs.live import LiveTab
from app.window.tabs.running_erp import RunningErp, RunningErpView
from devices.driver import host_clock
from processing.session import Event
from processing.sheet import Role
from processing.status import DeviceStatus, RecordingState
from tests.builders import make_stream
from tests.rings import HandFedRecorder

TONES_S = 12 + np.cumsum(np.random.default_rng(0).uniform(1.5, 2.5, 30))
LENGTH_S = 80


def system(name, rate_hz, size_uv):
    """Each tone is answered, 100 ms later, by a trough."""
    since_s = np.arange(LENGTH_S * rate_hz)[:, None] / rate_hz - TONES_S
    noise = np.random.default_rng(rate_hz).normal(size=len(since_s))
    signals = {"Cz": noise - size_uv * np.exp(-(((since_s - 0.1) / 0.03) ** 2)).sum(axis=1)}
    trigger = ((since_s >= 0) & (since_s < 0.05)).any(axis=1)
    return make_stream(name, rate_hz, signals, trigger=trigger, simulated=True)


STREAMS = (system("dry", 300, 10), system("wet", 600, 20))


@pytest.fixture
def context(qtbot):
    made = Context(HandFedRecorder())
    yield made
    made.shut_down()


@pytest.fixture
def tab(qtbot, context):
    made = LiveTab(context)
    qtbot.addWidget(made)
    made.resize(1080, 640)
    return made


def connect(context):
    for stream in STREAMS:
        context.recorder.plug_in(stream.name, stream.info)
    context.poll()


def record(context):
    """The whole of both streams, far faster than they would come."""
    recorder, origin_s = context.recorder, host_clock() - LENGTH_S
    recorder.status = replace(recorder.status, state=RecordingState.RECORDING, origin_s=origin_s)
    context.poll()
    RunningErp.of(context).pull()
    for start_s in range(0, LENGTH_S, 5):
        for stream in STREAMS:
            recorder.feed(stream, start_s, start_s + 5, origin_s)
        RunningErp.of(context).pull()
    return origin_s


def test_it_says_what_to_do_until_an_amplifier_connects_and_after_it_leaves(tab, context):
    tab.show()
    assert "Connect" in tab.view.message
    connect(context)
    assert [(lane.group, lane.label) for lane in tab.view.lanes] == [("dry", "Cz"), ("wet", "Cz")]
    context.recorder.rings.clear()
    context.poll()
    assert "Connect" in tab.view.message
    assert not tab.frames.isActive()


def test_pairs_are_overlaid_and_the_choice_is_remembered(qtbot, tab, context):
    connect(context)
    tab.show()
    tab.controls.switch_mode()
    assert [[trace.role for trace in lane.traces] for lane in tab.view.lanes] == [[Role.DRY, Role.WET]]
    again = LiveTab(context)
    qtbot.addWidget(again)
    assert again.controls.shows_pairs


def test_triggers_and_markers_that_came_while_it_was_hidden_are_in_place(tab, context):
    connect(context)
    origin_s = record(context)
    context.recorder.notices.append(Marked(Event(origin_s + 75, "coughed")))
    context.poll()
    tab.controls.span.choose(20)
    tab.show()
    markers, *lines = tab.view.marks.moments
    assert (markers.times_s - origin_s, markers.labels) == (pytest.approx([75]), ["coughed"])
    assert [line.role for line in lines] == [Role.DRY, Role.WET]
    for line in lines:
        assert line.times_s[-3:] - origin_s == pytest.approx(TONES_S[-3:], abs=0.004)


def test_a_hidden_tab_draws_and_averages_nothing_but_its_erp_is_whole_when_shown(qtbot, tab, context):
    connect(context)
    tab.show()
    tab.hide()
    record(context)
    assert not (tab.frames.isActive() or context.jobs.running or tab.erp.plots)
    tab.show()
    qtbot.waitUntil(lambda: bool(tab.erp.plots), timeout=60_000)
    (plot,) = tab.erp.plots
    assert list(plot.counts.values()) == ["dry 30 of 30 kept", "wet 30 of 30 kept"]
    assert plot.averages[Role.WET].min() / plot.averages[Role.DRY].min() == pytest.approx(2, rel=0.05)
    assert plot.pair.r > 0.99
    tab.grab()
    assert "simulated" in tab.erp.heading.text()


def test_the_average_outlasts_a_dropout_shows_in_a_second_view_and_can_be_cleared(qtbot, tab, context):
    connect(context)
    record(context)
    del context.recorder.rings["wet"]
    context.recorder.status.devices["wet"] = DeviceStatus()
    context.poll()
    second = RunningErpView(context)
    qtbot.addWidget(second)
    for view, shown in ((tab.erp, tab), (second, second)):
        shown.show()
        qtbot.waitUntil(lambda view=view: bool(view.plots), timeout=60_000)
        assert len(view.plots[0].averages) == 2
    second.clear_button.click()
    assert not (tab.erp.plots or second.plots)


def test_another_method_averages_the_same_trials_and_a_missing_one_is_named(qtbot, tab, context, home):
    (home / "methods").mkdir()
    (home / "methods" / "brief.toml").write_text(
        'analysis = "erp"\nepoch_ms = [-500, 400]\ncorrelate_ms = [0, 400]'
    )
    connect(context)
    record(context)
    tab.show()
    RunningErp.of(context).use("no-such-method")
    assert "no-such-method" in tab.erp.message.text()
    RunningErp.of(context).use("brief")
    qtbot.waitUntil(lambda: bool(tab.erp.plots), timeout=60_000)
    (plot,) = tab.erp.plots
    assert plot.pair.times_s[-1] == pytest.approx(0.4, abs=0.004)
    assert plot.pair.wet.epochs_total == 30


@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_an_amplifier_that_has_sent_next_to_nothing_is_drawn(tab, context, count):
    connect(context)
    context.recorder.ring("dry").write(STREAMS[0].data[:count], STREAMS[0].trigger[:count])
    RunningErp.of(context).pull()
    tab.show()
    tab.grab()
    assert len(tab.view.lanes) == 2


def test_stimuli_in_the_skipped_start_are_no_error(qtbot, tab, context):
    connect(context)
    recorder, origin_s = context.recorder, host_clock() - LENGTH_S
    recorder.status = replace(recorder.status, state=RecordingState.RECORDING, origin_s=origin_s)
    recorder.notices.append(Marked(Event(origin_s + 2, "tone")))
    context.poll()
    RunningErp.of(context).pull()
    for stream in STREAMS:
        recorder.feed(stream, 0, 5, origin_s)
    RunningErp.of(context).pull()
    tab.show()
    said = [label.text() for label in tab.erp.findChildren(QLabel)]
    assert "The first 10 s are left out. The averages begin after that." in said
