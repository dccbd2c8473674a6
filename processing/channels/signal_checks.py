"""Whether a signal holds EEG at all."""

import numpy as np
from numpy.typing import NDArray

from processing.channels.signals import Signal
from processing.channels.sites import site_key
from processing.stream import Indices, Samples

# Far below any amplifier's own noise.
FLAT_UV = 1e-3
MOST_FLAT_SHARE = 0.5
MOST_RAILED_SHARE = 0.2
_PROBES = 9
_PROBES_IN_A_RUN = 24


def dead_channel(signal: Signal) -> str | None:
    """Names a flat or railed channel that the others in a sum would hide, from a few seconds of each."""
    stream = signal.stream
    if len(signal.columns) < 2 or stream.sample_count < 2:
        return None
    length = min(max(round(stream.rate_hz), 2), stream.sample_count)
    starts = np.linspace(0, stream.sample_count - length, _PROBES).astype(int)
    probes = np.stack([stream.read(signal.columns, start, start + length) for start in starts])
    still = (probes == probes[:, :1]).all(axis=1).mean(axis=0)
    for label, share in zip(signal.labels, still, strict=True):
        # A headset may list its reference among the channels, where it is rightly zero.
        if share > MOST_FLAT_SHARE and site_key(label) != site_key(stream.info.reference):
            return f"{label} is flat or railed"
    return None


def weighted_sum(signal: Signal, channels: NDArray[np.float32]) -> Samples:
    """The signal from its channels' samples, with NaN for whatever is not finite."""
    with np.errstate(invalid="ignore"):
        # Cast first: the product would also reorder the columns, which takes three times as long.
        values = channels.astype(float) @ np.array(signal.weights)
    values[np.isinf(values)] = np.nan
    return values


def stuck(
    signal: Signal, channels: NDArray[np.float32], starts: Indices, stops: Indices
) -> NDArray[np.bool_]:
    """Whether a channel of a sum stands still through each run of rows, which the others would hide."""
    reference = site_key(signal.stream.info.reference)
    watched = [index for index, label in enumerate(signal.labels) if site_key(label) != reference]
    if len(signal.columns) < 2 or not len(channels):
        return np.zeros(len(starts), bool)
    rows = np.clip(np.linspace(starts, stops - 1, _PROBES_IN_A_RUN).astype(int), 0, len(channels) - 1)
    # Two probes clear nearly every run, which spares fetching the others from all over the recording.
    still = (channels[rows[0]] == channels[rows[1]])[:, watched].any(axis=1)
    probes = channels[rows[:, still]][:, :, watched]
    still[still] = (probes == probes[0]).all(axis=0).any(axis=1)
    return still


def railed(signal: Signal, values: Samples) -> NDArray[np.bool_]:
    """The samples at the amplifier's limit, or held at the signal's own greatest or least value."""
    held = np.zeros(len(values), bool)
    repeats = values[1:] == values[:-1]
    held[2:] = repeats[1:] & repeats[:-1]
    if held.any():
        held &= (values == np.fmax.reduce(values)) | (values == np.fmin.reduce(values))
    if (limit := signal.stream.info.range_uv) and len(signal.columns) == 1:
        held |= np.abs(values) >= 0.999 * limit * abs(signal.weights[0])
    return held & (values != 0)
