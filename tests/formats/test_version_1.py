import json
import re
import shutil
import struct
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest

from app.recording.recovery import recover
from storage.session_file import read_results, read_session
from tests.formats import version_1 as stored

MANUAL = (Path(__file__).parents[2] / "docs" / "session-format.md").read_text(encoding="utf-8")


def assert_is_the_recording(session):
    assert [stream.name for stream in session.streams] == ["dry", "wet"]
    for stream in session.streams:
        name, contact = stream.name, stream.contact
        assert (stream.info, stream.gaps) == (stored.INFOS[name], stored.GAPS[name])
        assert stream.data[:].tobytes() == stored.DATA[name].tobytes()
        assert stream.stamps[:].tolist() == stored.STAMPS[name]
        labels, times_s, values = stored.CONTACT[name]
        assert (contact.labels, contact.times_s.tolist(), contact.unit) == (labels, times_s, "ohm")
        np.testing.assert_array_equal(contact.values, values)
        first_bin = stored.DATA[name][:64]
        assert stream.overviews[64][:1].tolist() == [[first_bin.min(0).tolist(), first_bin.max(0).tolist()]]
    dry, wet = session.streams
    assert dry.trigger[:].tolist() == stored.TRIGGER.tolist() and wet.trigger is None
    assert dry.trigger_changes.tolist() == [[150, 1], [156, 0], [450, 3], [456, 0]]
    assert (session.events, session.spans, session.simultaneous) == (stored.EVENTS, stored.SPANS, True)
    assert {key: getattr(session, key) for key in stored.NOTES} == stored.NOTES
    assert len(session.warnings) == 3 and stored.WARNING in session.warnings


def test_a_session_of_format_1_is_read_whole():
    session = read_session(stored.SESSION)
    assert_is_the_recording(session)
    assert {key: getattr(session, key) for key in stored.LATER_NOTES} == stored.LATER_NOTES
    assert read_results(stored.SESSION) == stored.RESULTS


def test_a_journal_of_format_1_is_recovered_whole(tmp_path):
    shutil.copyfile(stored.JOURNAL, tmp_path / "old.h5.journal")
    assert_is_the_recording(read_session(recover(tmp_path / "old.h5").path))


@pytest.fixture(params=["as it was written", "as it is written today"])
def session_path(request, tmp_path):
    if request.param == "as it was written":
        return Path(shutil.copyfile(stored.SESSION, tmp_path / "session.h5"))
    shutil.copyfile(stored.JOURNAL, tmp_path / "session.h5.journal")
    return recover(tmp_path / "session.h5").path


def test_the_manuals_h5py_example_runs_and_is_right(session_path, monkeypatch):
    monkeypatch.chdir(session_path.parent)
    (example,), found = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL), {}
    exec(example, found)
    assert found["f3_uv"].tolist() == stored.DATA["dry"][:, 0].tolist()
    assert found["times_s"][[0, 299, 300]] * 300 == pytest.approx([0, 299, 330])
    assert found["onsets_s"] == pytest.approx([0.5, 1.6])
    assert list(found["event_labels"]) == ["tone", "Größe 脳"]


def test_the_manual_names_all_that_a_session_holds(session_path):
    names = set()

    def collect(path, item):
        names.update(item.attrs, [path.rpartition("/")[2]])
        if isinstance(item, h5py.Dataset) and item.dtype == object and not path.startswith("results"):
            json.loads(item[()], object_hook=lambda value: names.update(value))

    with h5py.File(session_path) as file:
        collect("streams", file)
        file.visititems(collect)
    free_names = {"dry", "wet", "64", "erp", "seated_s"}
    assert not {name for name in names - free_names if not re.search(rf"[`/]{name}[`/]", MANUAL)}


def test_the_journal_can_be_read_from_the_manual_alone():
    content, offset, rows = stored.JOURNAL.read_bytes(), 0, []
    while offset < len(content):
        magic, crc, version, kind, stream, length = struct.unpack_from("<4sIBBHI", content, offset)
        assert (magic, version, crc) == (
            b"\x89WDJ",
            1,
            zlib.crc32(content[offset + 8 : offset + 16 + length]),
        )
        if (kind, stream) == (2, 0):
            first, count, channels = struct.unpack_from("<QII", content, offset + 16)
            assert first == len(rows)
            rows += np.frombuffer(content, "<f4", count * channels, offset + 32).reshape(count, -1).tolist()
        offset += 16 + length
    assert rows == stored.DATA["dry"].tolist()
