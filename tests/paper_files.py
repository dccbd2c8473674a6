"""Writes a session in the two CSV layouts of Wearable Sensing's comparison of auditory ERPs."""

from pathlib import Path

import numpy as np

from processing.channels.sites import site_key

# The paper's Tables 1 and 2. A dash is an input that was not connected.
HEADSET_SITES = "P3 C3 F3 Fz F4 C4 P4 Cz CM M1 Fp1 Fp2 T3 T5 O1 O2 - - F7 F8 - M2 T6 T4".split()  # noqa: SIM905
GUSBAMP_SITES = "F1 F2 F5 F6 P1 P2 P5 P6 - - - - - - - -".split()  # noqa: SIM905
MICROVOLTS_A_BIT = 1.9272e-5 / 64.3 * 1e6


def write_paper_files(session, folder: Path) -> tuple[Path, Path]:
    """dry.csv and wet.csv, from a simulated session's streams `dry` and `wet`. Only bit 0 is a trigger."""
    dry, wet = session.stream("dry"), session.stream("wet")
    gains = [247 if site == "CM" else 1 for site in HEADSET_SITES]
    bits = np.rint(_columns(dry, HEADSET_SITES) * gains / MICROVOLTS_A_BIT)
    return (
        write_headset(folder / "dry.csv", bits, dry.trigger[:] & 1),
        write_gusbamp(folder / "wet.csv", _columns(wet, GUSBAMP_SITES), wet.trigger[:] & 1),
    )


def write_headset(path: Path, bits, trigger, ticks=None) -> Path:
    rows = np.arange(len(bits))
    ticks = 6 * rows + 9000 if ticks is None else ticks
    header = ",".join(["Sequence", "TimeOffset", "Status", "Trigger", *(f"ch_{n}" for n in range(1, 25))])
    table = np.column_stack([rows % 256, ticks, 0 * rows, trigger, bits]).astype(np.int64)
    np.savetxt(path, table, "%d", ",", header=header, comments="")
    return path


def write_gusbamp(path: Path, microvolts, trigger) -> Path:
    np.savetxt(path, np.column_stack([microvolts, 250000 * np.asarray(trigger)]), ["%.3f"] * 16 + ["%d"], ",")
    return path


def _columns(stream, sites):
    """An open input is not silent, so it gets noise."""
    keys, data = [site_key(label) for label in stream.labels], stream.data[:]
    noise = np.random.default_rng(0).normal(0, 20, (len(data), len(sites)))
    return np.column_stack(
        [
            data[:, keys.index(site_key(s))] if site_key(s) in keys else noise[:, i]
            for i, s in enumerate(sites)
        ]
    )
