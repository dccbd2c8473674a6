"""A recorder whose rings and status a test fills by hand."""

import numpy as np

from app.recording.ring import Ring
from processing.status import DeviceState, DeviceStatus, RecorderStatus


def make_ring(info):
    """Joining a ring takes its name away, so that nothing is left behind."""
    made = Ring(info)
    return Ring(info, made.name)


class HandFedRecorder:
    def __init__(self):
        self.status = RecorderStatus()
        self.notices = []
        self.rings = {}

    def plug_in(self, slot, info):
        self.rings[slot] = make_ring(info)
        self.status.devices[slot] = DeviceStatus(DeviceState.STREAMING, info=info)

    def feed(self, stream, start_s, stop_s, origin_s):
        """Part of a stream, as if its first sample had been taken at `origin_s` on the host clock."""
        ring = self.rings[stream.name]
        start, stop = (min(round(t * stream.rate_hz), stream.sample_count) for t in (start_s, stop_s))
        trigger = None if stream.trigger is None else stream.trigger[start:stop]
        ring.write(np.asarray(stream.data[start:stop]), trigger)
        ring.write_stamp(stop - 1, origin_s + (stop - 1) / stream.rate_hz)

    def ring(self, slot):
        return self.rings.get(slot)

    def poll(self):
        notices, self.notices = self.notices, []
        return notices

    def shutdown(self):
        pass
