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
    sessions = []
    for index, source in enumerate(sources):
        share = part(progress, index / len(sources), (index + 1) / len(sources))
        sessions.append(read_one(Reading(source.path, source.options, share), checksums=checksums))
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
    """One session of files that have been read, each in the role that its source gives it."""
    parts: list[tuple[Source, Session, dict[str, Kind]]] = []
    for source, session in zip(sources, sessions, strict=True):
        roles = {stream_for(session, source).name: source.kind} if source.kind else {}
        earlier = next((r for other, _, r in parts if r and other.path.samefile(source.path)), None)
        if roles and earlier and roles.keys() != earlier.keys():
            earlier |= roles  # Two streams of one file keep the clock that they share.
            continue
        if roles and earlier:
            twice = f"{source.path.name} stands for both systems, so it is compared with itself."
            session = replace(session, warnings=(*session.warnings, twice))
        parts.append((source, session, roles))
    return combine([with_roles(session, roles) if roles else session for _, session, roles in parts])


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
