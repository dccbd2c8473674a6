"""Groups of parameters that several analyses have."""

from dataclasses import dataclass

from processing.errors import ParameterError
from processing.parameters import parameter

Range = tuple[float, float]
LEAST_RESAMPLES = 200


@dataclass(frozen=True)
class Resampling:
    resamples: int = parameter(
        1000, "Bootstrap resamples", "0 leaves the intervals out.", low=0, high=20_000, advanced=True
    )
    seed: int = parameter(0, "Bootstrap seed", low=0, high=2**31 - 1, advanced=True)

    def __post_init__(self) -> None:
        if 0 < self.resamples < LEAST_RESAMPLES:
            raise ParameterError(f"resamples must be 0, or at least {LEAST_RESAMPLES} for a steady interval.")


@dataclass(frozen=True)
class Cutting:
    artifacts: str = parameter(
        "marked",
        "Cut artifacts",
        "marked: those of the Review tab. proposed: also all that it would propose.",
        choices=("marked", "proposed", "none"),
    )


@dataclass(frozen=True)
class Timing(Cutting):
    blocks: tuple[str, ...] = parameter((), "Blocks", "Their labels. Empty takes those that fit.")
    span_s: tuple[float, float] | None = parameter(
        None, "Span", "Only this part of the session.", unit="s", low=0
    )


@dataclass(frozen=True)
class Choosing(Timing):
    events: tuple[str, ...] = parameter(
        (), "Events", "Only the time after these labels or trigger codes.", advanced=True
    )
    after_event_s: tuple[float, float] = parameter(
        (0.0, 5.0), "After each event", unit="s", low=-3600, high=3600, advanced=True
    )


@dataclass(frozen=True)
class Welch:
    window_s: float = parameter(
        2.0, "Window", "Of Welch's method.", unit="s", low=0.5, high=60, advanced=True
    )
    overlap: float = parameter(0.75, "Overlap", "A share of the window.", low=0, high=0.9, advanced=True)


@dataclass(frozen=True)
class Mains:
    mains_hz: float | None = parameter(
        None, "Mains", "None takes it from the recording.", unit="Hz", low=10, high=1000, advanced=True
    )


def hertz(band_hz: Range) -> str:
    return f"{band_hz[0]:g}–{band_hz[1]:g} Hz"
