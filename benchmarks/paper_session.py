"""A simulated session, written in the auditory ERP paper's two CSV layouts."""

from pathlib import Path

import numpy as np

from processing.session import Session
from processing.stream import Stream

# Table 1 of the paper. An input that is not connected has no name.
HEADSET = "P3,C3,F3,Fz,F4,C4,P4,Cz,CM,M1,Fp1,Fp2,T3,T5,O1,O2,,,F7,F8,,M2,T6,T4".split(",")  # noqa: SIM905
GUSBAMP = ["F1", "F2", "F5", "F6", "P1", "P2", "P5", "P6", *[""] * 8]
MICROVOLTS_PER_BIT = 1.9272e-5 / 64.3 * 1e6


def write_paper_files(session: Session, folder: Path) -> tuple[Path, Path]:
    """The headset's file and the g.USBamp's."""
    dry, wet = session.streams
    dry_path, wet_path = folder / "simulated-headset.csv", folder / "simulated-gusbamp.csv"
    count = np.arange(dry.sample_count)
    bits = np.rint(_inputs(dry, HEADSET) / MICROVOLTS_PER_BIT)
    header = ",".join(["Sequence", "TimeOffset", "Status", "Trigger", *(f"ch_{n}" for n in range(1, 25))])
    table = np.column_stack([count % 256, 6 * count, 0 * count, dry.trigger[:], bits])
    np.savetxt(dry_path, table, "%d", ",", header=header, comments="")
    table = np.column_stack([_inputs(wet, GUSBAMP), 250_000 * (wet.trigger[:] > 0)])
    np.savetxt(wet_path, table, ["%.3f"] * 16 + ["%d"], ",")
    return dry_path, wet_path


def _inputs(stream: Stream, labels: list[str]) -> np.ndarray:
    """A free input keeps whatever the simulator has in its place, so that the files have their real size."""
    return stream.read([stream.labels.index(label) if label else place for place, label in enumerate(labels)])
