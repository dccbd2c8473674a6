"""Random signals that are functions of time, so that any stretch can be had in any order."""

from collections.abc import Callable
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from processing.stream import Samples

Floats = NDArray[np.float32]

GRID_HZ = 512
HOP = 2048
FREQUENCIES_HZ = np.fft.rfftfreq(2 * HOP, 1 / GRID_HZ)
# Its squares add up to one where two pieces overlap, which keeps the variance steady.
_WINDOW = np.sin(np.pi * (np.arange(2 * HOP) + 0.5) / (2 * HOP)).astype(np.float32)[:, None]


class Topic(IntEnum):
    """Keeps the random numbers for one purpose apart from those for another."""

    BRAIN = auto()
    DRY_NOISE = auto()
    WET_NOISE = auto()
    DRY_CONTACT = auto()
    WET_CONTACT = auto()
    BLINKS = auto()
    TONES = auto()
    PROBES = auto()
    HOST = auto()


def generator(seed: int, topic: Topic, index: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, topic, index % 2**63])


def pink(white_above_hz: float = np.inf) -> Samples:
    """A 1/f amplitude spectrum whose RMS from 1 to 40 Hz is 1."""
    power = 1 / np.hypot(FREQUENCIES_HZ, 0.5) + 1 / white_above_hz
    return np.sqrt(power / power[(FREQUENCIES_HZ >= 1) & (FREQUENCIES_HZ <= 40)].sum())


def narrow(centre_hz: float, width_hz: float) -> Samples:
    """A Gaussian peak whose RMS is 1."""
    power = np.exp(-0.5 * np.minimum(((FREQUENCIES_HZ - centre_hz) / width_hz) ** 2, 60))
    return np.sqrt(power / power.sum())


class Noise:
    """Gaussian noises with given spectra, joined from pieces that each have a seed of their own."""

    def __init__(
        self, seed: int, topic: Topic, spectra: list[Samples], mix: Callable[[Floats], Floats] = lambda x: x
    ) -> None:
        self._seed, self._topic, self._mix = seed, topic, mix
        self._spectra = (HOP * np.array(spectra)).astype(np.float32)
        self._pieces: dict[int, Floats] = {}
        self._hops: dict[int, Floats] = {}

    def at(self, times_s: Samples) -> Floats:
        """Times x noises, for rising times."""
        position = times_s * GRID_HZ
        before = np.floor(position).astype(np.int64)
        share = (position - before).astype(np.float32)[:, None]
        needed = range(int(before[0]) // HOP, (int(before[-1]) + 1) // HOP + 1)
        self._hops = {
            index: self._hops[index] if index in self._hops else self._hop(index) for index in needed
        }
        grid = self._hops[needed[0]] if len(needed) == 1 else np.concatenate(list(self._hops.values()))
        rows = before - needed[0] * HOP
        earlier = grid[rows]
        return earlier + share * (grid[rows + 1] - earlier)

    def _hop(self, index: int) -> Floats:
        self._pieces = {
            i: self._pieces[i] if i in self._pieces else self._piece(i) for i in (index - 1, index)
        }
        return np.ascontiguousarray(self._mix(self._pieces[index - 1][HOP:] + self._pieces[index][:HOP]))

    def _piece(self, index: int) -> Floats:
        count, bins = self._spectra.shape
        draws = generator(self._seed, self._topic, index).standard_normal((count, 2 * bins), np.float32)
        waves = np.fft.irfft(draws.view(np.complex64) * self._spectra)
        return waves.astype(np.float32, copy=False).T * _WINDOW
