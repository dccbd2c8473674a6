"""Writes a session a block at a time, so that memory does not grow with its length."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from processing import VERSION
from processing.progress import Progress, no_progress, part
from processing.session import Session
from processing.stream import ContactHistory, Stream, Table
from processing.triggers import find_changes
from storage.files import written_whole
from storage.hdf5_writing import writing
from storage.session_file import FORMAT_VERSION, write_json, write_notes

# A chunk holds one channel, because an analysis reads a few channels from end to end.
BLOCK_SAMPLES = 16384
FINEST_OVERVIEW = 64
OVERVIEW_STEP = 4
COARSEST_BINS = 1024


def write_session(
    path: Path,
    session: Session,
    *,
    force: bool = False,
    progress: Progress = no_progress,
    verify: Callable[[Path], None] | None = None,
) -> None:
    """`verify` sees the finished file before it takes its name, and stops that by raising."""
    with written_whole(path, force=force) as temporary:
        with writing(temporary, "w") as (file, check):

            def report(share: float) -> None:
                check()
                progress(share)

            file.attrs.update(format_version=FORMAT_VERSION, software=f"WetDry {VERSION}")
            file.attrs["simulated"] = int(session.simulated)
            streams = file.create_group("streams", track_order=True)
            count = len(session.streams)
            for index, stream in enumerate(session.streams):
                group = streams.create_group(_group_name(stream.name, streams))
                _write_stream(group, stream, part(report, index / count, (index + 1) / count))
            write_notes(file, session)
        if verify:
            verify(temporary)
    progress(1.0)


def _group_name(name: str, taken: h5py.Group) -> str:
    name = _text(name).replace("/", "_").strip(".") or "stream"
    return _group_name(f"{name}_", taken) if name in taken else name


def _write_stream(group: h5py.Group, stream: Stream, progress: Progress) -> None:
    group.attrs["name"] = _text(stream.name)
    write_json(group, "info", stream.info)
    write_json(group, "gaps", stream.gaps)
    line = None if stream.trigger is None else _TriggerLine(group, stream.trigger)
    data = _write_samples(group, stream, line, progress)
    if line:
        group["trigger_changes"] = np.frombuffer(line.changes, np.int64).reshape(-1, 2)
    data.attrs.update(
        rate_hz=float(stream.rate_hz),
        delay_samples=stream.info.delay_samples,
        labels=_texts(stream.labels),
        units=_texts([channel.unit for channel in stream.info.channels]),
        kinds=_texts([channel.kind.value for channel in stream.info.channels]),
    )
    if stream.stamps is not None:
        group["stamps"] = np.asarray(stream.stamps[:], np.float64)
    if stream.contact:
        _write_contact(group.create_group("contact"), stream.contact)


class _TriggerLine:
    """Copied in step with the samples, so that a journal, which holds them together, is read once."""

    def __init__(self, group: h5py.Group, source: Table) -> None:
        self.changes = bytearray()
        self._source, self._level = source, 0
        self._dataset = group.create_dataset("trigger", source.shape, "<i4")

    def copy(self, start: int, stop: int) -> None:
        self._dataset[start:stop] = values = np.asarray(self._source[start:stop])
        self.changes += find_changes(values, first_sample=start, previous=self._level).tobytes()
        self._level = int(values[-1])


def _write_samples(
    group: h5py.Group, stream: Stream, line: _TriggerLine | None, progress: Progress
) -> h5py.Dataset:
    count, channels = stream.sample_count, len(stream.info.channels)
    if count == 0:
        return group.create_dataset("data", (0, channels), "<f4")
    rows = min(count, BLOCK_SAMPLES)
    data = group.create_dataset("data", (count, channels), "<f4", chunks=(rows, 1))
    overview = _new_overview(group, FINEST_OVERVIEW, count, channels)
    by_channel = np.zeros((channels, rows), "<f4")
    for start in range(0, count, rows):
        progress(start / count)
        block = np.asarray(stream.data[start : min(count, start + rows)])
        if line:
            line.copy(start, start + len(block))
        by_channel[:, : len(block)] = block.T
        for column in range(channels):
            data.id.write_direct_chunk((start, column), by_channel[column].tobytes())
        filled = by_channel[:, : len(block)].T
        _write_bins(overview, start, filled, filled, FINEST_OVERVIEW)
    _write_coarser_overviews(group, overview, count)
    return data


def _write_coarser_overviews(group: h5py.Group, finer: h5py.Dataset, count: int) -> None:
    width = FINEST_OVERVIEW
    while len(finer) > COARSEST_BINS:
        width *= OVERVIEW_STEP
        coarser = _new_overview(group, width, count, finer.shape[2])
        for start in range(0, len(finer), BLOCK_SAMPLES // 4):
            bins = finer[start : start + BLOCK_SAMPLES // 4]
            _write_bins(coarser, start, bins[:, 0], bins[:, 1], OVERVIEW_STEP)
        finer = coarser


def _new_overview(group: h5py.Group, width: int, count: int, channels: int) -> h5py.Dataset:
    return group.create_dataset(f"overview/{width}", (-(-count // width), 2, channels), "<f4")


def _write_bins(overview: h5py.Dataset, first_row: int, lows: Any, highs: Any, width: int) -> None:
    starts = np.arange(0, len(lows), width)
    bins = np.stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)], axis=1)
    overview[first_row // width : first_row // width + len(starts)] = bins


def _write_contact(group: h5py.Group, contact: ContactHistory) -> None:
    group.attrs.update(labels=_texts(contact.labels), unit=contact.unit)
    group["times_s"] = np.asarray(contact.times_s, np.float64)
    group["values"] = np.asarray(contact.values, np.float32)


def _texts(texts: Sequence[str]) -> Any:
    return np.array([_text(text) for text in texts], h5py.string_dtype())


def _text(text: str) -> str:
    """HDF5 strings hold neither NUL nor the halves of broken characters."""
    return text.replace("\0", "").encode(errors="replace").decode()
