"""liblsl, loaded only once the user asks for it, and its clock."""

import platform
from typing import Any

from devices.driver import Clock
from processing.errors import DeviceError

PUBLISHED_PREFIX = "WetDry-"
TRIGGER_LABEL = "TRG"
SIMULATED_KEY = "simulated"
OWN_DESCRIPTION_KEY = "wetdry"
"""Holds a stream's whole `StreamInfo` as JSON, for another WetDry to read."""


def published_source_id(name: str) -> str:
    """Steady, so that a listener finds a stream again after WetDry restarts."""
    return f"{PUBLISHED_PREFIX}{name}@{platform.node()}"


def load_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise DeviceError(
            f"The LSL library could not be loaded ({cause}). "
            "Install liblsl, and set the environment variable PYLSL_LIB to its file."
        ) from None
    return pylsl


def host_minus_lsl_s(clock: Clock) -> float:
    """The two clocks may differ in origin. The quickest of a few readings is the least disturbed."""
    local_clock = load_pylsl().local_clock
    readings = [(clock(), local_clock(), clock()) for _ in range(3)]
    before, lsl, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - lsl
