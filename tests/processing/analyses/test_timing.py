from dataclasses import replace

import numpy as np
import pytest

from app.analysis import run_preset
from app.presets import load_method
from app.simulation import simulate
from processing.errors import AnalysisError
from processing.session import Event, Session
from storage.session_writer import write_session
from tests.builders import make_stream


def timing(session, **changes):
    return run_preset(session, load_method("timing", changes=changes))


@pytest.fixture(scope="module")
def short():
    return simulate("timing-check", 1, {"probes": 20, "ready_s": 0})


@pytest.mark.parametrize(
    ("stimulus", "delay_ms", "jitter_ms"), [("light", 18, 2), ("sound", 42, 3), ("light", 25, 0)]
)
def test_it_recovers_the_simulators_delay_and_jitter(stimulus, delay_ms, jitter_ms):
    settings = {"probe_delay_ms": delay_ms, "probe_jitter_ms": jitter_ms}
    found = timing(simulate("timing-check", 1, {"stimulus": stimulus}, settings=settings)).overall
    assert (found.stream, found.channel, found.probes_seen) == ("dry", "X1", 100)
    # Three standard errors of 100 probes, each also blurred by 0.96 ms of sampling.
    assert found.delay_ms == pytest.approx(delay_ms, abs=0.3 * np.hypot(jitter_ms, 0.96))
    assert found.jitter_ms == pytest.approx(jitter_ms, abs=0.6)


def test_a_noisy_sensor_that_swings_down_before_its_trigger_and_misses_some():
    rng = np.random.default_rng(2)
    triggers_s, times_s = np.arange(1, 41) + rng.random(40) / 10, np.arange(43_000) / 1000
    sensor, line = 300 + rng.normal(0, 5, len(times_s)), np.zeros(len(times_s))
    for index, trigger_s in enumerate(triggers_s):
        line[(times_s >= trigger_s) & (times_s < trigger_s + 0.02)] = 4
        if index % 10:
            sensor -= np.interp(times_s - trigger_s + 0.012, [-0.002, 0.002, 0.1, 0.104], [0, 500, 500, 0])
    stream = make_stream("wet", 1000, {"Cz": rng.normal(0, 900, len(line)), "Aux": sensor}, trigger=line)
    result = timing(Session((stream,)), events=["4"])
    assert (result.overall.channel, result.overall.probes_seen) == ("Aux", 36)
    assert result.overall.delay_ms == pytest.approx(-12, abs=0.2)
    assert "4 probes" in result.warnings[0]


def test_eeg_never_passes_for_a_sensor(short):
    for label in short.stream("dry").labels:
        if label != "X1":
            with pytest.raises(AnalysisError, match=f"{label} does not follow the probes"):
                timing(short, channel=label)
    with pytest.raises(AnalysisError, match="No channel follows"):
        timing(replace(short, streams=short.streams[1:]))


def test_a_wrong_channel_or_session_says_what_there_is(short):
    with pytest.raises(AnalysisError, match=r"no channel 'X9'.*X1"):
        timing(short, channel="X9")
    with pytest.raises(AnalysisError, match=r"Run the protocol timing-check.*'tone'"):
        timing(replace(short, events=(Event(1.0, "tone"),)))


def test_the_command_gives_the_delay_and_says_how_to_apply_it(wetdry, short, tmp_path):
    write_session(tmp_path / "check.h5", short)
    found = wetdry("analyze", "timing", tmp_path / "check.h5", "--set", "channel=dry:x1", "--json").json
    assert found["overall"]["delay_ms"] == pytest.approx(18, abs=1.5)
    assert found["simulated"]
    printed = wetdry("analyze", "timing", tmp_path / "check.h5").out
    assert f"(stimulus_delay_ms) to {found['overall']['delay_ms']:.1f}." in printed
