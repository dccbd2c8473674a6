import numpy as np
import pytest
from scipy import signal

from app.simulation import simulate
from devices.simulation import truth
from processing.analyses.p300 import ANALYSIS, P300Method, analyse
from processing.channels.pairs import Pair
from processing.errors import AnalysisError, ParameterError
from processing.session import Event, Session
from tests.builders import make_stream
from tests.evoked_sessions import ONSETS_S, evoked

DRY = [Pair("Cz", "Cz")]
TARGETS_S = ONSETS_S[::3]


def speller(size_uv=12.0, labels=("target", "nontarget", "nontarget")):
    late = evoked(
        300, 0, onsets_s=TARGETS_S, response=lambda t: size_uv * np.exp(-0.5 * ((t - 0.35) / 0.04) ** 2)
    )
    stream = make_stream("dry", 300, {"Cz": evoked(300, 5)[0] + late[0]})
    return Session((stream,), tuple(Event(t, labels[i % 3]) for i, t in enumerate(ONSETS_S)))


def test_the_difference_is_that_of_plain_scipy():
    session = speller()
    order, edges = signal.cheb2ord([0.5, 15], [0.25, 20], 0.5, 40, fs=300)
    sections = signal.cheby2(order, 40, edges, "bandpass", output="sos", fs=300)
    filtered = signal.sosfiltfilt(sections, session.streams[0].data[:, 0].astype(float))
    epochs = np.array([filtered[round(t * 300) :][:150] for t in ONSETS_S])
    wave = epochs[::3].mean(axis=0) - np.delete(epochs, np.s_[::3], axis=0).mean(axis=0)

    found = analyse(session, DRY, P300Method()).pairs[0].dry
    np.testing.assert_allclose(found.wave_uv, wave, atol=1e-4)
    assert found.difference_uv == pytest.approx(wave[75:].max(), abs=1e-4)
    assert found.latency_ms == pytest.approx((75 + wave[75:].argmax()) / 0.3)
    assert (found.target.epochs_kept, found.nontarget.epochs_kept, found.clear) == (14, 26, True)


def test_the_simulated_subjects_p300_is_recovered():
    session = simulate("p300-speller", 2, {"word": "A"}, settings={"response_scale": 6})
    result = analyse(session, session.pairs, P300Method())
    for side in (side for pair in result.pairs for side in (pair.dry, pair.wet)):
        assert side.difference_uv == pytest.approx(6 * truth.P300.size_uv, rel=0.25)
        assert side.latency_ms == pytest.approx(1000 * truth.P300.latency_s, abs=25)
        assert (side.target.epochs_total, side.nontarget.epochs_total) == (24, 120)
    sheet = ANALYSIS.sheet(result)
    assert sheet.measures[0].dry == result.pairs[0].dry.difference_uv
    assert all(len(row) == len(grid.header) for grid in sheet.grids for row in grid.rows)


def test_a_negative_p300_is_found_when_asked_for():
    found = analyse(speller(-12), DRY, P300Method(polarity="negative")).pairs[0].dry
    assert found.difference_uv < -9
    assert found.latency_ms == pytest.approx(350, abs=15)


def test_noise_is_not_called_a_p300():
    result = analyse(speller(0), DRY, P300Method())
    assert result.pairs[0].dry.clear is False
    assert "noise could explain" in ANALYSIS.sheet(result).finding


def test_one_class_alone_gives_null_and_says_why():
    result = analyse(speller(labels=("target",) * 3), DRY, P300Method())
    assert (result.pairs[0].dry.difference_uv, result.pairs[0].dry.latency_ms) == (None, None)
    assert any("no non-target epoch" in warning for warning in result.warnings)
    assert "No signal has both" in ANALYSIS.sheet(result).finding


def test_an_onset_cannot_be_of_both_classes():
    session = speller()
    doubled = Session(session.streams, (*session.events, Event(TARGETS_S[0], "nontarget")))
    with pytest.raises(AnalysisError, match="both targets and non-targets"):
        analyse(doubled, DRY, P300Method())
    with pytest.raises(ParameterError, match="labels of their own"):
        P300Method(events=("Nontarget",))


@pytest.mark.parametrize("count", [0, 1, 2])
def test_fault_14_next_to_no_samples_are_explained(count):
    with pytest.raises(AnalysisError, match="no triggers and no events"):
        analyse(Session((make_stream("dry", 300, {"Cz": np.arange(count)}),)), DRY, P300Method())
