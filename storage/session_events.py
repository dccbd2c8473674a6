"""A session's events, as columns: a day's recording has thousands, which JSON would be slow to read."""

from collections import deque
from collections.abc import Sequence
from dataclasses import fields
from itertools import repeat
from typing import Any

import h5py
import numpy as np

from processing.session import Event
from storage.hdf5 import load


def write_events(group: h5py.Group, events: Sequence[Event]) -> None:
    group["time_s"] = np.array([event.time_s for event in events], np.float64)
    group["label"] = _encoded([event.label for event in events])
    group["code"] = np.array([event.code for event in events], np.int64)
    group["stream"] = _encoded([event.stream or "" for event in events])
    group["planned_s"] = np.array([event.planned_s for event in events], np.float64)


def read_events(group: h5py.Group) -> tuple[Event, ...]:
    """Raises ValueError or TypeError if they are damaged."""
    times_s, planned_s = (_column(group, name, "f") for name in ("time_s", "planned_s"))
    if not np.isfinite(times_s).all():
        raise ValueError("an event has no time")
    columns = (
        times_s.tolist(),
        _decoded(_column(group, "label", "S"), empty=""),
        _column(group, "code", "i").tolist(),
        _decoded(_column(group, "stream", "S"), empty=None),
        np.where(np.isfinite(planned_s), planned_s, np.array(None)).tolist(),
    )
    if len(set(map(len, columns))) > 1:
        raise ValueError("the events' columns differ in length")
    return _events_of(columns)


def _events_of(columns: Sequence[list[Any]]) -> tuple[Event, ...]:
    """Fills one field of all events at a time: a frozen dataclass's own __init__ takes over twice as long."""
    events = tuple(map(object.__new__, repeat(Event, len(columns[0]))))
    for field, column in zip(fields(Event), columns, strict=True):
        deque(map(getattr(Event, field.name).__set__, events, column), maxlen=0)
    return events


def _column(group: h5py.Group, name: str, kind: str) -> Any:
    values = np.asarray(load(group, name))
    if values.ndim != 1 or values.dtype.kind != kind:
        raise ValueError(f"the events' {name} is not the column that it should be")
    return values


def _encoded(texts: Sequence[str]) -> Any:
    """Of one length, so that a reader knows their size before it reads them."""
    encoded = [text.encode(errors="surrogatepass") for text in texts]
    return np.array(encoded, h5py.string_dtype(length=max(map(len, encoded), default=0) + 1))


def _decoded(column: Any, *, empty: str | None) -> list[Any]:
    encoded = column.tolist()
    texts = {text: text.decode(errors="surrogatepass") or empty for text in set(encoded)}
    return list(map(texts.get, encoded))
