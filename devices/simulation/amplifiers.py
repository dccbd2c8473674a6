"""The two simulated amplifiers, each of which samples the subject by its own clock."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from devices.simulation import truth
from devices.simulation.brain import REFERENCE, Brain
from devices.simulation.contacts import DryContacts
from devices.simulation.experience import Experience, ramped
from devices.simulation.noise import Floats, Noise, Topic, generator, pink
from devices.simulation.truth import SimulationSettings
from processing.protocols.labels import PROBE, SOUND_CHECK
from processing.protocols.tone import PROBE_TONE
from processing.status import CMF
from processing.stream import Carrier, Channel, Kind, Samples, StreamInfo

DRY_LABELS = (
    *("P3", "C3", "F3", "Fz", "F4", "C4", "P4", "Cz", "CM", "M1", "Fp1", "Fp2"),
    *("T3", "T5", "O1", "O2", "X3", "X2", "F7", "F8", "X1", "M2", "T6", "T4"),
)
NO_ELECTRODE = ("CM", "X1", "X2", "X3")
WET_LABELS = (
    *("F1", "F2", "F5", "F6", "P1", "P2", "P5", "P6"),
    *("C1", "C2", "C5", "C6", "FC3", "FC4", "CP3", "CP4"),
)
DRY_STEP_UV = 0.3
PROBE_LENGTH_S = 0.1
PROBE_RISE_S = 0.002


def _sine(frequency_hz: float, times_s: Samples) -> Floats:
    return np.sin(2 * np.pi * frequency_hz * times_s).astype(np.float32)[:, None]


def _flash(times_s: Samples) -> Samples:
    return (np.tanh(times_s / PROBE_RISE_S) - np.tanh((times_s - PROBE_LENGTH_S) / PROBE_RISE_S)) / 2


class Amplifier(ABC):
    """Sample n is the same however the samples are asked for."""

    system: ClassVar[str]
    noise_topic: ClassVar[Topic]

    def __init__(
        self, info: StreamInfo, true_rate_hz: float, settings: SimulationSettings, start_s: float
    ) -> None:
        self.info, self.true_rate_hz, self.start_s = info, true_rate_hz, start_s
        self.experience = Experience(settings.seed, own_tones=settings.own_tones)
        self.electrodes = [channel.label for channel in info.channels if channel.kind is not Kind.UNUSED]
        self._settings = settings
        self._brain = Brain(self.electrodes, settings, self.experience)
        self._noise = Noise(settings.seed, self.noise_topic, [pink(150.0)] * (len(self.electrodes) + 1))
        rng = generator(settings.seed, self.noise_topic, -(2**62))
        self._offsets_uv = rng.uniform(-200, 200, len(self.electrodes)).astype(np.float32)
        self._pickup = rng.uniform(0.3, 1.7, len(self.electrodes)).astype(np.float32)
        self._sway = rng.uniform(-1, 1, len(self.electrodes)).astype(np.float32)

    def time_s(self, samples: ArrayLike) -> Samples:
        """When the trigger line is read for these samples."""
        return self.start_s + np.asarray(samples) / self.true_rate_hz

    def samples_uv(self, start: int, stop: int) -> Floats:
        return self._record(self.time_s(np.arange(start, stop) - self.info.delay_samples))

    def trigger(self, start: int, stop: int) -> NDArray[np.int32]:
        times_s, line = self.time_s(np.arange(start, stop)), np.zeros(stop - start, np.int32)
        for event in self.experience.events(times_s):
            rise, fall = np.searchsorted(times_s, (event.time_s, event.time_s + truth.PULSE_S))
            line[rise:fall] = event.code
        return line

    @abstractmethod
    def impedances_ohm(self, time_s: float) -> dict[str, float]:
        """The true values."""

    @abstractmethod
    def _record(self, times_s: Samples) -> Floats: ...

    def _at_electrodes_uv(self, times_s: Samples, noise_uv: Floats | float, hum_uv: Floats | float) -> Floats:
        """`noise_uv` has a last column for the reference, whose noise every channel shares."""
        walking = np.zeros(len(times_s))
        for activity in self.experience.activities(times_s):
            if activity.block == "ssvep-walking":
                walking += ramped(times_s, activity.start_s, activity.stop_s)
        noise = self._noise.at(times_s) * noise_uv
        signal = self._brain.potentials_uv(times_s) + self._offsets_uv
        signal += hum_uv * self._pickup * _sine(self._settings.mains_hz, times_s)
        if walking.any():
            share = walking.astype(np.float32)[:, None]
            noise *= 1 + (truth.WALKING_GAIN[self.system] - 1) * share
            signal += truth.STEP_UV[self.system] * share * _sine(truth.STEP_HZ, times_s) * self._sway
        return signal + noise[:, :-1] - 0.5 * noise[:, -1:]


class Dsi24(Amplifier):
    system = "dry"
    noise_topic = Topic.DRY_NOISE

    def __init__(self, settings: SimulationSettings, start_s: float) -> None:
        info = StreamInfo(
            tuple(Channel(label, Kind.UNUSED if label in NO_ELECTRODE else Kind.DRY) for label in DRY_LABELS),
            300.0,
            has_trigger=True,
            delay_samples=truth.DRY_DELAY_SAMPLES,
            device="Simulated DSI-24",
            simulated=True,
            mains_hz=float(settings.mains_hz),
            reference=REFERENCE,
            range_uv=9830.0,
            carrier=Carrier(ohm_per_uv=truth.OHM_PER_UV),
        )
        super().__init__(info, info.rate_hz, settings, start_s)
        self._contacts = DryContacts([*self.electrodes, CMF], settings, start_s, self.experience.placements_s)
        self._columns = [DRY_LABELS.index(label) for label in self.electrodes]

    def impedances_ohm(self, time_s: float) -> dict[str, float]:
        values = self._contacts.impedances_ohm(np.array([time_s]))[0]
        return dict(zip([*self.electrodes, CMF], values.tolist(), strict=True))

    def _record(self, times_s: Samples) -> Floats:
        ohms = self._contacts.impedances_ohm(times_s)
        looseness = np.sqrt(ohms / np.float32(truth.TYPICAL_DRY_OHM))
        shifting = (1 + truth.UNSETTLED_GAIN * self._contacts.unsettled(times_s)).astype(np.float32)[:, None]
        noise_uv, hum_uv = truth.DRY_NOISE_UV * looseness * shifting, truth.DRY_HUM_UV * looseness[:, :-1]
        carriers = ohms[:, :-1] * _sine(truth.ELECTRODE_CARRIER_HZ, times_s)
        carriers += ohms[:, -1:] * _sine(truth.CMF_CARRIER_HZ, times_s)
        samples = np.zeros((len(times_s), len(DRY_LABELS)), np.float32)
        samples[:, self._columns] = (
            self._at_electrodes_uv(times_s, noise_uv, hum_uv) + carriers / truth.OHM_PER_UV
        )
        samples[:, DRY_LABELS.index("CM")] = 150 * _sine(self._settings.mains_hz, times_s)[:, 0]
        samples[:, DRY_LABELS.index(truth.PHOTODIODE)] = self._sensor_uv(times_s)
        return np.rint(samples / DRY_STEP_UV) * np.float32(DRY_STEP_UV)

    def _sensor_uv(self, times_s: Samples) -> Samples:
        """A photodiode, or in a timing check by sound a loop-back from the card."""
        sensed = np.zeros(len(times_s))
        for event in self.experience.events(times_s):
            if event.label == PROBE:
                rng = generator(self._settings.seed, Topic.PROBES, round(event.time_s * 1e6))
                delay_s = rng.normal(self._settings.probe_delay_ms, self._settings.probe_jitter_ms) / 1000
                shape = PROBE_TONE.shape if self.experience.block_at(event.time_s) == SOUND_CHECK else _flash
                start, stop = np.searchsorted(times_s, (event.time_s, event.time_s + 1.0))
                sensed[start:stop] += shape(times_s[start:stop] - event.time_s - delay_s)
        return truth.PROBE_UV * sensed


class GUsbAmp(Amplifier):
    system = "wet"
    noise_topic = Topic.WET_NOISE

    def __init__(self, settings: SimulationSettings, start_s: float) -> None:
        info = StreamInfo(
            tuple(Channel(label, Kind.WET) for label in WET_LABELS),
            600.0,
            has_trigger=True,
            device="Simulated g.USBamp",
            simulated=True,
            mains_hz=float(settings.mains_hz),
            reference=REFERENCE,
            range_uv=250_000.0,
        )
        super().__init__(info, info.rate_hz * (1 + settings.drift_ppm / 1e6), settings, start_s)

    def impedances_ohm(self, time_s: float) -> dict[str, float]:
        values = generator(self._settings.seed, Topic.WET_CONTACT).uniform(2e3, 8e3, len(WET_LABELS))
        return dict(zip(WET_LABELS, values.tolist(), strict=True))

    def _record(self, times_s: Samples) -> Floats:
        return self._at_electrodes_uv(times_s, truth.WET_NOISE_UV, truth.WET_HUM_UV)


AMPLIFIERS: dict[str, type[Dsi24] | type[GUsbAmp]] = {"dry": Dsi24, "wet": GUsbAmp}
