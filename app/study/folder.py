"""Finds a folder's sessions and analyses each. One that fails is listed, and stops no other."""

import logging
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from app.analysis import fitting_presets, run_preset
from app.presets import Preset, load_method
from app.study.plan import PLAN_FILE, Plan, read_plan
from processing.alignment import align, dry_and_wet
from processing.errors import ParameterError, ReadError, WetDryError
from processing.pairs import parse_pair
from processing.progress import Progress, each, no_progress
from processing.session import Session
from processing.study.entries import Entry, Exclusion, Outcome, outcome_of
from processing.study.study import Study, make_study, subject_key
from storage.session_file import read_session

SUFFIXES = (".h5", ".hdf5")

log = logging.getLogger(__name__)


def run_study(folder: Path, plan: Plan | None = None, progress: Progress = no_progress) -> Study:
    """Without a `plan`, takes the folder's own."""
    files = session_files(folder)
    plan = plan or read_plan(folder)
    preset = cache(lambda name: _load(folder, name))
    names = [preset(name).name for name in plan.methods]
    if len(set(names)) < len(names):
        raise ParameterError(f"Two of the methods have one name: {', '.join(names)}. Rename one.")
    entries: list[Entry] = []
    exclusions: list[Exclusion] = []
    named = set()
    for path in each(files, progress):
        file, subject = path.relative_to(folder).as_posix(), ""
        try:
            session = read_session(path)
            subject = session.details.subject
        except WetDryError as error:
            session, unreadable = None, str(error)
        hits = [x for x in plan.exclude if subject_key(x) in {subject_key(file), subject_key(subject)} - {""}]
        named.update(hits)
        if hits or session is None:
            exclusions.append(Exclusion(file, plan.exclude[hits[0]] if hits else unreadable))
            continue
        outcomes, failures = _analyse(file, session, plan, preset)
        exclusions += failures
        if outcomes:
            entries.append(_entry(file, session, outcomes))
    if stray := [name for name in plan.exclude if name not in named]:
        raise ParameterError(
            f"'{stray[0]}' is to be excluded, but no session's file or subject has that name. Correct it in "
            f"{PLAN_FILE} or --exclude; a file is named as in '{files[0].relative_to(folder).as_posix()}'."
        )
    if not entries:
        reasons = " ".join(f"{x.file}: {x.reason}" for x in exclusions[:3])
        raise ReadError(f"No session in {folder} could be used. {reasons}")
    return make_study(plan.title or folder.resolve().name, entries, exclusions, plan.margins)


def session_files(folder: Path) -> list[Path]:
    """In subfolders too, with s2 before s10. Hidden ones, and links to other folders, are passed over."""
    if not folder.is_dir():
        raise ReadError(f"{folder} is not a folder. Choose the folder that holds the study's sessions.")
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        files += [Path(parent, x) for x in names if x.lower().endswith(SUFFIXES) and not x.startswith(".")]
    if not files:
        raise ReadError(
            f"{folder} holds no session (.h5). Record some there, or make them with `wetdry import`."
        )
    return sorted(
        files, key=lambda path: re.sub(r"\d+", lambda x: x[0].zfill(12), path.as_posix().casefold())
    )


def study_presets(session: Session) -> list[str]:
    """What the session was recorded for. A report's survey of every electrode is left to `--method`."""
    fitting = fitting_presets(session)
    purpose = [name for block in session.blocks() for name in block.methods]
    # Without blocks, the list begins with the method for the stimuli, if there are any.
    purpose = purpose or ([] if fitting[0] == "settling" else fitting[:1])
    wanted = {*(purpose or ("correlation", "alpha-snr")), "contact", "setup"}
    return [name for name in fitting if name in wanted]


def _load(folder: Path, name: str) -> Preset:
    """A study pools figures and not their intervals, so it spares each session the bootstrap."""
    preset = load_method(str(folder / name) if (folder / name).is_file() else name)
    if not hasattr(preset.method, "resamples"):
        return preset
    return replace(preset, method=replace(preset.method, resamples=0))


def _analyse(
    file: str, session: Session, plan: Plan, load: Callable[[str], Preset]
) -> tuple[list[Outcome], list[Exclusion]]:
    outcomes, failures = [], []
    if not any(stream.sample_count for stream in session.streams):
        return [], [Exclusion(file, "It holds no samples.")]
    for name in plan.methods or study_presets(session):
        title = name
        try:
            preset = load(name)
            title = preset.title
            result = run_preset(session, preset, [parse_pair(text) for text in plan.pairs])
            outcomes.append(outcome_of(preset.name, title, result, preset.analysis.sheet(result)))
        except WetDryError as error:
            failures.append(Exclusion(file, str(error), title))
        except Exception as error:
            log.exception("%s failed on %s", name, file)
            failures.append(Exclusion(file, f"The analysis failed unexpectedly ({error!r}).", title))
    if not outcomes:
        return [], [
            Exclusion(file, " ".join(f"{x.part}: {x.reason}" for x in failures) or "No method fits it.")
        ]
    return outcomes, failures


def _entry(file: str, session: Session, outcomes: Sequence[Outcome]) -> Entry:
    details = session.details
    return Entry(
        file,
        details.subject,
        tuple(outcomes),
        details.started,
        details.hair_score,
        max(stream.duration_s for stream in session.streams),
        sum(gap.missing for stream in session.streams for gap in stream.gaps),
        details.dry_electrodes,
        details.wet_electrodes,
        tuple(
            f"{s.name}: {s.info.device or 'amplifier not stated'}, {s.rate_hz:g} Hz" for s in session.streams
        ),
        session.simulated,
        align(session, *dry_and_wet(session)),
    )
