"""Target against non-target responses. docs/methods/erp.md gives the method."""

from processing.analyses.p300.analyse import analyse
from processing.analyses.p300.results import P300Method
from processing.analyses.p300.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "P300",
    "The greatest difference between the averaged responses to targets and to non-targets.",
    P300Method,
    "p300",
    analyse,
    lay_out,
)
