"""Reads the HDF5 session, and changes what is noted in it. docs/session-format.md has the layout."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

import h5py
import numpy as np

from processing.errors import ReadError
from processing.plain import from_plain, to_plain
from processing.session import Session
from processing.stream import ContactHistory, Gap, Stream, StreamInfo
from storage.files import safe_name, written_whole
from storage.hdf5 import StoredTable, load, member, reading
from storage.hdf5_writing import writing
from storage.limits import MAX_STREAMS, check_shape
from storage.session_events import read_events, write_events

FORMAT_VERSION = 1

_NOTES = [entry.name for entry in fields(Session) if entry.name not in ("streams", "events")]


def is_session(path: Path) -> bool:
    if not path.is_file() or not h5py.is_hdf5(path):
        return False
    with reading(path) as file:
        return "format_version" in file.attrs and file.get("streams", getlink=True) is not None


def read_session(path: Path, *, with_contact: bool = True, with_overviews: bool = True) -> Session:
    """The session, whose samples stay on disk until they are asked for. Its contact history does not."""
    with reading(path) as file:
        if "format_version" not in file.attrs:
            raise ReadError(f"{path.name} is not a WetDry session. Import it to make one.")
        version = int(file.attrs["format_version"])
        if version > FORMAT_VERSION:
            raise ReadError(f"{path.name} has format {version}, from a newer WetDry. Install that version.")
        streams = member(file, "streams")
        if len(streams) > MAX_STREAMS:
            raise ValueError(f"it has more than {MAX_STREAMS} streams")
        hints = get_type_hints(Session)
        notes = {n: from_plain(hints[n], _json(file, f"notes/{n}")) for n in _NOTES if f"notes/{n}" in file}
        events = read_events(member(file, "events")) if "events" in file else ()
        stored = tuple(
            _read_stream(path, member(streams, name), with_contact, with_overviews) for name in streams
        )
        return Session(stored, events, **notes)


def read_results(path: Path) -> dict[str, Any]:
    """The saved results, by name, as `wetdry analyze --json` printed them."""
    with reading(path) as file:
        names = member(file, "results") if "results" in file else ()
        return {name: _json(file, f"results/{name}") for name in names}


def update_session(
    path: Path, *, notes: Session | None = None, results: Mapping[str, Any] | None = None
) -> None:
    """Stores all of `notes` but its streams, and adds results. Samples are never touched."""
    with _edited_copy(path) as file:
        if notes:
            write_notes(file, notes)
        for name, result in (results or {}).items():
            write_json(file.require_group("results"), safe_name(name), result)


def write_notes(file: h5py.File, session: Session) -> None:
    file.pop("events", None)
    write_events(file.create_group("events"), session.events)
    for name in _NOTES:
        write_json(file.require_group("notes"), name, getattr(session, name))


def write_json(group: h5py.Group, name: str, value: Any) -> None:
    if name in group:
        del group[name]
    group[name] = json.dumps(to_plain(value), allow_nan=False)


@contextmanager
def _edited_copy(path: Path) -> Iterator[h5py.File]:
    """HDF5 does not survive being killed in mid-write, so a copy is edited and then swapped in."""
    read_session(path)
    with written_whole(path.resolve(), force=True) as temporary:
        shutil.copyfile(path, temporary)
        with writing(temporary, "r+") as (file, _):
            for name in {"events", "notes", "results"} & set(file):
                member(file, name)
            yield file


def _read_stream(path: Path, group: h5py.Group, with_contact: bool, with_overviews: bool) -> Stream:
    def table(name: str) -> StoredTable | None:
        return StoredTable.of(path, group, name) if name in group else None

    info = from_plain(StreamInfo, _json(group, "info"))
    data, trigger = StoredTable.of(path, group, "data"), table("trigger")
    samples, channels = data.shape
    check_shape(path.name, channels=channels, rate_hz=info.rate_hz, samples=samples)
    if channels != len(info.channels) or (trigger and trigger.shape != (samples,)):
        raise ValueError(f"the parts of {group.name} differ in size")
    widths = member(group, "overview") if with_overviews and "overview" in group else ()
    return Stream(
        name=str(group.attrs["name"]),
        info=info,
        data=data,
        trigger=trigger,
        gaps=from_plain(tuple[Gap, ...], _json(group, "gaps")),
        stamps=table("stamps"),
        contact=_read_contact(member(group, "contact")) if with_contact and "contact" in group else None,
        overviews={int(width): StoredTable.of(path, group, f"overview/{width}") for width in widths},
        stored_changes=load(group, "trigger_changes").reshape(-1, 2) if trigger else None,
    )


def _read_contact(group: h5py.Group) -> ContactHistory:
    labels, times_s = tuple(map(str, group.attrs["labels"])), load(group, "times_s")
    values = np.asarray(load(group, "values"), float).reshape(len(times_s), len(labels))
    return ContactHistory(labels, times_s, values, str(group.attrs["unit"]))


def _json(group: h5py.Group, name: str) -> Any:
    return json.loads(load(group, name))
