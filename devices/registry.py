"""From a device's address to its driver."""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from devices.addresses import parse_address
from devices.driver import Clock, Driver, host_clock
from processing.parameters import build
from processing.session import Session

# Named rather than imported, so that one driver never costs another's libraries.
SCHEMES = {
    "sim": "devices.simulation.driver.SimulatedDriver",
    "replay": "devices.amplifiers.replay.ReplayDriver",
    "dsi-streamer": "devices.amplifiers.dsi.streamer.DsiStreamerDriver",
    "dsi": "devices.amplifiers.dsi.headset.DsiHeadsetDriver",
    "gusbamp": "devices.amplifiers.gusbamp.driver.GusbampDriver",
    "lsl": "devices.amplifiers.lsl.driver.LslDriver",
    "cyton": "devices.amplifiers.cyton.driver.CytonDriver",
    "serial": "devices.amplifiers.framed.driver.FramedSerialDriver",
    "brainflow": "devices.amplifiers.brainflow_boards.BrainFlowDriver",
}

# Here and not in the drivers, so that a menu need not wait for nine imports.
TITLES = {
    "sim": "Simulated subject",
    "replay": "Replay of a file",
    "dsi-streamer": "DSI headset (DSI-Streamer)",
    "dsi": "DSI headset (libDSI)",
    "gusbamp": "g.USBamp",
    "lsl": "LSL stream",
    "cyton": "OpenBCI Cyton",
    "serial": "Other serial amplifier",
    "brainflow": "BrainFlow board",
}

_WITH_SLASHES = ("dsi-streamer",)


def driver_class(scheme: str) -> type[Driver]:
    module, _, name = SCHEMES[split_address(scheme)[0]].rpartition(".")
    return getattr(import_module(module), name)


def split_address(address: str) -> tuple[str, str, dict[str, str]]:
    """The scheme, the target, and the settings after `?`."""
    scheme, target, settings = parse_address(address, SCHEMES, "a device")
    return scheme, target.removeprefix("//") if scheme in _WITH_SLASHES else target, settings


def join_address(scheme: str, target: str) -> str:
    """A `target` that is already a whole address, as the manual writes them, stays as it is."""
    if not target or target.lower().startswith(f"{scheme}:"):
        return target or scheme
    return f"{scheme}://{target}" if scheme in _WITH_SLASHES else f"{scheme}:{target}"


def make_driver(
    address: str,
    slot: str,
    settings: Mapping[str, Any] | None = None,
    clock: Clock = host_clock,
    *,
    read_file: Callable[[Path], Session] | None = None,
    read_format: Callable[[str], Mapping[str, Any]] | None = None,
) -> Driver:
    """A driver that has not yet touched its device. Settings in the address win over `settings`.

    This folder reads no files, so `replay:` needs `read_file`, and `serial:` needs `read_format`.
    """
    scheme, target, typed = split_address(address)
    kind = driver_class(scheme)
    checked: Any = build(kind.settings_type, {**(settings or {}), **typed}, f"The settings of {scheme}")
    readers: dict[str, Any] = {"replay": {"read_file": read_file}, "serial": {"read_format": read_format}}
    return kind(target, checked, slot, clock, **readers.get(scheme, {}))
