"""Contact readings as the gauges show them: graded, with their trend and their age."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

from processing.contact.limits import ContactLimits, Grade, format_ohm
from processing.status import ContactReading

OLD_AFTER_S = 5.0
TREND_OVER_S = 3.0
TREND_RATIO = 1.08


@dataclass(frozen=True)
class Gauge:
    reading: ContactReading
    grade: Grade
    limit_ohm: float
    trend: int = 0
    """-1 falling, 0 steady, 1 rising."""

    @property
    def old(self) -> bool:
        return self.reading.value is not None and self.reading.age_s > OLD_AFTER_S

    @property
    def text(self) -> str:
        value = self.reading.value
        if value is None:
            return "not measured"
        return (
            format_ohm(value) if self.reading.unit == "ohm" else f"index {value:.{0 if value >= 10 else 1}f}"
        )


class GaugeMaker:
    """Remembers each electrode's last few seconds."""

    def __init__(self) -> None:
        self._past: dict[tuple[str, ...], deque[tuple[float, float]]] = defaultdict(deque)

    def gauge(self, reading: ContactReading, limits: ContactLimits, now_s: float) -> Gauge:
        past, trend = self._past[reading.label, reading.kind, reading.unit], 0
        while past and past[0][0] < now_s - TREND_OVER_S:
            past.popleft()
        if reading.value is not None and reading.age_s <= OLD_AFTER_S:
            past.append((now_s, reading.value))
            before = past[0][1]
            trend = int(reading.value > before * TREND_RATIO) - int(reading.value * TREND_RATIO < before)
        return Gauge(reading, limits.grade(reading), limits.limit_ohm(reading.kind), trend)


def summary(gauges: Sequence[Gauge]) -> str:
    """Such as `17 of 20 under 1 MΩ`."""
    grades = [gauge.grade for gauge in gauges]
    if Grade.RELATIVE in grades:
        return "Relative index: lower is better"
    if set(grades) <= {Grade.UNMEASURED}:
        return "Not measured"
    return f"{grades.count(Grade.GOOD)} of {len(grades)} under {format_ohm(gauges[0].limit_ohm)}"


def age_text(age_s: float) -> str:
    return f"{age_s:.0f} s ago" if age_s < 90 else f"{age_s / 60:.0f} min ago"
