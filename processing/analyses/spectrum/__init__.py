"""The SNR of Tăuțan and others. docs/methods/spectra.md gives the method."""

from processing.analyses.spectrum.analyse import SpectrumMethod, analyse
from processing.analyses.spectrum.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Spectrum",
    "How far alpha, or the response to a flicker, stands above the rest of the spectrum.",
    SpectrumMethod,
    "alpha-snr",
    analyse,
    lay_out,
)
