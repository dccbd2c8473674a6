"""Hair score against how well dry does, as in Figure 4 of Tăuțan and others' framework."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from processing.study.agreement import Trend, trend
from processing.study.pooling import Statistic, Values


@dataclass(frozen=True, eq=False)
class HairEffect:
    method: str
    key: str
    title: str
    subjects: list[str]
    hair_scores: list[int]
    values: list[float]
    trend: Trend | None


def hair_effects(statistics: Sequence[Statistic], scores: Mapping[str, int]) -> tuple[HairEffect, ...]:
    effects = []
    for statistic in (statistic for statistic in statistics if statistic.overall):
        found = {s: _value(statistic.key, values) for s, values in statistic.subjects.items() if s in scores}
        values = {subject: value for subject, value in found.items() if value is not None}
        if len(values) > 1:
            title = statistic.title if statistic.joint else f"{statistic.title} ratio, dry over wet"
            x, y = [scores[subject] for subject in values], list(values.values())
            effects.append(
                HairEffect(statistic.method, statistic.key, title, list(values), x, y, trend(x, y))
            )
    return tuple(effects)


def _value(key: str, values: Values) -> float | None:
    """The correlation of dry with wet, or the ratio of their SNRs; None for any other figure."""
    if key == "r" or key.startswith("r_"):
        return values.joint
    if values.dry is None or values.wet is None:
        return None
    if key.startswith("snr_db"):
        return 10 ** ((values.dry - values.wet) / 10)
    return values.dry / values.wet if key == "snr" and values.wet > 0 else None
