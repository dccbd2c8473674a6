"""The checks, in order. Each works in one folder, says what it saw, and raises if that is wrong."""

import io
import json
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from app import cli
from app.analysis import fitting_presets, run_preset
from app.presets import load_method, preset_files
from app.self_test.samples import BENCH_WIRING, SHORT_PROTOCOLS, write_samples
from processing.analysis import KINDS, load_analysis
from processing.session import Details

Check = Callable[[Path], str]

PATIENCE_S = 60


class Wrong(Exception):
    """A part ran, but did not do what it should."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


def wetdry(*words: object) -> str:
    """What a command prints."""
    printed, said = io.StringIO(), io.StringIO()
    with redirect_stdout(printed), redirect_stderr(said):
        status = cli.main([str(word) for word in words])
    expect(status == 0, said.getvalue().strip())
    return printed.getvalue()


def wait_for(ready: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not ready():
        expect(time.monotonic() < deadline, f"{what} did not happen within {PATIENCE_S} s")
        time.sleep(0.02)


@contextmanager
def variable_set(name: str, value: str) -> Iterator[None]:
    before = os.environ.get(name)
    os.environ[name] = value
    try:
        yield
    finally:
        if before is None:
            del os.environ[name]
        else:
            os.environ[name] = before


def simulate(folder: Path) -> str:
    write_samples(folder)
    return f"{len(SHORT_PROTOCOLS)} protocols"


def record(folder: Path) -> str:
    path = folder / "recorded.h5"
    wetdry("record", "--dry", "sim", "--wet", "sim", "--seconds", 1, "-o", path)
    counts = [stream["samples"] for stream in json.loads(wetdry("info", path, "--json"))["streams"]]
    expect(counts == [300, 600], f"one second gave {counts} samples")
    expect(path.name in {entry.name for entry in folder.iterdir()}, "the file has another name on disk")
    return "both amplifiers, through the recorder's process"


def recover(folder: Path) -> str:
    from app.recording.client import Recorder
    from app.recording.recovery import unfinished
    from storage.session_file import read_session

    path, recorder = folder / "cut off.h5", Recorder()

    def polled() -> Any:
        recorder.poll()
        return recorder.status

    try:
        recorder.connect("dry", "sim")
        wait_for(lambda: polled().devices["dry"].info, "connecting")
        recorder.record(path, Details("simulated"), ())
        wait_for(lambda: polled().elapsed_s > 1.5, "recording")
        assert recorder.process_id
        os.kill(recorder.process_id, getattr(signal, "SIGKILL", signal.SIGTERM))
        wait_for(lambda: path in unfinished(), "the offer to recover")
    finally:
        recorder.shutdown()
    wetdry("recover", path)
    seconds = read_session(path).streams[0].duration_s
    expect(seconds > 0.5, f"only {seconds:.1f} s came back")
    return f"{seconds:.1f} s from a killed recorder"


def analyse(folder: Path) -> str:
    from storage.session_file import read_session

    sessions = {path.stem: read_session(path) for path in sorted((folder / "samples").glob("*.h5"))}
    generator = sessions.pop("generator")
    kinds = {name: load_method(name).kind for name in preset_files("methods")}
    for kind in KINDS:
        fits = ((x, name) for x in sessions.values() for name in fitting_presets(x) if kinds[name] == kind)
        spare = generator if kind in BENCH_WIRING else sessions["eyes-open-closed"]
        session, name = next(fits, (spare, load_analysis(kind).preset))
        preset = load_method(name, changes=BENCH_WIRING.get(kind))
        sheet = preset.analysis.sheet(run_preset(session, preset))
        expect(sheet.pages and sheet.grids, f"{kind} gave nothing: {' '.join(sheet.warnings)}")
    erp = json.loads(wetdry("analyze", "erp", folder / "samples" / "auditory-erp.h5", "--json"))
    expect(all(pair["r"] > 0.5 for pair in erp["pairs"]), "the simulated ERPs do not agree")
    fit = json.loads(wetdry("impedance", "fit", folder / "samples" / "spectrum.csv", "--json"))
    expect(abs(fit["delta_r_ohm"] / 50_000 - 1) < 0.01, "the impedance fit is off")
    return f"all {len(KINDS)} analyses"


def export(folder: Path) -> str:
    from storage.exports import FORMATS
    from storage.readers import read_file

    dry = read_file(folder / "recorded.h5").stream("dry")
    original = dry.read([0])
    for name in FORMATS:
        wetdry("export", folder / "recorded.h5", "--format", name, "-o", folder / name)
        headers = (".edf", ".bdf", ".vhdr", ".fif", ".csv")
        path = next(p for p in sorted((folder / name).rglob("*dry*")) if p.suffix in headers)
        back = read_file(path).streams[0].read([0], 0, dry.sample_count)
        expect(np.abs(back - original).max() < 0.1, f"{name} does not read back as it was written")
    return f"{', '.join(FORMATS)}, each read back"


def report(folder: Path) -> str:
    session = folder / "samples" / "auditory-erp.h5"
    wetdry("report", session, "-o", folder / "report.pdf")
    expect((folder / "report.pdf").read_bytes().startswith(b"%PDF"), "the report is no PDF")
    wetdry("report", folder / "study", "-o", folder / "study.html")
    expect("SIMULATED" in (folder / "study.html").read_text(encoding="utf-8"), "the report is not marked")
    wetdry("analyze", "erp", session, "--figure", folder / "figure.png")
    return "a session as PDF, a study as HTML, a figure as PNG"


def drivers(folder: Path) -> str:
    from app.drivers import missing_software
    from devices.lsl_library import load_pylsl
    from devices.outputs.sound_card import find_sound_outputs
    from devices.registry import SCHEMES

    missing = ", ".join(missing_software()) or "none"
    load_pylsl()
    outputs = len(find_sound_outputs())
    return f"{len(SCHEMES)} load; without their vendor's software: {missing}; sound outputs: {outputs}"


def protocol(folder: Path) -> str:
    from app.protocols.library import load_protocol
    from app.protocols.outputs import Equipment
    from app.protocols.presenter import Presenter, Ready
    from app.recording.client import Recorder

    with variable_set("QT_QPA_PLATFORM", "offscreen"):
        presenter = Presenter(load_protocol("p300-speller"), 1, Equipment(), Recorder())
    reports: list[object] = []

    def answered() -> object:
        reports.extend(presenter.poll())
        return reports

    try:
        wait_for(answered, "the subject's screen")
    finally:
        presenter.close()
    expect(isinstance(reports[0], Ready), str(reports[0]))
    return "the subject's screen, in the presenter's process"


def window(folder: Path) -> str:
    from app.self_test.window import visit_every_tab

    return visit_every_tab(folder / "samples" / "auditory-erp.h5")


_IN_ORDER = (simulate, record, recover, analyse, export, report, drivers, protocol, window)
CHECKS: dict[str, Check] = {check.__name__: check for check in _IN_ORDER}
