"""What the plots of averaged responses share."""

from collections.abc import Sequence
from dataclasses import replace

from processing.evoked.method import EpochMethod
from processing.sheet import Axis, Curve, Guide, Plot, Role
from processing.stream import Samples

AMPLITUDE = Axis("Amplitude", "µV")
ONSET_GUIDES = (Guide("x", 0), Guide("y", 0))
_HEADROOM = 0.14  # For the peaks' labels.


def time_axis(method: EpochMethod) -> Axis:
    return Axis("Time", "ms", limits=method.epoch_ms)


def mean_curve(times_s: Samples, mean: Samples, error: Samples | None, role: Role, label: str) -> Curve:
    return Curve(
        1000 * times_s, mean, role, label, band=None if error is None else (mean - error, mean + error)
    )


def on_one_scale(plots: Sequence[Plot]) -> tuple[Plot, ...]:
    """So that sizes can be compared by eye."""
    waves = [wave for plot in plots for curve in plot.curves for wave in curve.band or (curve.y,)]
    if not waves:
        return tuple(plots)
    low, high = min(float(wave.min()) for wave in waves), max(float(wave.max()) for wave in waves)
    room = _HEADROOM * (high - low) or 1.0
    return tuple(replace(plot, y=replace(plot.y, limits=(low - room, high + room))) for plot in plots)
