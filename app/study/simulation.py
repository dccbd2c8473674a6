"""A study of simulated subjects, to try the statistics and the report on."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from app.study.plan import PLAN_FILE, Plan, write_plan
from processing.errors import ParameterError
from processing.progress import Progress, no_progress, part
from processing.session import Details
from storage.exports.staging import staged

MOST_SUBJECTS = 200
# Examples only. A real study takes its margins from what the electrodes are wanted for.
_MARGINS = {
    "auditory-erp": {
        "auditory-erp.snr": 3.0,
        "auditory-erp.negative_uv": 1.0,
        "auditory-erp.negative_ms": 10.0,
    },
    "p300-speller": {"p300.difference_uv": 1.5},
    "framework-battery": {"p300.difference_uv": 1.5},
}


def simulate_study(
    folder: Path,
    subjects: int = 8,
    seed: int = 1,
    protocol: str = "auditory-erp",
    changes: Mapping[str, Any] | None = None,
    *,
    force: bool = False,
    progress: Progress = no_progress,
) -> list[Path]:
    """A session for each subject, and a plan. Hair scores take turns, and responses differ in size."""
    import numpy as np

    from app.simulation import simulate
    from storage.session_writer import write_session

    if not 1 <= subjects <= MOST_SUBJECTS or seed < 0:
        raise ParameterError(f"A simulated study has 1 to {MOST_SUBJECTS} subjects, and a seed of 0 or more.")
    scales = np.random.default_rng(seed).uniform(0.7, 1.3, subjects)
    with staged(folder, force=force) as staging:
        staging.path(PLAN_FILE)
        paths = [staging.path(f"sim-{number:02}.h5") for number in range(1, subjects + 1)]
        for index, path in enumerate(paths):
            session = simulate(
                protocol,
                seed * MOST_SUBJECTS + index,
                changes,
                Details(path.stem, "1", hair_score=(3 - index) % 4),
                part(progress, index / subjects, (index + 1) / subjects),
                settings={"response_scale": round(float(scales[index]), 2)},
            )
            write_session(path, session)
        write_plan(staging.folder, Plan("Simulated study", margins=_MARGINS.get(protocol, {})))
    return [folder / path.name for path in paths]
