"""The moving-window correlation of Gargiulo and others. docs/methods/correlation.md gives the method."""

from processing.analyses.lagged.analyse import LaggedMethod, analyse, surrounded_pairs
from processing.analyses.lagged.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Lagged correlation",
    "The greatest r over lags in short windows, against the wet neighbours and against chance.",
    LaggedMethod,
    "lagged",
    analyse,
    lay_out,
    surrounded_pairs,
)
