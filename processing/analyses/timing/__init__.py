"""The timing check: how long after its trigger a stimulus really comes."""

from processing.analyses.timing.analyse import TimingMethod, analyse
from processing.analyses.timing.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Timing check",
    "Measures the delay and jitter of stimuli from a photodiode or an audio loop-back.",
    TimingMethod,
    "timing",
    analyse,
    lay_out,
    default_pairs=lambda _: (),
)
