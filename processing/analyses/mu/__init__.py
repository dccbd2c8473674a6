"""Mu desynchronisation. docs/methods/spectra.md gives the method."""

from processing.analyses.mu.analyse import MuMethod, analyse, motor_pairs
from processing.analyses.mu.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Mu",
    "How far the mu rhythm falls for the left and the right hand.",
    MuMethod,
    "mu",
    analyse,
    lay_out,
    motor_pairs,
)
