"""The marker streams that go with an LSL stream, even those that appear later."""

from collections.abc import Sequence
from typing import Any

from devices.amplifiers.claims import claim, release
from devices.amplifiers.lsl.inlet import Inlet
from devices.driver import Clock, Marker, host_clock
from devices.lsl_library import load_pylsl, published_source_id
from processing.errors import DeviceError

ALL = "*"

_LOOK_EVERY_S = 0.25
_CLOCK_PATIENCE_S = 5.0  # After that, a marker timed by its arrival is better than none.


class MarkerStreams:
    def __init__(self, names: Sequence[str], clock: Clock) -> None:
        self._names, self._clock = names, clock
        self._resolver = load_pylsl().ContinuousResolver(pred="nominal_srate=0") if names else None
        self._inlets: dict[str, Inlet] = {}
        self._look_due_s = 0.0

    def read(self) -> list[Marker]:
        self._look()
        markers = []
        for source, inlet in list(self._inlets.items()):
            try:
                markers += self._pull(inlet)
            except DeviceError:  # A stimulus program may end while the EEG goes on.
                del self._inlets[source]
        return markers

    def close(self) -> None:
        self._inlets.clear()
        self._resolver = None
        release(self)

    def _look(self) -> None:
        if self._resolver is None or host_clock() < self._look_due_s:
            return
        self._look_due_s = host_clock() + _LOOK_EVERY_S
        for found in self._resolver.results():
            source = f"lsl:{found.hostname()}:{found.name()}:{found.source_id() or found.uid()}"
            if source not in self._inlets and self._wanted(found) and claim(source, self):
                # Without recovery, liblsl throws away the last markers of a program that has just ended.
                self._inlets[source] = Inlet(found, self._clock, recover=True)

    def _pull(self, inlet: Inlet) -> list[Marker]:
        if not inlet.subscribe(0.0) and inlet.age_s < _CLOCK_PATIENCE_S:
            return []
        rows, stamps_s = inlet.pull(0.0)
        labels = (" ".join(map(_text, row)).strip() for row in rows.tolist())
        return [
            Marker(label, inlet.host_time_s(stamp_s) or self._clock())
            for label, stamp_s in zip(labels, stamps_s.tolist(), strict=True)
            if label
        ]

    def _wanted(self, found: Any) -> bool:
        # This computer's own published markers would come back as a second copy.
        own = found.source_id() == published_source_id("markers")
        usual = found.type().lower() in ("markers", "marker") and not own
        return found.name() in self._names or (ALL in self._names and usual)


def _text(value: bytes | float) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.12g}"
