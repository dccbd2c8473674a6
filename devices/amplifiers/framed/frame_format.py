"""The keys of a frame format's TOML file."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from devices.amplifiers.framed.checksums import CHECKSUMS
from processing.errors import ParameterError
from processing.parameters import parameter

PARTS = ("sync", "counter", "channels", "trigger", "skip", "checksum", "footer")
_BINARY_ONLY = ("sync", "checksum", "footer")
_REQUIRED = ("rate_hz", "labels", "layout", "uv_per_count")


@dataclass(frozen=True)
class FrameFormat:
    encoding: str = parameter("binary", "Encoding", choices=("binary", "text"))
    baud: int = parameter(115200, "Baud rate", low=300, high=12_000_000)
    rate_hz: float = parameter(0.0, "Frames a second", low=0.1, high=100_000)
    labels: tuple[str, ...] = parameter((), "The channels' names")
    layout: tuple[str, ...] = parameter((), "The frame's parts, in order", choices=PARTS)
    uv_per_count: float = parameter(0.0, "Microvolts at the electrode for one count")
    zero_count: float = parameter(0.0, "The count at 0 V")
    bits: int = parameter(16, "Bits of a sample", choices=(8, 10, 12, 14, 16, 24, 32))
    packed: bool = parameter(False, "Two 12-bit samples in three bytes")
    signed: bool = parameter(True, "Two's complement")
    byte_order: str = parameter("big", "Byte order", choices=("big", "little"))
    sync: str = parameter("", "Bytes that begin a frame, in hexadecimal")
    footer: str = parameter("", "Bytes that end a frame, in hexadecimal")
    counter_bytes: int = parameter(1, "Bytes of the counter", low=1, high=4)
    counter_modulus: int | None = parameter(None, "Where the counter returns to 0", low=4, high=2**32)
    trigger_bytes: int = parameter(1, "Bytes of the trigger", low=1, high=3)
    checksum: str | None = parameter(None, "Checksum", choices=(*CHECKSUMS,))
    checksum_covers_sync: bool = parameter(False, "The checksum begins with the sync bytes")
    start_command: str = parameter("", "Bytes sent on connecting, in hexadecimal")
    stop_command: str = parameter("", "Bytes sent on leaving, in hexadecimal")

    def __post_init__(self) -> None:
        if missing := [key for key in _REQUIRED if not getattr(self, key)]:
            raise ParameterError(f"Give {' and '.join(missing)}: a frame cannot be read without.")
        for key in ("sync", "footer", "start_command", "stop_command"):
            self.bytes_of(key)
        parts = Counter(self.layout)
        if not parts["channels"] or any(count > 1 for part, count in parts.items() if part != "skip"):
            raise ParameterError('layout must have "channels", and no part but "skip" more than once.')
        if len({label.strip().casefold() for label in self.labels} - {""}) < len(self.labels):
            raise ParameterError("labels has an empty name, or the same name twice. Tell the channels apart.")
        if self.encoding == "text":
            self._check_text()
        else:
            self._check_binary()

    def bytes_of(self, key: str) -> bytes:
        text = getattr(self, key)
        try:
            return bytes.fromhex(text.lower().replace("0x", " ").replace(",", " "))
        except ValueError:
            raise ParameterError(f'{key} is {text!r}, but must be bytes in hexadecimal: "A5 5A".') from None

    @property
    def modulus(self) -> int:
        return self.counter_modulus or 256**self.counter_bytes

    @property
    def range_uv(self) -> float | None:
        """Known only where 0 V is in the middle of the converter's range."""
        half = 2 ** (self.bits - 1)
        centred = abs(self.zero_count - (0 if self.signed else half)) <= 1
        return (half - 1) * abs(self.uv_per_count) if centred and self.encoding == "binary" else None

    @property
    def sample_bytes(self) -> int:
        return (self.bits + 7) // 8

    @property
    def size(self) -> int:
        """Of a frame: in bytes, or in numbers for a line of text."""
        return sum(map(self._width, self.layout))

    @cached_property
    def places(self) -> dict[str, slice]:
        """Where each part is in a frame."""
        places, start = {}, 0
        for part in self.layout:
            places[part] = slice(start, start := start + self._width(part))
        return places

    @property
    def compute_checksum(self) -> Callable[[bytes], int] | None:
        return CHECKSUMS[self.checksum].compute if self.checksum else None

    def _width(self, part: str) -> int:
        count = len(self.labels)
        if self.encoding == "text":
            return count if part == "channels" else 1
        return {
            "sync": len(self.bytes_of("sync")),
            "counter": self.counter_bytes,
            "channels": 3 * ((count + 1) // 2) if self.packed else count * self.sample_bytes,
            "trigger": self.trigger_bytes,
            "skip": 1,
            "checksum": CHECKSUMS[self.checksum].size if self.checksum else 0,
            "footer": len(self.bytes_of("footer")),
        }[part]

    def _check_text(self) -> None:
        if used := [part for part in _BINARY_ONLY if part in self.layout or getattr(self, part)]:
            raise ParameterError(f"Lines of text have no {used[0]}. Take it out, or use a binary encoding.")
        if "counter" in self.layout and self.counter_modulus is None:
            raise ParameterError("Give counter_modulus, the count at which the counter returns to 0.")

    def _check_binary(self) -> None:
        if self.layout[0] != "sync":
            raise ParameterError('layout must begin with "sync", or no frame could be found in the bytes.')
        for part in _BINARY_ONLY:
            if (part in self.layout) != bool(self._width(part)):
                raise ParameterError(f'Give both the key {part} and "{part}" in layout, or neither.')
        if self.packed and self.bits != 12:
            raise ParameterError("packed is for 12-bit samples only. Set bits = 12, or packed = false.")
        if self.modulus > 256**self.counter_bytes:
            raise ParameterError("counter_modulus is more than counter_bytes can hold. Correct one of them.")
