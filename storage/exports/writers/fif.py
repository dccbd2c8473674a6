"""MNE-Python's own format."""

import json
from datetime import UTC
from typing import Any

import mne

from processing.stream import MICROVOLTS, Channel, Kind
from storage.exports.annotations import SIMULATED, one_line
from storage.exports.recording import TRIGGER, Recording
from storage.exports.staging import Staging
from storage.exports.writers.brainvision import in_volts

_YEARS = range(1902, 2038)  # FIF counts seconds in 32 bits.


def write(recording: Recording, staging: Staging) -> list[str]:
    path = staging.path(f"{recording.name}.fif")
    to_raw(recording).save(path, verbose="error")
    return []


def to_raw(recording: Recording) -> Any:
    labels = recording.labels(wanted=(_storable(channel.label) for channel in recording.channels))
    types = [channel_type(channel) for channel in recording.channels]
    has_trigger = recording.trigger is not None
    info = mne.create_info(
        labels + [TRIGGER] * has_trigger, recording.rate_hz, types + ["stim"] * has_trigger, verbose="error"
    )
    in_microvolts = [channel.unit == MICROVOLTS for channel in recording.channels] + [False] * has_trigger
    for entry, is_voltage in zip(info["chs"], in_microvolts, strict=True):
        units = mne.io.constants.FIFF
        entry["unit"] = units.FIFF_UNIT_V if is_voltage else units.FIFF_UNIT_NONE
    info["bads"] = [label for label, bad in zip(labels, recording.bad, strict=True) if bad]
    info["line_freq"] = recording.mains_hz
    if recording.simulated:
        info["description"] = SIMULATED
    if recording.details.subject:
        info["subject_info"] = {"his_id": _storable(recording.details.subject)}
    if recording.details.operator:
        info["experimenter"] = _storable(recording.details.operator)
    raw = mne.io.RawArray(in_volts(recording), info, verbose="error")
    if (start := recording.start) and start.year in _YEARS:
        raw.set_meas_date(start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC))
    onsets_s, durations_s, texts = (
        [getattr(a, name) for a in recording.annotations] for name in ("onset_s", "duration_s", "label")
    )
    return raw.set_annotations(mne.Annotations(onsets_s, durations_s, texts), verbose="error")


def channel_type(channel: Channel) -> str:
    return "eeg" if channel.unit == MICROVOLTS and channel.kind is not Kind.UNUSED else "misc"


def _storable(text: str) -> str:
    """FIF's channel names and notes are ASCII, so any other character is spelt as its code."""
    return json.dumps(one_line(text))[1:-1] if not text.isascii() else one_line(text)
