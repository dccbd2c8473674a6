import ctypes
import queue
import struct
import sys
from contextlib import closing

import pytest

from devices.emulators.pseudo_terminal import SerialEmulator
from devices.outputs import trigger_boxes
from devices.outputs.triggers import MAX_WAITING, TriggerOutput, find_trigger_outputs, open_trigger_output
from processing.errors import DeviceError, ParameterError
from tests.devices.amplifiers.rigs import FakeLibrary, needs_pseudo_terminals, wait_until


class Lines:
    """Notes each code and each wait. A wait lasts until the test allows it to end."""

    def __init__(self):
        self.history, self._allowed = [], queue.SimpleQueue()

    def set(self, code):
        self.history.append(code)

    def close(self):
        self.history.append("closed")

    def sleep(self, seconds):
        self._allowed.get()
        self.history.append(f"{seconds} s")

    def allow(self, waits):
        for _ in range(waits):
            self._allowed.put(None)


class Cedrus(SerialEmulator):
    def _hear(self, character):
        if self.heard.endswith(b"_c1"):
            self._say(b"_xid3")


def test_a_code_goes_out_at_once_and_an_equal_one_waits_for_the_rest_between():
    lines = Lines()
    with closing(TriggerOutput(lines, 0.02, lines.sleep)) as output:
        output.send(7)
        output.send(7)
        assert lines.history == [7]
        lines.allow(4)
    assert lines.history == [7, "0.02 s", 0, "0.02 s", 7, "0.02 s", 0, "0.02 s", "closed"]
    with pytest.raises(DeviceError, match="closed"):
        output.send(7)


def test_codes_that_the_line_cannot_carry_are_refused_and_not_dropped():
    lines = Lines()
    with closing(TriggerOutput(lines, 0.02, lines.sleep)) as output:
        for code in range(1, MAX_WAITING + 2):
            output.send(code)
        with pytest.raises(DeviceError, match="faster than pulses of 20 ms"):
            output.send(99)
        for code in (0, 256):
            with pytest.raises(ParameterError, match="1 to 255"):
                output.send(code)
        lines.allow(100)
    assert [code for code in lines.history if code in range(1, 256)] == list(range(1, MAX_WAITING + 2))


@needs_pseudo_terminals
def test_a_serial_box_gets_raw_bytes_and_is_left_at_0():
    with SerialEmulator() as box:
        with closing(open_trigger_output(f"serial:{box.port}", 0.001)) as output:
            for code in (1, 10, 13, 200):  # A terminal would translate 10 and 13, and UTF-8 double 200.
                output.send(code)
        wait_until(lambda: len(box.heard) >= 9)
    assert list(box.heard) == [0, 1, 0, 10, 0, 13, 0, 200, 0]


@needs_pseudo_terminals
def test_a_box_that_is_unplugged_fails_the_next_pulse_and_still_closes():
    with SerialEmulator() as box, closing(open_trigger_output(f"serial:{box.port}")) as output:
        box.unplug()
        with pytest.raises(DeviceError, match="stopped working"):
            output.send(1)


@needs_pseudo_terminals
def test_a_cedrus_box_is_greeted_put_into_its_mode_and_set():
    expected = b"_c1c10mp\0\0\0\0" + b"mh\0\0" + b"mh\xc8\0" + b"mh\0\0"
    with Cedrus() as box:
        with closing(open_trigger_output(f"cedrus:{box.port}", 0.001)) as output:
            output.send(200)
        wait_until(lambda: box.heard.endswith(expected[-8:]))
    assert box.heard.endswith(expected)


@needs_pseudo_terminals
def test_a_port_with_no_cedrus_box_is_tried_at_every_rate_and_let_go(monkeypatch):
    monkeypatch.setattr(trigger_boxes, "_CEDRUS_REPLY_S", 0.01)
    with SerialEmulator() as mute:
        with pytest.raises(DeviceError, match="No Cedrus device answered"):
            open_trigger_output(f"cedrus:{mute.port}")
        open_trigger_output(f"serial:{mute.port}").close()
        wait_until(lambda: mute.heard == b"_c1" * 5 + b"\0")


@pytest.mark.parametrize(
    ("base", "set_up"),
    [(0x378, [(0x77A, 0x3F), (0x37A, 0xDF)]), (0xD010, [(0xD012, 0xDF)])],
    ids=["built in", "add-in card"],
)
def test_inpout_writes_to_the_given_address_and_its_own_registers_only(tmp_path, base, set_up):
    fake = FakeLibrary("inpout", tmp_path)
    with closing(open_trigger_output(f"parallel:{base:#x}?library={fake.path}", 0.001)) as output:
        output.send(200)
    writes = fake.variable("writes", ctypes.c_int * 2 * fake["count"])
    assert [tuple(write) for write in writes] == [*set_up, (base, 0), (base, 200), (base, 0)]
    fake["driver_open"] = 0
    with pytest.raises(DeviceError, match="InstallDriver"):
        open_trigger_output(f"parallel:{base:#x}?library={fake.path}")


@pytest.mark.skipif(sys.platform != "linux", reason="ppdev is Linux's")
def test_ppdev_claims_the_port_writes_and_releases_it(tmp_path, monkeypatch):
    port, calls = tmp_path / "parport0", []
    port.touch()
    with pytest.raises(DeviceError, match="does not work as a parallel port"):
        open_trigger_output(f"parallel:{port}")
    monkeypatch.setattr("fcntl.ioctl", lambda _, request, argument: calls.append((request, argument)))
    with closing(open_trigger_output(f"parallel:{port}", 0.001)) as output:
        output.send(200)

    def request(number, size=0):
        """linux/ioctl.h's _IO and _IOW, for the type 'p'."""
        return bool(size) << 30 | size << 16 | ord("p") << 8 | number

    data = [(request(0x86, 1), bytes([code])) for code in (0, 200, 0)]
    assert calls == [(request(0x8B), 0), (request(0x90, 4), struct.pack("i", 0)), *data, (request(0x8C), 0)]


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("parallel:378", "not a parallel port"),
        ("parallel:0x060", "not a parallel port"),
        ("parallel:", "not a parallel port"),
        ("serial:none?baud=1200", "bootloader"),
        ("COM6", "not a trigger output"),
    ],
)
def test_an_address_that_could_do_harm_is_refused_before_anything_is_opened(address, words):
    with pytest.raises(ParameterError, match=words):
        open_trigger_output(address)


def test_missing_inpout_says_what_to_install(tmp_path):
    with pytest.raises(DeviceError, match=r"was not found. Install InpOut"):
        open_trigger_output(f"parallel:0x378?library={tmp_path / 'inpoutx64.dll'}")


def test_find_offers_a_port_with_cedruss_chip_both_ways(monkeypatch):
    from serial.tools import list_ports
    from serial.tools.list_ports_common import ListPortInfo

    ports = [ListPortInfo("COM3"), ListPortInfo("COM6")]
    ports[0].vid, ports[1].vid = 0x0403, 0x2341
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    assert [found.address for found in find_trigger_outputs()][:3] == [
        "serial:COM6",
        "serial:COM3",
        "cedrus:COM3",
    ]
