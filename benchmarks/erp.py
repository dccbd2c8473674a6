"""The ERP of the paper's session (simulated), against the scripts that it replaces."""

import json
import statistics
import tempfile
import time
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
from scipy import signal

from app.analysis import run_preset
from app.presets import load_method
from app.simulation import simulate
from app.window.tabs.read_cache import ReadCache
from benchmarks.support.common import Row, is_quick, medians, print_rows, run_python
from processing.channels.signals import locate_pair
from processing.session import Session
from tests.paper_files import write_paper_files

SAME_R = 0.01  # The peers' notches are scipy's, not the paper's.


def whole_process(session: Session, repeats: int) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        dry, wet = write_paper_files(session, Path(folder))
        megabytes = (dry.stat().st_size + wet.stat().st_size) / 1e6
        commands = (
            ("-m", "app", "analyze", "erp", "--dry", dry, "--wet", wet, "--json"),
            ("-m", "benchmarks.support.erp_peer", dry, wet),
        )
        ours, peer = zip(*([run_python(*words) for words in commands] for _ in range(repeats)), strict=True)
    r = [pair["r"] for pair in json.loads(ours[0].output)["pairs"]]
    np.testing.assert_allclose(r, json.loads(peer[0].output), atol=SAME_R)

    def row(what: str, key: str, unit: str, limit: float | None) -> Row:
        own, other = (statistics.median(getattr(usage, key) for usage in runs) for runs in (ours, peer))
        return Row(
            f"`analyze erp` on {megabytes:.0f} MB of CSV, against pandas + MNE: {what}",
            own,
            unit,
            other,
            limit,
        )

    return [
        row("time", "wall_s", "s", 0.7),
        row("CPU", "cpu_s", "s", None),
        row("memory", "peak_mib", "MiB", 0.6),
    ]


def after_a_change(session: Session, repeats: int) -> list[Row]:
    """Each run has a new low-pass edge, as under a slider, so no filter is reused."""
    preset, held = load_method("auditory-erp"), ReadCache().of(session)
    located = [locate_pair(session, pair) for pair in session.pairs]
    signals = [[_prepared(side) for side in (pair.dry, pair.wet)] for pair in located]
    edges_hz = [cycle(np.linspace(39, 41, 101).tolist()) for _ in range(3)]

    def ours(edges=edges_hz[0]):
        method = replace(preset.method, resamples=0, band_hz=(1.0, next(edges)))
        return run_preset(held, replace(preset, method=method))

    def peer():
        edge_hz = next(edges_hz[1])
        return [np.corrcoef(*(_bare_average(*side, edge_hz) for side in pair))[0, 1] for pair in signals]

    np.testing.assert_allclose([pair.r for pair in ours().pairs], peer(), atol=SAME_R)
    own, with_sheet, other = medians(
        ours, lambda: preset.analysis.sheet(ours(edges_hz[2])), peer, repeats=repeats, clock=time.thread_time
    )
    return [
        Row("The ERP again after a change, against bare scipy", 1000 * own, "ms", 1000 * other, 1.2),
        Row("The same, laid out as figures and tables", 1000 * with_sheet, "ms", 1000 * other, 1.2),
    ]


def _prepared(side):
    """What a script would work out once, and keep."""
    stream = side.stream
    onsets = np.flatnonzero(np.diff(stream.trigger & 1) > 0) + 1
    return side.read(), onsets[onsets >= 10 * stream.rate_hz] + stream.info.delay_samples, stream.rate_hz


def _bare_average(bipolar_uv, onsets, rate_hz, edge_hz):
    notches = [signal.tf2sos(*signal.iirnotch(hz, 10, rate_hz)) for hz in (60, 110, 130)]
    low_pass = signal.bessel(7, edge_hz, norm="mag", output="sos", fs=rate_hz)
    high_pass = signal.bessel(3, 1, "highpass", norm="mag", output="sos", fs=rate_hz)
    smooth = signal.sosfilt(np.vstack([*notches, low_pass]), bipolar_uv)
    half = round(rate_hz / 2)
    smooth[:half] = smooth[half]
    filtered = signal.sosfilt(high_pass, smooth - smooth[half])
    epochs = filtered[onsets[:, np.newaxis] + np.arange(-half, half)]
    return epochs[np.abs(epochs).max(axis=1) <= 50].mean(axis=0).reshape(300, -1).mean(axis=1)


def main() -> None:
    quick = is_quick(__doc__)
    session = simulate("auditory-erp", 1, {"tones": 30} if quick else None)
    rows = [*whole_process(session, 1 if quick else 5), *after_a_change(session, 3 if quick else 31)]
    print_rows("The auditory ERP (simulated data)", rows)


if __name__ == "__main__":
    main()
