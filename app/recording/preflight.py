"""What is worth knowing before Record. The user may go ahead all the same."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from processing.contact.limits import ContactLimits, Grade
from processing.status import DeviceState, DeviceStatus, RecorderStatus
from processing.stream import StreamInfo

WANTED_MINUTES = 60
LOW_BATTERY_PERCENT = 20
RESERVE_BYTES = 50 * 2**20
"""Left for the system, and for the notes."""
SAVED_SIZE_RATIO = 1.1
"""A session with its overviews, against its journal. Both are on the disk during saving."""


def check(
    status: RecorderStatus, path: Path, limits: ContactLimits, minutes: float = WANTED_MINUTES
) -> list[str]:
    problems = []
    for slot, device in status.devices.items():
        problems += _device_problems(slot, device, limits)
    infos = [device.info for device in status.devices.values() if device.info]
    if not infos:
        return ["No device is connected, so nothing would be recorded."]
    kinds = {channel.kind.value for info in infos for channel in info.channels}
    problems += [
        f"The {slot} device is not connected, so there will be nothing to compare."
        for slot, device in status.devices.items()
        if device.state is DeviceState.OFF and slot not in kinds
    ]
    return problems + space_problems(path, infos, minutes)


def space_problems(path: Path, infos: Iterable[StreamInfo], wanted_minutes: float) -> list[str]:
    minutes = minutes_of_room(free_bytes(path), infos)
    if minutes >= wanted_minutes:
        return []
    return [f"The disk has room for about {minutes:.0f} minutes. Free some space, or record elsewhere."]


def minutes_of_room(free: float, infos: Iterable[StreamInfo], journal_bytes: int = 0) -> float:
    """For how much longer one can record, and still save."""
    bytes_per_s = sum(4 * (len(info.channels) + info.has_trigger) * info.rate_hz for info in infos)
    spare = max(0.0, free - RESERVE_BYTES - SAVED_SIZE_RATIO * journal_bytes)
    return spare / (60 * (1 + SAVED_SIZE_RATIO) * max(bytes_per_s, 1.0))


def free_bytes(path: Path) -> float:
    """On the disk where the file will be. Infinite if that cannot be told: writing will then show."""
    try:
        return shutil.disk_usage(next(folder for folder in path.absolute().parents if folder.exists())).free
    except (OSError, StopIteration):
        return float("inf")


def _device_problems(slot: str, device: DeviceStatus, limits: ContactLimits) -> list[str]:
    if device.state is DeviceState.OFF:
        return []
    if device.spoiled_by_check and device.state is DeviceState.STREAMING:
        problems = [f"The {slot} device's impedance check is on, and spoils or pauses its EEG."]
    elif device.state is not DeviceState.STREAMING:
        return [f"The {slot} device is sending no data ({device.state.lower()}). {device.message}".strip()]
    else:
        problems = []
    if device.battery_percent is not None and device.battery_percent < LOW_BATTERY_PERCENT:
        problems.append(f"The {slot} device's battery is at {device.battery_percent:.0f} %.")
    grades = {reading.label: limits.grade(reading) for reading in device.contact}
    if over := [label for label, grade in grades.items() if grade in (Grade.FAIR, Grade.POOR)]:
        problems.append(f"Contact is over its limit on the {slot} device at {', '.join(over)}.")
    unmeasured = [label for label, grade in grades.items() if grade is Grade.UNMEASURED]
    if unmeasured and len(unmeasured) < len(grades):
        problems.append(f"Contact cannot be measured on the {slot} device at {', '.join(unmeasured)}.")
    elif unmeasured and device.can_check_impedance:
        problems.append(f"The {slot} device's impedances have not been checked.")
    return problems
