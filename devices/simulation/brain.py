"""The potentials on the simulated scalp: the same for every electrode system that looks."""

from collections.abc import Sequence

import numpy as np

from devices.simulation import truth
from devices.simulation.experience import Experience, ramped
from devices.simulation.noise import FREQUENCIES_HZ, Floats, Noise, Topic, narrow, pink
from devices.simulation.truth import Peak, Rhythm, SimulationSettings
from processing.channels.sites import position
from processing.protocols.labels import LEFT, MOTOR_TASK_S, RIGHT
from processing.stream import Samples

REFERENCE = "Pz"
RHYTHMS = (truth.ALPHA, truth.THETA, truth.BETA, truth.MU, truth.MU)
RESPONSE_S = 0.7

# Background sources lie on a grid, and each reaches its neighbours, so that near sites see much the same.
_SOURCES = np.array([(x, y) for x in np.linspace(-0.9, 0.9, 5) for y in np.linspace(-0.9, 0.9, 5)])
_SOURCE_SPREAD = 0.36


def _places(labels: Sequence[str]) -> Samples:
    return np.array([position(label) for label in labels], float)


def _reach(labels: Sequence[str], centres: Samples, spread: float) -> Samples:
    """Centres x labels."""
    return np.exp(-((centres[:, None] - _places(labels)) ** 2).sum(axis=2) / (2 * spread**2))


def _field(labels: Sequence[str], centre: str, spread: float, unit: tuple[str, str] = ("F3", "P3")) -> Floats:
    """A source's weight at each site, scaled so that the two `unit` sites differ by 1."""
    *sites, reference, first, second = _reach([*labels, REFERENCE, *unit], _places([centre]), spread)[0]
    return ((np.array(sites) - reference) / abs(first - second)).astype(np.float32)


class Brain:
    """Gives the potential at each of some sites, against the reference."""

    def __init__(self, labels: Sequence[str], settings: SimulationSettings, experience: Experience) -> None:
        self._experience, self._scale = experience, settings.response_scale
        self._frontal = _field(labels, "FCz", 0.6)
        self._occipital = _field(labels, "Oz", 0.55)
        self._eyes = _field(labels, "Fpz", 0.42)
        self._rhythm_fields = (
            self._occipital,
            _field(labels, "Fz", 0.5),
            _field(labels, "AFz", 0.6),
            _field(labels, "C3", 0.24, ("C3", REFERENCE)),
            _field(labels, "C4", 0.24, ("C4", REFERENCE)),
        )
        reach = _reach([*labels, REFERENCE], _SOURCES, _SOURCE_SPREAD)
        reach *= truth.BACKGROUND_UV / np.linalg.norm(reach, axis=0)
        weights, count = (reach[:, :-1] - reach[:, -1:]).astype(np.float32), len(_SOURCES)
        background = pink() / np.sqrt(1 + (FREQUENCIES_HZ / 60) ** 8)
        self._noise = Noise(
            settings.seed,
            Topic.BRAIN,
            [background] * count + [narrow(rhythm.centre_hz, rhythm.width_hz) for rhythm in RHYTHMS],
            lambda sources: np.hstack([sources[:, :count] @ weights, sources[:, count:]]),
        )

    def potentials_uv(self, times_s: Samples) -> Floats:
        noise = self._noise.at(times_s)
        scalp, rhythms = noise[:, : -len(RHYTHMS)].copy(), noise[:, -len(RHYTHMS) :].T
        sizes = [self._size_uv(rhythm, times_s) for rhythm in RHYTHMS]
        sizes[-2] *= self._mu_share(RIGHT, times_s)
        sizes[-1] *= self._mu_share(LEFT, times_s)
        sources = [
            *zip(rhythms * np.array(sizes), self._rhythm_fields, strict=True),
            (self._scale * self._evoked_uv(times_s), self._frontal),
            (self._scale * self._ssvep_uv(times_s), self._occipital),
            (self._blinks_uv(times_s), self._eyes),
        ]
        # Added one at a time: a matrix product rounds differently for different lengths of chunk.
        for wave, field in sources:
            if wave.any():
                scalp += wave.astype(np.float32)[:, None] * field
        return scalp

    def _size_uv(self, rhythm: Rhythm, times_s: Samples) -> Samples:
        size = np.full(len(times_s), rhythm.rest_uv)
        for activity in self._experience.activities(times_s):
            if activity.block in rhythm.block_uv:
                change = rhythm.block_uv[activity.block] - rhythm.rest_uv
                size += change * ramped(times_s, activity.start_s, activity.stop_s)
        return size

    def _mu_share(self, hand: str, times_s: Samples) -> Samples:
        share = np.ones(len(times_s))
        for event in self._experience.events(times_s):
            if event.label == hand:
                share *= 1 - (1 - truth.MU_SHARE_IN_TASK) * ramped(
                    times_s, event.time_s, event.time_s + MOTOR_TASK_S
                )
        return share

    def _evoked_uv(self, times_s: Samples) -> Samples:
        wave = np.zeros(len(times_s))
        for event in self._experience.events(times_s):
            for peak in truth.RESPONSES.get(event.label, ()):
                _add_peak(wave, times_s, event.time_s, peak)
        return wave

    def _blinks_uv(self, times_s: Samples) -> Samples:
        wave = np.zeros(len(times_s))
        for time_s in self._experience.blinks_s(times_s):
            _add_peak(wave, times_s, time_s, truth.BLINK)
        return wave

    def _ssvep_uv(self, times_s: Samples) -> Samples:
        wave = np.zeros(len(times_s))
        for activity in self._experience.activities(times_s):
            if activity.frequency_hz:
                phase = 2 * np.pi * activity.frequency_hz * (times_s - activity.start_s)
                harmonics = sum(size * np.sin(n * phase) for n, size in enumerate(truth.SSVEP_UV, 1))
                wave += harmonics * ramped(times_s, activity.start_s, activity.stop_s)
        return wave


def _add_peak(wave: Samples, times_s: Samples, onset_s: float, peak: Peak) -> None:
    start, stop = np.searchsorted(times_s, (onset_s, onset_s + RESPONSE_S))
    if stop > start:
        from_peak = (times_s[start:stop] - onset_s - peak.latency_s) / peak.width_s
        wave[start:stop] += peak.size_uv * np.exp(-0.5 * from_peak**2)
