"""Stands in for g.tec's pygds, with its habits: stale settings, a reused array, and silence on failure."""

import threading
import time
from types import SimpleNamespace

import numpy as np

DEVICE_TYPE_GUSBAMP, DEVICE_TYPE_GHIAMP = 1, 2

fake = SimpleNamespace(speed=1, unplugged=False, serials=["UB-2014.01.02"], open={}, applied=None)
print("pygds greets whoever imports it")


class GDSError(Exception):
    pass


def ConnectedDevices():
    ours = [
        (serial, DEVICE_TYPE_GUSBAMP, serial in fake.open) for serial in fake.serials if not fake.unplugged
    ]
    return [("HA-2015.03.04", DEVICE_TYPE_GHIAMP, False), *ours]


class GDS:
    def __init__(self, gds_device):
        if gds_device not in fake.serials or gds_device in fake.open:
            raise GDSError("the device could not be opened")
        fake.open[gds_device], self.Name = self, gds_device
        self.SamplingRate, self.NumberOfScans, self.TriggerEnabled = 256, 8, 0
        self.CommonGround, self.CommonReference = [0] * 4, [0] * 4
        self.CounterEnabled = self.ShortCutEnabled = 1
        self.InternalSignalGenerator = SimpleNamespace(Enabled=1)
        stale = {"Acquire": 0, "BandpassFilterIndex": 47, "NotchFilterIndex": 2, "BipolarChannel": 16}
        self.Channels = [SimpleNamespace(**stale) for _ in range(16)]
        self._streaming, self._closed = False, threading.Event()

    def GetSupportedSamplingRates(self):
        return [{256: 8, 600: 32, 1200: 64}]

    def SetConfiguration(self):
        fake.applied = self

    def GetData(self, scanCount, more):
        assert fake.applied is self, "no channels were configured"
        inputs = np.flatnonzero([channel.Acquire for channel in self.Channels])
        scans = np.zeros((scanCount, len(inputs) + self.TriggerEnabled), np.float32)
        started, numbers, self._streaming = time.perf_counter(), np.arange(scanCount), True
        while True:
            time.sleep(max(0, started + numbers[-1] / self.SamplingRate / fake.speed - time.perf_counter()))
            if fake.unplugged:
                self._closed.wait()
                break
            scans[:, -1] = np.where((numbers % 50 >= 10) & (numbers % 50 < 16), 1 + numbers // 50 % 255, 0)
            scans[:, : len(inputs)] = (numbers % 3000)[:, None] - 100 * inputs
            if not more(scans):
                break
            numbers += scanCount
        self._streaming = False

    def GetImpedance(self):
        if self._streaming:
            raise GDSError("the acquisition is running")
        return [[-1.0 if number == 3 else 1000.0 * number for number in range(1, 17)]]

    def Close(self):
        fake.open.pop(self.Name, None)
        self._closed.set()
