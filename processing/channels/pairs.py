"""Signals (linear combinations of channels) and the pairs that compare them."""

import math
import re
from collections import deque
from dataclasses import dataclass
from functools import lru_cache

from processing.errors import ParameterError

PAIR_FORM = 'NAME=DRY[,WET[,CONTROL]], as in "F3-P3=F3-P3,(F1+F5)/2-(P1+P5)/2"'
MAX_NESTING = 32

_TOKEN = re.compile(r"\s*(\[[^\]]*\]|[-+*/()]|[^-+*/()\[\]\s]+|\S)")
_NUMBER = re.compile(r"\d+\.?\d*|\.\d+")
_Weights = dict[str, float]


@dataclass(frozen=True)
class Pair:
    """The unit of every comparison. Each signal is kept as it was typed; an empty one is absent."""

    name: str
    dry: str = ""
    wet: str = ""
    control: str = ""
    """A second wet signal, which shows how much distance alone costs."""

    def __post_init__(self) -> None:
        if not self.name or not (self.dry or self.wet):
            raise ParameterError(f"A pair needs a name and a signal: write {PAIR_FORM}.")
        for signal in filter(None, (self.dry, self.wet, self.control)):
            parse_signal(signal)


def parse_pair(text: str) -> Pair:
    name, equals, rest = text.partition("=")
    signals = [signal.strip() for signal in re.split(r",(?![^\[]*\])", rest)]
    if not equals or len(signals) > 3:
        raise ParameterError(f"'{text}' is not a pair: write {PAIR_FORM}. Numbers in it take a point.")
    return Pair(name.strip(), *signals)


def quote_label(label: str) -> str:
    """A label as it must be typed in a signal."""
    plain = re.fullmatch(r"[^-+*/()\[\]\s,]+", label) and not _NUMBER.fullmatch(label)
    return label if plain else f"[{label}]"


@lru_cache(maxsize=1024)
def parse_signal(text: str) -> tuple[tuple[str, float], ...]:
    """The labels and weights of a signal such as `(F1+F5)/2-P3`."""
    parser = _Parser(text)
    value = parser.sum()
    if parser.tokens:
        raise parser.error(f"'{parser.tokens[0]}' is out of place")
    if not isinstance(value, dict):
        raise parser.error("it names no channel")
    if not all(map(math.isfinite, value.values())):
        raise parser.error("a number in it is too large")
    return tuple(value.items())


class _Parser:
    """Recursive descent, in which a value is a number or a weight for each label."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = deque(_TOKEN.findall(text.replace("−", "-").replace("–", "-")))
        self.depth = 0

    def error(self, cause: str) -> ParameterError:
        return ParameterError(
            f"The signal '{self.text}' cannot be read: {cause}. Write it like (F1+F5)/2-P3, with square "
            "brackets around a label that is a number or holds a space or an operator."
        )

    def sum(self) -> _Weights | float:
        total = self.product()
        while sign := self.take("+", "-"):
            term = _scaled(self.product(), -1.0 if sign == "-" else 1.0)
            if isinstance(total, dict) and isinstance(term, dict):
                total = {label: total.get(label, 0.0) + term.get(label, 0.0) for label in total | term}
            elif isinstance(total, float) and isinstance(term, float):
                total += term
            else:
                raise self.error("a number cannot be added to a channel")
        return total

    def product(self) -> _Weights | float:
        value = self.factor()
        while operator := self.take("*", "/"):
            other = self.factor()
            if operator == "*" and isinstance(value, float):
                value, other = other, value
            if isinstance(other, dict):
                raise self.error("channels can only be multiplied or divided by numbers")
            if operator == "/" and other == 0:
                raise self.error("it divides by zero")
            value = _scaled(value, other if operator == "*" else 1 / other)
        return value

    def factor(self) -> _Weights | float:
        sign = -1.0 if self.take("+", "-") == "-" else 1.0
        if not self.tokens:
            raise self.error("it ends too soon")
        token = self.tokens.popleft()
        if token == "(":
            return _scaled(self.bracketed(), sign)
        if _NUMBER.fullmatch(token):
            return sign * float(token)
        if token in ("+", "-", "*", "/", ")", "[", "]", "[]"):
            raise self.error(f"'{token}' is out of place")
        return {token.removeprefix("[").removesuffix("]"): sign}

    def bracketed(self) -> _Weights | float:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"it nests more than {MAX_NESTING} brackets")
        value = self.sum()
        if not self.take(")"):
            raise self.error("a bracket is not closed")
        self.depth -= 1
        return value

    def take(self, *wanted: str) -> str:
        return self.tokens.popleft() if self.tokens and self.tokens[0] in wanted else ""


def _scaled(value: _Weights | float, factor: float) -> _Weights | float:
    if isinstance(value, dict):
        return {label: weight * factor for label, weight in value.items()}
    return value * factor
