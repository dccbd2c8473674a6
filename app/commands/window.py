"""`wetdry [FILE]`: the window."""

import os
import sys
from pathlib import Path

from processing.errors import WetDryError


def run(file: str | None) -> int:
    path = Path(file) if file else None
    if not (has_screen() or os.environ.get("QT_QPA_PLATFORM")):
        raise WetDryError("There is no screen for the window. `wetdry --help` lists what works without one.")
    from app.window.application import run_window

    return run_window(lambda window: window.open_paths([path]) if path else None)


def has_screen() -> bool:
    """False for Qt's own stand-ins too, on which nobody would see a window."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.startswith(("offscreen", "minimal")):
        return False
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
