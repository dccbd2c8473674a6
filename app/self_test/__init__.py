"""Proves an installation, by using every part of it once."""

import sys
from pathlib import Path


def own_command(*words: str) -> list[str]:
    """The `wetdry` command of this very installation."""
    if getattr(sys, "frozen", False):
        return [str(Path(sys.executable).with_stem("wetdry")), *words]
    return [sys.executable, "-P", "-m", "app", *words]
