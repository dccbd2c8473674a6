"""The correlation of Tăuțan and others. docs/methods/correlation.md gives the method."""

from processing.analyses.correlation.analyse import CorrelationMethod, analyse
from processing.analyses.correlation.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Correlation",
    "Pearson's r of dry with wet, beside that of two wet electrodes.",
    CorrelationMethod,
    "correlation",
    analyse,
    lay_out,
)
