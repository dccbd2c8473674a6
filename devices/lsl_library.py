"""liblsl, loaded only once the user asks for it, and its clock."""

from typing import Any

from devices.driver import Clock
from processing.errors import DeviceError

TRIGGER_LABEL = "TRG"
SIMULATED_KEY = "simulated"


def load_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise DeviceError(
            f"The LSL library could not be loaded ({str(error).splitlines()[0]}). "
            "Install liblsl, and set the environment variable PYLSL_LIB to its file."
        ) from None
    return pylsl


def host_minus_lsl_s(clock: Clock) -> float:
    """The two clocks may differ in origin. The quickest of a few readings is the least disturbed."""
    local_clock = load_pylsl().local_clock
    readings = [(clock(), local_clock(), clock()) for _ in range(3)]
    before, lsl, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - lsl
