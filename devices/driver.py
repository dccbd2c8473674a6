"""The one interface that every amplifier has."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from processing.errors import DeviceError
from processing.session import Event
from processing.stream import StreamInfo

Clock = Callable[[], float]

host_clock: Clock = time.perf_counter
"""The same in every process, and fine-grained on Windows, where `time.monotonic` may step by 16 ms."""


class SourceEnded(DeviceError):
    """There is no more to come, as at the end of a replayed file, so reconnecting is of no use."""


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples, with none lost among them."""

    samples: NDArray[np.float32]
    """Samples x channels, in microvolts."""
    trigger: NDArray[np.int32] | None = None
    lost_before: int | None = 0
    """Samples lost since the last chunk; None where the device's counter restarted and cannot tell."""
    host_time_s: float | None = None
    """The host clock at the last sample, from a source that knows better than the time of arrival."""


@dataclass(frozen=True)
class Marker:
    """An event that the source itself reports."""

    label: str
    host_time_s: float
    sample: int | None = None
    """Its sample, counting those delivered since `open`, where the source ties it to one."""
    code: int = 0


@dataclass(frozen=True)
class Impedances:
    ohms: dict[str, float]
    """By the label that `open` gave, or `processing.status.CMF`. NaN where measuring failed."""


@dataclass(frozen=True)
class Battery:
    percent: float


Packet = Chunk | Marker | Impedances | Battery


@dataclass(frozen=True)
class Found:
    """A device that Find turned up."""

    address: str
    description: str


@dataclass(frozen=True)
class NoSettings:
    pass


class Driver(ABC):
    """All of an instance's methods are called from one thread, and fail with `DeviceError`.

    After a failure the recorder calls `close`, then `open` again. The constructor touches no device.
    """

    address_hint: ClassVar[str] = ""
    """What follows the scheme, such as `COM4`; empty if nothing does."""
    settings_type: ClassVar[type] = NoSettings
    """A dataclass of `processing.parameters.parameter` fields."""
    can_check_impedance: ClassVar[bool] = False
    impedance_pauses_data: ClassVar[bool] = False
    impedance_spoils_eeg: ClassVar[bool] = True
    """False where the check's tones lie above the EEG, so that it may stay on while recording."""
    can_reset: ClassVar[bool] = False

    def __init__(self, target: str, settings: Any, slot: str = "dry", clock: Clock = host_clock) -> None:
        self.target = target
        self.settings = settings
        self.slot = slot
        self.clock = clock

    @classmethod
    def find(cls, settings: Any) -> list[Found]:
        """Looks for devices. Called only when the user asks."""
        return []

    @classmethod  # noqa: B027
    def check_software(cls, settings: Any) -> None:
        """Fails, saying what to install, if a library is missing. Touches no device and no network."""

    @abstractmethod
    def open(self) -> StreamInfo:
        """Connects and starts streaming, or gives up within a few seconds."""

    @abstractmethod
    def read(self, timeout_s: float) -> list[Packet]:
        """What has arrived, waiting no longer than `timeout_s` for something."""

    @abstractmethod
    def close(self) -> None:
        """Never fails, and may be called at any time."""

    def check_impedance(self, on: bool) -> None:  # noqa: B027
        """While on, `read` also gives `Impedances`."""

    def reset(self) -> None:  # noqa: B027
        """Discharges the inputs."""

    def hear(self, event: Event) -> None:  # noqa: B027
        """Tells a simulated subject of a stimulus; `event.time_s` is on the host clock."""
