from dataclasses import replace

import pytest

from app.protocols.checks import Room, check
from app.protocols.library import load_protocol
from app.protocols.outputs import Equipment
from processing.status import DeviceState, DeviceStatus, RecorderStatus, RecordingState
from processing.stream import Channel, Kind, StreamInfo

ROOM = Room(60.0, ("near", "far"), ("card",), ("serial:COM3",))
EQUIPMENT = Equipment("far", sound="card", triggers="serial:COM3")
SILENT_ROOM = replace(ROOM, sound_outputs=())


def findings(name, room=ROOM, *, simulated=False, state=DeviceState.STREAMING, **equipment):
    info = StreamInfo((Channel("Cz", Kind.DRY),), 300.0, simulated=simulated)
    status = RecorderStatus({"dry": DeviceStatus(state, info=info)})
    found = check(load_protocol(name).plan(1), replace(EQUIPMENT, **equipment), room, status)
    return " ".join(found.obstacles), " ".join(found.cautions)


@pytest.mark.parametrize("triggers", ["serial:COM3", "cedrus:com3?baud=9600", "parallel:0x378"])
def test_a_full_lab_hears_nothing(triggers):
    assert findings("auditory-erp", triggers=triggers) == ("", "")


@pytest.mark.parametrize(
    ("name", "room", "changes", "said"),
    [
        ("auditory-erp", ROOM, {"state": DeviceState.SILENT}, "No amplifier is streaming"),
        ("auditory-erp", SILENT_ROOM, {"sound": ""}, "This computer has no sound output"),
        ("auditory-erp", SILENT_ROOM, {}, "The sound output 'card' is not there"),
        ("settling", ROOM, {"triggers": "serial:COM9"}, "'serial:COM9' is not there"),
        ("settling", ROOM, {"screen": "gone"}, "The monitor 'gone' is not there"),
        ("ssvep", replace(ROOM, refresh_hz=100.0), {}, "nearest that it can show is 5.882 Hz"),
        ("motor-imagery", ROOM, {}, "The cursor needs C3 from the dry electrodes"),
    ],
)
def test_what_stops_start(name, room, changes, said):
    assert said in findings(name, room, **changes)[0]


@pytest.mark.parametrize(
    ("name", "room", "changes", "said"),
    [
        ("auditory-erp", SILENT_ROOM, {"sound": "", "simulated": True}, "the tones will be silent"),
        ("eyes-open-closed", SILENT_ROOM, {"sound": ""}, "there is no chime"),
        ("settling", replace(ROOM, monitors=("near",)), {"screen": ""}, "one monitor only"),
        ("settling", ROOM, {"covers_operator": True}, "Esc pauses"),
        ("auditory-erp", ROOM, {"triggers": ""}, "placed by their time stamps"),
        ("ssvep", ROOM, {}, "photosensitive epilepsy"),
    ],
)
def test_what_is_only_said(name, room, changes, said):
    obstacles, cautions = findings(name, room, **changes)
    assert not obstacles
    assert said in cautions


@pytest.mark.parametrize(
    ("state", "stopped"), [(RecordingState.RECORDING, True), (RecordingState.IDLE, False)]
)
def test_no_protocol_joins_a_recording_that_an_impedance_check_has_paused(state, stopped):
    info = StreamInfo((Channel("Cz", Kind.WET),), 600.0)
    status = RecorderStatus(
        {"wet": DeviceStatus(DeviceState.STREAMING, info=info, spoiled_by_check=True)}, state
    )
    obstacles = check(load_protocol("auditory-erp").plan(1), EQUIPMENT, ROOM, status).obstacles
    assert ["impedance check" in text for text in obstacles] == [True] * stopped
