"""Where WetDry keeps things on this computer."""

import os
from pathlib import Path

import platformdirs


def settings_folder() -> Path:
    """For settings, the lab's own presets and the log. `WETDRY_HOME` moves it."""
    chosen = os.environ.get("WETDRY_HOME")
    return Path(chosen) if chosen else platformdirs.user_config_path("WetDry", appauthor=False, roaming=True)


def default_recordings_folder() -> Path:
    chosen = os.environ.get("WETDRY_HOME")
    return Path(chosen) / "recordings" if chosen else platformdirs.user_documents_path() / "WetDry"
