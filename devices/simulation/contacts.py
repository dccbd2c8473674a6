"""How well the simulated dry electrodes touch the scalp."""

from collections.abc import Sequence

import numpy as np

from devices.simulation import truth
from devices.simulation.noise import Floats, Topic, generator
from devices.simulation.truth import SimulationSettings
from processing.stream import Samples

STUBBORN_SLOWNESS = 25.0
LONG_AGO_S = 3600.0


class DryContacts:
    """Each impedance starts at some megohms, and falls exponentially to its own resting value."""

    def __init__(
        self, labels: Sequence[str], settings: SimulationSettings, start_s: float, placements_s: list[float]
    ) -> None:
        rng = generator(settings.seed, Topic.DRY_CONTACT)
        stubborn = np.isin(labels, truth.STUBBORN)
        typical_ohm = truth.TYPICAL_DRY_OHM * truth.HAIR_FACTORS[settings.hair_score]
        self._resting_ohm = (typical_ohm * rng.uniform(0.6, 1.4, len(labels))).astype(np.float32)
        self._excess_ohm = np.where(stubborn, 3e6, rng.uniform(1.8e6, 3.5e6, len(labels))).astype(np.float32)
        self._decay_per_s = (3 / (settings.settling_s * rng.uniform(0.6, 1.4, len(labels)))).astype(
            np.float32
        )
        self._first_decay_per_s = np.where(
            stubborn, np.float32(3 / (settings.settling_s * STUBBORN_SLOWNESS)), self._decay_per_s
        )
        self._settling_s = settings.settling_s
        self._worn_since_s = start_s - (LONG_AGO_S if settings.settled else 0.0)
        self._placements_s = placements_s

    def impedances_ohm(self, times_s: Samples) -> Floats:
        """Times x electrodes."""
        worn_s = np.maximum(times_s - self._worn_since_s, 0).astype(np.float32)[:, None]
        placed_s = self._since_placement_s(times_s).astype(np.float32)[:, None]
        decay = np.minimum(np.minimum(worn_s * self._first_decay_per_s, placed_s * self._decay_per_s), 30)
        return self._resting_ohm + self._excess_ohm * np.exp(-decay)

    def unsettled(self, times_s: Samples) -> Samples:
        """1 while a headset that was just put back still shifts, and 0 from the settling time on."""
        return np.clip((self._settling_s - self._since_placement_s(times_s)) / 0.5, 0, 1)

    def _since_placement_s(self, times_s: Samples) -> Samples:
        placements_s = np.array([-np.inf, *self._placements_s])
        return times_s - placements_s[np.searchsorted(placements_s, times_s, side="right") - 1]
