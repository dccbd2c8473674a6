"""Spectrograms. docs/methods/spectra.md gives the method."""

from processing.analyses.spectrogram.analyse import SpectrogramMethod, analyse, rearmost_pairs
from processing.analyses.spectrogram.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Spectrogram",
    "Power by time and frequency, dry over wet.",
    SpectrogramMethod,
    "spectrogram",
    analyse,
    lay_out,
    rearmost_pairs,
)
