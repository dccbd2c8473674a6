"""What the recorder tells the window about itself and its devices."""

from dataclasses import dataclass, field
from enum import StrEnum

from processing.stream import Kind, StreamInfo

SLOTS = ("dry", "wet")
"""The two places for a device. A recorded stream takes the name of its slot."""

CMF = "CMF"
"""The label under which the common-mode follower's contact is given."""


class DeviceState(StrEnum):
    OFF = "Not connected"
    CONNECTING = "Connecting"
    STREAMING = "Streaming"
    SILENT = "No data"
    RECONNECTING = "Reconnecting"
    FAILED = "Failed"
    ENDED = "Ended"
    """As a replayed file does."""


class RecordingState(StrEnum):
    IDLE = "idle"
    RECORDING = "recording"
    SAVING = "saving"


@dataclass(frozen=True)
class ContactReading:
    label: str
    kind: Kind
    value: float | None
    """None until it has been measured."""
    unit: str = "ohm"
    """`ohm`, or `index` for a relative contact index."""
    age_s: float = 0.0


@dataclass(frozen=True)
class DeviceStatus:
    state: DeviceState = DeviceState.OFF
    message: str = ""
    """Why it failed, or what it is waiting for."""
    info: StreamInfo | None = None
    """With the user's names and kinds applied."""
    true_rate_hz: float | None = None
    lost_samples: int = 0
    trigger_count: int = 0
    last_code: int = 0
    battery_percent: float | None = None
    contact: tuple[ContactReading, ...] = ()
    can_check_impedance: bool = False
    checking_impedance: bool = False
    can_reset: bool = False
    spoiled_by_check: bool = False

    @property
    def is_off(self) -> bool:
        """Whether the slot is free for another device."""
        return self.state in (DeviceState.OFF, DeviceState.FAILED, DeviceState.ENDED)


@dataclass(frozen=True)
class Alarm:
    key: str
    """Stays the same while the cause lasts."""
    message: str


@dataclass(frozen=True)
class RecorderStatus:
    devices: dict[str, DeviceStatus] = field(default_factory=lambda: dict.fromkeys(SLOTS, DeviceStatus()))
    state: RecordingState = RecordingState.IDLE
    path: str = ""
    origin_s: float | None = None
    """The host clock's reading at session time 0."""
    elapsed_s: float = 0.0
    saved_share: float = 0.0
    alarms: tuple[Alarm, ...] = ()
    alignment: str = ""
    """How the two clocks stand, in a few words."""
