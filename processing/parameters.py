"""Flat dataclasses of settings that check, describe and edit themselves.

Methods, protocols and driver settings all declare their fields with `parameter`, and so share one
validator, one set of messages and one form in the window.
"""

import difflib
import math
import re
import types
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from processing.errors import ParameterError

T = TypeVar("T")

NONE_WORD = "none"  # TOML has no null
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def parameter(
    default: Any,
    title: str,
    help: str = "",
    *,
    unit: str = "",
    choices: tuple[Any, ...] = (),
    low: float | None = None,
    high: float | None = None,
    advanced: bool = False,
) -> Any:
    """A field of type bool, int, float or str, a tuple of one of those, or either `| None`.

    `tuple[float, float]` is a range, whose first number must be the smaller. The window folds `advanced`
    fields away. A str whose `unit` is "file" gets a button to browse.
    """
    described = {"title": title, "help": help, "unit": unit, "choices": choices, "low": low, "high": high}
    return field(default=default, metadata=described | {"advanced": advanced})


@dataclass(frozen=True)
class Spec:
    """One field, described."""

    key: str
    default: Any
    item: type
    optional: bool
    is_list: bool
    is_range: bool
    title: str
    help: str
    unit: str
    choices: tuple[Any, ...]
    low: float | None
    high: float | None
    advanced: bool

    @property
    def allowed(self) -> str:
        one = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[self.item]
        if self.choices:
            one = "one of " + ", ".join(map(to_text, self.choices))
        elif self.low is not None and self.high is not None:
            one += f" from {self.low:g} to {self.high:g}"
        elif self.low is not None or self.high is not None:
            one += f" of at least {self.low:g}" if self.low is not None else f" of at most {self.high:g}"
        if self.is_list:
            one = f"{'two values, the smaller first' if self.is_range else 'a list'}, each {one}"
        return one + (f', or "{NONE_WORD}"' if self.optional else "")

    def check(self, value: Any) -> Any:
        """A value from a file, or typed text, as the field's type."""
        if self.optional and (value is None or str(value).strip().lower() in (NONE_WORD, "")):
            return None
        try:
            return self._list(value) if self.is_list else self._item(value)
        except (ValueError, OverflowError):
            raise ParameterError(f"{self.key} is {value!r}, but must be {self.allowed}.") from None
        except ParameterError as error:
            raise ParameterError(f"{self.key} must be {self.allowed}. {error}") from None

    def _list(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str):
            value = self._split(value)
        items = tuple(map(self._item, value if isinstance(value, list | tuple) else [value]))
        if self.is_range and (len(items) != 2 or items[0] >= items[1]):
            raise ValueError
        return items

    def _split(self, text: str) -> list[str]:
        separators = {str: r"[;,]", int: r"[;,\s]"}.get(self.item, r",?\s|;")
        words = [word.strip() for word in re.split(separators, text) if word.strip()]
        if self.item is float and len(words) == 1 and "," in words[0]:
            raise ParameterError(f"'{text}' could be one number or two: put a space between numbers.")
        return words

    def _item(self, value: Any) -> Any:
        if isinstance(value, str) and self.item is bool:
            value = _TRUTH.get(value.strip().lower())
        elif isinstance(value, str) and self.item is not str:
            value = parse_number(value)
        elif isinstance(value, str):
            value = next((c for c in self.choices if c.casefold() == value.strip().casefold()), value)
        if self.item is float and type(value) is int:
            value = float(value)
        if self.item is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if not isinstance(value, self.item) or isinstance(value, bool) != (self.item is bool):
            raise ValueError
        if (self.choices and value not in self.choices) or not self._in_range(value):
            raise ValueError
        return value

    def _in_range(self, value: Any) -> bool:
        if self.item in (str, bool):
            return True
        above = self.low is None or value >= self.low
        return math.isfinite(value) and above and (self.high is None or value <= self.high)


def specs(settings_type: type) -> tuple[Spec, ...]:
    hints = get_type_hints(settings_type)
    found = []
    for entry in fields(settings_type):
        hint = hints[entry.name]
        optional = types.NoneType in get_args(hint)
        hint = get_args(hint)[0] if optional else hint
        is_list = get_origin(hint) is tuple
        item = get_args(hint)[0] if is_list else hint
        is_range = is_list and get_args(hint)[1] is not ...
        found.append(Spec(entry.name, entry.default, item, optional, is_list, is_range, **entry.metadata))
    return tuple(found)


def build(settings_type: type[T], values: Mapping[str, Any], source: str = "") -> T:
    """Checked settings. An error names `source`, the key and what it allows."""
    known = {spec.key: spec for spec in specs(settings_type)}
    try:
        for key in values:
            if key not in known:
                guess = "".join(f" Did you mean {k}?" for k in difflib.get_close_matches(key, known, 1))
                raise ParameterError(f"'{key}' is not a key.{guess} The keys are: {', '.join(known)}.")
        return settings_type(**{key: known[key].check(value) for key, value in values.items()})
    except ParameterError as error:
        raise ParameterError(f"{source}: {error}" if source else str(error)) from None


def parse_number(text: str) -> float:
    """A typed number, with either decimal mark."""
    word = text.strip().replace("−", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word):
        whole, part = word.replace(",", ""), word.replace(",", ".")
        raise ParameterError(f"'{text}' could mean {whole} or {part}: write one of those.")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", word):
        raise ParameterError(f"'{text}' is not a number.")
    return float(word.replace(",", "."))


def to_text(value: Any) -> str:
    """A value as `Spec.check` reads it back."""
    if isinstance(value, tuple | list):
        return ", ".join(map(to_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    return NONE_WORD if value is None else str(value)
