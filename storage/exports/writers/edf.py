"""EDF+, and all that BDF+ shares with it."""

import math
import unicodedata
from datetime import datetime
from fractions import Fraction
from typing import Any

import edfio
import numpy as np

from processing.errors import WriteError
from processing.stream import MICROVOLTS, Kind
from storage.exports.recording import TRIGGER, Recording
from storage.exports.staging import Staging

PADDING = "BAD_ACQ_SKIP"  # As MNE-Python calls it.
TOLERANCE_UV = 0.05
_LONGEST_RECORD_S = 20
_LARGEST_VALUE = 9_999_999  # What eight characters can hold, with a sign.
_YEARS = range(1985, 2085)


def write(recording: Recording, staging: Staging, bits: int = 16) -> list[str]:
    suffix, file_type, signal_type = (
        ("edf", edfio.Edf, edfio.EdfSignal) if bits == 16 else ("bdf", edfio.Bdf, edfio.BdfSignal)
    )
    path = staging.path(f"{recording.name}.{suffix}")
    rate = _record_rate(recording.rate_hz)
    padding = -recording.count % rate.numerator
    labels = recording.labels(16, (_ascii(channel.label) or "unnamed" for channel in recording.channels))
    signals = [_signal(signal_type, recording, i, label, rate, padding) for i, label in enumerate(labels)]
    warnings = _coarseness(recording, signals, bits) + _changes(recording, labels, rate)
    if recording.trigger is not None:
        limits = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
        if limits[0] <= recording.trigger.min() and recording.trigger.max() <= limits[1]:
            line = np.pad(recording.trigger, (0, padding)).astype(float)
            signals.append(signal_type(line, float(rate), label=TRIGGER, physical_range=limits))
        else:
            warnings.append(
                f"The trigger codes of '{recording.name}' exceed {bits} bits, so they are only events."
            )

    stretch = recording.rate_hz / rate
    annotations = [
        edfio.EdfAnnotation(round(a.onset_s * stretch, 6), round(a.duration_s * stretch, 6) or None, a.label)
        for a in recording.annotations
    ]
    if padding:
        annotations.append(edfio.EdfAnnotation(float(recording.count / rate), float(padding / rate), PADDING))
    start = recording.start if recording.start and recording.start.year in _YEARS else None
    file: Any = file_type(
        signals,
        patient=edfio.Patient(code=_field(recording.details.subject, 60)),
        recording=_identification(recording, start),
        starttime=start.time() if start else None,
        data_record_duration=rate.denominator,
        annotations=annotations,
    )
    file.write(path)
    return warnings


def _record_rate(rate_hz: float) -> Fraction:
    """A whole number of samples in a whole number of seconds."""
    return Fraction(rate_hz).limit_denominator(max(_LONGEST_RECORD_S, math.ceil(2 / rate_hz)))


def _signal(
    signal_type: Any, recording: Recording, index: int, label: str, rate: Fraction, padding: int
) -> Any:
    channel, values = recording.channels[index], recording.filled(index).astype(float)
    low, high = _outwards(values.min(), values.max())
    if max(-low, high) > _LARGEST_VALUE:
        raise WriteError(
            f"{channel.label} reaches {max(-low, high):.3g} {channel.unit}, more than the header of an EDF "
            "or BDF file can state. Nothing was written. Check its unit, or export BrainVision or FIF."
        )
    return signal_type(
        np.pad(values, (0, padding), mode="edge"),
        float(rate),
        label=label,
        transducer_type=f"{channel.kind} electrode" if channel.kind in (Kind.DRY, Kind.WET) else "",
        physical_dimension=_ascii(channel.unit)[:8],
        physical_range=(low, high),
    )


def _outwards(low: float, high: float) -> tuple[float, float]:
    """A range that is not empty, and that the header's eight characters hold exactly."""
    scale = 1000 if max(-low, high) < 100 else 1
    return math.floor(low * scale) / scale, (math.floor(high * scale) + 1) / scale


def _coarseness(recording: Recording, signals: list[Any], bits: int) -> list[str]:
    errors_uv = {
        signal.label: (signal.physical_max - signal.physical_min) / (2**bits - 1) / 2
        for channel, signal in zip(recording.channels, signals, strict=True)
        if channel.unit == MICROVOLTS
    }
    coarse = [label for label, error_uv in errors_uv.items() if error_uv > TOLERANCE_UV]
    if not coarse:
        return []
    return [
        f"In '{recording.name}', {bits} bits cannot hold the range of {', '.join(coarse)} finely: values are "
        f"off by up to {max(errors_uv.values()):.2g} µV. Export {'BDF' if bits == 16 else 'FIF'} instead."
    ]


def _changes(recording: Recording, labels: list[str], rate: Fraction) -> list[str]:
    pairs = zip((channel.label for channel in recording.channels), labels, strict=True)
    renamed = ", ".join(f"'{old}' is '{new}'" for old, new in pairs if old != new)
    warnings = [f"A label can have 16 ASCII characters, and must be unique: {renamed}."] if renamed else []
    if abs(rate / recording.rate_hz - 1) * recording.count > 0.5:
        warnings.append(
            f"The file states {float(rate):.9g} Hz, the nearest that it can to {recording.rate_hz:.9g} Hz. "
            "Events stay on their samples. BrainVision keeps the exact rate."
        )
    return warnings


def _identification(recording: Recording, start: datetime | None) -> edfio.Recording:
    return edfio.Recording(
        startdate=start and start.date(),
        hospital_administration_code=_field(recording.details.session, 16),
        investigator_technician_code=_field(recording.details.operator, 16),
        equipment_code="SIMULATED" if recording.simulated else _field(recording.device, 22),
    )


def _field(text: str, longest: int) -> str:
    return "_".join(_ascii(text).split())[:longest] or "X"


def _ascii(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u"))
    kept = (c for c in letters if not unicodedata.combining(c))
    return "".join(c if c.isascii() and c.isprintable() else "_" for c in kept).strip()
