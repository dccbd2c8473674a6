"""Signal quality. docs/methods/spectra.md gives the method."""

from processing.analyses.quality.analyse import QualityMethod, analyse
from processing.analyses.quality.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Quality",
    "Band power, mains and coherence, with warnings of bridges, hum and blinks.",
    QualityMethod,
    "quality",
    analyse,
    lay_out,
)
