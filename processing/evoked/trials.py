"""One signal's epochs, and what became of each."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from processing.channels.signals import Signal
from processing.evoked.bootstrap import LEAST_TRIALS
from processing.stream import Indices, Samples


class Fate(IntEnum):
    """An epoch with several faults counts under the first."""

    KEPT = 0
    INCOMPLETE = 1
    ARTIFACT = 2
    FLAT = 3
    TOO_LARGE = 4
    NOT_SHARED = 5


FATE_WORDS = {
    Fate.INCOMPLETE: "touch a gap, a missing value or an end of the recording",
    Fate.ARTIFACT: "touch a marked artifact",
    Fate.FLAT: "are flat or railed",
    Fate.TOO_LARGE: "exceed the rejection limit",
    Fate.NOT_SHARED: "were not kept by the other system",
}


@dataclass(frozen=True, eq=False)
class Trials:
    signal: Signal
    onsets: Indices
    numbers: Indices
    """For each onset. Signals that saw the same stimulus give it the same number."""
    fates: Indices
    """A `Fate` for each onset."""
    epochs: Samples
    """Kept epochs x times, filtered, on the pair's time axis."""

    @property
    def kept(self) -> NDArray[np.bool_]:
        return self.fates == Fate.KEPT

    @property
    def kept_numbers(self) -> Indices:
        return self.numbers[self.kept]

    @cached_property
    def average(self) -> Samples | None:
        return self.epochs.mean(axis=0) if len(self.epochs) else None

    @cached_property
    def standard_error(self) -> Samples | None:
        """Of the average, at each time."""
        count = len(self.epochs)
        if self.average is None or count < LEAST_TRIALS:
            return None
        residuals = self.epochs - self.average
        return np.sqrt(np.einsum("et,et->t", residuals, residuals) / (count * (count - 1)))

    @property
    def dropped(self) -> dict[str, int]:
        counts = {fate.name.lower(): int(np.count_nonzero(self.fates == fate)) for fate in FATE_WORDS}
        return {reason: count for reason, count in counts.items() if count}

    def losses(self) -> str:
        """Such as "3 exceed the rejection limit"."""
        return ", ".join(f"{count} {FATE_WORDS[Fate[key.upper()]]}" for key, count in self.dropped.items())

    def only(self, chosen: NDArray[np.bool_]) -> "Trials":
        """As if there had been no other onsets."""
        parts = self.onsets[chosen], self.numbers[chosen], self.fates[chosen], self.epochs[chosen[self.kept]]
        return Trials(self.signal, *parts)

    def cropped(self, times: NDArray[np.bool_]) -> "Trials":
        return self if times.all() else replace(self, epochs=self.epochs[:, times])

    def without(self, unwanted: NDArray[np.bool_], fate: Fate) -> "Trials":
        fates = np.where(unwanted & self.kept, fate, self.fates)
        return replace(self, fates=fates, epochs=self.epochs[~unwanted[self.kept]])
