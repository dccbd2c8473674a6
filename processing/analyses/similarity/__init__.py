"""Kitoko's measures of similarity. docs/methods/correlation.md gives the method."""

from processing.analyses.similarity.analyse import SimilarityMethod, analyse
from processing.analyses.similarity.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Similarity",
    "r with its t-test, and the canonical correlation of the dry set with the wet.",
    SimilarityMethod,
    "similarity",
    analyse,
    lay_out,
)
