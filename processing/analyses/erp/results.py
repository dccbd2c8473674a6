"""What `wetdry analyze erp --json` prints. None is a figure that could not be had."""

from dataclasses import dataclass

from processing.analyses.erp.method import ErpMethod
from processing.analysis import Result
from processing.evoked.bootstrap import Interval
from processing.evoked.peaks import Peak
from processing.plain import for_plots
from processing.sheet import Role
from processing.stream import Indices, Samples


@dataclass(frozen=True, eq=False)
class Erp:
    """One signal's averaged response."""

    signal: str
    epochs_kept: int
    epochs_total: int
    epochs_dropped: dict[str, int]
    """By reason."""
    average_uv: Samples | None = None
    """At the pair's `times_s`."""
    snr: float | None = None
    noise_uv: float | None = None
    negative_peak: Peak | None = None
    positive_peak: Peak | None = None
    negative_sme_uv: float | None = None
    positive_sme_uv: float | None = None
    reliability: float | None = None
    standard_error_uv: Samples | None = for_plots()
    epochs_uv: Samples | None = for_plots()


@dataclass(frozen=True, eq=False)
class ErpPair:
    name: str
    times_s: Samples
    dry: Erp | None = None
    wet: Erp | None = None
    control: Erp | None = None
    r: float | None = None
    r_interval: Interval | None = None
    r_ceiling: float | None = None
    """What the two reliabilities allow r to reach, if the two systems' noise is independent."""
    r_from_shared_noise: float | None = None
    """The part of r that background EEG common to both gives. The ceiling bounds only the rest."""
    control_r: float | None = None
    """Between the wet signal and the control."""
    shared_trials: int = 0
    """How many stimuli both systems saw: none, for recordings made one after the other."""
    trials_ratio: float | None = None
    """How many stimuli dry needs, for each of wet's, to measure as precisely."""
    extra_trials: int | None = None
    """How many more stimuli dry needs to measure as precisely as wet did."""
    trial_counts: Indices | None = None
    r_by_trial_count: Samples | None = None

    @property
    def sides(self) -> dict[Role, Erp]:
        sides = {Role.DRY: self.dry, Role.WET: self.wet, Role.CONTROL: self.control}
        return {role: erp for role, erp in sides.items() if erp}


@dataclass(frozen=True)
class Stimuli:
    """What started the epochs, once the method's default was settled."""

    events: tuple[str, ...]
    trigger_bits: tuple[int, ...]
    delays_ms: dict[str, float]
    """By stream, where its signal lags its own trigger line."""


ErpResult = Result[ErpMethod, ErpPair]
