"""The mental-task classifier. docs/methods/classifier.md gives the method."""

from processing.analyses.classify.analyse import analyse
from processing.analyses.classify.sheet import lay_out
from processing.analyses.classify.tasks import ClassifyMethod, default_pairs
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Mental tasks",
    "How well a small neural network tells the tasks apart, from each system's spectra.",
    ClassifyMethod,
    "classify",
    analyse,
    lay_out,
    default_pairs,
)
