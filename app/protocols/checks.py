"""What to tell the operator before Start."""

from dataclasses import dataclass, field
from pathlib import Path

from app.protocols.outputs import Equipment
from processing.errors import WetDryError
from processing.protocols.cursor import cursor_signals
from processing.protocols.plan import Plan
from processing.status import DeviceState, RecorderStatus, RecordingState


@dataclass(frozen=True)
class Room:
    """What this computer has. None stands for what has not been listed yet."""

    refresh_hz: float = 60.0
    """Of the subject's screen."""
    monitors: tuple[str, ...] = ()
    sound_outputs: tuple[str, ...] | None = None
    trigger_outputs: tuple[str, ...] | None = None


@dataclass
class Findings:
    obstacles: list[str] = field(default_factory=list)
    """These stop Start."""
    cautions: list[str] = field(default_factory=list)


def check(plan: Plan, equipment: Equipment, room: Room, status: RecorderStatus) -> Findings:
    findings = Findings()
    infos = {
        slot: device.info
        for slot, device in status.devices.items()
        if device.info and device.state is DeviceState.STREAMING
    }
    if not infos:
        findings.obstacles.append("No amplifier is streaming. Connect one on the left.")
    if status.state is RecordingState.RECORDING:  # Otherwise the start of the recording ends it.
        findings.obstacles += [
            f"The {slot} amplifier's impedance check spoils or pauses its EEG. Ctrl+I ends it."
            for slot in infos
            if status.devices[slot].spoiled_by_check
        ]
    simulated = all(info.simulated for info in infos.values())
    try:
        plan.check_screen(room.refresh_hz)
        for block in plan.blocks:
            if block.cursor and infos:
                cursor_signals(block.cursor, infos)
    except WetDryError as error:
        findings.obstacles.append(str(error))
    _check_sound(findings, plan, equipment, room, simulated=simulated)
    _check_triggers(findings, equipment, room, simulated=simulated)
    if equipment.screen and equipment.screen not in room.monitors:
        findings.obstacles.append(
            f"The monitor '{equipment.screen}' is not there. Plug it in, or choose another."
        )
    elif equipment.covers_operator:
        findings.cautions.append("The subject's screen will cover this one. Esc pauses and brings it back.")
    elif len(room.monitors) == 1:
        findings.cautions.append("There is one monitor only, so the subject's screen opens as a window.")
    if any(block.frequency_hz or block.scene.grid for block in plan.blocks):
        findings.cautions.append("The screen will flash. Ask about photosensitive epilepsy first.")
    return findings


def _check_sound(
    findings: Findings, plan: Plan, equipment: Equipment, room: Room, *, simulated: bool
) -> None:
    if room.sound_outputs is None or not any(block.audible for block in plan.blocks):
        return
    lack = "No sound output is chosen" if room.sound_outputs else "This computer has no sound output"
    if equipment.sound:
        if equipment.sound not in room.sound_outputs:
            advice = "Plug it in and press Find, or choose another."
            findings.obstacles.append(f"The sound output '{equipment.sound}' is not there. {advice}")
    elif not plan.tones:
        findings.cautions.append(f"{lack}, so there is no chime. Tell the subject when to open their eyes.")
    elif simulated:
        findings.cautions.append(f"{lack}: the tones will be silent, but a simulated subject hears them.")
    else:
        advice = "Choose one under Equipment." if room.sound_outputs else "Plug one in and press Find."
        findings.obstacles.append(f"{lack}, and the subject must hear tones. {advice}")


def _check_triggers(findings: Findings, equipment: Equipment, room: Room, *, simulated: bool) -> None:
    if not equipment.triggers and not simulated:
        findings.cautions.append(
            "No trigger output is chosen. Events will be placed by their time stamps, which may be off by "
            "tens of milliseconds."
        )
    elif equipment.triggers and room.trigger_outputs is not None:
        scheme, _, port = equipment.triggers.partition("?")[0].partition(":")
        listed = {address.partition(":")[2].casefold() for address in room.trigger_outputs}
        # A parallel port's address on Windows is in no list.
        if scheme != "parallel" and port.casefold() not in listed and not _is_device_file(port):
            advice = "Plug it in and press Find, or choose another."
            findings.obstacles.append(f"The trigger output '{equipment.triggers}' is not there. {advice}")


def _is_device_file(port: str) -> bool:
    try:
        return port.startswith("/") and Path(port).exists()
    except (OSError, ValueError):
        return False
