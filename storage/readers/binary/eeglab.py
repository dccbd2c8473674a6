"""An EEGLAB set, with its samples inside it or in an .fdt file beside it. They are microvolts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from processing.session import Session
from storage.limits import check_shape
from storage.readers.annotations import Annotation, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe, numbered_labels, split_trigger
from storage.readers.reading import Reading

_BLOCK_ROWS = 2**14


def read_set(reading: Reading, eeg: dict[str, Any]) -> Session:
    reading.format = "EEGLAB"
    channels, rate_hz, count = _number(eeg["nbchan"]), _number(eeg["srate"]), _number(eeg["pnts"])
    check_shape(reading.path.name, channels=int(channels), rate_hz=rate_hz, samples=int(count))
    if _number(eeg.get("trials", 1)) > 1:
        raise reading.error("it is already cut into epochs. Choose the continuous set that it was made from.")
    labels = [_text(place.get("labels")) for place in _structures(eeg.get("chanlocs"))]
    labels = labels if len(labels) == channels else numbered_labels(int(channels))
    kept, trigger = split_trigger(labels)
    builder = StreamBuilder(reading, describe(reading, [labels[column] for column in kept], "uV"))
    for block in _blocks(reading, eeg["data"], len(labels), int(count), rate_hz):
        builder.add(block[:, kept], None if trigger is None else block[:, trigger])
    # Latencies count samples from 1, and a boundary lies half-way between two.
    events = [(_text(x.get("type")), _number(x.get("latency")) - 1, x) for x in _structures(eeg.get("event"))]
    for label, sample, _ in events:
        if label == "boundary" and 0 < sample < count:
            builder.lose(int(np.ceil(sample)), -1)
    stream = builder.finish(rate_hz, reference=_text(eeg.get("ref")).replace("common", ""))
    annotations = [
        Annotation(float(stream.time_s(sample)), label, _number(event.get("duration")) / rate_hz)
        for label, sample, event in events
        if label != "boundary"
    ]
    return recording([stream], annotations, subject=_text(eeg.get("subject")))


def _blocks(reading: Reading, data: Any, channels: int, count: int, rate_hz: float) -> Iterator[Any]:
    if not isinstance(data, str):
        if not isinstance(data, np.ndarray) or data.dtype.kind not in "fiu":
            raise ValueError("its samples are not a matrix of numbers")
        matrix = np.asarray(data, np.float32).reshape(channels, count).T
        yield from (matrix[start : start + _BLOCK_ROWS] for start in range(0, count, _BLOCK_ROWS))
        return
    if data.casefold().endswith(".dat"):
        raise reading.error("its samples are in EEGLAB's old .dat form. Save the set again in EEGLAB.")
    path = reading.companion(data, ".fdt")
    held = path.stat().st_size // (4 * channels)
    if held > count:
        raise reading.error(f"{path.name} is longer than the set says. Check that the two belong together.")
    if held < count:
        reading.warn_of_cut(held / rate_hz)
    yield from (rows.view("<f4") for rows in reading.rows(path, 0, held, 4 * channels))


def _structures(value: Any) -> list[dict[str, Any]]:
    """An array of one structure is loaded as that structure."""
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, dict)]


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) else np.nan


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if np.isnan(number := _number(value)) else f"{number:.12g}"
