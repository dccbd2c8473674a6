"""FIF, through MNE-Python."""

import logging
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import mne

from processing.errors import Cancelled, WetDryError
from processing.session import BadChannel, Session
from processing.stream import Kind
from storage.limits import check_shape
from storage.readers.annotations import Annotation, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe
from storage.readers.reading import BLOCK_BYTES, Reading

_ELECTRODES = ("eeg", "seeg", "ecog", "dbs")
_COMBINED_TRIGGERS = ("STI101", "STI 014")


def read(reading: Reading) -> Session:
    reading.format = "FIF"
    # MNE logs to standard output, where only results belong. What matters it also raises as a warning.
    log, silence = logging.getLogger("mne"), logging.Filter("nothing")
    log.addFilter(silence)
    try:
        with warnings.catch_warnings(record=True, action="always") as said:
            session = _read(reading)
    except (WetDryError, Cancelled):
        raise
    except Exception as error:  # MNE has no one error for a damaged file.
        raise ValueError(str(error) or type(error).__name__) from error
    finally:
        log.removeFilter(silence)
    for warning in said:
        if warning.category is RuntimeWarning and "naming conventions" not in str(warning.message):
            reading.warn(f"it may be damaged or incomplete ({warning.message}).")
    return session


def _read(reading: Reading) -> Session:
    raw = mne.io.read_raw_fif(reading.path, on_split_missing="warn", verbose="warning")
    if any(part.parent.resolve() != raw.filenames[0].parent.resolve() for part in raw.filenames):
        raise reading.error("it continues in another folder, which is not followed. Save it as one file.")
    reading.companions += raw.filenames[1:]
    rate_hz, types = float(raw.info["sfreq"]), raw.get_channel_types()
    check_shape(reading.path.name, channels=len(types), rate_hz=rate_hz, samples=raw.n_times)
    lines = [column for column, kind in enumerate(types) if kind == "stim"]
    trigger = min(lines, key=lambda column: raw.ch_names[column] not in _COMBINED_TRIGGERS, default=None)
    kept = [column for column in range(len(types)) if column != trigger]
    columns = describe(reading, [raw.ch_names[c] for c in kept], [_unit(raw, c, types[c]) for c in kept])
    channels = tuple(
        channel if types[column] in _ELECTRODES else replace(channel, kind=Kind.UNUSED)
        for column, channel in zip(kept, columns.channels, strict=True)
    )
    builder = StreamBuilder(reading, replace(columns, channels=channels))
    for block in _blocks(reading, raw):
        builder.add(block[:, kept], None if trigger is None else block[:, trigger])
    stream = builder.finish(rate_hz, mains_hz=raw.info["line_freq"])
    annotations = [
        Annotation(x["onset"] - raw.first_time, str(x["description"]), x["duration"]) for x in raw.annotations
    ]
    date, subject = raw.info["meas_date"], (raw.info["subject_info"] or {}).get("his_id", "")
    session = recording([stream], annotations, started=date.isoformat() if date else "", subject=subject)
    return replace(session, bad_channels=tuple(BadChannel(stream.name, label) for label in raw.info["bads"]))


def _blocks(reading: Reading, raw: Any) -> Iterator[Any]:
    """The last buffer of a cut file is counted but cannot be read, so blocks shrink to stop before it."""
    start, step = 0, max(1, BLOCK_BYTES // (4 * len(raw.ch_names)))
    while start < raw.n_times and step:
        reading.progress(start / raw.n_times)
        try:
            block = raw.get_data(start=start, stop=start + step, verbose="warning").T
        except ValueError:
            step //= 2
        else:
            start += len(block)
            yield block
    if start < raw.n_times:
        reading.warn_of_cut(start / raw.info["sfreq"])


def _unit(raw: Any, column: int, kind: str) -> str:
    is_voltage = raw.info["chs"][column]["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V and kind != "stim"
    return "V" if is_voltage else ""
