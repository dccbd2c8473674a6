"""The settling time's parameters, and what `wetdry analyze settling --json` prints."""

from dataclasses import dataclass

from processing.analysis import Result
from processing.errors import ParameterError
from processing.parameters import parameter
from processing.plain import for_plots
from processing.protocols.labels import PLACEMENT
from processing.sheet import Role
from processing.stream import Samples


@dataclass(frozen=True)
class SettlingMethod:
    band_hz: tuple[float, float] = parameter((2.0, 30.0), "Band", unit="Hz", low=0.1)
    factor: float = parameter(3.0, "Threshold factor", "Times the SD of the tail.", low=1, high=100)
    tail_s: float = parameter(
        50.0, "Tail", "The end, which is taken to be settled. At most half.", unit="s", low=5, high=3600
    )
    stable_epochs: int = parameter(10, "Stable epochs", "In a row, to count as settled.", low=1, high=600)
    events: tuple[str, ...] = parameter(
        (PLACEMENT,), "Placement mark", "Time runs from the last such event, or else from the start."
    )
    epoch_s: float = parameter(1.0, "Epoch", unit="s", low=0.1, high=10, advanced=True)
    noisy_tail_uv: float = parameter(
        50.0,
        "Noisy tail over",
        "A tail with a greater SD has not settled.",
        unit="µV",
        low=0.001,
        advanced=True,
    )
    blocks: tuple[str, ...] = parameter(
        (),
        "Blocks",
        "The last with one of these labels. Empty: the placement's block, or all.",
        advanced=True,
    )
    span_s: tuple[float, float] | None = parameter(
        None, "Span", "Only this part of the session.", unit="s", low=0, advanced=True
    )

    def __post_init__(self) -> None:
        if self.tail_s < 4 * self.epoch_s:
            raise ParameterError(f"tail_s must be at least 4 times epoch_s: {4 * self.epoch_s:g} or more.")


@dataclass(frozen=True, eq=False)
class Settling:
    signal: str
    settling_s: float | None = None
    reason: str = ""
    """Why there is no settling time."""
    threshold_uv: float | None = None
    tail_sd_uv: float | None = None
    tail_s: float | None = None
    """As used: less than the method's in a short recording."""
    start_s: float | None = None
    """Where time runs from, in the stream's own time."""
    from_placement: bool = False
    times_s: Samples | None = for_plots()
    filtered_uv: Samples | None = for_plots()
    epoch_sd_uv: Samples | None = for_plots()


@dataclass(frozen=True, eq=False)
class SettlingPair:
    name: str
    dry: Settling | None = None
    wet: Settling | None = None
    control: Settling | None = None

    @property
    def sides(self) -> dict[Role, Settling]:
        sides = {Role.DRY: self.dry, Role.WET: self.wet, Role.CONTROL: self.control}
        return {role: side for role, side in sides.items() if side}


SettlingResult = Result[SettlingMethod, SettlingPair]
