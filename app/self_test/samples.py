"""Small simulated inputs, one that suits each analysis."""

from pathlib import Path
from typing import Any

import numpy as np

from processing.session import Session
from processing.stream import Channel, Stream, StreamInfo

SHORT_PROTOCOLS: dict[str, dict[str, Any]] = {
    "auditory-erp": {"tones": 30, "interval_s": 1.2, "jitter_s": 0.1},
    "settling": {"duration_s": 90},
    "eyes-open-closed": {"open_s": 15, "closed_s": 15, "rounds": 1},
    "ssvep": {"seated_s": 12, "walking_s": 12},
    "p300-speller": {"word": "C", "rounds": 6},
    "motor-imagery": {"execution_trials": 0, "imagery_trials": 6, "feedback_trials": 0},
    "mental-tasks": {"task_s": 5, "rounds": 2},
    "timing-check": {"probes": 10},
}
STUDY_SUBJECTS = 3
# The analyses that take the generator's recording, with what they must be told of its wiring.
BENCH_WIRING: dict[str, dict[str, Any]] = {
    "bench": {"input_uv": 200},
    "impedance": {"resistor_kohm": 10, "across_resistor": "B"},
}


def write_samples(folder: Path) -> None:
    from app.simulation import simulate
    from storage.session_writer import write_session

    samples, study = folder / "samples", folder / "study"
    samples.mkdir()
    study.mkdir()
    for name, changes in SHORT_PROTOCOLS.items():
        write_session(samples / f"{name}.h5", simulate(name, 1, changes))
    for seed in range(STUDY_SUBJECTS):
        write_session(study / f"{seed}.h5", simulate("auditory-erp", seed, {"tones": 12, "interval_s": 1.2}))
    write_session(samples / "generator.h5", _generator())
    hertz = np.geomspace(0.5, 1000, 30)
    ohms = 1000 + 50_000 / (1 + (2j * np.pi * hertz * 0.005) ** 0.8)
    with (samples / "spectrum.csv").open("w") as file:
        np.savetxt(file, np.column_stack([hertz, ohms.real, ohms.imag]), delimiter=",")


def _generator() -> Session:
    """A stepped sine across two resistors."""
    times_s = np.arange(36 * 250) / 250
    drive = 100 * np.sin(2 * np.pi * 2 ** (1 + times_s // 6) * times_s)
    info = StreamInfo((Channel("A"), Channel("B")), 250.0, simulated=True)
    return Session((Stream("generator", info, np.column_stack([drive, drive / 2]).astype(np.float32)),))
