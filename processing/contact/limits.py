"""When contact is good enough."""

from dataclasses import dataclass
from enum import StrEnum

from processing.parameters import parameter
from processing.status import ContactReading
from processing.stream import Kind

FAIR_UP_TO = 2.0
"""Times the limit."""


class Grade(StrEnum):
    GOOD = "good"
    FAIR = "fair"
    POOR = "poor"
    RELATIVE = "relative"
    """A contact index, for which no limit exists."""
    UNMEASURED = "not measured"


@dataclass(frozen=True)
class ContactLimits:
    dry_kohm: float = parameter(1000.0, "Dry limit", "Fair up to twice this.", unit="kΩ", low=0.1)
    wet_kohm: float = parameter(10.0, "Wet limit", "Fair up to twice this.", unit="kΩ", low=0.1)

    def limit_ohm(self, kind: Kind) -> float:
        return 1000 * (self.wet_kohm if kind is Kind.WET else self.dry_kohm)

    def grade(self, reading: ContactReading) -> Grade:
        if reading.value is None:
            return Grade.UNMEASURED
        if reading.unit != "ohm":
            return Grade.RELATIVE
        ratio = reading.value / self.limit_ohm(reading.kind)
        return Grade.GOOD if ratio < 1 else Grade.FAIR if ratio <= FAIR_UP_TO else Grade.POOR


def format_ohm(value_ohm: float) -> str:
    """To three figures, as in `1.25 MΩ`."""
    rounded = float(f"{value_ohm:.3g}")
    for scale, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if rounded >= scale:
            return f"{rounded / scale:g} {prefix}Ω"
    return f"{rounded:g} Ω"
