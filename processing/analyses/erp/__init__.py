"""Dry against wet averaged responses. docs/methods/erp.md gives the method."""

from processing.analyses.erp.analyse import analyse
from processing.analyses.erp.method import ErpMethod
from processing.analyses.erp.sheet import lay_out, lay_out_for_study
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "ERP",
    "Averages the responses to stimuli, and correlates the dry average with the wet.",
    ErpMethod,
    "auditory-erp",
    analyse,
    lay_out,
    lay_out_for_study=lay_out_for_study,
)
