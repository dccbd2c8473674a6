import numpy as np
import pytest

from app.simulation import simulate
from processing.channels.suggestions import infos
from processing.errors import ParameterError
from processing.protocols.cursor import WINDOW_S, MuSteering, cursor_signals, mu_power
from processing.protocols.plan import CursorSource


@pytest.fixture(scope="module")
def session():
    changes = {"execution_trials": 0, "imagery_trials": 0, "feedback_trials": 5, "rest_s": 3}
    return simulate("motor-imagery", 1, changes)


def test_the_power_of_a_sine_is_half_its_amplitude_squared_whatever_the_drift():
    times_s = np.arange(225) / 300
    wave = (
        6 * np.sin(2 * np.pi * 10.5 * times_s) + 5000 + 900 * times_s + 40 * np.sin(2 * np.pi * 60 * times_s)
    )
    assert mu_power(wave, 300) == pytest.approx(18, rel=0.03)


@pytest.mark.parametrize("system", ["dry", "wet"])
def test_the_simulated_subject_steers_to_its_targets(session, system):
    stream, steering = session.stream(system), MuSteering()
    signals = cursor_signals(CursorSource(system), infos(session))
    travelled = dict.fromkeys(session.events, 0.0)
    for time_s in np.arange(2.0, session.events[-1].time_s + 4, 0.1):
        window = stream.data[slice(*stream.sample_at([time_s - WINDOW_S, time_s]))].astype(float)
        target = next((event for event in session.events if 0 <= time_s - event.time_s < 4), None)
        powers = (mu_power(window[:, x.columns] @ x.weights, stream.rate_hz) for x in signals)
        speed = steering.speed(*powers, resting=target is None)
        if target:
            travelled[target] += speed
    assert sum((way > 0) == (event.label == "right") for event, way in travelled.items()) >= 9


def test_unequal_contact_and_dead_channels_steer_nothing():
    steering = MuSteering()
    assert steering.speed(1.0, 30.0, resting=True) == steering.speed(2.0, 60.0, resting=False) == 0
    assert steering.speed(0.0, 5.0, resting=True) == steering.speed(np.nan, 5.0, resting=True) == 0
    assert steering.speed(0.5, 30.0, resting=False) > 0


def test_one_system_never_stands_in_for_the_other(session):
    with pytest.raises(ParameterError, match="C3 from the wet electrodes"):
        cursor_signals(CursorSource("wet"), {"dry": session.stream("dry").info})
