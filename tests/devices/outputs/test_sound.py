import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from devices.outputs.sound import Mixer
from devices.outputs.sound_card import find_sound_outputs
from processing.errors import ParameterError
from processing.protocols.tone import Tone

RATE_HZ = 48_000


def fill(mixer, sizes, *, start=0, late_s=lambda: 0.0):
    buffers = [np.ones((size, 2), np.float32) for size in sizes]
    for buffer in buffers:
        mixer.fill(buffer, 50.0 + start / RATE_HZ + late_s())
        start += len(buffer)
    return np.concatenate(buffers)


def test_a_tone_is_the_same_in_both_ears_however_the_buffers_cut_it():
    mixer = Mixer(RATE_HZ)
    mixer.play(Tone(440, 50, 5, -6), 1234)
    audio = fill(mixer, np.random.default_rng(1).integers(1, 400, 40))
    ramp = 0.5 - 0.5 * np.cos(np.pi * np.arange(240) / 240)
    expected = np.zeros(len(audio))
    expected[1234 : 1234 + 2401] = np.concatenate([ramp, np.ones(1921), ramp[::-1]]) * 0.501187
    expected *= np.sin(2 * np.pi * 440 * (np.arange(len(audio)) - 1234) / RATE_HZ)
    assert audio == pytest.approx(np.column_stack([expected, expected]), abs=1e-5)


def test_a_tone_asked_for_too_late_is_played_whole_and_says_when():
    mixer = Mixer(RATE_HZ)
    fill(mixer, [480] * 10)
    frame = mixer.play(Tone(), 100)
    audio = fill(mixer, [480] * 20, start=4800)[:, 0]
    assert np.flatnonzero(audio)[0] + 4800 == frame + 1
    assert np.count_nonzero(np.abs(audio) > 0.0999) >= 160  # Each crest of the 80 ms between the ramps.


def test_callbacks_that_are_kept_waiting_do_not_move_the_clock():
    mixer, rng = Mixer(RATE_HZ), np.random.default_rng(1)
    fill(mixer, [480] * 100, late_s=lambda: 0.008 * (rng.random() < 0.2))
    assert mixer.time_of(96_000) == pytest.approx(52.0, abs=1e-6)
    assert mixer.frame_at(52.0) == 96_000


def test_after_an_underrun_the_clock_moves_at_once():
    mixer = Mixer(RATE_HZ)
    fill(mixer, [480] * 100)
    mixer.fill(np.zeros((480, 2), np.float32), 51.3, after_gap=True)
    assert mixer.time_of(96_000) == pytest.approx(52.3)


def test_a_pitch_that_would_alias_is_refused():
    with pytest.raises(ParameterError, match="pitch under 8000 Hz"):
        Tone(pitch_hz=9000).render(16_000)


@pytest.mark.skipif(sys.platform != "linux", reason="needs ALSA's null device")
def test_portaudio_refuses_a_missing_card_and_one_that_keeps_no_time(tmp_path):
    (tmp_path / "alsa.conf").write_text("pcm.!default { type null }")
    script = """
from devices.outputs.sound_card import *
for name in ["unplugged", find_sound_outputs()[0]]:
    try:
        SoundCard(name)
    except DeviceError as error:
        print(error)
"""
    alone = os.environ | {"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf"), "JACK_NO_START_SERVER": "1"}
    printed = subprocess.run([sys.executable, "-c", script], env=alone, capture_output=True, text=True)
    if "without PortAudio" in printed.stderr:
        pytest.skip("PortAudio is not installed")
    assert "'unplugged' is not there" in printed.stdout
    assert "'default (ALSA)' does not keep time" in printed.stdout


@pytest.mark.parametrize("can_restart", [True, False])
def test_cards_are_listed_with_or_without_sounddevices_private_restart(monkeypatch, can_restart):
    cards = [{"name": "Built in", "index": 0, "hostapi": 0, "max_output_channels": 2}]
    library = SimpleNamespace(
        PortAudioError=RuntimeError,
        query_hostapis=lambda: [{"name": "ALSA", "default_output_device": 0}],
        query_devices=lambda: cards,
    )
    if can_restart:
        library._terminate = lambda: None
        library._initialize = lambda: cards.append(cards[0] | {"name": "USB", "index": 1})
    monkeypatch.setitem(sys.modules, "sounddevice", library)
    assert find_sound_outputs() == ["Built in (ALSA)", "USB (ALSA)"][: 1 + can_restart]
