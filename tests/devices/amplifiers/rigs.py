"""Every kind of amplifier, emulated, all sending the same ramp and pulses."""

import ctypes
import shutil
import struct
import subprocess
import sys
import threading
import time
import uuid
from binascii import crc_hqx
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from app.drivers import make_driver
from devices.driver import Chunk
from devices.lsl_library import load_pylsl

FAKES = Path(__file__).parent / "fakes"
PATIENCE_S = 60

needs_pseudo_terminals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def ramp(numbers, channels):
    """Channel 0 tells which sample it is."""
    return (np.asarray(numbers) % 3000)[:, None] - 100.0 * np.arange(channels)


def pulses(numbers):
    numbers = np.asarray(numbers)
    return np.where((numbers % 50 >= 10) & (numbers % 50 < 16), 1 + numbers // 50 % 255, 0)


def example_frames(count):
    """As the comment in eight-channel-256hz.toml draws them."""
    numbers = np.arange(count)
    counts = np.rint(ramp(numbers, 8) * 10).astype(int).tolist()
    rows = zip(numbers % 256, counts, pulses(numbers), strict=True)
    bodies = [struct.pack(">B8hB", number, *values, code) for number, values, code in rows]
    return [b"\xa5\x5a" + body + struct.pack(">H", crc_hqx(body, 0xFFFF)) for body in bodies]


@dataclass
class Collected:
    packets: list = field(default_factory=list)

    def of(self, kind):
        return [packet for packet in self.packets if isinstance(packet, kind)]

    @property
    def count(self):
        return sum(len(chunk.samples) for chunk in self.of(Chunk))

    @property
    def samples(self):
        return np.concatenate([chunk.samples for chunk in self.of(Chunk)])

    @property
    def trigger(self):
        return np.concatenate([chunk.trigger for chunk in self.of(Chunk)])

    @property
    def losses(self):
        """For each break, by the number of samples that came before it."""
        chunks = self.of(Chunk)
        starts = np.cumsum([0, *(len(chunk.samples) for chunk in chunks)]).tolist()
        return {at: c.lost_before for at, c in zip(starts, chunks, strict=False) if c.lost_before != 0}

    @property
    def numbers(self):
        """Each sample's place in what was sent, going by the losses that were reported."""
        steps = np.ones(self.count, int)
        for at, lost in self.losses.items():
            steps[at] += lost
        return np.cumsum(steps) - 1


def collect(driver, until: int | Callable[[Collected], object]):
    """Reads until there are so many samples, or the condition holds."""
    enough = until if callable(until) else lambda collected: collected.count >= until
    collected, deadline = Collected(), time.monotonic() + PATIENCE_S
    while not enough(collected):
        assert time.monotonic() < deadline, f"only {collected.count} samples came"
        collected.packets += driver.read(0.05)
    return collected


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextmanager
def connected(address, slot="dry", **options):
    driver = make_driver(address, slot, **options)
    try:
        yield driver, driver.open()
    finally:
        driver.close()


class SteppedClock:
    def __init__(self, now_s=1000.0):
        self.now_s = now_s

    def __call__(self):
        return self.now_s


class FakeLibrary:
    """A fresh copy of a compiled stand-in, whose `fake_` variables are its items."""

    def __init__(self, name, folder):
        self.path = folder / f"{name}.so"
        shutil.copy(_compiled(name, folder.parent), self.path)
        self._library = ctypes.CDLL(str(self.path))

    def variable(self, name, kind=ctypes.c_int):
        return kind.in_dll(self._library, f"fake_{name}")

    def __getitem__(self, name):
        return self.variable(name).value

    def __setitem__(self, name, value):
        self.variable(name).value = value


@cache
def _compiled(name, folder):
    if sys.platform == "win32" or not shutil.which("cc"):
        pytest.skip("the stand-in libraries need a POSIX C compiler")
    path = folder / f"{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", path, FAKES / f"{name}.c"], check=True)
    return path


def fake_pygds(folder):
    """The path of a fresh copy, and its controls."""
    from devices.amplifiers.gusbamp.needaccess import load_file

    path = Path(shutil.copy(FAKES / "pygds.py", folder))
    return path, load_file(path).fake


def unique_name():
    """Tests that run side by side see each other's LSL streams."""
    return f"test-{uuid.uuid4().hex[:8]}"


def make_outlet(name, channels, rate_hz=250, kind="EEG", number_format="float32", **details):
    """`channels` has a label, a unit and a type for each."""
    pylsl = load_pylsl()
    described = pylsl.StreamInfo(name, kind, len(channels), rate_hz, number_format, unique_name())
    listed = described.desc().append_child("channels")
    for values in channels:
        channel = listed.append_child("channel")
        for key, value in zip(("label", "unit", "type"), values, strict=False):
            channel.append_child_value(key, value)
    for key, value in details.items():
        described.desc().append_child_value(key, value)
    return pylsl.StreamOutlet(described)


class LslAmplifier:
    """Sends while it has a listener."""

    def __init__(self):
        self.name = unique_name()
        self._outlet = make_outlet(self.name, [("C3", "microvolts"), ("C4", "uV"), ("TRG", "")], 500)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._thread.start()

    def unplug(self):
        self._stopping.set()
        self._thread.join()
        self._outlet = None

    def _send(self):
        numbers, start_s = np.arange(10), load_pylsl().local_clock()
        while not self._stopping.wait(0.02):
            if self._outlet.have_consumers():
                rows = np.column_stack([ramp(numbers, 2), pulses(numbers)])
                self._outlet.push_chunk(rows, (start_s + numbers / 500).tolist())
                numbers += 10
