from dataclasses import dataclass

import pytest

from processing.errors import ParameterError
from processing.parameters import build, parameter


@dataclass(frozen=True)
class Method:
    edge_hz: float = parameter(1.0, "Edge", low=0, high=100)
    band_hz: tuple[float, float] | None = parameter((8.0, 13.0), "Band")
    notches_hz: tuple[float, ...] = parameter((), "Notches")
    order: int = parameter(4, "Order")
    design: str = parameter("bessel", "Design", choices=("bessel", "butterworth"))
    causal: bool = parameter(True, "Causal")


@pytest.mark.parametrize("text", ["0.8", "0,8", " ,8 "])
def test_fault_21_either_decimal_mark_is_the_same_number(text):
    assert build(Method, {"edge_hz": text}).edge_hz == 0.8


def test_typed_text_becomes_each_type():
    typed = {"band_hz": "0,5; 30", "notches_hz": "110, 130", "order": "2", "design": "Bessel", "causal": "no"}
    assert build(Method, typed) == Method(1.0, (0.5, 30.0), (110.0, 130.0), 2, "bessel", False)
    assert build(Method, {"band_hz": "none"}).band_hz is None


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("edge_hz", 101, "from 0 to 100"),
        ("edge_hz", True, "a number"),
        ("edge_hz", float("nan"), "a number"),
        ("edge_hz", "1,000", "1000 or 1.000"),
        ("notches_hz", "110,130", "one number or two"),
        ("band_hz", [13, 8], "the smaller first"),
        ("order", 2.5, "whole number"),
        ("design", "cheby", "one of bessel, butterworth"),
        ("edge", 1, "Did you mean edge_hz"),
    ],
)
def test_a_mistake_names_its_file_key_and_allowed_values(key, value, message):
    with pytest.raises(ParameterError, match=rf"mine\.toml: '?{key}.*{message}"):
        build(Method, {key: value}, "mine.toml")
