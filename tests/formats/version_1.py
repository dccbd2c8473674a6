"""What the simulated samples of format 1 hold. Every later release must read this from them.

`python -m tests.formats.version_1` wrote them. They are never written again: a new format gets new files.
"""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.recording.recovery import finish
from processing.channels.pairs import Pair
from processing.progress import no_progress
from processing.session import BadChannel, Details, Event, ProtocolRun, SetupTime, SourceFile, Span, SpanKind
from processing.stream import Carrier, Channel, Gap, Kind, StreamInfo
from storage.journal.file import JournalFile
from storage.journal.writer import JournalWriter
from storage.session_file import read_session, update_session

SESSION = Path(__file__).with_name("simulated-session-1.h5")
JOURNAL = Path(__file__).with_name("simulated-journal-1.h5.journal")

INFOS = {
    "dry": StreamInfo(
        (Channel("F3", Kind.DRY), Channel("P3", Kind.DRY), Channel("Light", Kind.UNUSED, "V")),
        300.0,
        has_trigger=True,
        delay_samples=16,
        device="Simulated headset",
        simulated=True,
        mains_hz=60.0,
        reference="Pz",
        range_uv=9830.0,
        carrier=Carrier(110.0, 130.0, 25e3),
    ),
    "wet": StreamInfo((Channel("F3 gel", Kind.WET),), 600.0, device="Simulated amplifier", simulated=True),
}
DATA = {
    "dry": (np.arange(600 * 3).reshape(600, 3) % 97 / 4 - 12).astype(np.float32),
    "wet": (np.arange(1200).reshape(1200, 1) % 89 / 8 - 5).astype(np.float32),
}
TRIGGER = np.repeat([0, 1, 0, 3, 0], [150, 6, 294, 6, 144]).astype(np.int32)
GAPS = {"dry": (Gap(300, 30, True, "lost on the way"),), "wet": (Gap(900, 12, False, "reconnected"),)}
STAMPS = {"dry": [[0, 0.002], [450, 1.603]], "wet": [[0, 0.011], [600, 1.012]]}
CONTACT = {
    "dry": (("F3", "P3", "CMF"), [0.5, 1.5], [[1e6, 5e5, 2.5e5], [7.5e5, np.nan, 2.5e5]]),
    "wet": (("F3 gel",), [-30.0], [[4700.0]]),
}
EVENTS = (Event(0.5, "tone", 1, planned_s=0.499), Event(1.6, "Größe 脳", 3, stream="dry"))
SPANS = (
    Span(0.25, 1.75, "ssvep-seated", complete=False, methods=("ssvep-snr",), frequency_hz=12.0),
    Span(1.0, 1.25, "impedance check", SpanKind.IMPEDANCE_CHECK, "wet"),
)
NOTES = {
    "details": Details(
        "simulated-1", "format 1", "none", "pins", "gel", 2, "SIMULATED DATA", "2026-01-02T15:00:00+01:00"
    ),
    "pairs": (Pair("F3", "F3-P3", "[F3 gel]"),),
    "setup_times": (SetupTime("dry", "", 95.0), SetupTime("wet", "F3 gel", 130.5)),
    "protocol_runs": (ProtocolRun("ssvep", 7, {"seated_s": 1.5}, complete=False, dropped_frames=2),),
}
LATER_NOTES = {
    "bad_channels": (BadChannel("dry", "P3"),),
    "manual_offset_s": 0.009,
    "sources": (SourceFile("simulated.edf", "EDF", "0" * 64),),
}
RESULTS = {"erp": {"analysis": "erp", "pairs": [{"name": "F3", "r": None}]}}
WARNING = "The computer slept or stalled for 4 s."


def _write_journal() -> None:
    writer = JournalWriter(JournalFile.create(JOURNAL))
    for key, value in NOTES.items():
        writer.note(key, value)
    for number, name in enumerate(INFOS):
        writer.describe(number, name, INFOS[name])
        writer.add_gap(number, GAPS[name][0])
        for sample, time_s in STAMPS[name]:
            writer.add_stamp(number, sample, time_s)
    writer.add_gap(0, Gap(100, 50, False))
    writer.add_gap(0, Gap(100, 0))  # Taken back.
    writer.add_contact(0, 0.5, [40, 20, np.nan, 10], "index")
    writer.add_contact(0, 1.5, [30, np.nan, np.nan, 10], "index")
    writer.add_contact(1, -30.0, [4700, np.nan], "ohm")
    writer.add_event(EVENTS[0])
    writer.add_marker(0, 450, replace(EVENTS[1], time_s=0.0, stream=None))
    for span in SPANS:
        writer.add_span(span)
    writer.add_warning("sleep", WARNING)
    for dry, line, wet in zip(*(np.split(x, 4) for x in (DATA["dry"], TRIGGER, DATA["wet"])), strict=True):
        writer.add_samples(0, dry, line)
        writer.add_samples(1, wet, None)
        writer.write()
    writer.finish()
    writer.file.close()


if __name__ == "__main__":
    _write_journal()
    copy = Path(shutil.copyfile(JOURNAL, f"{SESSION}.journal"))
    finish(JournalFile(copy), no_progress, force=False, output=SESSION)
    update_session(SESSION, notes=replace(read_session(SESSION), **LATER_NOTES), results=RESULTS)
