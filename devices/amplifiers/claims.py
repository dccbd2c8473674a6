"""Keeps two drivers from both reporting the markers of one source, which would double every epoch."""

import threading
from weakref import WeakValueDictionary

_owners: WeakValueDictionary[str, object] = WeakValueDictionary()
_lock = threading.Lock()


def claim(source: str, owner: object) -> bool:
    """Whether the source is now, or was already, this owner's."""
    with _lock:
        return _owners.setdefault(source, owner) is owner


def release(owner: object) -> None:
    with _lock:
        for source in [source for source, other in _owners.items() if other is owner]:
            del _owners[source]
