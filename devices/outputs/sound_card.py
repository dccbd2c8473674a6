"""A sound card, through PortAudio. Only one thread at a time may use this module."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from devices.driver import host_clock
from devices.outputs.sound import SILENT_FOR_S, Mixer
from processing.errors import DeviceError
from processing.protocols.tone import Tone

LATENCY_S = 0.05  # Known in advance, so it costs no precision, and it rides out a busy moment.
WARM_UP_S = 0.4
_BEST_TIMED_API = "Windows WASAPI"


class SoundCard(Mixer):
    def __init__(self, name: str) -> None:
        library = _library()
        device = _outputs(library).get(name)
        if device is None:
            raise DeviceError(f"The sound output '{name}' is not there. Plug it in, or choose another.")
        super().__init__(float(device["default_samplerate"]))
        self._name, self._error = name, library.PortAudioError
        try:
            self._stream = library.OutputStream(
                self.rate_hz,
                device=device["index"],
                channels=min(2, device["max_output_channels"]),
                dtype="float32",
                latency=LATENCY_S,
                callback=self._called,
            )
            self._latency_s = float(self._stream.latency)
            self._stream.start()
        except self._error as error:
            raise DeviceError(
                f"The sound output '{name}' cannot be opened ({error}). Close other programs that use it, "
                "or choose another."
            ) from None
        self._warm_up()

    @property
    def stopped(self) -> bool:
        try:
            return super().stopped or not self._stream.active
        except self._error:
            return True

    def close(self) -> None:
        """Lets a tone end first, because one that is cut off clicks."""
        sounding = bool(self._waves)
        while self._waves and not self.stopped:
            time.sleep(0.01)
        time.sleep(self._latency_s if sounding else 0)
        self._stream.close(ignore_errors=True)

    def _called(self, buffer: NDArray[np.float32], _: int, times: Any, status: Any) -> None:
        now_s, ahead_s = host_clock(), times.outputBufferDacTime - times.currentTime
        # DirectSound, WDM-KS and some ALSA plug-ins leave the output time unset.
        ahead_s = ahead_s if 0 < ahead_s < SILENT_FOR_S else self._latency_s
        self.fill(buffer, now_s + ahead_s, after_gap=status.output_underflow)

    def _warm_up(self) -> None:
        began_s = host_clock()
        time.sleep(WARM_UP_S)
        while not (self._taken or self.stopped):
            time.sleep(0.05)
        too_fast = self._taken / self.rate_hz > 2 * (host_clock() - began_s) + 4 * self._latency_s
        if too_fast or self.stopped:
            self.close()
            fault = "does not keep time, so it is no real card" if too_fast else "takes no sound"
            raise DeviceError(f"The sound output '{self._name}' {fault}. Choose another.")


def find_sound_outputs() -> list[str]:
    """The best first."""
    return list(_outputs(_library()))


def play_test_tone(name: str, tone: Tone) -> None:
    card = SoundCard(name)
    card.play(tone, 0)
    card.close()


def _library() -> Any:
    try:
        import sounddevice
    except OSError:
        raise DeviceError("There is no sound without PortAudio. On Linux, install libportaudio2.") from None
    # PortAudio lists the cards only as it starts, and would miss one that was plugged in since. The two
    # calls that restart it are private; without them, such a card shows at WetDry's next start.
    try:
        if hasattr(sounddevice, "_terminate") and hasattr(sounddevice, "_initialize"):
            sounddevice._terminate()
            sounddevice._initialize()
    except sounddevice.PortAudioError as error:
        raise DeviceError(f"The sound system does not start ({error}). Restart WetDry.") from None
    return sounddevice


def _outputs(library: Any) -> dict[str, dict[str, Any]]:
    apis = library.query_hostapis()

    def rank(device: dict[str, Any]) -> tuple[bool, bool]:
        api = apis[device["hostapi"]]
        return device["index"] != api["default_output_device"], api["name"] != _BEST_TIMED_API

    devices = sorted(
        (device for device in library.query_devices() if device["max_output_channels"]), key=rank
    )
    return {f"{device['name']} ({apis[device['hostapi']]['name']})": device for device in devices}
