"""Bounds far above real use, so that a damaged header cannot exhaust the machine."""

import math

from processing.errors import ReadError

MAX_CHANNELS = 4096
MAX_STREAMS = 256
MAX_RATE_HZ = 1e6
MIN_RATE_HZ = 1e-3
MAX_SAMPLES = 2**34
MAX_METADATA_BYTES = 256 * 2**20


def check_shape(source: str, *, channels: int, rate_hz: float, samples: int = 0) -> None:
    if not 1 <= channels <= MAX_CHANNELS:
        claim = f"{channels} channels, where 1 to {MAX_CHANNELS} are allowed"
    elif not (math.isfinite(rate_hz) and MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ):
        claim = f"a rate of {rate_hz:g} Hz, where {MIN_RATE_HZ:g} to {MAX_RATE_HZ:.0f} Hz are allowed"
    elif not 0 <= samples <= MAX_SAMPLES:
        claim = f"{samples} samples, where at most {MAX_SAMPLES} are allowed"
    else:
        return
    raise ReadError(f"{source} claims {claim}. It may be damaged: export it again.")
