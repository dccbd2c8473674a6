"""What g.tec's two programming interfaces have in common. All of it fails with `DeviceError`."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Deliver = Callable[[NDArray[np.float32]], bool]
"""Takes scans x values, which are only lent to it, and returns whether to go on."""

ADVICE = (
    "Install g.tec's g.NEEDaccess with its Python API, or the g.USBamp driver with its C API. Then choose "
    "pygds.py or gUSBamp.dll in this device's settings, or write gusbamp:SERIAL?library=FILE."
)


class Amplifier(Protocol):
    def configure(self) -> None:
        """Writes every setting, because those of the last session survive, even its test signal."""

    def stream(self, deliver: Deliver) -> None:
        """Returns when `deliver` has had enough."""

    def impedances_ohm(self, wanted: Callable[[], bool]) -> dict[int, float]:
        """By input number. May stop early once no longer `wanted`."""

    def close(self) -> None: ...


class Software(Protocol):
    def serials(self) -> list[str]:
        """Of the g.USBamps that are attached and free."""

    def open(self, serial: str) -> Amplifier: ...
