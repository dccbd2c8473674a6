"""Contact over the recording. docs/methods/impedance.md gives the method."""

from processing.analyses.contact.analyse import analyse
from processing.analyses.contact.sheet import lay_out
from processing.analysis import Analysis
from processing.contact.limits import ContactLimits

ANALYSIS = Analysis(
    "Contact over time",
    "Each electrode's impedance through the recording, from the stored readings.",
    ContactLimits,
    "contact",
    analyse,
    lay_out,
    lambda _: (),  # Every electrode that was measured.
)
