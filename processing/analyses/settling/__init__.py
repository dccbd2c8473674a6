"""How long an electrode takes to give a stable signal. docs/methods/settling.md gives the method."""

from processing.analyses.settling.analyse import analyse, every_electrode
from processing.analyses.settling.results import SettlingMethod
from processing.analyses.settling.sheet import lay_out
from processing.analysis import Analysis

ANALYSIS = Analysis(
    "Settling time",
    "The time from putting an electrode on until its signal is stable.",
    SettlingMethod,
    "settling",
    analyse,
    lay_out,
    every_electrode,
)
