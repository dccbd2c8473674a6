import numpy as np
import pytest

from app.drivers import make_driver
from devices.driver import Battery, Marker
from devices.emulators.cyton import CytonEmulator
from devices.emulators.wire import Faults
from processing.errors import DeviceError
from tests.devices.amplifiers.rigs import SteppedClock, collect, connected, needs_pseudo_terminals, ramp

shim = pytest.importorskip("brainflow.board_shim")


def test_the_synthetic_board_gives_what_brainflow_itself_saves(tmp_path):
    with connected("brainflow:SYNTHETIC_BOARD") as (driver, info), connected("brainflow:-1", "wet"):
        driver.board.add_streamer(f"file://{tmp_path / 'own.csv'}:w")
        driver.board.insert_marker(1)
        got = collect(driver, lambda got: got.of(Marker))
        driver.board.insert_marker(2.5)
        got.packets += collect(driver, lambda got: got.of(Marker)).packets
    own = np.loadtxt(tmp_path / "own.csv", ndmin=2)
    markers = got.of(Marker)
    assert [marker.label for marker in markers] == ["1", "2.5"]
    assert got.samples[[m.sample for m in markers]] == pytest.approx(
        own[own[:, 31] != 0, 1:17], rel=1e-5, abs=1e-5
    )
    assert (info.rate_hz, info.labels[:3], info.simulated) == (250, ["Fz", "C3", "Cz"], True)
    assert 0 < got.of(Battery)[0].percent <= 100


@needs_pseudo_terminals
def test_fault_12_a_cytons_losses_are_counted_through_brainflow_too():
    board = CytonEmulator(ramp(np.arange(3000), 8), speed=10, faults=Faults(dropped=range(90, 97)))
    with (
        board,
        connected(f"brainflow:cyton?serial_port={board.port}", clock=SteppedClock()) as (driver, info),
    ):
        got = collect(driver, 300)
    assert got.losses == {90: 7} and not info.simulated
    assert got.samples == pytest.approx(ramp(got.numbers, 8), abs=0.012)


def test_find_names_the_boards_and_a_wrong_name_or_setting_is_explained():
    driver = make_driver("brainflow:dsi24", "dry")
    assert {"brainflow:synthetic", "brainflow:cyton-daisy"} <= {
        f.address for f in driver.find(driver.settings)
    }
    with pytest.raises(DeviceError, match="no EEG board 'dsi24'"):
        driver.open()
    with pytest.raises(DeviceError, match=r"INVALID_ARGUMENTS.*serial_port"):
        make_driver("brainflow:cyton", "dry").open()
