"""The engine with no threads, on a clock that the test moves, and amplifiers that misbehave on demand."""

from dataclasses import replace

import numpy as np

from app import drivers
from app.recording.engine.engine import Engine
from app.recording.mailbox import Request
from app.recording.notices import Failed, Saved
from app.recording.ring import Ring, RingAddress
from benchmarks.support.counting import CountingDriver, SteppedWorkers
from devices.driver import Chunk
from processing.errors import DeviceError
from processing.session import Details
from processing.status import RecorderStatus
from storage.session_file import read_session

SMALL = "4x300"


class Amplifier(CountingDriver):
    def __init__(self, target, slot, settings, clock):
        super().__init__(target, slot, {**settings, "stepped": True}, clock)
        self.info = replace(self.info, carrier=settings.get("carrier", self.info.carrier))
        self.unplugged = self.holding_back = self.dropping = False
        self.counter_survives = settings.get("counter_survives", False)
        self.can_check_impedance = self.impedance_pauses_data = True
        self.impedance_spoils_eeg = settings.get("spoils_eeg", True)
        self.opens = self.lost = 0
        self.extra = []
        self.heard = []
        self.spoil = lambda chunk: chunk

    def open(self):
        if self.unplugged:
            raise DeviceError("It is unplugged.")
        if self.opens:
            self.skip(self.taken() - self.next, counted=self.counter_survives)
        self.opens += 1
        return self.info

    def skip(self, count, counted=True):
        self.next += count
        self.lost += count * counted

    def read(self, timeout_s):
        if self.unplugged:
            raise DeviceError("It is unplugged.")
        if self.dropping:
            self.skip(self.taken() - self.next, counted=False)
        chunks = [] if self.holding_back else super().read(timeout_s)
        if chunks:
            chunks[0], self.lost = replace(chunks[0], lost_before=self.lost), 0
        extra, self.extra = self.extra, []
        return [*map(self.spoil, chunks), *extra]

    def check_impedance(self, on):
        self.dropping = on

    def hear(self, event):
        self.heard.append(event)


def with_column(column, values):
    """A `spoil` that makes one channel a function of the sample numbers."""

    def spoil(chunk: Chunk):
        chunk.samples[:, column] = values(chunk.samples[:, 0].astype(float), chunk.samples[:, column])
        return chunk

    return spoil


class Mains:
    def __init__(self):
        self.awake = False
        self.unseen_s = 0.0

    def keep_awake(self, on):
        self.awake = on

    def slept_s(self):
        return self.unseen_s


class Rig:
    def __init__(self, folder):
        self.path = folder / "séance Я 脳.h5"
        self.workers, self.power = SteppedWorkers(), Mains()
        self.status = RecorderStatus()
        self.notices, self.rings, self.amplifiers = [], {}, {}
        self.engine = Engine(self._receive, self._make, self.workers.clock, self.workers.start, self.power)

    @property
    def now_s(self):
        return self.workers.now_s

    @property
    def alarms(self):
        return {alarm.key: alarm.message for alarm in self.status.alarms}

    @property
    def failures(self):
        return [notice.message for notice in self.notices if isinstance(notice, Failed)]

    def ask(self, method, **arguments):
        self.engine.handle(Request(method, arguments))

    def connect(self, slot="dry", address=SMALL, montage=(), **settings):
        self.ask("connect", slot=slot, address=address, settings=settings, montage=montage)
        self.run(0.1)
        return self.amplifiers.get(slot)

    def record(self, force=False, seconds=None):
        self.ask("record", path=self.path, details=Details("S01"), pairs=(), force=force, seconds=seconds)

    def run(self, seconds, step_s=0.05):
        for _ in range(round(seconds / step_s)):
            self.workers.advance(step_s)
            self.engine.step()

    def stop(self):
        self.ask("stop")
        self.run(0.8)

    def saved(self):
        self.stop()
        assert not self.failures
        return read_session([notice for notice in self.notices if isinstance(notice, Saved)][-1].path)

    def _make(self, address, slot, settings, clock):
        if address[0].isdigit():
            self.amplifiers[slot] = Amplifier(address, slot, settings, lambda: clock() + self.power.unseen_s)
        else:
            self.amplifiers[slot] = drivers.make_driver(address, slot, settings, clock)
        return self.amplifiers[slot]

    def _receive(self, message):
        if isinstance(message, RecorderStatus):
            self.status = message
        elif not isinstance(message, RingAddress):
            self.notices.append(message)
        elif message.name and getattr(self.rings.get(message.slot), "name", None) != message.name:
            self.rings[message.slot] = Ring(message.info, message.name)


def misplacement(stream):
    """The most samples by which the stream's time differs from the numbers that its samples carry."""
    numbers = stream.data[:][:, 0]
    ticks = stream.time_s(np.arange(stream.sample_count)) * stream.rate_hz
    return round(np.abs(ticks - (numbers - numbers[0])).max())
