"""WetDry's streams and markers, offered over LSL to the lab's other computers."""

import json
from typing import Any

import numpy as np

from devices.driver import Chunk, Clock, host_clock
from devices.lsl_library import (
    OWN_DESCRIPTION_KEY,
    PUBLISHED_PREFIX,
    SIMULATED_KEY,
    TRIGGER_LABEL,
    host_minus_lsl_s,
    load_pylsl,
    published_source_id,
)
from processing.errors import DeviceError
from processing.plain import to_plain
from processing.stream import MICROVOLTS, Kind, StreamInfo

_BUFFER_S = 30  # For each listener. liblsl's own 360 s would be 450 MB at 64 channels of 4800 Hz.


class Publisher:
    """Streams are named `WetDry-dry`, `WetDry-wet` and `WetDry-markers`. Making one goes on the network."""

    def __init__(self, clock: Clock = host_clock) -> None:
        self._lsl = load_pylsl()
        self._clock = clock
        self._streams: dict[str, Any] = {}
        self._markers: Any = self._outlet(self._describe("markers", "Markers", 1, 0.0, "string"))

    def add_stream(self, name: str, info: StreamInfo) -> None:
        """Replaces a stream of the same name. A trigger line goes as a last channel."""
        self._streams.pop(name, None)
        described = self._describe(
            name, "EEG", len(info.channels) + info.has_trigger, info.rate_hz, "float32"
        )
        _add_details(described.desc(), info)
        self._streams[name] = self._outlet(described)

    def push(self, name: str, chunk: Chunk, host_time_s: float) -> None:
        """`host_time_s` is that of the chunk's last sample."""
        outlet = self._streams.get(name)
        if outlet is None or not len(chunk.samples):
            return
        rows = chunk.samples if chunk.trigger is None else np.column_stack([chunk.samples, chunk.trigger])
        outlet.push_chunk(np.ascontiguousarray(rows, np.float32), self._lsl_time_s(host_time_s))

    def mark(self, label: str, host_time_s: float) -> None:
        if self._markers is not None:
            self._markers.push_sample([label], self._lsl_time_s(host_time_s))

    def close(self) -> None:
        """pylsl closes an outlet when the last reference to it goes."""
        self._streams.clear()
        self._markers = None

    def _lsl_time_s(self, host_time_s: float) -> float:
        return host_time_s - host_minus_lsl_s(self._clock)

    def _describe(self, name: str, kind: str, channels: int, rate_hz: float, number_format: str) -> Any:
        source_id = published_source_id(name)
        return self._lsl.StreamInfo(
            PUBLISHED_PREFIX + name, kind, channels, rate_hz, number_format, source_id
        )

    def _outlet(self, described: Any) -> Any:
        try:
            return self._lsl.StreamOutlet(described, max_buffered=_BUFFER_S)
        except RuntimeError as error:
            raise DeviceError(
                f"LSL could not publish {described.name()} ({error}). Allow WetDry through the firewall."
            ) from None


def _add_details(description: Any, info: StreamInfo) -> None:
    """In the layout that XDF's conventions give for EEG."""
    rows = [
        (
            c.label,
            "microvolts" if c.unit == MICROVOLTS else c.unit,
            "Misc" if c.kind is Kind.UNUSED else "EEG",
        )
        for c in info.channels
    ]
    channels = description.append_child("channels")
    for row in rows + [(TRIGGER_LABEL, "", "Trigger")] * info.has_trigger:
        channel = channels.append_child("channel")
        for key, value in zip(("label", "unit", "type"), row, strict=True):
            channel.append_child_value(key, value)
    description.append_child("reference").append_child_value("label", info.reference)
    description.append_child("acquisition").append_child_value("model", info.device)
    description.append_child_value(SIMULATED_KEY, str(info.simulated).lower())
    description.append_child_value(OWN_DESCRIPTION_KEY, json.dumps(to_plain(info)))
