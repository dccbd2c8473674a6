"""Alpha replacement. docs/methods/spectra.md gives the method."""

from processing.analyses.alpha.analyse import AlphaMethod, analyse, default_pairs
from processing.analyses.alpha.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Alpha",
    "Alpha power with eyes closed over that with eyes open.",
    AlphaMethod,
    "alpha",
    analyse,
    lay_out,
    default_pairs,
)
