import json
import time
from pathlib import Path

import numpy as np
import pytest

from app.device_check.verdict import judge
from app.device_check.watching import Watch
from devices.driver import Chunk, Driver, Impedances
from devices.emulators.dsi_streamer import DsiStreamerEmulator
from devices.emulators.pseudo_terminal import SerialEmulator
from devices.emulators.wire import Faults
from processing.errors import DeviceError
from processing.stream import Channel, StreamInfo
from tests.devices.amplifiers.rigs import SteppedClock, needs_pseudo_terminals, pulses, wait_until

NOISE = np.random.default_rng(1).normal(100, 10, (10_000, 3)).astype(np.float32)


class Bench(Driver):
    """An amplifier whose reads step the clock, with a trigger output wired to it."""

    can_check_impedance = True

    def __init__(
        self, true_rate_hz=250, samples=NOISE, wiring=lambda code: code, fails_at=None, stops_at=None
    ):
        super().__init__("", None, clock=SteppedClock())
        self._true_rate_hz, self._samples, self._wiring = true_rate_hz, samples, wiring
        self._fails_at, self._stops_at = fails_at, stops_at
        self._next = self._code = self._checking = 0

    def open(self):
        return StreamInfo(tuple(map(Channel, "ABC")), 250.0, has_trigger=True, range_uv=1000.0)

    def send(self, code):
        self._code = self._wiring(code)

    def check_impedance(self, on):
        self._checking = on

    def read(self, timeout_s):
        self.clock.now_s += 25 / self._true_rate_hz
        if self._checking:
            return [Impedances({"A": 5e3, "B": float("nan")})]
        if self._next == self._stops_at:
            return []
        self._next += 25
        if self._next == self._fails_at:
            raise DeviceError("The cable came out. Plug it in.")
        trigger, self._code = np.array([self._code] * 5 + [0] * 20, np.int32), 0
        return [Chunk(self._samples[self._next - 25 : self._next], trigger)]

    def close(self):
        pass


@pytest.fixture(autouse=True)
def no_waiting(request, monkeypatch):
    if "wetdry" not in request.fixturenames:
        monkeypatch.setattr(time, "sleep", lambda _: None)


def checked(bench, *, pulsed=False):
    watch = Watch(lambda: bench, bench.clock)
    watch.stream(30, bench if pulsed else None, lambda _: None)
    watch.measure_impedances()
    return judge("bench", watch)


def test_a_sound_amplifier_passes_with_its_true_rate_and_every_line_proved():
    check = checked(Bench(true_rate_hz=250.05), pulsed=True)
    assert check.passed and check.true_rate_hz == pytest.approx(250.05, abs=0.001)
    assert check.triggers == check.pulses_sent > 80 and list(check.trigger_codes) == [
        1 << n for n in range(8)
    ]
    assert [(c.state, round(c.offset), round(c.noise)) for c in check.channels] == [("live", 100, 10)] * 3
    assert check.contact == {"A": 5e3} and check.notes == (
        "No impedance could be read for B, C. They may have no contact.",
    )


@pytest.mark.parametrize(
    ("bench", "words"),
    [
        ({"true_rate_hz": 256}, "come at 256.0 Hz, not the stated 250 Hz"),
        ({"samples": NOISE * [1, 0, 1] + 0.1}, "Flat: B"),
        ({"samples": np.minimum(NOISE * [1, 1, 9], 1000)}, "Railed: C"),
        ({"samples": NOISE * [np.nan, 1, 1]}, "Not a number: A"),
        ({"fails_at": 1000}, "broke once and lost about 25 samples"),
        ({"stops_at": 5000}, "Nothing came for 10"),
        ({"stops_at": 0}, "sent no samples"),
        ({"wiring": lambda code: 0}, "None of the"),
        ({"wiring": lambda code: {1: 2, 2: 1}.get(code, code)}, "came back as 2, 1, 4"),
    ],
)
def test_each_fault_is_found_and_named(bench, words):
    check = checked(Bench(**bench), pulsed="wiring" in bench)
    assert not check.passed and any(words in fault for fault in check.faults), check.faults


def test_an_amplifier_with_four_lines_passes_with_a_note():
    check = checked(Bench(wiring=lambda code: code & 15), pulsed=True)
    assert check.passed and "codes 16, 32, 64, 128 did not arrive" in check.notes[0]


def test_volts_taken_for_microvolts_are_pointed_out():
    assert "unlike EEG" in checked(Bench(samples=NOISE * 1e-6)).notes[-1]


def test_the_command_counts_losses_and_triggers_and_saves_a_log(wetdry):
    trigger, faults = pulses(np.arange(200)), Faults(dropped=range(30, 35))
    with DsiStreamerEmulator(NOISE[:200], ["C3", "C4", "X1"], trigger, speed=1000, faults=faults) as server:
        outcome = wetdry("check-device", server.address, "--seconds", 1, "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["samples"], found["lost_samples"], found["triggers"]) == (1, 195, 5, 4)
    assert "lost 5 samples" in Path(found["log"]).read_text(encoding="utf-8")


@needs_pseudo_terminals
def test_the_simulator_is_labelled_and_test_pulses_go_to_the_output(wetdry, tmp_path):
    with SerialEmulator() as box:
        outcome = wetdry("check-device", "sim", "--seconds", 1.5, "--trigger", f"serial:{box.port}")
        wait_until(lambda: box.heard)
    assert outcome.out.startswith("SIMULATED") and "Impedance (kΩ)" in outcome.out and box.heard[0] == 0


def test_a_device_that_cannot_be_reached_leaves_a_log_that_is_not_overwritten(wetdry, tmp_path):
    words = ("check-device", f"replay:{tmp_path / 'gone.csv'}", "-o", tmp_path / "log.txt")
    assert wetdry(*words).status == 2 and "gone.csv does not exist" in (tmp_path / "log.txt").read_text()
    assert "already exists" in wetdry(*words).err


def test_find_lists_addresses_without_connecting(wetdry):
    assert (
        wetdry("check-device", "dsi-streamer", "--find", "--json")
        .json["found"][0]["address"]
        .endswith(":8844")
    )
