"""The parameters of an ERP comparison. The defaults are the auditory ERP paper's."""

from dataclasses import dataclass

from processing.errors import ParameterError
from processing.evoked.method import EpochMethod
from processing.parameters import parameter


@dataclass(frozen=True)
class ErpMethod(EpochMethod):
    events: tuple[str, ...] = parameter((), "Events", "The labels or trigger codes that start an epoch.")
    trigger_bits: tuple[int, ...] = parameter(
        (), "Trigger bits", "The bits whose rising edge starts an epoch, from 0.", low=0, high=31
    )
    default_onsets: str = parameter(
        "tones",
        "With none chosen",
        "tones: the 'tone' events, or else trigger bit 0. markers: every event, or else every trigger code.",
        choices=("tones", "markers"),
        advanced=True,
    )
    negative_name: str = parameter("N100", "Negative peak", advanced=True)
    negative_ms: tuple[float, float] = parameter(
        (70.0, 150.0), "Negative peak within", unit="ms", advanced=True
    )
    positive_name: str = parameter("P200", "Positive peak", advanced=True)
    positive_ms: tuple[float, float] = parameter(
        (150.0, 280.0), "Positive peak within", unit="ms", advanced=True
    )
    noise_until_ms: float = parameter(
        0.0,
        "Noise until",
        "The SNR's noise is the average before this time.",
        unit="ms",
        high=0,
        advanced=True,
    )
    correlate_ms: tuple[float, float] | None = parameter(
        None, "Correlate within", "None takes the whole epoch.", unit="ms", advanced=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_in_epoch("correlate_ms")
        if len({"", self.negative_name.strip().casefold(), self.positive_name.strip().casefold()}) < 3:
            raise ParameterError("negative_name and positive_name must be two different names.")
