"""How a g.USBamp is set up."""

from dataclasses import dataclass

from processing.errors import ParameterError
from processing.parameters import parameter

INPUTS = tuple(range(1, 17))
BLOCKS = ("A", "B", "C", "D")
NO_FILTER = -1

# g.tec's advice, as the scans in one USB transfer.
SCANS_BY_RATE_HZ = {
    32: 1,
    64: 2,
    128: 4,
    256: 8,
    512: 16,
    600: 32,
    1200: 64,
    2400: 128,
    4800: 256,
    9600: 512,
    19200: 512,
    38400: 512,
}


@dataclass(frozen=True)
class GusbampSettings:
    rate_hz: int = parameter(600, "Rate", unit="Hz", choices=(*SCANS_BY_RATE_HZ,))
    channels: tuple[int, ...] = parameter(INPUTS, "Inputs", low=1, high=len(INPUTS))
    common_ground: tuple[str, ...] = parameter(
        BLOCKS,
        "Blocks that share a ground",
        "A is inputs 1 to 4. A block left out uses its own.",
        choices=BLOCKS,
    )
    common_reference: tuple[str, ...] = parameter(
        BLOCKS, "Blocks that share a reference", "A block left out uses its own.", choices=BLOCKS
    )
    trigger: bool = parameter(True, "Record the trigger input")
    library: str = parameter(
        "", "g.tec's library", "pygds.py or gUSBamp.dll. If empty, each is looked for.", unit="file"
    )
    pygds_impedance_unit: str = parameter(
        "ohm",
        "pygds's impedance unit",
        "g.tec does not state it. Check with a resistor.",
        choices=("ohm", "kilohm"),
        advanced=True,
    )

    def __post_init__(self) -> None:
        if not self.channels or len(set(self.channels)) < len(self.channels):
            raise ParameterError("channels must name at least one input, and none twice.")

    @property
    def inputs(self) -> list[int]:
        """In the order of a scan."""
        return sorted(self.channels)

    @property
    def scans(self) -> int:
        return SCANS_BY_RATE_HZ[self.rate_hz]

    @property
    def scan_width(self) -> int:
        return len(self.channels) + self.trigger


def joined(blocks: tuple[str, ...]) -> list[int]:
    """A flag for each of the four blocks."""
    return [int(block in blocks) for block in BLOCKS]
