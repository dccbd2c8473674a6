"""Dataclasses to and from the plain values that JSON holds."""

import math
import types
from collections.abc import Mapping
from dataclasses import field, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

_hints = cache(get_type_hints)


def for_plots(default: Any = None) -> Any:
    """A field that only figures need, such as single trials, and that JSON leaves out."""
    return field(default=default, repr=False, metadata={"for_plots": True})


def to_plain(value: Any) -> Any:
    """With None for NaN and infinity, which JSON lacks."""
    if is_dataclass(value):
        kept = (entry.name for entry in fields(value) if not entry.metadata.get("for_plots"))
        return {name: to_plain(getattr(value, name)) for name in kept}
    if isinstance(value, np.ndarray | np.generic):
        return to_plain(value.tolist())
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def from_plain(hint: Any, value: Any) -> Any:
    """The value as the type `hint`. Missing keys take their defaults, so older files stay readable.

    Raises TypeError or ValueError if it does not fit.
    """
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        return None if value is None else from_plain(arguments[0], value)
    if origin is tuple:
        return tuple(from_plain(arguments[0], item) for item in _expect(list, value))
    if origin is dict:
        return _expect(dict, value)
    if isinstance(hint, type) and is_dataclass(hint):
        hints = _hints(hint)
        return hint(**{k: from_plain(hints[k], v) for k, v in _expect(dict, value).items() if k in hints})
    if issubclass(hint, Enum):
        return hint(value)
    return hint(_expect((int, float) if hint is float else hint, value))


def _expect(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"a value of type {type(value).__name__} is out of place")
    return value
