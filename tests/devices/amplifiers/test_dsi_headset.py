import ctypes
import math

import numpy as np
import pytest

from app.drivers import make_driver
from devices.driver import Battery, Impedances
from processing.errors import DeviceError
from processing.stream import Kind
from tests.devices.amplifiers.rigs import FakeLibrary, SteppedClock, collect, connected, pulses, ramp


@pytest.fixture
def fake(tmp_path):
    return FakeLibrary("libdsi", tmp_path)


def address(fake, settings="", port="COM4"):
    return f"dsi:{port}?library={fake.path}{settings}"


def test_the_headset_is_described_against_pz_like_dsi_streamer(fake):
    with connected(address(fake)) as (_, info):
        assert (info.device, info.rate_hz, info.reference) == ("DSI-24 SN:1234", 300, "Pz")
        assert [c.label for c in info.channels if c.kind is not Kind.UNUSED] == ["P3", "C3", "T3", "A2"]
        assert (info.has_trigger, info.delay_samples) == (True, 0)
    assert fake["headsets"] == 0


def test_the_settings_reach_the_library(fake):
    fake["minor_version"] = 8
    with connected(address(fake, "&montage=C3,Pz&reference=&rate_hz=600")) as (driver, info):
        assert (info.labels, info.rate_hz, info.reference) == (["C3", "Pz"], 600, "A1/2+A2/2")
        assert (info.has_trigger, info.delay_samples) == (False, 16)
        assert collect(driver, 1).samples[0].tolist() == [-100, -200]
        driver.reset()
    assert fake["resets"] == 1


@pytest.mark.parametrize(("scale", "settings"), [(1, ""), (1e6, ""), (1e6, "&impedance_unit=ohm")])
def test_impedances_come_in_ohms_once_the_driver_has_settled(fake, scale, settings):
    fake.variable("impedance_scale", ctypes.c_double).value = scale
    clock = SteppedClock()
    with connected(address(fake, settings), clock=clock) as (driver, _):
        driver.check_impedance(True)
        assert not collect(driver, 5).of(Impedances)
        clock.now_s += 2
        (reading,) = collect(driver, 5).of(Impedances)
    expected = {"P3": 250e3, "C3": 1.5e6, "T3": 12e6, "A2": math.nan, "CMF": 600e3}
    assert reading.ohms == pytest.approx(expected, nan_ok=True)
    assert not fake["impedance_on"]


def test_the_fuller_battery_is_reported_when_it_changes(fake):
    with connected(address(fake)) as (driver, _):
        assert collect(driver, 20).of(Battery) == [Battery(80)]
        fake.variable("batteries", ctypes.c_double * 2)[1] = 5
        assert collect(driver, 20).of(Battery) == [Battery(12)]


def test_fault_12_samples_lost_in_the_air_are_counted_exactly(fake):
    fake["speed"], fake["skip_at"], fake["skip"] = 10, 45, 9
    with connected(address(fake)) as (driver, _):
        got = collect(driver, 150)
    assert got.losses == {45: 9}
    assert np.array_equal(got.samples, ramp(got.numbers, 6))
    assert np.array_equal(got.trigger, pulses(got.numbers))


@pytest.mark.parametrize(
    ("port", "settings", "words"),
    [
        ("COM9", "", "failed to open the serial port. Check that the headset is on"),
        ("COM4", "&rate_hz=900", "rate is locked"),
        ("COM4", "&montage=Oz", "no source matches"),
        ("", "", "No serial port was named"),
    ],
)
def test_the_librarys_errors_are_passed_on_and_nothing_stays_open(fake, port, settings, words):
    with pytest.raises(DeviceError, match=words):
        make_driver(address(fake, settings, port), "dry").open()
    assert fake["headsets"] == 0


def test_a_missing_broken_or_foreign_library_says_where_to_get_the_right_one(tmp_path):
    (tmp_path / "text.dll").write_text("not a library")
    foreign = FakeLibrary("gusbamp", tmp_path).path
    for name, words in {
        "gone.dll": "was not found",
        "text.dll": "64-bit",
        foreign: "no function DSI_",
    }.items():
        with pytest.raises(DeviceError, match=f"{words}.*Wearable Sensing"):
            make_driver("dsi:COM4", "dry", {"library": str(tmp_path / name)}).open()
