"""BrainVision's three files, with 32-bit floats."""

import warnings
from typing import Any

import numpy as np
import pybv

from processing.stream import MICROVOLTS
from storage.exports.annotations import Annotation, one_line
from storage.exports.recording import TRIGGER, Recording
from storage.exports.staging import Staging


def write(recording: Recording, staging: Staging) -> list[str]:
    header = staging.path(f"{recording.name}.vhdr")
    units = ["µV" if c.unit == MICROVOLTS else _other_unit(c.unit) for c in recording.channels]
    has_trigger = recording.trigger is not None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Encountered unsupported")  # The trigger line is no voltage.
        pybv.write_brainvision(
            data=in_volts(recording),
            sfreq=recording.rate_hz,
            ch_names=recording.labels() + [TRIGGER] * has_trigger,
            unit=units + ["n/a"] * has_trigger,
            resolution=1.0,
            events=[_marker(annotation, recording) for annotation in recording.annotations],
            meas_date=recording.start,
            fname_base=header.stem,
            folder_out=header.parent,
        )
    with header.open("a", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in _comment(recording))
    return []


def in_volts(recording: Recording) -> Any:
    """Channels x samples, and last the trigger line. What is no voltage keeps its values."""
    rows = np.empty((len(recording.channels) + (recording.trigger is not None), recording.count))
    for index, channel in enumerate(recording.channels):
        rows[index] = recording.filled(index)
        rows[index] *= 1e-6 if channel.unit == MICROVOLTS else 1.0
    if recording.trigger is not None:
        rows[-1] = recording.trigger
    return rows


def _other_unit(unit: str) -> str:
    """pybv would take the values of a channel in V, mV or nV for volts, and scale them."""
    return one_line(unit).replace(",", " ") if unit and not unit.endswith("V") else "n/a"


def _marker(annotation: Annotation, recording: Recording) -> dict[str, Any]:
    onset = round(annotation.onset_s * recording.rate_hz)
    duration = min(max(1, round(annotation.duration_s * recording.rate_hz)), recording.count - onset)
    is_code = annotation.code > 0 and annotation.label == str(annotation.code)
    return {
        "onset": onset,
        "duration": duration,
        "type": "Stimulus" if is_code else "Comment",
        "description": annotation.code if is_code else annotation.label.replace(",", r"\1"),
    }


def _comment(recording: Recording) -> list[str]:
    """Impedances as BrainVision Recorder lists them, which is how readers expect them."""
    lines = ["SIMULATED DATA: no person was recorded.", ""] if recording.simulated else []
    measured = [
        (x, z) for x, z in zip(recording.labels(), recording.impedances_ohm, strict=True) if z is not None
    ]
    if measured:
        lines.append(
            f"Impedance [kOhm] at {recording.start.strftime('%H:%M:%S') if recording.start else '00:00:00'} :"
        )
        lines += [f"{label}: {ohm / 1000:10.1f}" for label, ohm in measured]
    return lines
