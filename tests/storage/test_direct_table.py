import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.errors import ReadError
from processing.session import Session
from storage.direct_table import DirectTable, read_directly
from storage.hdf5 import StoredTable
from storage.session_file import read_session, update_session
from storage.session_writer import BLOCK_SAMPLES, write_session
from tests.builders import make_stream

COUNT = 2 * BLOCK_SAMPLES + 100
VALUES = np.random.default_rng(0).normal(size=(COUNT, 3)).astype(np.float32)
EDGES = st.sampled_from(
    [None, 0, 1, -5, BLOCK_SAMPLES - 1, BLOCK_SAMPLES, BLOCK_SAMPLES + 7, COUNT, COUNT + 9]
)


def write(path, values=VALUES):
    write_session(
        path, Session((make_stream("dry", 300, dict(zip("abc", values.T, strict=True))),)), force=True
    )
    return read_directly(read_session(path)).streams[0]


@pytest.fixture(scope="module")
def stream(tmp_path_factory):
    return write(tmp_path_factory.mktemp("direct") / "session.h5")


@given(start=EDGES, stop=EDGES, columns=st.lists(st.integers(-1, 2), max_size=4))
def test_any_read_gives_what_was_written(stream, start, stop, columns):
    np.testing.assert_array_equal(stream.read(columns, start, stop), VALUES[start:stop, columns])


def test_a_session_is_read_without_hdf5(stream, monkeypatch):
    monkeypatch.delattr(StoredTable, "__getitem__")
    np.testing.assert_array_equal(stream.read([2, 0]), VALUES[:, [2, 0]])


@pytest.mark.parametrize(
    "layout",
    [{}, {"chunks": (50, 2)}, {"chunks": (50, 1), "shuffle": True}, {"chunks": (50, 1), "dtype": ">f4"}],
)
def test_other_layouts_are_left_to_hdf5(tmp_path, layout):
    path = tmp_path / "other.h5"
    with h5py.File(path, "w") as file:
        file.create_dataset("data", data=VALUES[:200], **layout)
    table = DirectTable(StoredTable(path, "data", (200, 3)))
    np.testing.assert_array_equal(table[20:170, [1]], VALUES[20:170, [1]])


def test_a_file_that_changes_is_never_read_at_the_old_places(tmp_path):
    path = tmp_path / "session.h5"
    stream = write(path)
    update_session(path, results={"kept": [1]})
    np.testing.assert_array_equal(stream.read([1]), VALUES[:, [1]])
    write(path, VALUES[:50])
    with pytest.raises(ReadError, match="replaced"):
        stream.read([1])
