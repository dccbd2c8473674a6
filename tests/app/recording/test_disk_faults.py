"""Names that are taken, disks that fill or hang, power cuts, and recovery."""

import errno
import os
import shutil
import sys
from types import SimpleNamespace

import pytest

from app.recording import recovery
from app.recording.notices import Saved
from benchmarks.support.counting import is_exact
from processing.errors import Cancelled, ReadError
from processing.status import RecordingState
from storage.journal import file as journal_file
from storage.journal.file import JournalInUse, journal_path
from storage.session_file import read_session
from tests.app.recording.rig import Rig, misplacement


class Drive:
    """Stands between the journal and the system. It can fill up, and it knows what a power cut would keep."""

    def __init__(self):
        self.room = sys.maxsize
        self.synced_bytes = 0

    def __getattr__(self, name):
        return getattr(os, name)

    def write(self, descriptor, data):
        if not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        written = os.write(descriptor, data[: self.room])
        self.room -= written
        return written

    def fsync(self, descriptor):
        self.synced_bytes = os.fstat(descriptor).st_size


@pytest.fixture
def drive(monkeypatch):
    monkeypatch.setattr(journal_file, "os", drive := Drive())
    return drive


@pytest.fixture
def running(rig, drive):
    rig.connect()
    rig.record()
    rig.run(2)
    return rig


@pytest.fixture
def crashed(running, tmp_path):
    """The name of a session of which only the journal exists."""
    (tmp_path / "copy").mkdir()
    path = tmp_path / "copy" / "crashed ü.h5"
    shutil.copyfile(journal_path(running.path), journal_path(path))
    return path


def test_fault_3_an_existing_session_is_never_touched(rig):
    rig.path.write_bytes(b"last week")
    rig.connect()
    rig.record()
    rig.run(0.3)
    assert "already exists" in rig.failures[0] and rig.status.state is RecordingState.IDLE
    assert list(rig.path.parent.iterdir()) == [rig.path] and rig.path.read_bytes() == b"last week"


def test_fault_3_force_replaces_a_session_only_once_the_new_one_is_whole(rig):
    rig.path.write_bytes(b"last week")
    rig.connect()
    rig.record(force=True)
    rig.run(1)
    assert rig.path.read_bytes() == b"last week"
    rig.stop()
    assert is_exact(read_session(rig.path).stream("dry"))


def test_fault_3_a_second_instance_can_neither_record_to_the_name_nor_recover_it(running):
    second = Rig(running.path.parent)
    second.record(force=True)
    assert "by another WetDry" in second.failures[0]
    with pytest.raises(JournalInUse):
        recovery.recover(running.path, force=True)
    assert recovery.unfinished() == []
    assert is_exact(running.saved().stream("dry"))


def test_fault_3_an_unfinished_recording_is_not_recorded_over_even_by_force(crashed):
    before, second = journal_path(crashed).read_bytes(), Rig(crashed.parent)
    second.path = crashed
    second.record(force=True)
    assert "wetdry recover" in second.failures[0] and journal_path(crashed).read_bytes() == before


def test_fault_3_a_name_that_is_taken_during_the_recording_gives_way(running):
    running.path.write_bytes(b"another program's")
    assert is_exact(running.saved().stream("dry"))
    assert running.notices[-1].path.stem == f"{running.path.stem}-2"
    assert "was taken" in running.notices[-1].warnings[0]
    assert running.path.read_bytes() == b"another program's"


def test_fault_4_a_copy_made_while_recording_opens_and_the_recording_goes_on(running, crashed):
    with journal_path(running.path).open("rb"):
        running.run(1)
    copied = read_session(recovery.recover(crashed).path).stream("dry")
    whole = running.saved().stream("dry")
    assert is_exact(copied) and is_exact(whole) and copied.duration_s >= 1.9 and whole.duration_s >= 3


def test_fault_4_a_journal_that_a_reader_keeps_from_being_deleted_is_only_a_warning(running, monkeypatch):
    def refuse(self):
        raise PermissionError(errno.EACCES, "It is in use")

    with monkeypatch.context() as patch:
        patch.setattr(journal_file.JournalFile, "delete", refuse)
        assert is_exact(running.saved().stream("dry"))
    assert "could not be removed" in running.notices[-1].warnings[0]
    before = running.path.stat().st_mtime_ns
    assert recovery.recover(running.path) == Saved(running.path)
    assert list(running.path.parent.iterdir()) == [running.path] and running.path.stat().st_mtime_ns == before


def test_fault_5_a_filling_disk_raises_an_alarm_within_2_s(running, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=55e6))
    running.run(1)
    assert "room for about 3 more minutes" in running.alarms["space"]


def test_fault_5_nothing_is_lost_if_room_is_made_in_time(running, drive):
    drive.room = 100  # In the middle of a block.
    running.run(0.5)
    assert "No space left" in running.alarms["disk"]
    running.run(5)
    drive.room = sys.maxsize
    running.run(0.5)
    assert not running.alarms
    session = running.saved()
    assert is_exact(session.stream("dry")) and session.stream("dry").duration_s >= 8 and not session.warnings


@pytest.mark.parametrize("trouble", ["full", "hung"])
def test_fault_5_a_long_failure_bounds_memory_and_leaves_an_exact_gap(running, drive, monkeypatch, trouble):
    monkeypatch.setattr("storage.journal.writer.MAX_WAITING_BYTES", 5000)
    if trouble == "full":
        drive.room = 0
    else:
        running.workers.held.add("journal")
    running.run(1.9)
    assert "new samples are being lost" in running.alarms["disk"]
    drive.room, running.workers.held = sys.maxsize, set()
    running.run(1)
    session = running.saved()
    stream = session.stream("dry")
    assert [gap.exact for gap in stream.gaps] == [True] and misplacement(stream) == 0
    assert "disk stopped taking data" in session.warnings[-1]


def test_fault_5_what_a_full_disk_refused_goes_to_the_recordings_folder_at_stop(running, drive, home):
    drive.room = 100
    running.run(3)
    running.stop()
    spare = home / "recordings" / running.path.name
    assert str(journal_path(spare)) in running.failures[0]
    assert set(recovery.unfinished()) == {spare, running.path}
    session = read_session(recovery.recover(spare).path)
    assert is_exact(session.stream("dry")) and session.stream("dry").duration_s >= 5 and not session.warnings


def test_fault_5_with_no_room_anywhere_all_that_came_before_is_kept(running, drive, monkeypatch, wetdry):
    drive.room = 100
    running.run(1)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
        running.stop()
    assert "is safe in" in running.failures[0] and "wetdry recover" in running.failures[0]
    assert list(running.path.parent.iterdir()) == [journal_path(running.path)]
    assert recovery.unfinished() == [running.path]
    elsewhere = running.path.with_name("other disk.h5")
    assert wetdry("recover", running.path, "-o", elsewhere).status == 0
    stream = read_session(elsewhere).stream("dry")
    assert is_exact(stream) and stream.duration_s >= 1.9
    assert recovery.unfinished() == []


def test_a_power_cut_at_any_moment_costs_less_than_a_second(running, drive, tmp_path):
    losses_s, copy = [], tmp_path / "cut.h5"
    for _ in range(12):
        running.run(0.05)
        written = journal_path(running.path).read_bytes()
        # What was not synced may come back as zeros, since a file's length can reach the disk first.
        journal_path(copy).write_bytes(written[: drive.synced_bytes].ljust(len(written), b"\0"))
        stream = read_session(recovery.recover(copy, force=True).path).stream("dry")
        assert is_exact(stream)
        losses_s.append(running.now_s - running.status.origin_s - stream.duration_s)
    assert 0.3 < max(losses_s) <= 0.7


def test_a_session_that_does_not_read_back_leaves_the_journal(crashed, monkeypatch, wetdry):
    monkeypatch.setattr("storage.journal.samples.SampleIndex.matches", lambda *_: False)
    outcome = wetdry("recover", crashed)
    assert outcome.status == 2 and "did not read back" in outcome.err
    assert list(crashed.parent.iterdir()) == [journal_path(crashed)]


def test_a_cancelled_recovery_can_be_begun_again(crashed):
    def cancel(share):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        recovery.recover(crashed, cancel)
    assert "cut off before Stop" in recovery.recover(crashed).warnings[0]
    assert list(crashed.parent.iterdir()) == [crashed]


def test_recover_lists_finishes_and_can_be_repeated(crashed, wetdry):
    recovery.remember(crashed)
    assert wetdry("recover", "--json").json == {"unfinished": [str(crashed)]}
    assert wetdry("recover", journal_path(crashed), "--json").json["path"] == str(crashed)
    assert "already complete" in wetdry("recover", crashed, "--json").json["warnings"][0]
    assert wetdry("recover").out == "No recording waits to be recovered.\n"


def test_recover_replaces_another_file_only_by_force(crashed, wetdry):
    crashed.write_bytes(b"last week")
    outcome = wetdry("recover", crashed)
    assert outcome.status == 2 and "--force" in outcome.err and crashed.read_bytes() == b"last week"
    assert wetdry("recover", crashed, "--force").status == 0
    assert is_exact(read_session(crashed).stream("dry"))


def test_a_damaged_journal_is_kept_beside_its_session(crashed):
    damaged = bytearray(journal_path(crashed).read_bytes())
    damaged[len(damaged) // 2] ^= 1
    journal_path(crashed).write_bytes(damaged)
    assert "is kept as" in recovery.recover(crashed).warnings[-1]
    assert crashed.with_name(f"{crashed.name}.journal.damaged").read_bytes() == damaged


@pytest.mark.parametrize(
    ("content", "words", "kept"),
    [
        (None, "no unfinished recording", 0),
        (b"", "nothing to save", 0),
        (b"time,Cz\n", "not a WetDry journal", 1),
    ],
)
def test_recover_says_when_there_is_nothing(tmp_path, content, words, kept):
    if content is not None:
        (tmp_path / "x.h5.journal").write_bytes(content)
    with pytest.raises(ReadError, match=words):
        recovery.recover(tmp_path / "x.h5")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [content] * kept


@pytest.mark.skipif(sys.platform == "win32", reason="Windows refuses to delete an open file")
def test_a_journal_that_is_deleted_while_recording_is_still_saved(running):
    journal_path(running.path).unlink()
    running.run(1)
    assert running.saved().stream("dry").duration_s >= 3
