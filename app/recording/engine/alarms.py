"""What must catch the technician's eye at once."""

from collections.abc import Iterable, Iterator

from app.recording.engine.disk import Disk
from app.recording.preflight import LOW_BATTERY_PERCENT, minutes_of_room
from processing.status import Alarm, DeviceState, DeviceStatus
from processing.stream import StreamInfo

LOW_ROOM_MINUTES = 10

_ALWAYS = {DeviceState.SILENT: "is sending no data", DeviceState.RECONNECTING: "is being reconnected"}
_WHILE_RECORDED = {
    DeviceState.OFF: "is disconnected, and no longer recorded",
    DeviceState.FAILED: "has failed, and is no longer recorded",
    DeviceState.ENDED: "has ended",
}


def device_alarms(
    slot: str, device: DeviceStatus, recorded: bool, lost_contacts: list[str]
) -> Iterator[Alarm]:
    trouble = _ALWAYS.get(device.state) or (recorded and _WHILE_RECORDED.get(device.state))
    if trouble:
        yield Alarm(f"{slot}-data", f"The {slot} device {trouble}. {device.message}".strip())
    elif recorded and device.spoiled_by_check:
        cause = f"The {slot} device's impedance check is on, and spoils or pauses its EEG."
        yield Alarm(f"{slot}-check", f"{cause} Ctrl+I ends it.")
    elif lost_contacts:
        labels = ", ".join(lost_contacts)
        yield Alarm(f"{slot}-contact", f"Contact is lost on the {slot} device at {labels}. Reseat and check.")
    if device.battery_percent is not None and device.battery_percent < LOW_BATTERY_PERCENT:
        level = f"{device.battery_percent:.0f} %"
        yield Alarm(
            f"{slot}-battery", f"The {slot} device's battery is at {level}. Change it at the next break."
        )


def disk_alarms(disk: Disk, infos: Iterable[StreamInfo]) -> Iterator[Alarm]:
    if trouble := disk.trouble:
        new_samples = "are being lost" if disk.writer.dropping else "wait in memory for a short while"
        yield Alarm(
            "disk",
            f"The disk is not taking the recording ({trouble}). What came before is safe; new samples "
            f"{new_samples}. Free some space or check the disk now, before you press Stop.",
        )
    elif (minutes := minutes_of_room(disk.free_bytes, infos, disk.file.size)) < LOW_ROOM_MINUTES:
        yield Alarm("space", f"The disk has room for about {minutes:.0f} more minutes. Free some space now.")


def sleep_alarm(seconds: float) -> Alarm:
    return Alarm(
        "sleep",
        f"The computer slept or stalled for {seconds:.0f} s. Any samples lost meanwhile are marked as a gap.",
    )
