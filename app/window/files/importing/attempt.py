"""One try at reading a file: the recording or the problem, and what the file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from processing.errors import WetDryError
from processing.progress import Progress, part
from processing.session import Session
from processing.stream import Kind
from storage.readers import ReadOptions, Source, formats, read_one
from storage.readers.combining import eeg_streams
from storage.readers.reading import Reading

# Without these a result could be wrong, whereas a recording may well have no markers.
_WORTH_ASKING = {"rate_hz", "labels", "unit", "variable", "encoding"}


@dataclass(frozen=True, eq=False)
class Attempt:
    reading: Reading
    session: Session | None = None
    problem: str = ""

    @property
    def is_session(self) -> bool:
        return self.reading.format == formats.SESSION

    @property
    def is_hopeless(self) -> bool:
        """Whether nothing that the user could say would help."""
        return self.session is None and not self.reading.needed

    @property
    def evident_kind(self) -> Kind | None:
        """Dry or wet, where the file's format says that all its electrodes are."""
        streams = self.session.streams if self.session else ()
        kinds = {channel.kind for stream in streams for channel in stream.info.channels} - {Kind.UNUSED}
        return kinds.pop() if kinds in ({Kind.DRY}, {Kind.WET}) else None


def attempt(path: Path, options: ReadOptions, progress: Progress) -> Attempt:
    reading = Reading(path, options, progress)
    try:
        return Attempt(reading, read_one(reading))
    except (WetDryError, OSError) as error:
        return Attempt(reading, problem=str(error))


def attempt_all(paths: Sequence[Path], progress: Progress) -> list[Attempt]:
    """The parts of one recording, such as a header and its data, count once."""
    attempts: dict[Path, Attempt] = {}
    for index, path in enumerate(paths):
        one = attempt(path, ReadOptions(), part(progress, index / len(paths), (index + 1) / len(paths)))
        attempts.setdefault(one.reading.path, one)
    companions = {path for one in attempts.values() for path in one.reading.companions}
    return [one for path, one in attempts.items() if path not in companions]


def evident_sources(attempts: Sequence[Attempt]) -> list[Source]:
    """The files in their roles, or nothing if there is something to ask."""
    for one in attempts:
        if not one.session or _WORTH_ASKING & one.reading.lacks.keys():
            return []
        if not one.is_session and len(eeg_streams(one.session)) > 1:
            return []
    if len(attempts) == 1:
        return [Source(attempts[0].reading.path)]
    sources = [Source(one.reading.path, one.evident_kind) for one in attempts]
    return (
        sources if [source.kind for source in sources] in ([Kind.DRY, Kind.WET], [Kind.WET, Kind.DRY]) else []
    )
