"""The table of formats, and the export of a whole session."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from processing.errors import ParameterError, WriteError
from processing.progress import Progress, no_progress, part
from processing.session import Session
from storage.exports.staging import staged

# Each is a module in writers/, whose `write(recording, staging)` returns warnings.
FORMATS = {
    "edf": "EDF+ (16 bits)",
    "bdf": "BDF+ (24 bits)",
    "brainvision": "BrainVision",
    "fif": "FIF (MNE-Python)",
    "csv": "CSV",
    "bids": "BIDS dataset",
}


@dataclass(frozen=True)
class Exported:
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    simulated: bool


def export_session(
    session: Session,
    folder: Path,
    format: str,
    *,
    one_clock: bool = False,
    anonymous: bool = False,
    subject: str = "",
    force: bool = False,
    inputs: Sequence[Path] = (),
    progress: Progress = no_progress,
) -> Exported:
    """A file for each stream, or with `one_clock` a single one. Either all are written, or none.

    `subject` is a code that takes the place of the session's own. No file among `inputs` is replaced.
    """
    from storage.exports.one_clock import on_one_clock
    from storage.exports.recording import Preparer

    if format not in FORMATS:
        raise ParameterError(f"There is no format '{format}'. Choose from: {', '.join(FORMATS)}.")
    preparer = Preparer(session, anonymous=anonymous)
    details = replace(preparer.details, subject=subject.strip() or preparer.details.subject)
    write = import_module(f"storage.exports.writers.{format}").write
    groups = [preparer.streams] if one_clock else [[stream] for stream in preparer.streams]
    warnings = []
    try:
        with staged(folder, force=force, inputs=inputs) as staging:
            for index, streams in enumerate(groups):
                reading = part(progress, index / len(groups), (index + 0.7) / len(groups))
                if len(streams) > 1:
                    recording = on_one_clock(preparer, streams, reading)
                else:
                    recording = preparer.recording(streams[0], reading)
                warnings += write(replace(preparer.marked(recording), details=details), staging)
            progress(1.0)
    except MemoryError:
        raise WriteError(
            "The export needs more memory than this computer has, and nothing was written. Close other "
            "programs, or choose EDF+, BDF+ or CSV, which need the least."
        ) from None
    said = dict.fromkeys([*session.warnings, *preparer.warnings, *warnings])
    return Exported(tuple(staging.published), tuple(said), session.simulated)
