"""One LSL stream, with its time stamps put on the host's clock."""

from contextlib import suppress
from typing import Any

from numpy.typing import NDArray

from devices.driver import Clock
from devices.lsl_library import host_minus_lsl_s, load_pylsl
from processing.errors import DeviceError
from processing.stream import Samples

_BUFFER_S = 60
_MOST_SAMPLES = 4096


class Inlet:
    def __init__(self, found: Any, clock: Clock, *, recover: bool) -> None:
        self.name = found.name()
        self._clock = clock
        self._timed_out = load_pylsl().util.TimeoutError
        self._inlet = load_pylsl().StreamInlet(found, max_buflen=_BUFFER_S, recover=recover, as_numpy=True)
        self._correction_s: float | None = None
        self._made_s, self._subscribed = clock(), False

    @property
    def age_s(self) -> float:
        return self._clock() - self._made_s

    def describe(self, timeout_s: float) -> Any:
        try:
            return self._inlet.info(timeout_s)
        except RuntimeError:
            raise self._gone() from None

    def subscribe(self, timeout_s: float) -> bool:
        """Whether samples now flow and the sender's clock is known. Both go on in the background."""
        if self._subscribed:
            return True
        try:
            self._correct(0.0)
            self._inlet.open_stream(timeout_s)
            self._correct(timeout_s)
        except self._timed_out:
            return False
        except RuntimeError:
            raise self._gone() from None
        self._subscribed = self._correction_s is not None
        return self._subscribed

    def pull(self, timeout_s: float) -> tuple[NDArray[Any], Samples]:
        """Samples x channels, and the sender's own stamps."""
        try:
            return self._inlet.pull_chunk(max(timeout_s, 0.0), _MOST_SAMPLES, min_samples=1)
        except RuntimeError:
            raise self._gone() from None

    def host_time_s(self, stamp_s: float) -> float | None:
        """None for a sender that stamps by a clock other than LSL's, such as the date."""
        with suppress(
            RuntimeError
        ):  # liblsl measures the offset anew every few seconds, so drift is followed.
            self._correct(0.0)
        time_s = stamp_s + (self._correction_s or 0.0) + host_minus_lsl_s(self._clock)
        return time_s if abs(time_s - self._clock()) < _BUFFER_S else None

    def _correct(self, timeout_s: float) -> None:
        with suppress(self._timed_out):
            self._correction_s = self._inlet.time_correction(timeout_s)

    def _gone(self) -> DeviceError:
        return DeviceError(
            f"The LSL stream '{self.name}' does not answer. Check the program that sends it, and the network."
        )
