import numpy as np
import pytest

from app.analysis import run_preset
from app.presets import load_method
from app.simulation import simulate
from benchmarks.calibration import fits as calibration_fits
from processing.analyses.classify import scoring
from processing.analyses.classify.network import Network, Slopes, random_network
from processing.errors import ParameterError
from processing.session import Event, Session, Span
from tests.builders import make_stream

RATE_HZ = 100


def classify(session, **changes):
    preset = load_method("classify", changes={"random_folds": 0} | changes)
    result = run_preset(session, preset)
    preset.analysis.sheet(result)
    return result


def alternating(alpha_uv=10.0, rate_hz=RATE_HZ, **notes):
    """Ten trials of 10 s. The first, third and so on hold a 10 Hz rhythm."""
    times_s = np.arange(100 * rate_hz) / rate_hz
    rhythm = alpha_uv * np.sin(2 * np.pi * 10 * times_s) * (times_s % 20 < 10)
    noise = np.random.default_rng(0).normal(0, 5, len(times_s))
    return Session((make_stream("dry", rate_hz, {"O1": rhythm + noise}),), **notes)


BLOCKS = tuple(Span(10.0 * n, 10.0 * n + 10, "ab"[n % 2]) for n in range(10))


def test_a_step_equals_the_textbook_one_from_a_numerical_jacobian():
    rng = np.random.default_rng(1)
    inputs, weights, errors = rng.random((7, 4)), rng.uniform(0.5, 2, 7), rng.normal(size=(7, 3))
    start = random_network(4, 5, 3, rng)

    def flat(network):
        return np.concatenate([network.first.ravel(), network.second.ravel()])

    def outputs(x):
        return (
            Network(x[:25].reshape(5, 5), x[25:].reshape(6, 3)).outputs(inputs) * weights[:, None]
        ).ravel()

    x = flat(start)
    jacobian = np.array([(outputs(x + h) - outputs(x - h)) / 2e-6 for h in 1e-6 * np.eye(len(x))]).T
    expected = np.linalg.solve(jacobian.T @ jacobian + 0.3 * np.eye(len(x)), jacobian.T @ errors.ravel())
    assert flat(Slopes(start, inputs, weights).step(errors, 0.3)) - x == pytest.approx(expected, abs=1e-6)


def test_no_trial_is_split_between_training_and_testing():
    tasks, trials = np.repeat([0, 1], 12), np.concatenate([np.repeat([0, 2, 5], 4), np.zeros(12, int)])
    folds = scoring.folds_by_trial(scoring.Examples(np.empty((24, 1)), tasks, trials))
    assert folds.tolist() == [0] * 4 + [1] * 4 + [2] * 4 + [0] * 4 + [1] * 4 + [2] * 4


@pytest.mark.parametrize(
    ("notes", "changes"),
    [
        ({"spans": BLOCKS}, {}),
        (
            {"events": tuple(Event(x.start_s, x.label) for x in BLOCKS)},
            {"events": "a,b", "after_event_s": "0 10"},
        ),
        ({}, {"task_spans": [f"{x.label}:{x.start_s}-{x.stop_s}" for x in BLOCKS]}),
    ],
)
def test_tasks_come_from_blocks_events_or_times(notes, changes):
    result = classify(alternating(**notes), **changes)
    side = result.pairs[0].dry
    assert result.overall.tasks == ("a", "b") and side.folds == 5
    assert side.confusion.sum(axis=1).tolist() == [45, 45]
    assert side.accuracy > 0.9 and side.p < 0.001


def test_nothing_is_found_in_noise():
    low, high = classify(alternating(0.0, spans=BLOCKS)).pairs[0].dry.accuracy_interval
    assert low < 0.5 < high


@pytest.mark.parametrize(
    ("session", "changes", "cause"),
    [
        (alternating(spans=BLOCKS[::2]), {}, "but has 1"),
        (alternating(), {"task_spans": "a:0-7; b:10-50"}, "a has 6 clean seconds"),
        (alternating(rate_hz=64, spans=BLOCKS), {}, "too low"),
        (Session((make_stream("dry", 100, {"O1": np.zeros(10_000)}),), spans=BLOCKS), {}, "flat"),
    ],
)
def test_what_cannot_be_classified_gives_null_and_why(session, changes, cause):
    result = classify(session, **changes)
    assert result.pairs[0].dry.accuracy is None and cause in " ".join(result.warnings)


def test_a_second_cannot_belong_to_two_tasks():
    with pytest.raises(ParameterError, match="overlap"):
        classify(alternating(), task_spans="a:0-30; b:20-50")


def test_the_simulated_subjects_tasks_are_told_apart_by_both_systems():
    result = classify(simulate("mental-tasks", 1, {"task_s": 12, "rounds": 3}))
    assert result.overall.chance == pytest.approx(1 / 3)
    assert min(result.pairs[0].dry.accuracy_interval[0], result.pairs[0].wet.accuracy_interval[0]) > 0.4


@pytest.mark.parametrize("shuffle", [False, True])
def test_real_rest_against_arithmetic(data, wetdry, shuffle):
    changes = ("--set", f"shuffle_labels={shuffle}", "--set", "random_folds=0")
    result = wetdry("analyze", "classify", *sorted((data / "mental").glob("*.edf")), *changes, "--json").json
    low, high = result["pairs"][0]["dry"]["accuracy_interval"]
    assert low < 0.5 < high if shuffle else low > 0.85
    assert "one trial" in " ".join(result["warnings"])


def test_intervals_and_tests_are_as_sure_as_they_claim():
    assert [rate.claim for rate in calibration_fits.rates(12) if not rate.holds] == []
