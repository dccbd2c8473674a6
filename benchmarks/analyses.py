"""Every analysis on a stored, simulated session of 45 minutes that holds every protocol.

The classifier, the impedance spectrum and the bench test each get as long a recording of their own kind.

Its time must also grow no faster than the session's length, and its memory not with channels that it does
not use. Times are the processor's, from opening the file to the laid-out result.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from app.analysis import run_preset
from app.presets import Preset, load_method
from app.simulation import simulate
from benchmarks.support.common import Row, is_quick, medians, print_rows
from devices.simulation import truth
from processing.analysis import KINDS, load_analysis
from processing.channels.pairs import Pair
from processing.errors import AnalysisError
from processing.session import Session, Span
from processing.sheet import Number, Sheet
from processing.stream import Channel, Kind, Stream, StreamInfo
from storage.session_file import read_session
from storage.session_writer import write_session

LIMIT_S, CLASSIFIER_LIMIT_S = 2.0, 30.0
LONGER, MOST_SLOWER = 10, 12.0
WIDER, MOST_MORE_MEMORY = 4, 1.2
NAMES_MIB = 0.1  # The names of all channels are read, which shows in an analysis that reads no samples.
CHANGES: dict[str, dict[str, Any]] = {
    # These two would otherwise read only their own blocks, which is not their worst case.
    "correlation": {"span_s": [0, 1e6]},
    "spectrum": {"span_s": [0, 1e6]},
    "impedance": {"resistor_kohm": 10, "across_resistor": "R"},
    "bench": {"input_uv": 200},
    "timing": {"channel": truth.PHOTODIODE},  # A search for it would use every spare channel.
}
TONES_HZ, TONE_S, BENCH_RATE_HZ = np.geomspace(1, 150, 15), 16, 600


def battery(folder: Path, times: int) -> Session:
    """About four and a half minutes, `times` over."""
    parts: dict[str, dict[str, Any]] = {
        "settling": {"duration_s": 65 * times},
        "eyes-open-closed": {"open_s": 0, "closed_s": 12 * times, "rounds": 1},
        "ssvep": {"seated_s": 8 * times, "walking_s": 6 * times},
        "auditory-erp": {"tones": 15 * times, "interval_s": 1.2, "jitter_s": 0.2, "first_tone_s": 1},
        "p300-speller": {"word": "A" * times, "rounds": 3, "prompt_s": 1},
        "motor-imagery": {
            "execution_trials": 0,
            "feedback_trials": 0,
            "imagery_trials": 6 * times,
            "rest_s": 3,
        },
        "mental-tasks": {"task_s": 7, "rounds": 2 * times},
        "timing-check": {"probes": 10 * times},
    }
    path = folder / "battery.toml"
    path.write_text(f'protocol = "battery"\nparts = {list(parts)}\n')
    changes = {f"{name}.{key}": x for name, own in parts.items() for key, x in (own | {"ready_s": 1}).items()}
    return simulate(str(path), 1, changes)


def mental_tasks(times: int) -> Session:
    """The usual protocol, of five minutes, `times` over: the most that the classifier can be given."""
    return simulate("mental-tasks", 1, {"rounds": 5 * times})


def bench_session(times: int) -> Session:
    """As long, but with no subject: a stepped sine through two low-pass circuits, then shorted inputs."""
    hz = np.repeat(np.tile(TONES_HZ, times), TONE_S * BENCH_RATE_HZ)
    drive = 100 * np.exp(2j * np.pi * np.cumsum(hz) / BENCH_RATE_HZ)
    swept = np.column_stack([drive / (1 + 1j * hz / 30), drive / (1 + 1j * hz / 60), drive]).real
    data = np.vstack([swept, np.zeros((len(swept) // 8, 3))])
    data += np.random.default_rng(1).normal(0, 0.3, data.shape)
    channels = Channel("D", Kind.DRY), Channel("W", Kind.WET), Channel("R")
    stream = Stream("bench", StreamInfo(channels, BENCH_RATE_HZ, simulated=True), data.astype(np.float32))
    swept_s = len(swept) / BENCH_RATE_HZ
    blocks = Span(0, swept_s, "sweep"), Span(swept_s + 1, stream.duration_s, "shorted")
    return Session((stream,), spans=blocks, pairs=(Pair("Input", "D", "W"),))


def widened(session: Session) -> Session:
    """With `WIDER` times the channels, of which the new ones hold no electrode."""
    streams = []
    for stream in session.streams:
        spare = (Channel(f"Spare{n}", Kind.UNUSED) for n in range((WIDER - 1) * len(stream.labels)))
        info = replace(stream.info, channels=(*stream.info.channels, *spare))
        streams.append(replace(stream, info=info, data=np.tile(stream.data[:], WIDER)))
    return replace(session, streams=tuple(streams))


def stored(folder: Path, make: Callable[[int], Session], longer: int) -> list[Path]:
    """A short session, the same with more channels, and a longer one."""
    brief, first = make(1), len(list(folder.iterdir()))
    paths = [folder / f"{first + n}.h5" for n in range(3)]
    for path, session in zip(paths, (brief, widened(brief), make(longer)), strict=True):
        write_session(path, session)
    return paths


def analyse(path: Path, preset: Preset) -> Sheet:
    sheet = preset.analysis.sheet(run_preset(read_session(path), preset))
    cells = (cell for grid in sheet.grids for row in grid.rows for cell in row)
    if not any(isinstance(cell, Number) and cell.value for cell in cells):
        raise AnalysisError(f"{preset.name} gave no figure, so its time means nothing. {sheet.warnings}")
    return sheet


def peak_mib(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    quick = is_quick(__doc__)
    longer, repeats = (2, 1) if quick else (LONGER, 3)
    speed, growth, memory = [], [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subject, bench = (stored(folder, make, longer) for make in (partial(battery, folder), bench_session))
        own = {"impedance": bench, "bench": bench, "classify": stored(folder, mental_tasks, longer)}
        minutes = [read_session(path).streams[0].duration_s / 60 for path in subject[::2]]
        for kind in KINDS:
            preset = load_method(load_analysis(kind).preset, changes=CHANGES.get(kind))
            on_short, on_wide, on_long = (partial(analyse, path, preset) for path in own.get(kind, subject))
            on_short()  # Imports are start-up's cost.
            short_s, long_s = medians(
                on_short, on_long, repeats=1 if kind == "classify" else repeats, clock=time.process_time
            )
            speed.append(Row(kind, long_s, "s", limit=CLASSIFIER_LIMIT_S if kind == "classify" else LIMIT_S))
            growth.append(Row(kind, long_s, "s", short_s, None if quick else MOST_SLOWER))
            wide_mib, plain_mib = peak_mib(on_wide), peak_mib(on_short)
            limit = max(MOST_MORE_MEMORY, 1 + NAMES_MIB / plain_mib)
            memory.append(Row(kind, wide_mib, "MiB", plain_mib, limit))
    print_rows(f"Each analysis of a simulated session of {minutes[1]:.0f} minutes", speed)
    print_rows(f"The same, against its own time for {minutes[0]:.1f} minutes", growth)
    print_rows(f"Its memory in a file of {WIDER} times the channels, against that without them", memory)


if __name__ == "__main__":
    main()
