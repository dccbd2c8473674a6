"""How everything printed looks. Lengths are in points."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl

from app.figures.lettering import MAIN_FAMILY, Lettering
from processing.sheet import Curve, Role
from resources import ROLE_COLOURS, SERIES_COLOURS

SIMULATED_MARK = "SIMULATED DATA: no person was recorded"
POINTS_PER_INCH = 72
_GREY_BAR = "#B4B8BE"  # A darker one hides the half of its whisker that lies in it.
TICK_SIZE, LABEL_SIZE, TITLE_SIZE = 6.5, 7.0, 7.5
INK, MUTED, RULE, SIMULATED_COLOUR = "#1B1F24", "#5C646F", "#CFD3D9", "#7444B8"

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # A subject named $x$ is text.
    "font.family": MAIN_FAMILY,
    "font.size": LABEL_SIZE,
    "text.color": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0.0,
    "axes.ymargin": 0.08,
    "xtick.labelsize": TICK_SIZE,
    "ytick.labelsize": TICK_SIZE,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.pad": 2.0,
    "ytick.major.pad": 2.0,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.hashsalt": "wetdry",
    "savefig.dpi": 300,
}
# matplotlib's settings are global, and the window saves figures from several threads.
_LOCK = threading.RLock()


@contextmanager
def printing() -> Iterator[Lettering]:
    """Figures are made and saved in here, untouched by the user's own matplotlibrc."""
    with _LOCK, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        yield Lettering()


def curve_colour(curve: Curve) -> str:
    if curve.style == "bars" and curve.role is Role.NEUTRAL and curve.series is None:
        return _GREY_BAR
    if curve.series is None:
        return ROLE_COLOURS[curve.role]
    return SERIES_COLOURS[curve.series % len(SERIES_COLOURS)]
