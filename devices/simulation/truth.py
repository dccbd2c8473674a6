"""The true sizes of all that is simulated, which analyses should recover.

A response's size is that in F3-P3 and in F4-P4, before any filter; mu's is that at C3 and at C4.
"""

from dataclasses import dataclass

from processing.parameters import parameter
from processing.protocols.labels import NONTARGET, TARGET, TONE
from processing.protocols.protocol import MAX_SEED


@dataclass(frozen=True)
class SimulationSettings:
    seed: int = parameter(1, "Seed", "Give both systems the same, to see one subject.", low=0, high=MAX_SEED)
    hair_score: int = parameter(2, "Hair score", "0 (dense) gives the worst dry contact.", low=0, high=3)
    settled: bool = parameter(False, "Start settled", "Contacts are good from the first sample.")
    settling_s: float = parameter(
        12.0,
        "Settling time",
        "Of a dry electrode that is put on.",
        unit="s",
        low=0.1,
        high=600,
        advanced=True,
    )
    response_scale: float = parameter(
        1.0, "Response size", "Multiplies evoked responses.", low=0, high=10, advanced=True
    )
    drift_ppm: float = parameter(
        40.0, "Wet clock drift", "How fast it runs.", unit="ppm", low=-1000, high=1000, advanced=True
    )
    mains_hz: int = parameter(60, "Mains", unit="Hz", choices=(50, 60), advanced=True)
    own_tones: bool = parameter(True, "Tones of its own", "Until a protocol starts.", advanced=True)
    probe_delay_ms: float = parameter(
        18.0, "Stimulus delay", "In a timing check.", unit="ms", low=5, high=200, advanced=True
    )
    probe_jitter_ms: float = parameter(
        2.0, "Stimulus jitter", "The delay's standard deviation.", unit="ms", low=0, high=20, advanced=True
    )


@dataclass(frozen=True)
class Peak:
    """A Gaussian wave."""

    size_uv: float
    latency_s: float
    width_s: float
    """Its standard deviation."""


N100 = Peak(-5.0, 0.100, 0.020)
P200 = Peak(4.5, 0.190, 0.028)
P300 = Peak(5.0, 0.340, 0.050)
FLASH_RESPONSE = Peak(-1.5, 0.140, 0.020)
BLINK = Peak(80.0, 0.200, 0.055)
RESPONSES = {TONE: (N100, P200), TARGET: (FLASH_RESPONSE, P300), NONTARGET: (FLASH_RESPONSE,)}

SSVEP_UV = (2.5, 1.5, 0.7)
"""Peak amplitudes at the flicker frequency and at its next two harmonics."""


@dataclass(frozen=True)
class Rhythm:
    """Noise in a narrow band."""

    centre_hz: float
    width_hz: float
    rest_uv: float
    """RMS, outside the blocks in `block_uv`."""
    block_uv: dict[str, float]


ALPHA = Rhythm(10.0, 0.7, 3.0, {"eyes-closed": 10.0, "relaxation": 9.0, "arithmetic": 1.5, "letter": 2.5})
THETA = Rhythm(6.0, 0.8, 1.0, {"arithmetic": 6.0})
BETA = Rhythm(20.0, 2.5, 1.0, {"letter": 4.5})
MU = Rhythm(11.0, 0.8, 8.0, {})
MU_SHARE_IN_TASK = 0.4
"""What is left of mu's amplitude over the hemisphere opposite the cued hand."""

BACKGROUND_UV = 7.0
"""RMS from 1 to 40 Hz at one site, as are the electrodes' own noises."""
DRY_NOISE_UV = 3.5
"""At `TYPICAL_DRY_OHM`. It grows with the root of the impedance."""
WET_NOISE_UV = 1.2
DRY_HUM_UV = 4.0
WET_HUM_UV = 1.0
UNSETTLED_GAIN = 25.0
WALKING_GAIN = {"dry": 16.0, "wet": 4.0}
STEP_HZ = 1.8
STEP_UV = {"dry": 120.0, "wet": 12.0}

TYPICAL_DRY_OHM = 450e3
HAIR_FACTORS = (3.0, 1.6, 1.0, 0.7)
"""What each hair score does to dry impedances."""
STUBBORN = ("T5", "O2")
"""Dry electrodes that take minutes to settle when the headset is first put on."""
OHM_PER_UV = 25e3
ELECTRODE_CARRIER_HZ = 110.0
CMF_CARRIER_HZ = 129.96  # As a real DSI-24's, which is not quite the nominal 130 Hz.

DRY_DELAY_SAMPLES = 16
PULSE_S = 0.02
WET_START_S = 0.35
"""In a simulated session, where the dry stream starts at 0: the `offset_s` of their alignment."""

PHOTODIODE = "X1"
PROBE_UV = 2000.0
