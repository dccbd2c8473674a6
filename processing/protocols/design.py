"""What every kind of protocol has."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from processing.parameters import parameter
from processing.protocols.plan import Block

LONGEST_S = 6 * 3600.0


@dataclass(frozen=True)
class Design(ABC):
    """A protocol's parameters, which expand into its blocks."""

    ready_s: float = parameter(
        5.0, "Instruction", "How long it shows before each block.", unit="s", low=0, high=600, advanced=True
    )

    @abstractmethod
    def blocks(self, rng: np.random.Generator) -> list[Block]: ...
