"""Small sessions made from arrays."""

import numpy as np

from processing.stream import Channel, Kind, Stream, StreamInfo


def make_stream(name, rate_hz, signals, *, kind=None, trigger=None, gaps=(), stamps=None, **info):
    """`signals` maps labels to samples. A stream named dry or wet has electrodes of that kind."""
    kind = kind or (Kind(name) if name in ("dry", "wet") else Kind.UNKNOWN)
    channels = tuple(Channel(label, kind) for label in signals)
    return Stream(
        name,
        StreamInfo(channels, float(rate_hz), has_trigger=trigger is not None, **info),
        np.column_stack(list(signals.values())).astype(np.float32),
        None if trigger is None else np.asarray(trigger, np.int32),
        tuple(gaps),
        stamps,
    )
