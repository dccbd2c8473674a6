"""Small sessions whose responses are known, and a folder of them."""

import numpy as np

from processing.session import Details, Event, Session
from processing.stream import Channel, Kind, Stream, StreamInfo
from storage.session_writer import write_session

RATE_HZ = 300


def erp_session(subject, dry_gain=1.0, seed=0, *, simulated=False, **details):
    """Dry and wet Cz on one amplifier. Wet's response is the same in everyone, and dry's is a multiple."""
    times_s, tones_s = np.arange(45 * RATE_HZ) / RATE_HZ, np.arange(11.0, 43.0, 1.5)
    after_s = times_s[:, np.newaxis] - tones_s
    wave = (8 * np.exp(-(((after_s - 0.2) / 0.03) ** 2)) - 8 * np.exp(-(((after_s - 0.1) / 0.02) ** 2))).sum(
        1
    )
    data = np.column_stack([dry_gain * wave, wave]) + np.random.default_rng(seed).normal(
        0, 0.3, (len(wave), 2)
    )
    info = StreamInfo(
        (Channel("Cz dry", Kind.DRY), Channel("Cz wet", Kind.WET)), RATE_HZ, simulated=simulated
    )
    events = tuple(Event(float(time_s), "tone") for time_s in tones_s)
    return Session(
        (Stream("both", info, data.astype(np.float32)),), events, details=Details(subject, **details)
    )


def write_study(folder, gains=(0.5, 0.6, 0.7, 0.8), simulated=False):
    folder.mkdir(exist_ok=True)
    for index, gain in enumerate(gains, 1):
        session = erp_session(f"S{index}", gain, index, simulated=simulated, hair_score=index % 4)
        write_session(folder / f"s{index}.h5", session)
    return folder
