import ctypes
import math
import sys
from types import ModuleType

import numpy as np
import pytest

from app.drivers import make_driver
from devices.driver import Found, Impedances
from processing.errors import DeviceError, ParameterError
from tests.devices.amplifiers.rigs import FakeLibrary, collect, connected, fake_pygds, pulses, ramp

SERIAL = "UB-2014.01.02"
DRY_AND_GEL_APART = "&channels=9,1,2,3&rate_hz=1200&common_ground=A,B,C,D&common_reference=a,b"


@pytest.fixture
def dll(tmp_path):
    return FakeLibrary("gusbamp", tmp_path)


@pytest.fixture(params=["dll", "pygds"])
def library(request, tmp_path):
    return request.getfixturevalue("dll").path if request.param == "dll" else fake_pygds(tmp_path)[0]


def test_the_chosen_inputs_come_in_the_amplifiers_order(library):
    with connected(f"gusbamp?library={library}{DRY_AND_GEL_APART}") as (driver, info):
        got = collect(driver, 200)
    assert (info.labels, info.rate_hz, info.device) == (
        ["Ch1", "Ch2", "Ch3", "Ch9"],
        1200,
        f"g.USBamp {SERIAL}",
    )
    assert np.array_equal(got.samples, ramp(got.numbers, 16)[:, [0, 1, 2, 8]])
    assert np.array_equal(got.trigger, pulses(got.numbers))


def test_without_a_trigger_the_last_input_is_a_channel(library):
    with connected(f"gusbamp?library={library}&trigger=false") as (driver, info):
        assert not info.has_trigger and collect(driver, 1).samples[0, -1] == -1500


def test_an_impedance_check_pauses_the_stream_and_an_error_code_is_no_impedance(library):
    with connected(f"gusbamp?library={library}{DRY_AND_GEL_APART}") as (driver, _):
        driver.check_impedance(True)
        reading = collect(driver, lambda got: got.of(Impedances)).of(Impedances)[0]
        driver.check_impedance(False)
        assert collect(driver, 100).losses == {0: None}
    assert reading.ohms == pytest.approx({"Ch1": 1e3, "Ch2": 2e3, "Ch3": math.nan, "Ch9": 9e3}, nan_ok=True)


def test_find_lists_the_free_amplifiers(library):
    driver = make_driver(f"gusbamp?library={library}", "wet")
    assert driver.find(driver.settings) == [Found(f"gusbamp:{SERIAL}", "g.USBamp")]
    with connected(f"gusbamp?library={library}"):
        assert driver.find(driver.settings) == []


@pytest.mark.parametrize(
    ("target", "settings", "words"),
    [
        ("UB-1", "", f"serial number UB-1. Choose one of: gusbamp:{SERIAL}"),
        (SERIAL, "&rate_hz=38400", "[Rr]ate"),
    ],
)
def test_a_refusal_is_explained_and_leaves_the_amplifier_free(library, target, settings, words):
    driver = make_driver(f"gusbamp:{target}?library={library}{settings}", "wet")
    with pytest.raises(DeviceError, match=words):
        driver.open()
    assert driver.find(driver.settings)


def test_the_dll_is_given_every_setting_and_gets_all_back(dll):
    with connected(f"gusbamp?library={dll.path}{DRY_AND_GEL_APART}") as (driver, _):
        collect(driver, 1)
    blocks = {name: list(dll.variable(name, ctypes.c_int * 4)) for name in ("ground", "reference")}
    assert blocks == {"ground": [1, 1, 1, 1], "reference": [1, 1, 0, 0]}
    assert (dll["rate"], dll["scans"], dll["mode"], dll["short_cut"], dll["bipolar"]) == (1200, 64, 0, 0, 0)
    assert dll["band_pass"] == dll["notch"] == 0xFFFF - 0b1_0000_0111
    assert (dll["open"], dll["events"]) == (0, 0)


def test_pygds_is_given_every_setting(tmp_path):
    path, fake = fake_pygds(tmp_path)
    with connected(f"gusbamp?library={path}{DRY_AND_GEL_APART}"):
        device = fake.applied
    assert (device.CommonGround, device.CommonReference) == ([1, 1, 1, 1], [1, 1, 0, 0])
    assert (device.SamplingRate, device.NumberOfScans) == (1200, 64)
    assert not (device.CounterEnabled or device.ShortCutEnabled or device.InternalSignalGenerator.Enabled)
    assert {(c.BandpassFilterIndex, c.NotchFilterIndex, c.BipolarChannel) for c in device.Channels} == {
        (-1, -1, 0)
    }
    assert not fake.open


def test_the_single_line_of_older_hardware_reads_as_code_1(dll):
    dll["single_line"] = 1
    with connected(f"gusbamp?library={dll.path}") as (driver, _):
        got = collect(driver, 70)
    assert np.array_equal(got.trigger, pulses(got.numbers) > 0)


def test_a_short_transfer_is_not_taken_for_samples(dll):
    dll["short_transfer"] = 1
    with (
        connected(f"gusbamp?library={dll.path}") as (driver, _),
        pytest.raises(DeviceError, match="were lost"),
    ):
        collect(driver, 1)


def test_of_two_amplifiers_neither_is_guessed(tmp_path):
    path, fake = fake_pygds(tmp_path)
    fake.serials.append("UB-2016.05.06")
    with pytest.raises(DeviceError, match=r"several. Choose one of: .*UB-2016.05.06"):
        make_driver(f"gusbamp?library={path}", "wet").open()


def test_an_installed_pygds_is_preferred_and_may_not_print_to_standard_output(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(fake_pygds(tmp_path)[0].parent)
    capsys.readouterr()
    try:
        with connected("gusbamp"):
            assert SERIAL in sys.modules["pygds"].fake.open
    finally:
        sys.modules.pop("pygds", None)
    assert capsys.readouterr().out == ""


def test_the_other_package_named_pygds_is_passed_over_for_the_dll(dll, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygds", ModuleType("pygds"))
    monkeypatch.setenv("PATH", str(dll.path.parent))
    with pytest.raises(DeviceError, match=r"not g.tec's.*gUSBamp.dll was not found. Install"):
        make_driver("gusbamp", "wet").open()
    dll.path.with_name("gUSBamp.dll").symlink_to(dll.path)
    with connected("gusbamp"):
        assert dll["open"]


@pytest.mark.parametrize(
    "settings", ["channels=", "channels=1,1", "channels=17", "common_ground=E", "rate_hz=300"]
)
def test_impossible_settings_are_refused_before_anything_is_opened(settings):
    with pytest.raises(ParameterError, match=settings.partition("=")[0]):
        make_driver(f"gusbamp?{settings}", "wet")
