"""Reads sessions and other programs' recordings. docs/importing.md lists the formats."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from processing.progress import Progress, no_progress, part
from processing.session import Session, SourceFile
from processing.stream import Kind
from storage.readers import formats
from storage.readers.combining import combine, stream_for, with_roles
from storage.readers.formats import PATTERNS, is_session
from storage.readers.options import NeedsOptions, ReadOptions, Source
from storage.readers.reading import Reading

__all__ = [
    "PATTERNS",
    "NeedsOptions",
    "ReadOptions",
    "Source",
    "assemble",
    "is_session",
    "read_file",
    "read_one",
    "read_sources",
]


def read_file(path: Path, options: ReadOptions | None = None, progress: Progress = no_progress) -> Session:
    return read_one(Reading(path, options or ReadOptions(), progress))


def read_sources(
    sources: Sequence[Source], progress: Progress = no_progress, *, checksums: bool = True
) -> Session:
    """`checksums=False` is for a session that will not be stored, and also leaves columns until needed."""
    sessions = []
    for index, source in enumerate(sources):
        share = part(progress, index / len(sources), (index + 1) / len(sources))
        sessions.append(
            read_one(Reading(source.path, source.options, share, skim=not checksums), checksums=checksums)
        )
    return assemble(sources, sessions)


def read_one(reading: Reading, *, checksums: bool = True) -> Session:
    """Afterwards, and after an error too, `reading` tells the file's format and what it lacks."""
    session = formats.read(reading)
    if reading.format == formats.SESSION:
        return session
    named = [(reading.path, reading.format), *((path, "") for path in reading.companions)]
    files = (SourceFile(path.name, format, _checksum(path) if checksums else "") for path, format in named)
    return replace(session, sources=tuple(files))


def assemble(sources: Sequence[Source], sessions: Sequence[Session]) -> Session:
    """One session of files that have been read, each in its source's role. Dry comes first."""
    parts = list(zip(sources, sessions, strict=True))
    systems = sorted(
        ((source, session) for source, session in parts if source.kind), key=lambda x: str(x[0].kind)
    )
    others = [session for source, session in parts if not source.kind]
    roles = [{stream_for(session, source).name: source.kind or Kind.UNKNOWN} for source, session in systems]
    if len(systems) == 2 and systems[0][0].path.samefile(systems[1][0].path):
        (source, dry), (_, wet) = systems
        if roles[0].keys() != roles[1].keys():  # Two streams of one file keep the clock that they share.
            streams = tuple(wet.stream(s.name) if s.name in roles[1] else s for s in dry.streams)
            return combine([with_roles(replace(dry, streams=streams), roles[0] | roles[1]), *others])
        twice = f"{source.path.name} stands for both systems, so it is compared with itself."
        systems[0] = source, replace(dry, warnings=(*dry.warnings, twice))
    return combine(
        [*(with_roles(session, own) for (_, session), own in zip(systems, roles, strict=True)), *others]
    )


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
