"""Steers a cursor by the mu rhythm, which weakens over the hemisphere opposite an imagined hand."""

from collections import deque
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from processing.channels.signals import Signal, locate
from processing.errors import AnalysisError, ParameterError
from processing.protocols.plan import CursorSource
from processing.session import Session
from processing.stream import Kind, Samples, Stream, StreamInfo

MU_HZ = (8.0, 13.0)
WINDOW_S = 0.75
BASELINE_WINDOWS = 600
FULL_SPEED_DB = 5.0
MOST_SPEED = 1.5

_LEFT = ("C3", "(C1+C5+FC3+CP3)/4", "(C1+C5)/2", "(FC3+CP3)/2")
_RIGHT = ("C4", "(C2+C6+FC4+CP4)/4", "(C2+C6)/2", "(FC4+CP4)/2")


def cursor_signals(source: CursorSource, infos: Mapping[str, StreamInfo]) -> tuple[Signal, Signal]:
    """Over the left and the right hemisphere. Their streams hold no samples."""
    session = Session(tuple(Stream(name, x, np.empty((0, len(x.channels)))) for name, x in infos.items()))
    kind = Kind(source.system)

    def find(typed: str, usual: tuple[str, ...]) -> Signal:
        for text in (typed,) if typed else usual:
            with suppress(AnalysisError):
                signal = locate(session, text, kind)
                if all(signal.stream.info.channels[column].kind is kind for column in signal.columns):
                    return signal
        raise ParameterError(
            f"The cursor needs {typed or usual[0]} from the {kind} electrodes, and no amplifier has "
            "it. Connect one, let the other system move the cursor, or set left_signal and right_signal."
        )

    return find(source.left_signal, _LEFT), find(source.right_signal, _RIGHT)


def mu_power(samples_uv: Samples, rate_hz: float) -> float:
    """In µV². The trend goes first, because a dry electrode's drift would leak into the band."""
    count = len(samples_uv)
    ramp, taper = np.linspace(-1, 1, count), np.hanning(count)
    level = samples_uv - samples_uv.mean() - ramp * (samples_uv @ ramp) / (ramp @ ramp)
    frequencies_hz = np.fft.rfftfreq(count, 1 / rate_hz)
    in_band = np.fft.rfft(level * taper)[(frequencies_hz >= MU_HZ[0]) & (frequencies_hz <= MU_HZ[1])]
    return float(2 * (np.abs(in_band) ** 2).sum() / (count * (taper @ taper)))


class MuSteering:
    """Compares the two hemispheres with how they stand at rest, so that unequal contact steers nothing."""

    def __init__(self) -> None:
        self._at_rest_db: deque[float] = deque(maxlen=BASELINE_WINDOWS)

    def speed(self, left_power: float, right_power: float, *, resting: bool) -> float:
        """Positive is to the right, and 1 is full speed."""
        if not (0 < left_power < np.inf and 0 < right_power < np.inf):
            return 0.0
        balance_db = 10 * np.log10(right_power / left_power)
        if resting:
            self._at_rest_db.append(balance_db)
        if not self._at_rest_db:
            return 0.0
        change_db = balance_db - np.median(self._at_rest_db)
        return float(np.clip(change_db / FULL_SPEED_DB, -MOST_SPEED, MOST_SPEED))
