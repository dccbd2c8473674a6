"""What every kind of trigger output comes down to."""

from typing import Protocol


class Lines(Protocol):
    """Eight wires that hold a code until the next. Both methods fail with `DeviceError`."""

    def set(self, code: int) -> None: ...

    def close(self) -> None: ...
