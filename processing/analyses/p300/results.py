"""The P300's parameters, and what `wetdry analyze p300 --json` prints."""

from dataclasses import dataclass

from processing.analysis import Result
from processing.errors import ParameterError
from processing.evoked.bootstrap import Interval
from processing.evoked.method import EpochMethod, with_default
from processing.parameters import parameter
from processing.plain import for_plots
from processing.protocols.labels import NONTARGET, TARGET
from processing.sheet import Role
from processing.stream import Samples


@dataclass(frozen=True)
class P300Method(EpochMethod):
    filter: str = with_default("filter", "chebyshev")
    band_hz: tuple[float, float] = with_default("band_hz", (0.5, 15.0))
    zero_phase: bool = with_default("zero_phase", True)
    epoch_ms: tuple[float, float] = with_default("epoch_ms", (0.0, 500.0))
    reject_uv: float | None = with_default("reject_uv", 100.0)
    common_trials: bool = with_default("common_trials", True)
    skip_s: float = with_default("skip_s", 0.0)
    notch_mains: bool = with_default("notch_mains", False)
    notches_hz: tuple[float, ...] = with_default("notches_hz", ())
    events: tuple[str, ...] = parameter((TARGET,), "Targets", "Their labels or trigger codes.")
    nontarget_events: tuple[str, ...] = parameter(
        (NONTARGET,), "Non-targets", "Their labels or trigger codes."
    )
    peak_ms: tuple[float, float] = parameter((250.0, 500.0), "Peak within", unit="ms")
    polarity: str = parameter(
        "positive",
        "Polarity",
        "A reference near the vertex makes the P300 negative.",
        choices=("positive", "negative"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_in_epoch("peak_ms")
        targets, others = ({x.strip().casefold() for x in xs} for xs in (self.events, self.nontarget_events))
        if not targets or not others or targets & others:
            raise ParameterError("events (the targets) and nontarget_events each need labels of their own.")


@dataclass(frozen=True, eq=False)
class Average:
    """Of the targets, or of the non-targets."""

    epochs_kept: int
    epochs_total: int
    epochs_dropped: dict[str, int]
    average_uv: Samples | None
    standard_error_uv: Samples | None = for_plots()


@dataclass(frozen=True, eq=False)
class P300:
    signal: str
    target: Average
    nontarget: Average
    difference_uv: float | None = None
    latency_ms: float | None = None
    difference_interval_uv: Interval | None = None
    latency_interval_ms: Interval | None = None
    clear: bool | None = None
    """Whether the difference's interval excludes zero."""
    sme_uv: float | None = None
    """The standardised measurement error of the mean difference in the peak's window."""
    wave_uv: Samples | None = None
    """Target minus non-target."""


@dataclass(frozen=True, eq=False)
class P300Pair:
    name: str
    times_s: Samples
    dry: P300 | None = None
    wet: P300 | None = None
    control: P300 | None = None
    r: float | None = None
    """Between the dry and the wet difference wave."""

    @property
    def sides(self) -> dict[Role, P300]:
        sides = {Role.DRY: self.dry, Role.WET: self.wet, Role.CONTROL: self.control}
        return {role: side for role, side in sides.items() if side}


P300Result = Result[P300Method, P300Pair]
