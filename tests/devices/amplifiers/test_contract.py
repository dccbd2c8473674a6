"""What the recorder relies on, held against every driver."""

import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
import pytest

from app.drivers import make_driver, missing_software
from devices import registry
from devices.amplifiers.gusbamp import driver as gusbamp
from devices.driver import Battery, Chunk, Found, Impedances, Marker, host_clock
from devices.emulators.cyton import CytonEmulator
from devices.emulators.dsi_streamer import DsiStreamerEmulator
from devices.emulators.framed import FramedEmulator
from devices.emulators.wire import Faults
from processing.errors import DeviceError, ParameterError
from processing.parameters import build, specs, to_text
from processing.session import Event, Session
from processing.status import CMF
from storage.session_writer import write_session
from tests.builders import make_stream
from tests.devices.amplifiers import rigs
from tests.devices.amplifiers.rigs import collect, pulses, ramp

NUMBERS = np.arange(12_000)
IN_PIECES = Faults(largest_piece=60)


@dataclass
class Rig:
    address: str
    unplug: Callable[[], object] | None = None
    sends_the_ramp: bool = True
    trigger_bits: int = 255
    slot: str = "dry"


def sim(stack, folder):
    return Rig("sim", sends_the_ramp=False)


def sim_wet(stack, folder):
    return Rig("sim", sends_the_ramp=False, slot="wet")


def replay(stack, folder):
    signals = dict(zip(("C3", "C4"), ramp(NUMBERS, 2).T, strict=True))
    write_session(folder / "a.h5", Session((make_stream("dry", 600, signals, trigger=pulses(NUMBERS)),)))
    return Rig(f"replay:{folder / 'a.h5'}")


def dsi_streamer(stack, folder):
    emulator = DsiStreamerEmulator(ramp(NUMBERS, 2), ["C3", "C4"], pulses(NUMBERS), faults=IN_PIECES)
    return Rig(stack.enter_context(emulator).address, emulator.unplug)


def dsi(stack, folder):
    fake = rigs.FakeLibrary("libdsi", folder)
    return Rig(f"dsi:COM4?library={fake.path}", lambda: fake.__setitem__("unplugged", 1))


def gusbamp_dll(stack, folder):
    fake = rigs.FakeLibrary("gusbamp", folder)
    return Rig(f"gusbamp:UB-2014.01.02?library={fake.path}", lambda: fake.__setitem__("unplugged", 1))


def gusbamp_pygds(stack, folder):
    path, fake = rigs.fake_pygds(folder)
    patch = stack.enter_context(pytest.MonkeyPatch.context())

    def unplug():
        fake.unplugged = True
        patch.setattr(gusbamp, "SILENCE_S", 0.1)
        patch.setattr(gusbamp, "CLOSING_S", 0.1)

    return Rig(f"gusbamp:UB-2014.01.02?library={path}", unplug)


def lsl(stack, folder):
    amplifier = rigs.LslAmplifier()
    stack.callback(amplifier.unplug)
    return Rig(f"lsl:{amplifier.name}?search_s=0.1&markers=none", amplifier.unplug)


def cyton(stack, folder):
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    emulator = CytonEmulator(ramp(NUMBERS, 8), d11=pulses(NUMBERS) & 1, speed=4, faults=IN_PIECES)
    return Rig(f"cyton:{stack.enter_context(emulator).port}?trigger_pin=D11", emulator.unplug, trigger_bits=1)


def serial(stack, folder):
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    emulator = stack.enter_context(FramedEmulator(rigs.example_frames(len(NUMBERS)), 256, faults=IN_PIECES))
    return Rig(f"serial:{emulator.port}?format=eight-channel-256hz", emulator.unplug)


def brainflow(stack, folder):
    pytest.importorskip("brainflow")
    return Rig("brainflow:synthetic", sends_the_ramp=False)


RIGS = {
    "sim": [sim, sim_wet],
    "replay": [replay],
    "dsi-streamer": [dsi_streamer],
    "dsi": [dsi],
    "gusbamp": [gusbamp_dll, gusbamp_pygds],
    "lsl": [lsl],
    "cyton": [cyton],
    "serial": [serial],
    "brainflow": [brainflow],
}


@pytest.fixture(params=[rig for scheme in registry.SCHEMES for rig in RIGS[scheme]])
def rig(request, tmp_path):
    with ExitStack() as stack:
        yield request.param(stack, tmp_path)


def test_every_driver_keeps_the_contract(rig):
    driver = make_driver(rig.address, rig.slot)
    driver.close()
    assert_fails_clearly(lambda: driver.read(0))
    try:
        info = driver.open()
        assert info.rate_hz > 0 and info.device and len(set(info.labels)) == len(info.labels) > 0
        assert_streams(driver, info, rig)
        driver.hear(Event(host_clock(), "tone", 1))
        if driver.can_reset:
            driver.reset()
        if driver.can_check_impedance:
            assert_checks_impedance(driver, info)
        driver.close()
        driver.close()
        assert_fails_clearly(lambda: driver.read(0))
        assert driver.open() == info
        assert_streams(driver, info, rig, reopened=True)
        if rig.unplug:
            rig.unplug()
            assert_fails_clearly(lambda: collect(driver, lambda _: False))
            driver.close()
            assert_fails_clearly(driver.open)
    finally:
        driver.close()


def assert_streams(driver, info, rig, reopened=False):
    collected = collect(driver, 70)
    assert all(isinstance(packet, Chunk | Marker | Impedances | Battery) for packet in collected.packets)
    for chunk in collected.of(Chunk):
        assert chunk.samples.dtype == np.float32 and np.isfinite(chunk.samples).all()
        assert len(chunk.samples) > 0 and chunk.samples.shape[1] == len(info.channels)
        assert (chunk.trigger is not None) == info.has_trigger
        if info.has_trigger:
            assert chunk.trigger.dtype == np.int32 and chunk.trigger.shape == (len(chunk.samples),)
        assert chunk.host_time_s is None or abs(chunk.host_time_s - host_clock()) < rigs.PATIENCE_S
    assert set(collected.losses) <= ({0} if reopened else set())
    assert info.simulated != rig.sends_the_ramp
    if rig.sends_the_ramp:
        numbers = round(float(collected.samples[0, 0])) + np.arange(collected.count)
        assert collected.samples == pytest.approx(ramp(numbers, len(info.channels)), abs=0.012)
        assert (collected.trigger == pulses(numbers) & rig.trigger_bits).all()


def assert_checks_impedance(driver, info):
    driver.check_impedance(True)
    ohms = collect(driver, lambda collected: collected.of(Impedances)).of(Impedances)[0].ohms
    assert set(ohms) <= {*info.labels, CMF}
    assert 1e2 < np.nanmin([*ohms.values()]) <= np.nanmax([*ohms.values()]) < 1e9
    driver.check_impedance(False)
    assert bool(collect(driver, 40).losses) == driver.impedance_pauses_data


def assert_fails_clearly(action):
    with pytest.raises(DeviceError) as failure:
        action()
    assert ". " in str(failure.value), "it should give the cause, then the next step"


@pytest.mark.parametrize("scheme", registry.SCHEMES)
def test_a_driver_describes_itself_and_its_settings_survive_being_typed(scheme):
    kind = registry.driver_class(scheme)
    assert registry.TITLES[scheme]
    typed = {spec.key: to_text(spec.default) for spec in specs(kind.settings_type)}
    assert build(kind.settings_type, typed) == kind.settings_type()


@pytest.mark.parametrize("scheme", ["sim", "replay", "dsi-streamer", "dsi", "cyton", "serial"])
def test_find_offers_the_likely_ports_first_and_opens_none(scheme, monkeypatch):
    from serial.tools import list_ports
    from serial.tools.list_ports_common import ListPortInfo

    ports = [ListPortInfo(f"COM{number}") for number in (10, 2, 7)]
    ports[0].vid, ports[2].vid = 0x0403, 0x10C4
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    monkeypatch.setattr("serial.Serial", pytest.fail)
    monkeypatch.setattr("socket.create_connection", pytest.fail)
    kind = registry.driver_class(scheme)
    found = kind.find(kind.settings_type())
    assert all(isinstance(entry, Found) for entry in found)
    assert [registry.split_address(entry.address)[1] for entry in found] == {
        "dsi-streamer": ["127.0.0.1:8844"],
        "dsi": ["COM7", "COM2", "COM10"],
        "cyton": ["COM10", "COM2", "COM7"],
        "serial": ["COM2", "COM7", "COM10"],
    }.get(scheme, [])


def test_listing_the_drivers_loads_no_driver_and_loading_them_no_heavy_library():
    script = (
        "import sys; from devices import registry\n"
        "assert not any(name.startswith('devices.amplifiers') for name in sys.modules)\n"
        "[registry.driver_class(scheme) for scheme in registry.TITLES]\n"
        "print(*{'pylsl', 'brainflow', 'pygds', 'scipy', 'h5py', 'mne'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_missing_software_is_named_with_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    for module in ("pygds", "pylsl", "brainflow"):
        monkeypatch.setitem(sys.modules, module, None)
    missing = missing_software()
    assert set(missing) == {"dsi", "gusbamp", "lsl", "brainflow"}
    assert "Wearable Sensing" in missing["dsi"] and "library=FILE" in missing["dsi"]
    assert "g.NEEDaccess" in missing["gusbamp"] and "library=FILE" in missing["gusbamp"]
    assert "PYLSL_LIB" in missing["lsl"] and "pip install brainflow" in missing["brainflow"]


@pytest.mark.parametrize(
    ("address", "parts"),
    [
        ("sim", ("sim", "", {})),
        (" DSI-Streamer://lab:8844?wait_s=9 ", ("dsi-streamer", "lab:8844", {"wait_s": "9"})),
        (r"replay:C:\Data\who? a&b 100%.csv", ("replay", r"C:\Data\who? a&b 100%.csv", {})),
        ("serial:COM5?format=a&b.toml&baud=9600", ("serial", "COM5", {"format": "a&b.toml", "baud": "9600"})),
    ],
)
def test_an_address_keeps_its_text(address, parts):
    assert registry.split_address(address) == parts


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("COM4", "Begin with one of: sim, replay"),
        ("cyton:COM3?gian=8", "Did you mean gain"),
        ("cyton:x?gain=5", "one of 1, 2"),
    ],
)
def test_a_wrong_address_says_what_is_allowed(address, words):
    with pytest.raises(ParameterError, match=words):
        make_driver(address, "dry")
