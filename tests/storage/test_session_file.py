from dataclasses import fields, replace

import h5py
import numpy as np
import pytest

from processing.channels.pairs import Pair
from processing.errors import Cancelled, ReadError, WriteError
from processing.session import Details, Event, Session, Span, SpanKind
from processing.stream import ContactHistory, Gap
from storage.session_file import read_results, read_session, update_session
from storage.session_writer import write_session
from tests.builders import make_stream


def make_session(samples=70_001):
    noise = np.random.default_rng(0).normal(size=(3, samples))
    trigger = np.arange(samples) % 500 == 7
    wet = make_stream("wet", 600, dict(zip(["F1", "Čz", "a/b"], noise, strict=True)), trigger=trigger)
    dry = make_stream("dry", 300, {"F3": noise[0]}, gaps=[Gap(1, 5, False, "radio")], delay_samples=16)
    contact = ContactHistory(("F3",), np.array([0.0, 1.0]), np.array([[np.nan], [5e5]]))
    return Session(
        (wet, replace(dry, contact=contact)),
        events=(Event(1.5, "tone", 1, planned_s=1.49),),
        spans=(Span(0, 2, "blink", SpanKind.ARTIFACT, "dry"),),
        pairs=(Pair("F", "F3", "F1"),),
        details=Details(subject="Zoë <b>\0", hair_score=2),
        simultaneous=True,
    )


@pytest.fixture
def stored(tmp_path):
    write_session(tmp_path / "Жé語.h5", make_session())
    return tmp_path / "Жé語.h5"


@pytest.mark.parametrize("samples", [0, 1, 2, 70_001])
def test_a_session_comes_back_as_it_was_written(tmp_path, samples):
    session = make_session(samples)
    write_session(tmp_path / "s.h5", session)
    back = read_session(tmp_path / "s.h5")
    for entry in fields(Session)[1:]:
        assert getattr(back, entry.name) == getattr(session, entry.name)
    for got, given in zip(back.streams, session.streams, strict=True):
        assert (got.name, got.info, got.gaps) == (given.name, given.info, given.gaps)
        np.testing.assert_array_equal(got.data[:], given.data)
        np.testing.assert_array_equal(got.trigger_changes, given.trigger_changes)
    np.testing.assert_array_equal(back.stream("dry").contact.values, [[np.nan], [5e5]])


def test_plain_h5py_finds_the_promised_paths(stored):
    with h5py.File(stored) as file:
        data = file["streams/wet/data"]
        assert file.attrs["format_version"] == 1
        assert (data.shape, data.dtype, data.attrs["rate_hz"]) == ((70_001, 3), np.float32, 600)
        assert list(data.attrs["labels"]) == ["F1", "Čz", "a/b"]
        np.testing.assert_array_equal(data[:], make_session().streams[0].data)
        assert file["streams/wet/trigger"][5:9].tolist() == [0, 0, 1, 0]


def test_columns_are_read_in_the_order_asked(stored):
    got = read_session(stored).stream("wet").read([2, 0, 2], 16_000, 17_000)
    np.testing.assert_array_equal(got, make_session().streams[0].data[16_000:17_000, [2, 0, 2]])


def test_each_overview_holds_the_extremes_of_its_bins(stored):
    stream = read_session(stored).stream("wet")
    samples = stream.data[:]
    assert sorted(stream.overviews) == [64, 256]
    for width, overview in stream.overviews.items():
        bins = [samples[start : start + width] for start in range(0, len(samples), width)]
        np.testing.assert_array_equal(overview[:], [(b.min(axis=0), b.max(axis=0)) for b in bins])


def test_an_existing_file_survives(stored):
    before = stored.read_bytes()
    with pytest.raises(WriteError, match="already exists"):
        write_session(stored, make_session(3))
    assert stored.read_bytes() == before


def test_a_cancelled_write_leaves_nothing(tmp_path):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        write_session(tmp_path / "s.h5", make_session(), progress=cancel)
    assert not list(tmp_path.iterdir())


def test_notes_and_results_change_while_samples_do_not(stored):
    session = read_session(stored)
    update_session(stored, notes=replace(session, spans=()), results={"erp": {"r": float("nan")}})
    assert read_session(stored).spans == ()
    assert read_results(stored) == {"erp": {"r": None}}
    np.testing.assert_array_equal(session.stream("wet").data[:], make_session().streams[0].data)


def test_a_cut_file_is_named_as_such(stored):
    stored.write_bytes(stored.read_bytes()[:5000])
    with pytest.raises(ReadError, match="cut short"):
        read_session(stored)


def test_a_link_to_another_file_is_not_followed(stored, tmp_path):
    write_session(tmp_path / "other.h5", make_session())
    with h5py.File(stored, "r+") as file:
        del file["streams/wet/data"]
        file["streams/wet/data"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "streams/wet/data")
    with pytest.raises(ReadError, match="links are not followed"):
        read_session(stored)


def test_a_dataset_that_claims_more_than_the_file_holds_is_refused(stored):
    with h5py.File(stored, "r+") as file:
        del file["streams/dry/data"]
        file.create_dataset("streams/dry/data", (10**10, 1), "f4", chunks=(100, 1))
    with pytest.raises(ReadError, match="claims more"):
        read_session(stored)


def test_a_newer_format_is_refused_by_name(stored):
    with h5py.File(stored, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(ReadError, match="newer WetDry"):
        read_session(stored)
