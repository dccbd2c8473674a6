"""What an LSL stream says of its channels."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from devices.amplifiers.dsi import sensors
from devices.amplifiers.losses import Rows, trigger_codes
from devices.lsl_library import OWN_DESCRIPTION_KEY, SIMULATED_KEY
from processing.errors import DeviceError
from processing.plain import from_plain
from processing.stream import MICROVOLTS, Carrier, Channel, Kind, StreamInfo

# MNE-LSL gives a unit as its power of ten.
_MICROVOLTS_IN = {
    spelling: scale
    for scale, spellings in {
        1e-3: ("nv", "nanovolt", "-9"),
        1.0: ("uv", "μv", "microvolt", "-6"),
        1e3: ("mv", "millivolt", "-3"),
        1e6: ("v", "volt", "0"),
    }.items()
    for spelling in spellings
}
_TRIGGER_LABELS = ("trg", "trigger", "triggers", "status", "sti 014", "digital ios")
_TRIGGER_TYPES = ("trigger", "trg", "stim")
_ELECTRODE_TYPES = ("", "eeg", "exg", "ref")


@dataclass(frozen=True, eq=False)
class Layout:
    info: StreamInfo
    columns: list[int]
    scales: NDArray[np.float64]
    trigger_column: int | None

    def rows(self, values: NDArray[Any]) -> Rows:
        trigger = None if self.trigger_column is None else trigger_codes(values[:, self.trigger_column])
        return Rows((values[:, self.columns] * self.scales).astype(np.float32), trigger)


@dataclass(frozen=True)
class _Entry:
    label: str
    unit: str = ""
    type: str = ""


def read_layout(stream: Any, *, unit: str | None, trigger: str) -> Layout:
    """`unit` overrides that of the electrodes. `trigger` is a label, `auto` or `none`."""
    description = stream.desc()
    entries = list(_entries(description))
    if len(entries) != stream.channel_count():  # Labels that are too few or too many may be anyone's.
        entries = [_Entry(f"Ch{number + 1}") for number in range(stream.channel_count())]
    if own := _own_info(description, len(entries)):
        count = len(own.channels)
        return Layout(own, list(range(count)), np.ones(count), count if own.has_trigger else None)
    trigger_column = _trigger_column(entries, trigger)
    columns = [column for column in range(len(entries)) if column != trigger_column]
    if not columns:
        raise DeviceError(f"The LSL stream '{stream.name()}' has a trigger but no EEG. Choose another.")
    channels, scales = zip(*(_channel(entries[column], unit) for column in columns), strict=True)
    acquisition = description.child("acquisition")
    maker = description.child_value("manufacturer") or acquisition.child_value("manufacturer")
    info = StreamInfo(
        channels,
        stream.nominal_srate(),
        has_trigger=trigger_column is not None,
        device=" ".join(filter(None, [maker, acquisition.child_value("model"), f"(LSL {stream.name()})"])),
        simulated=description.child_value(SIMULATED_KEY) == "true",
        reference=description.child("reference").child_value("label"),
    )
    if maker == "WearableSensing":  # dsi2lsl calls every channel EEG, and passes the carriers on.
        channels = tuple(sensors.channel(channel.label, info.reference) for channel in channels)
        info = replace(info, channels=channels, carrier=Carrier(), range_uv=sensors.RANGE_UV)
    return Layout(info, columns, np.array(scales), trigger_column)


def _entries(description: Any) -> Iterator[_Entry]:
    node, number = description.child("channels").child("channel"), 1
    while not node.empty():
        label, unit, kind = (node.child_value(key).strip() for key in ("label", "unit", "type"))
        yield _Entry(label or f"Ch{number}", unit, kind.lower())
        node, number = node.next_sibling("channel"), number + 1


def _own_info(description: Any, width: int) -> StreamInfo | None:
    with suppress(TypeError, ValueError):
        info = from_plain(StreamInfo, json.loads(description.child_value(OWN_DESCRIPTION_KEY)))
        if len(info.channels) + info.has_trigger == width:
            return info
    return None


def _trigger_column(entries: list[_Entry], wanted: str) -> int | None:
    if wanted.lower() in ("none", ""):
        return None
    for column, entry in enumerate(entries):
        usual = entry.label.lower() in _TRIGGER_LABELS or entry.type in _TRIGGER_TYPES
        if usual if wanted.lower() == "auto" else entry.label.lower() == wanted.lower():
            return column
    if wanted.lower() == "auto":
        return None
    labels = ", ".join(entry.label for entry in entries)
    raise DeviceError(f"The LSL stream has no channel '{wanted}' to be the trigger. It has: {labels}.")


def _channel(entry: _Entry, unit: str | None) -> tuple[Channel, float]:
    """And what turns its values into its unit."""
    if entry.type not in _ELECTRODE_TYPES:
        scale = _scale(entry.unit) if entry.type in ("eog", "ecg", "emg") else None
        return Channel(
            entry.label, Kind.UNUSED, MICROVOLTS if scale else _plain_unit(entry.unit)
        ), scale or 1.0
    scale = _scale(unit or entry.unit or MICROVOLTS)  # Microvolts are LSL's convention for EEG.
    if scale is None:
        raise DeviceError(
            f"The LSL channel {entry.label} has the unit '{entry.unit}', which is not a voltage. If you know "
            "what it is, set unit to uV, mV or V in this device's settings, as in lsl:NAME?unit=uV."
        )
    return Channel(entry.label), scale


def _plain_unit(unit: str) -> str:
    return MICROVOLTS if _scale(unit) == 1 else unit


def _scale(unit: str) -> float | None:
    return _MICROVOLTS_IN.get(unit.casefold().removesuffix("s"))
