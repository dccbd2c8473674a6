import shutil
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.recording.ring import KEPT_S, Ring
from processing.stream import Channel, Gap, StreamInfo

INFO = StreamInfo((Channel("Cz"),), 1.0, has_trigger=True)


@given(st.lists(st.integers(1, 2 * KEPT_S), min_size=1, max_size=8), st.integers(0, 200))
def test_a_reader_gets_what_is_still_there_and_its_number(sizes, start):
    writer, total = Ring(INFO), sum(sizes)
    reader = Ring(INFO, writer.name)
    for numbers in np.split(np.arange(total, dtype=np.int32), np.cumsum(sizes)[:-1]):
        writer.write(numbers[:, None].astype(np.float32), numbers)
    first, samples, trigger = reader.read(start)
    assert first == min(total, max(start, total - KEPT_S))
    assert samples[:, 0].tolist() == trigger.tolist() == list(range(first, total))


def test_a_gap_is_replaced_by_a_better_estimate_or_taken_back():
    writer = Ring(INFO)
    reader = Ring(INFO, writer.name)
    for gap, expected in [(Gap(5, 9, False),) * 2, (Gap(5, 4, False),) * 2, (Gap(5, 0), None)]:
        writer.write_gap(gap)
        assert reader.gaps() == ((expected,) if expected else ())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits shared memory so")
def test_a_ring_shrinks_to_fit_scarce_shared_memory(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=240))
    writer = Ring(INFO)
    monkeypatch.undo()
    writer.write(np.ones((25, 1), np.float32), np.ones(25, np.int32))
    assert Ring(INFO, writer.name).read(0)[0] == 15
