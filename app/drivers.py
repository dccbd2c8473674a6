"""Drivers, given the files that some of them need."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import resources
from app.folders import settings_folder
from devices import registry
from devices.driver import Clock, Driver, host_clock
from processing.errors import DeviceError, ReadError
from processing.session import Session
from storage.toml_file import read_toml


def make_driver(
    address: str, slot: str, settings: Mapping[str, Any] | None = None, clock: Clock = host_clock
) -> Driver:
    return registry.make_driver(
        address, slot, settings, clock, read_file=_read_recording, read_format=_read_frame_format
    )


def missing_software() -> dict[str, str]:
    """Loads every driver, and says for each scheme that cannot work here what to install. Opens no device."""
    missing = {}
    for scheme in registry.SCHEMES:
        kind = registry.driver_class(scheme)
        try:
            kind.check_software(kind.settings_type())
        except DeviceError as error:
            missing[scheme] = str(error)
    return missing


def _read_recording(path: Path) -> Session:
    from storage.readers import read_file  # Only a replay should pay for the readers' libraries.

    return read_file(path)


def _read_frame_format(name: str) -> dict[str, Any]:
    """A file, or the name of one that comes with WetDry or is in the lab's settings folder."""
    folders = (resources.FOLDER / "serial", settings_folder() / "serial")
    named = {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}
    path = Path(name) if Path(name).is_file() else named.get(name.removesuffix(".toml"))
    if path is None:
        fault = f"There is no frame format '{name}'" if name else "No frame format was given"
        raise ReadError(
            f"{fault}. Write serial:PORT?format=FILE with a TOML file, or one of: {', '.join(named)}."
        )
    return read_toml(path)
