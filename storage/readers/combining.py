"""Makes one session of several files, and gives streams their roles."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from processing.session import Details, Session
from processing.stream import Kind, Stream
from storage.readers.channels import kind_of
from storage.readers.options import NeedsOptions, Source


def eeg_streams(session: Session) -> list[Stream]:
    """Those that could be a system: not the slow side channels of a file with several rates."""
    streams = [s for s in session.streams if any(c.kind is not Kind.UNUSED for c in s.info.channels)]
    fastest_hz = max((stream.rate_hz for stream in streams), default=0)
    return [s for s in streams if s.rate_hz >= min(fastest_hz, 50)] or list(session.streams[:1])


def stream_for(session: Session, source: Source) -> Stream:
    """The stream that is the system which the user named the file for."""
    streams, wanted = eeg_streams(session), source.options.stream
    if wanted:
        found = [s for s in session.streams if s.name == wanted]
        found = found or [s for s in streams if wanted.casefold() in s.name.casefold()]
    else:
        found = [s for s in streams if any(c.kind is source.kind for c in s.info.channels)] or streams
    if len(found) == 1:
        return found[0]
    names = tuple(stream.name for stream in streams)
    cause = f"{len(found) or 'no'} streams are named like '{wanted}', so " if wanted else ""
    raise NeedsOptions(
        f"{source.path.name}: {cause}say which stream is the {source.kind} system "
        f"(--{source.kind}-stream NAME). It has: {', '.join(names)}.",
        "stream",
        names,
    )


def with_roles(session: Session, roles: Mapping[str, Kind]) -> Session:
    """The streams named in `roles` come first, renamed. The others are kept, but hold no system."""
    prefix = "" if len(roles) > 1 else f"{next(iter(roles.values()))} "
    chosen = [_as_system(session.stream(name), kind) for name, kind in roles.items()]
    others = [
        replace(stream, info=stream.info.marked(Kind.UNUSED))
        for stream in session.streams
        if stream.name not in roles
    ]
    taken = [kind.value for kind in roles.values()]
    names = dict(zip(roles, taken, strict=True))
    names |= {stream.name: _free(prefix + stream.name, taken) for stream in others}
    timed = session if chosen[0].name == session.streams[0].name else _in_stream_time(session, chosen[0].name)
    renamed = _renamed(replace(timed, streams=(*chosen, *others)), names)
    return replace(renamed, pairs=(), manual_offset_s=None) if others else renamed


def combine(sessions: Sequence[Session]) -> Session:
    """Whether they ran at the same time is left for their triggers to show."""
    if len(sessions) == 1:
        return sessions[0]
    taken: list[str] = []
    parts = []
    for index, session in enumerate(sessions):
        if index:  # Each file counts time from its own start, and only one can be the session's.
            session = _in_stream_time(session, session.streams[0].name)
            session = replace(session, streams=tuple(replace(s, stamps=None) for s in session.streams))
        parts.append(_renamed(session, {s.name: _free(s.name, taken) for s in session.streams}))
    lists = ("events", "spans", "setup_times", "protocol_runs", "bad_channels", "sources", "warnings")
    joined: dict[str, Any] = {
        name: tuple(item for part in parts for item in getattr(part, name)) for name in lists
    }
    streams = [part.streams[0] for part in parts] + [s for part in parts for s in part.streams[1:]]
    return Session(tuple(streams), details=_first_known([part.details for part in parts]), **joined)


def _as_system(stream: Stream, kind: Kind) -> Stream:
    """One amplifier may serve both kinds of electrode. Labels such as `Cz gel` then keep their word."""
    channels = tuple(
        own if kind_of(own.label) in (Kind.DRY, Kind.WET) else marked
        for own, marked in zip(stream.info.channels, stream.info.marked(kind).channels, strict=True)
    )
    return replace(stream, info=replace(stream.info, channels=channels))


def _free(name: str, taken: list[str]) -> str:
    free = next(x for n in range(1, len(taken) + 2) if (x := name if n == 1 else f"{name} {n}") not in taken)
    taken.append(free)
    return free


def _renamed(session: Session, names: Mapping[str, str]) -> Session:
    def new(name: str | None) -> str | None:
        return None if name is None else names.get(name, name)

    return replace(
        session,
        streams=tuple(replace(stream, name=names[stream.name]) for stream in session.streams),
        events=tuple(replace(event, stream=new(event.stream)) for event in session.events),
        spans=tuple(replace(span, stream=new(span.stream)) for span in session.spans),
        bad_channels=tuple(replace(bad, stream=names.get(bad.stream, "")) for bad in session.bad_channels),
    )


def _in_stream_time(session: Session, name: str) -> Session:
    """With all that was noted in session time moved to one stream's time."""
    if all(note.stream for note in session.events) and all(note.stream for note in session.spans):
        return session
    from processing.alignment.timeline import Timeline

    clock = Timeline(session).clock(None, name)
    events = (
        e if e.stream else replace(e, time_s=float(clock(e.time_s)), stream=name) for e in session.events
    )
    spans = (
        s
        if s.stream
        else replace(s, start_s=float(clock(s.start_s)), stop_s=float(clock(s.stop_s)), stream=name)
        for s in session.spans
    )
    return replace(session, events=tuple(events), spans=tuple(spans))


def _first_known(details: Sequence[Details]) -> Details:
    known: dict[str, Any] = {}
    for entry in fields(Details):
        values = (getattr(one, entry.name) for one in details)
        known[entry.name] = next((value for value in values if value != entry.default), entry.default)
    return Details(**known)
