from dataclasses import replace

import numpy as np
import pytest

from processing.analyses.erp import ErpMethod, analyse
from processing.errors import AnalysisError
from processing.evoked.live import LiveErp
from processing.session import Event, Session, Span, SpanKind
from processing.stream import Gap
from tests.builders import make_stream
from tests.evoked_sessions import CZ, DURATION_S, ONSETS_S, evoked
from tests.rings import make_ring

ORIGIN_S = 5000.0
STEP_S = 0.5
METHOD = ErpMethod(resamples=0)
TONES = tuple(Event(onset_s, "tone", 1) for onset_s in ONSETS_S)


def recorded(cable=True, events=TONES):
    """Dry loses 9 samples in its eighth epoch."""
    streams = []
    for name, rate_hz in (("dry", 300), ("wet", 600)):
        samples, trigger = evoked(rate_hz, 8, seed=rate_hz)
        cut = round((ONSETS_S[7] + 0.3) * rate_hz)
        gaps = [Gap(cut, 9)] if name == "dry" else []
        kept = np.r_[:cut, cut + 9 * len(gaps) : len(samples)]
        stamped = np.arange(0, len(kept), round(STEP_S * rate_hz))
        stamps = np.column_stack([stamped, kept[stamped] / rate_hz])
        signals = {"Fz": 0 * kept, "Cz": samples[kept] + 900}
        streams.append(
            make_stream(name, rate_hz, signals, trigger=trigger[kept] * cable, gaps=gaps, stamps=stamps)
        )
    return Session(tuple(streams), events, simultaneous=True)


def play(session, live, marker_lag_s=0.0, frozen_s=(0, 0)):
    """Yields the time after each pull."""
    rings = {stream.name: make_ring(stream.info) for stream in session.streams}
    waiting = list(session.events)
    for step in range(round(DURATION_S / STEP_S)):
        now_s = (step + 1) * STEP_S
        for stream in session.streams:
            ring, (start, stamp_s) = rings[stream.name], stream.stamps[step]
            rows = slice(int(start), int(start + STEP_S * stream.rate_hz))
            ring.write(stream.data[rows], stream.trigger[rows])
            ring.write_stamp(rows.start, ORIGIN_S + stamp_s)
            for gap in stream.gaps:
                if rows.start <= gap.sample < rows.stop:
                    ring.write_gap(gap)
            if not frozen_s[0] < now_s < frozen_s[1]:
                live.pull(stream.name, ring)
        while waiting and (waiting[0].time_s + marker_lag_s < now_s or now_s == DURATION_S):
            event = waiting.pop(0)
            live.mark(replace(event, time_s=ORIGIN_S + event.time_s))
        yield now_s


def final(session, live, **how):
    list(play(session, live, **how))
    return live.analyse(live.snapshot())


@pytest.mark.parametrize("marker_lag_s", [-20, -0.2, 0.3, 45])
@pytest.mark.parametrize("cable", [True, False])
def test_fault_19_live_equals_offline_whenever_the_markers_come(marker_lag_s, cable):
    session = recorded(cable)
    live = final(session, LiveErp(METHOD, CZ, ORIGIN_S), marker_lag_s=marker_lag_s)
    offline = analyse(session, CZ, METHOD)
    (ours,), (theirs,) = live.pairs, offline.pairs
    assert (ours.dry.epochs_total, ours.dry.epochs_kept, ours.wet.epochs_kept) == (40, 39, 40)
    np.testing.assert_allclose(ours.dry.average_uv, theirs.dry.average_uv, atol=1e-9)
    np.testing.assert_allclose(ours.wet.average_uv, theirs.wet.average_uv, atol=1e-9)
    assert (ours.r, live.warnings) == (pytest.approx(theirs.r), offline.warnings)
    assert ("placed in 'dry' by their time stamps" in " ".join(live.warnings)) == (not cable)


@pytest.mark.parametrize("events", [TONES, ()])
def test_the_count_grows_as_the_tones_play_and_never_counts_one_to_come(events):
    live, counts = LiveErp(METHOD, CZ, ORIGIN_S), []
    for now_s in play(recorded(events=events), live, marker_lag_s=-5):
        if now_s < ONSETS_S[0]:
            assert not live.due
        elif live.due and ONSETS_S[0] + 2 < now_s < ONSETS_S[7]:
            wet = live.analyse(live.snapshot()).pairs[0].wet
            assert not live.due
            assert wet.epochs_kept == wet.epochs_total
            assert np.sum(now_s - 2 > ONSETS_S) <= wet.epochs_kept <= np.sum(now_s - 0.5 >= ONSETS_S)
            counts.append(wet.epochs_kept)
    assert counts == sorted(counts)
    assert len(set(counts)) >= 5


def test_samples_that_a_frozen_window_missed_cost_only_their_own_trials():
    wet = final(recorded(), LiveErp(METHOD, CZ, ORIGIN_S), frozen_s=(25, 60)).pairs[0].wet
    assert 34 <= wet.epochs_kept < 40
    assert wet.negative_peak.latency_ms == pytest.approx(112, abs=8)


def test_memory_is_bounded_and_the_result_says_so():
    live = LiveErp(METHOD, CZ, ORIGIN_S, kept_s=30)
    result = final(recorded(), live)
    assert live.snapshot().streams[1].data.shape[0] <= 30 * 600
    assert live.snapshot().streams[1].labels == ["Cz"]
    wet = result.pairs[0].wet
    latest = replace(METHOD, span_s=(ONSETS_S[-wet.epochs_kept] - 0.1, DURATION_S))
    assert 10 <= wet.epochs_kept <= 20
    np.testing.assert_allclose(
        wet.average_uv, analyse(recorded(), CZ, latest).pairs[0].wet.average_uv, atol=0.2
    )
    assert "last 0.5 minutes" in result.warnings[0]


def test_another_method_keeps_the_trials():
    live, shorter = LiveErp(METHOD, CZ, ORIGIN_S), replace(METHOD, epoch_ms=(-100.0, 300.0))
    final(recorded(), live)
    live.use(shorter)
    assert live.due
    assert live.analyse(live.snapshot()).pairs[0].r == pytest.approx(
        analyse(recorded(), CZ, shorter).pairs[0].r
    )


def test_a_pause_marked_as_an_artifact_costs_its_trials():
    live = LiveErp(METHOD, CZ, ORIGIN_S)
    final(recorded(), live)
    for last in (30, 22):
        live.add_span(Span(ORIGIN_S + ONSETS_S[20], ORIGIN_S + ONSETS_S[last], "paused", SpanKind.ARTIFACT))
    assert live.due
    assert live.analyse(live.snapshot()).pairs[0].wet.epochs_dropped == {"artifact": 3}


def test_before_any_sample_it_says_why_there_is_nothing():
    live = LiveErp(METHOD, CZ)
    with pytest.raises(AnalysisError, match="has sent samples yet"):
        live.analyse(live.snapshot())
