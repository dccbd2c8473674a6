"""The parameters that turn a signal into epochs."""

from dataclasses import dataclass, field, fields
from typing import Any

from processing.errors import ParameterError
from processing.parameters import parameter

Range = tuple[float, float]
LONGEST_MS = 10_000


@dataclass(frozen=True)
class EpochMethod:
    filter: str = parameter("bessel", "Filter", choices=("bessel", "butterworth", "chebyshev", "none"))
    band_hz: tuple[float, float] = parameter((1.0, 40.0), "Band", unit="Hz", low=0.01)
    zero_phase: bool = parameter(
        False, "Forwards and backwards", "Leaves latencies where they are. A causal filter delays them."
    )
    epoch_ms: tuple[float, float] = parameter(
        (-500.0, 500.0), "Epoch", "Around each onset.", unit="ms", low=-LONGEST_MS, high=LONGEST_MS
    )
    baseline_ms: tuple[float, float] | None = parameter(
        None, "Baseline", "Its mean is subtracted from each epoch.", unit="ms"
    )
    reject_uv: float | None = parameter(50.0, "Reject over", "After filtering.", unit="µV", low=0.001)
    reject_by: str = parameter("magnitude", "Reject by", choices=("magnitude", "peak-to-peak"))
    common_trials: bool = parameter(
        False, "Only trials that both kept", "For recordings that were made at the same time."
    )
    stimulus_delay_ms: float = parameter(
        0.0,
        "Stimulus delay",
        "How long after its trigger the stimulus reaches the subject, as the timing check measures it.",
        unit="ms",
        low=-1000,
        high=1000,
    )
    blocks: tuple[str, ...] = parameter(
        (), "Blocks", "Only onsets in blocks with these labels. Empty takes them all.", advanced=True
    )
    span_s: tuple[float, float] | None = parameter(
        None, "Span", "Only onsets in this part of the session.", unit="s", low=0, advanced=True
    )
    skip_s: float = parameter(
        10.0, "Ignore the first", "Of each system's own recording.", unit="s", low=0, advanced=True
    )
    notch_mains: bool = parameter(True, "Notch the mains", advanced=True)
    mains_hz: float | None = parameter(
        None, "Mains", "None takes it from the recording, or else 60.", unit="Hz", low=1, advanced=True
    )
    notches_hz: tuple[float, ...] = parameter(
        (110.0, 130.0), "Other notches", "The headset's impedance carriers.", unit="Hz", low=1, advanced=True
    )
    notch_q: float = parameter(10.0, "Notch Q", low=2, high=1000, advanced=True)
    bessel_low_pass_poles: int = parameter(7, "Bessel low-pass poles", low=1, high=12, advanced=True)
    bessel_high_pass_poles: int = parameter(3, "Bessel high-pass poles", low=1, high=12, advanced=True)
    butterworth_order: int = parameter(4, "Butterworth order", low=1, high=12, advanced=True)
    hold_s: float = parameter(
        0.5,
        "Hold the start",
        "A causal filter's output is levelled for this long, so that an offset does not ring.",
        unit="s",
        low=0,
        high=60,
        advanced=True,
    )
    resamples: int = parameter(
        1000, "Bootstrap resamples", "0 leaves the intervals out.", low=0, high=20_000, advanced=True
    )
    seed: int = parameter(0, "Bootstrap seed", low=0, high=2**31 - 1, advanced=True)

    def __post_init__(self) -> None:
        if 0 < self.resamples < 200:
            raise ParameterError("resamples must be 0, or at least 200: fewer cannot place a 95 % interval.")
        self.check_in_epoch("baseline_ms")

    def covers(self, window_ms: Range) -> bool:
        return self.epoch_ms[0] <= window_ms[0] and window_ms[1] <= self.epoch_ms[1]

    def check_in_epoch(self, key: str) -> None:
        window_ms = getattr(self, key)
        if window_ms and not self.covers(window_ms):
            raise ParameterError(
                f"{key} is {range_text(window_ms)}, but must lie in epoch_ms, {range_text(self.epoch_ms)}."
            )


def with_default(key: str, default: Any) -> Any:
    """A field of `EpochMethod`, for a subclass in which it starts from another value."""
    return field(default=default, metadata=next(f.metadata for f in fields(EpochMethod) if f.name == key))


def range_text(values: Range) -> str:
    return f"{values[0]:g} to {values[1]:g}"
