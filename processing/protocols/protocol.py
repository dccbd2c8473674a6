"""A protocol ready to run, and the table of its kinds."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from processing.errors import ParameterError
from processing.protocols.continuous import EyesOpenClosed, MentalTasks, Settling, Ssvep
from processing.protocols.design import LONGEST_S, Design
from processing.protocols.evoked import AuditoryErp, P300Speller, TimingCheck
from processing.protocols.motor import MotorImagery
from processing.protocols.plan import Plan

DESIGNS: dict[str, type[Design]] = {
    "auditory-erp": AuditoryErp,
    "settling": Settling,
    "eyes-open-closed": EyesOpenClosed,
    "ssvep": Ssvep,
    "p300-speller": P300Speller,
    "motor-imagery": MotorImagery,
    "mental-tasks": MentalTasks,
    "timing-check": TimingCheck,
}
BATTERY = "battery"
MAX_SEED = 2**31 - 1


@dataclass(frozen=True)
class Part:
    name: str
    """Of the preset that it came from."""
    kind: str
    design: Design


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    parts: tuple[Part, ...]
    is_battery: bool = False

    @property
    def parameters(self) -> dict[str, Any]:
        if self.is_battery:
            return {part.name: asdict(part.design) for part in self.parts}
        return asdict(self.parts[0].design)

    def plan(self, seed: int) -> Plan:
        if not 0 <= seed <= MAX_SEED:
            raise ParameterError(f"The seed is {seed}, but must be a whole number from 0 to {MAX_SEED}.")
        rng = np.random.default_rng(seed)
        plan = Plan(tuple(block for part in self.parts for block in part.design.blocks(rng)))
        if plan.duration_s > 2 * LONGEST_S:
            raise ParameterError(
                f"{self.name} would last {plan.duration_s / 3600:.0f} hours. "
                f"Shorten it to {2 * LONGEST_S / 3600:.0f} or fewer."
            )
        return plan
