"""Dataclasses to and from the plain values that JSON holds."""

import math
import types
from collections.abc import Callable, Mapping
from dataclasses import field, fields, is_dataclass
from enum import Enum
from functools import cache, partial
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np


def for_plots(default: Any = None) -> Any:
    """A field that only figures need, such as single trials, and that JSON leaves out."""
    return field(default=default, repr=False, metadata={"for_plots": True})


def to_plain(value: Any) -> Any:
    """With None for NaN and infinity, which JSON lacks."""
    if isinstance(value, float):  # First, as nearly all values are.
        return float(value) if math.isfinite(value) else None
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
    return value


def from_plain(hint: Any, value: Any) -> Any:
    """The value as the type `hint`. Missing keys take their defaults, so older files stay readable.

    Raises TypeError or ValueError if it does not fit.
    """
    return _reader(hint)(value)


@cache
def _reader(hint: Any) -> Callable[[Any], Any]:
    """A type is looked into once, and not again for each of a long session's thousands of events."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        present = _reader(arguments[0])
        return lambda value: None if value is None else present(value)
    if origin is tuple:
        item = _reader(arguments[0])
        return lambda value: tuple(map(item, _expect(list, value)))
    if origin is dict:
        return partial(_expect, dict)
    if isinstance(hint, type) and is_dataclass(hint):
        parts = {key: _reader(part) for key, part in get_type_hints(hint).items()}
        return lambda value: hint(**{k: parts[k](v) for k, v in _expect(dict, value).items() if k in parts})
    if issubclass(hint, Enum):
        return hint
    allowed = (int, float) if hint is float else hint
    return lambda value: value if type(value) is hint else hint(_expect(allowed, value))


def _expect(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"a value of type {type(value).__name__} is out of place")
    return value
