"""Tells a file's format by its content, and reads it. A format's module is imported only when needed."""

import re
import struct
import zlib
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from processing.session import Session
from processing.stream import Channel, Kind, Stream
from storage.files import check_readable
from storage.readers.channels import distinct_labels, is_numbered, kind_of
from storage.readers.combining import eeg_streams
from storage.readers.markers import with_markers
from storage.readers.reading import Reading
from storage.readers.skimming import LateColumns
from storage.text.decoding import first_text

SESSION = "WetDry session"
PATTERNS = (
    "*.h5 *.hdf5 *.csv *.tsv *.txt *.edf *.bdf *.gdf *.vhdr *.set *.fif *.fif.gz *.xdf *.xdfz *.dat *.mat"
)
"""For a file dialog."""

_HDF5 = b"\x89HDF\r\n\x1a\n"
# How a file begins, and its module in `binary`.
_SIGNATURES = (
    (rb"(0 {7}|\xffBIOSEMI).{160}[\d ]{2}\D[\d ]{2}\D.{10}[\d ]{8}|\xffBIOSEMI", "edf"),
    (rb"GDF \d", "gdf"),
    (rb"XDF:", "xdf"),
    (rb"(BCI2000V|HeaderLen)=", "bci2000"),
    (rb"MATLAB \d", "matlab"),
    (re.escape(_HDF5), "grecorder"),
    (rb"\0\0\0\x64\0\0\0\x1f", "fif"),
)
_BY_NAME = {
    ".edf": "edf",
    ".bdf": "edf",
    ".mat": "matlab",
    ".set": "matlab",
    ".fif": "fif",
    ".fif.gz": "fif",
    ".xdfz": "xdf",
    ".xdf.gz": "xdf",
}
_HEADER_OF = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_FOREIGN = {
    ".dsi": "DSI-Streamer's own format is not public. Export the recording from it as CSV or EDF.",
    ".xlsx": "it is a workbook. Save its sheet as CSV.",
    ".xls": "it is a workbook. Save its sheet as CSV.",
    ".zip": "it is an archive. Unpack it first.",
}
_FLAGS = {"rate_hz": "rate", "labels": "labels", "unit": "unit", "variable": "variable"}
_LEAST_EEG_UV, _MOST_EEG_UV = 0.2, 1e6


def is_session(path: Path) -> bool:
    if not path.is_file() or not _head(path).startswith(_HDF5):
        return False
    from storage import session_file

    return session_file.is_session(path)


def read(reading: Reading) -> Session:
    check_readable(reading.path)
    if is_session(reading.path):
        from storage.session_file import read_session

        reading.format = SESSION
        session = read_session(reading.path)
        session = with_markers(reading, session) if reading.options.markers else session
    else:
        session = with_markers(reading, _named(reading, _read_outside_file(reading)))
        _check_microvolts(reading, session)
    for option, flag in _FLAGS.items():
        if getattr(reading.options, option) and option not in reading.lacks:
            reading.warn(f"--{flag} was not used, because the file states its own.")
    return replace(session, warnings=(*session.warnings, *reading.warnings))


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(512)


def _read_outside_file(reading: Reading) -> Session:
    module = import_module(f"storage.readers.{_module(reading)}")
    try:
        with np.errstate(all="ignore"):  # The builder reports values that are not finite.
            return module.read(reading)
    except (ValueError, LookupError, ArithmeticError, EOFError, struct.error, zlib.error) as error:
        raise reading.error(
            f"it cannot be read as {reading.format or 'a recording'} ({error}). "
            "It may be damaged or cut short: export or copy it again."
        ) from error


def _module(reading: Reading) -> str:
    path, head = reading.path, _head(reading.path)
    for signature, module in _SIGNATURES:
        if re.match(signature, head, re.DOTALL):
            return f"binary.{module}"
    if re.match(r"\s*brain ?vision.*header file", first_text(path), re.IGNORECASE):
        return "binary.brainvision"
    suffix = path.suffix.casefold()
    if suffix in _HEADER_OF and (header := path.with_suffix(_HEADER_OF[suffix])).is_file():
        reading.path = header
        return _module(reading)
    if suffix in (".eeg", ".vmrk", ".fdt"):
        raise reading.error(
            f"its header, {path.stem}{_HEADER_OF[suffix]}, is not beside it. Copy it there too."
        )
    if suffix in _FOREIGN:
        raise reading.error(_FOREIGN[suffix])
    named = next((module for end, module in _BY_NAME.items() if path.name.casefold().endswith(end)), None)
    return (
        f"binary.{named}" if named and (b"\0" in head or b"\n" not in head or head[0] == 0x1F) else "tables"
    )


def _named(reading: Reading, session: Session) -> Session:
    """Gives the user's labels to channels that the file only numbers."""
    wanted = reading.options.stream.casefold()
    chosen = [stream for stream in eeg_streams(session) if wanted in stream.name.casefold()]
    if "labels" in reading.lacks:
        return session
    return replace(
        session, streams=tuple(_labelled(reading, s) if s in chosen else s for s in session.streams)
    )


def _labelled(reading: Reading, stream: Stream) -> Stream:
    labels, channels = reading.options.labels, list(stream.info.channels)
    electrodes = [column for column, channel in enumerate(channels) if channel.kind is not Kind.UNUSED]
    if not is_numbered([channels[column].label for column in electrodes]):
        return stream
    reading.lack("labels")
    if not labels:
        return stream
    columns = range(len(channels)) if len(labels) == len(channels) else electrodes
    if len(labels) != len(columns):
        raise reading.needs(
            "labels",
            f"it has {len(electrodes)} channels, but {len(labels)} labels were given. Name each one.",
        )
    names = distinct_labels(reading, ["N/C" if label == "-" else label for label in labels])
    for column, label in zip(columns, names, strict=True):
        own = channels[column]
        channels[column] = Channel(label, kind_of(label) if own.kind is Kind.UNKNOWN else own.kind, own.unit)
    return replace(stream, info=replace(stream.info, channels=tuple(channels)))


def _check_microvolts(reading: Reading, session: Session) -> None:
    """A wrong unit is off by a thousand or more, which no amplifier's own noise or range allows."""
    for spread in map(_spread, session.streams):
        if reading.unit_assumed and 0 < spread < _LEAST_EEG_UV:
            raise reading.needs(
                "unit",
                f"the file states no unit, and its values vary by only {spread:.2g}, too little for EEG in "
                "microvolts. Give the unit (--unit V, mV or uV).",
            )
        if 0 < spread < _LEAST_EEG_UV / 4 or spread > _MOST_EEG_UV:
            reading.warn(f"its channels vary by {spread:.2g} µV, which EEG does not. The unit may be wrong.")
    if reading.unit_assumed:
        reading.warn("the file states no unit, so microvolts were assumed. If wrong, give the unit (--unit).")


def _spread(stream: Stream) -> float:
    columns = [column for column, c in enumerate(stream.info.channels) if c.kind is not Kind.UNUSED]
    if isinstance(stream.data, LateColumns):
        columns = [column for column in columns if column in stream.data.columns]
    spreads = np.std(stream.read(columns[:64], 0, 4096), axis=0, dtype=float)
    return float(np.median(spreads[spreads > 0])) if (spreads > 0).any() else 0.0
