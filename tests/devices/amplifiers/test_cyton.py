import math

import numpy as np
import pytest

from app.drivers import make_driver
from devices.amplifiers.cyton import board
from devices.amplifiers.cyton.packets import CytonDecoder
from devices.driver import Impedances
from devices.emulators.cyton import CytonEmulator
from devices.emulators.pseudo_terminal import SerialEmulator
from devices.emulators.wire import Faults
from processing.errors import DeviceError
from tests.devices.amplifiers.rigs import (
    SteppedClock,
    collect,
    connected,
    needs_pseudo_terminals,
    pulses,
    ramp,
    wait_until,
)

pytestmark = needs_pseudo_terminals

NUMBERS = np.arange(3000)
HALF_A_COUNT_UV = 0.012


def stream(emulator, count, settings=""):
    """The clock stands still, so that a busy computer cannot make the driver doubt the counter."""
    with emulator, connected(f"cyton:{emulator.port}{settings}", clock=SteppedClock()) as (driver, info):
        return collect(driver, count), info


def test_counts_become_microvolts_as_openbcis_manual_says():
    values = "000001 FFFFFF 7FFFFF 800000" + "000000" * 4
    packets = b"".join(bytes.fromhex(f"A0 {number:02x} {values} 000000000000 C0") for number in range(3))
    rows, counts = CytonDecoder(daisy=False, gain=24).feed(packets)
    assert counts.tolist() == [0, 1]
    assert rows.samples[0, :4] == pytest.approx([0.0223517, -0.0223517, 187500, -187500], rel=1e-5)


def test_a_real_recording_gives_what_brainflows_own_driver_gives(data):
    shim = pytest.importorskip("brainflow.board_shim")
    path = data / "openbci" / "gui_v6_blinks_alpha.txt"
    sent = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9), max_rows=500)
    ours, _ = stream(CytonEmulator(sent, speed=10), 500)
    with CytonEmulator(sent, speed=10) as emulator:
        shim.BoardShim.disable_board_logger()
        parameters = shim.BrainFlowInputParams()
        parameters.serial_port = emulator.port
        peer = shim.BoardShim(0, parameters)
        peer.prepare_session()
        peer.start_stream()
        wait_until(lambda: peer.get_board_data_count() >= 500)
        theirs = peer.get_board_data(500)[1:9].T
        peer.release_session()
    assert ours.samples[:500] == pytest.approx(theirs, rel=1e-6)
    assert ours.samples[:500] == pytest.approx(sent, abs=HALF_A_COUNT_UV + 0.004)


@pytest.mark.parametrize(
    ("settings", "channels", "rate_hz"), [("", 16, 125), ("?gain=6", 16, 125), ("?daisy=false", 8, 250)]
)
def test_a_daisy_doubles_the_channels_and_halves_the_rate(settings, channels, rate_hz):
    got, info = stream(CytonEmulator(ramp(NUMBERS, 16), speed=20), 300, settings)
    assert (len(info.channels), info.rate_hz, got.losses) == (channels, rate_hz, {})
    assert got.samples == pytest.approx(ramp(got.numbers, channels), abs=4 * HALF_A_COUNT_UV)


@pytest.mark.parametrize("channels", [8, 16])
def test_fault_12_dropped_and_damaged_packets_are_counted_and_the_rest_stay_put(channels):
    faults = Faults(
        dropped={40, *range(250, 254), *range(600, 700)},
        cut_short=range(101, 240, 10),
        corrupted={300, 401},
        corrupted_byte=1,
        largest_piece=100,
    )
    emulator = CytonEmulator(ramp(NUMBERS, channels), d11=pulses(NUMBERS) & 1, speed=20, faults=faults)
    got, _ = stream(emulator, 700, "?trigger_pin=D11")
    spoilt = {*faults.dropped, *faults.cut_short, *faults.corrupted}
    missing = {(packet - 1) // 2 for packet in spoilt} if channels == 16 else spoilt
    assert set(range(got.numbers[-1])) - set(got.numbers) == missing
    assert got.samples == pytest.approx(ramp(got.numbers, channels), abs=HALF_A_COUNT_UV)
    assert np.array_equal(got.trigger, pulses(got.numbers) & 1)


@pytest.mark.parametrize("channels", [8, 16])
def test_fault_12_impedances_are_measured_with_no_command_sent_while_streaming(channels):
    ohms = np.geomspace(5e3, 5e6, channels)
    ohms[3] = 1e9  # Off the head, so that the input rails.
    eeg = np.random.default_rng(1).normal(2000, 5, (1000, channels))
    emulator = CytonEmulator(eeg, impedances_ohm=ohms, speed=40)
    with emulator, connected(f"cyton:{emulator.port}", clock=SteppedClock()) as (driver, info):
        driver.check_impedance(True)
        during = collect(driver, lambda got: len(got.of(Impedances)) == channels)
        driver.check_impedance(False)
        after = collect(driver, 50)
        assert not emulator.driven and not emulator.commands_while_streaming
    measured = {label: value for reading in during.of(Impedances) for label, value in reading.ohms.items()}
    ohms[3] = math.nan
    assert measured == pytest.approx(
        dict(zip(info.labels, ohms, strict=True)), rel=0.01, abs=300, nan_ok=True
    )
    assert during.count == 0 and after.losses == {0: None} and after.samples.std() < 6


def test_closing_in_a_check_switches_the_current_off():
    with CytonEmulator(ramp(NUMBERS, 8)) as emulator:
        with connected(f"cyton:{emulator.port}") as (driver, _):
            driver.check_impedance(True)
            assert emulator.driven == {0}
        assert not emulator.driven


def test_a_board_that_is_off_is_told_from_a_port_with_no_cyton(monkeypatch):
    dongle = CytonEmulator(ramp(NUMBERS, 8), switched_on=False)
    with dongle, pytest.raises(DeviceError, match=r"failed to poll Host.*Switch the board to PC"):
        make_driver(f"cyton:{dongle.port}", "dry").open()
    monkeypatch.setattr(board, "REPLY_S", 0.1)
    with SerialEmulator() as mute, pytest.raises(DeviceError, match="No Cyton answered"):
        make_driver(f"cyton:{mute.port}", "dry").open()


def test_a_port_that_is_missing_or_in_use_says_so(tmp_path):
    with pytest.raises(DeviceError, match="There is no serial port"):
        make_driver(f"cyton:{tmp_path / 'ttyUSB9'}", "dry").open()
    emulator = CytonEmulator(ramp(NUMBERS, 8))
    with emulator, connected(f"cyton:{emulator.port}"), pytest.raises(DeviceError, match="is in use"):
        make_driver(f"cyton:{emulator.port}", "wet").open()
