"""The checks take short cuts, so they are held against their definitions, written as plain loops."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from processing.channels.signal_checks import railed, stuck
from processing.channels.signals import Signal
from tests.builders import make_stream

LEVELS = st.sampled_from([-2.0, 0.0, 1.0, 5.0, np.nan])


@given(st.lists(LEVELS, min_size=1, max_size=30), st.sampled_from([None, 2.0]))
@example([1.0, 5.0, 5.0, 5.0, 1.0, 1.0, 1.0, -2.0], None)
def test_railed_samples_are_at_the_limit_or_held_at_an_extreme(values, limit):
    signal = Signal("a", make_stream("dry", 300, {"a": values}, range_uv=limit), (0,), (1.0,))
    known = [value for value in values if not np.isnan(value)] or [0]
    held = [
        i >= 2 and values[i - 2] == values[i - 1] == value and value in (min(known), max(known))
        for i, value in enumerate(values)
    ]
    expected = [v != 0 and (h or abs(v) >= (limit or np.inf)) for v, h in zip(values, held, strict=True)]
    assert railed(signal, np.array(values)).tolist() == expected


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 95), st.integers(0, 60)), max_size=4))
@example([(0, 0, 24), (1, 24, 5), (2, 48, 24)])
def test_a_run_is_stuck_if_a_channel_but_the_reference_never_moves_in_it(stills):
    channels = np.random.default_rng(0).normal(size=(96, 3)).astype(np.float32)
    for column, start, length in stills:
        channels[start : start + length, column] = 7
    stream = make_stream("dry", 300, dict(zip(("F3", "P3", "Pz"), channels.T, strict=True)), reference="Pz")
    starts = np.arange(0, 73, 6)
    expected = [any(np.ptp(channels[start : start + 24, :2], axis=0) == 0) for start in starts]
    signal = Signal("sum", stream, (0, 1, 2), (1.0, 1.0, 1.0))
    assert stuck(signal, channels, starts, starts + 24).tolist() == expected
