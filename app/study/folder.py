"""Finds a folder's sessions, has each analysed, and makes the study."""

import os
import re
from pathlib import Path

import numpy as np

from app.study.plan import PLAN_FILE, Plan, read_plan
from app.study.sessions import Analyser
from app.study.workers import shared_map
from processing.errors import ParameterError, ReadError
from processing.progress import Progress, no_progress
from processing.study.study import Study, make_study

SUFFIXES = (".h5", ".hdf5")
SESSIONS_A_CORE = 6  # Fewer do not repay a process.
MOST_CORES = 16


def run_study(
    folder: Path,
    plan: Plan | None = None,
    progress: Progress = no_progress,
    *,
    set_up: bool = True,
    cores: int = 1,
) -> Study:
    """Without a `plan`, takes the folder's own. `set_up` also pools contact and set-up times."""
    files = session_files(folder)
    plan = plan or read_plan(folder)
    analyser = Analyser(folder, plan, set_up=set_up)
    names = [analyser.preset(name).name for name in plan.methods]
    if len(set(names)) < len(names):
        raise ParameterError(f"Two of the methods have one name: {', '.join(names)}. Rename one.")
    # Having freed a block this large, glibc keeps smaller ones for reuse. That spares a quarter of the time.
    np.empty(30 << 20, np.uint8)
    analysed = shared_map(
        analyser, files, min(cores, MOST_CORES, len(files) // SESSIONS_A_CORE) - 1, progress
    )
    if stray := [name for name in plan.exclude if not any(name in x.excluded_as for x in analysed)]:
        raise ParameterError(
            f"'{stray[0]}' is to be excluded, but no session's file or subject has that name. Correct it in "
            f"{PLAN_FILE} or --exclude; a file is named as in '{files[0]}'."
        )
    entries = [x.entry for x in analysed if x.entry]
    exclusions = [exclusion for x in analysed for exclusion in x.exclusions]
    if not entries:
        reasons = " ".join(f"{x.file}: {x.reason}" for x in exclusions[:3])
        raise ReadError(f"No session in {folder} could be used. {reasons}")
    return make_study(plan.title or folder.resolve().name, entries, exclusions, plan.margins)


def session_files(folder: Path) -> list[str]:
    """In subfolders too, with s2 before s10. Hidden ones, and links to other folders, are passed over."""
    if not folder.is_dir():
        raise ReadError(f"{folder} is not a folder. Choose the folder that holds the study's sessions.")
    paths = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, x) for x in names if x.lower().endswith(SUFFIXES) and not x.startswith(".")]
    if not paths:
        raise ReadError(
            f"{folder} holds no session (.h5). Record some there, or make them with `wetdry import`."
        )
    files = (path.relative_to(folder).as_posix() for path in paths)
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(12), file.casefold()))
