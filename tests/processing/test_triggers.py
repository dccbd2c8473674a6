import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.triggers import find_changes, pulses, rising_edges


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        pytest.param([0, 16, 17, 17, 1, 0], [[1, 17]], id="bits a sample apart"),
        pytest.param([5, 5, 0, 0], [[0, 5]], id="high at the start"),
        pytest.param([0, 1, 1, 2, 2, 0], [[1, 1], [3, 2]], id="adjacent codes"),
        pytest.param([0, 1, 0, 1, 0, 4], [[1, 1], [3, 1], [5, 4]], id="one-sample pulses"),
        pytest.param([0, 1, 2, 0], [[1, 1], [2, 2]], id="adjacent one-sample codes"),
        pytest.param([0, 0], [], id="quiet"),
        pytest.param([], [], id="empty"),
    ],
)
def test_fault_18_each_pulse_gives_one_code(line, expected):
    assert pulses(find_changes(np.array(line, int))).tolist() == expected


@given(st.lists(st.sampled_from([0, 0, 1, 16, 17]), min_size=2, max_size=40), st.data())
def test_fault_17_any_chunking_gives_the_same_changes(line, data):
    cut = data.draw(st.integers(1, len(line) - 1))
    parts = [find_changes(line[:cut]), find_changes(line[cut:], first_sample=cut, previous=line[cut - 1])]
    expected = [[i, v] for i, (u, v) in enumerate(zip([0, *line], line, strict=False)) if u != v]
    assert np.concatenate(parts).tolist() == expected


def test_a_bit_rises_once_while_others_change():
    assert rising_edges(find_changes([0, 1, 3, 1, 2, 3, 0]), bit=0).tolist() == [1, 5]
