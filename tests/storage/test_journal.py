import io
import struct
import zlib
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.errors import ReadError
from processing.session import Details, Event
from processing.stream import Channel, Gap, StreamInfo
from storage.journal.blocks import MAGIC
from storage.journal.file import JournalFile
from storage.journal.reader import Journal
from storage.journal.writer import JournalWriter

INFO = StreamInfo((Channel("Cz"), Channel("Oz")), 100.0, has_trigger=True, simulated=True)
BLOCKS, ROWS = 6, 3
DATA = np.arange(BLOCKS * ROWS * 2, dtype=np.float32).reshape(-1, 2)
DATA[4, 1] = np.frombuffer(MAGIC, "<f4")[0]  # Samples can look like the start of a block.
LINE = np.arange(BLOCKS * ROWS, dtype=np.int32) % 4


def write(path, add):
    writer = JournalWriter(JournalFile.create(path))
    writer.describe(0, "dry", INFO)
    add(writer)
    writer.finish()
    writer.file.close()
    return path.read_bytes()


@dataclass
class Written:
    content: bytes
    sample_blocks: list[range]
    """The bytes of each, found from the documented header and not by the reader."""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    def add(writer):
        writer.note("details", Details("S01"))
        writer.add_marker(0, 16, Event(0.0, "late"))
        for start in range(0, len(DATA), ROWS):
            writer.add_samples(0, DATA[start : start + ROWS], LINE[start : start + ROWS])
            writer.add_stamp(0, start, start / 100)
            writer.write()

    content, offset, blocks = write(tmp_path_factory.mktemp("journal") / "x.journal", add), 0, []
    while offset < len(content):
        kind, length = struct.unpack_from("<9xB2xI", content, offset)
        blocks += [range(offset, offset + 16 + length)] * (kind == 2)
        offset += 16 + length
    assert len(blocks) == BLOCKS
    return Written(content, blocks)


def read(content):
    return Journal(io.BytesIO(content))


def assert_holds(journal, blocks):
    rows = [block * ROWS + row for block in blocks for row in range(ROWS)]
    stream = journal.session.stream("dry")
    assert (
        stream.data[:].tobytes() == DATA[rows].tobytes() and stream.trigger[:].tolist() == LINE[rows].tolist()
    )
    assert np.rint(stream.time_s(np.arange(len(rows))) * 100).tolist() == rows


def test_fault_1_a_journal_cut_at_any_byte_gives_back_every_whole_block(written):
    for length in range(len(written.content) + 1):
        journal = read(written.content[:length])
        whole = [n for n, block in enumerate(written.sample_blocks) if block.stop <= length]
        assert not journal.damaged
        if whole:
            assert_holds(journal, whole)
        else:
            assert not any(stream.sample_count for stream in journal.session.streams)


def test_fault_1_a_damaged_byte_costs_only_its_block_and_never_a_note(written):
    headers = [place for block in written.sample_blocks for place in block[:32]]
    for place in {*range(0, len(written.content), 5), *headers}:
        damaged = bytearray(written.content)
        damaged[place] ^= 0x10
        journal = read(damaged)
        kept = [n for n, block in enumerate(written.sample_blocks) if place not in block]
        assert_holds(journal, kept)
        assert journal.session.details.subject == "S01"
        assert journal.session.events == ((Event(0.16, "late", stream="dry"),) if 5 in kept else ())
        if len(kept) < BLOCKS:
            assert journal.damaged and "were damaged" in journal.session.warnings[0]


@given(st.integers(0, BLOCKS - 1), st.binary(max_size=200), st.booleans())
def test_garbage_or_a_stale_block_between_blocks_costs_nothing(written, before, garbage, stale):
    place, first = written.sample_blocks[before].stop, written.sample_blocks[0]
    extra = MAGIC + garbage + written.content[first.start : first.stop] * stale
    assert_holds(read(written.content[:place] + extra + written.content[place:]), range(BLOCKS))


def test_samples_whose_description_is_destroyed_are_reported(written):
    journal = read(written.content[written.sample_blocks[2].start :])
    assert journal.damaged and "description was destroyed" in journal.session.warnings[0]


def test_the_description_is_repeated_so_that_a_lost_beginning_costs_only_itself(tmp_path):
    def add(writer):
        for _ in range(60):
            writer.add_samples(0, DATA, LINE)
            writer.write()

    stream = read(bytes(4096) + write(tmp_path / "x.journal", add)[4096:]).session.stream("dry")
    assert stream.info == INFO and stream.duration_s == pytest.approx(60 * len(DATA) / 100)


def test_a_note_that_makes_no_sense_does_not_cost_the_samples(tmp_path):
    def add(writer):
        writer.add_event(Event(float("nan"), "never"))
        writer.add_samples(0, DATA, LINE)

    journal = read(write(tmp_path / "x.journal", add))
    assert_holds(journal, range(BLOCKS))
    assert journal.damaged and not journal.session.events


@given(st.integers(0, 5000), st.integers(0, 5000))
def test_any_run_of_samples_can_be_read(long_journal, start, stop):
    assert long_journal.data[start:stop][:, 0].tolist() == list(range(5000))[start:stop]


@pytest.fixture(scope="module")
def long_journal(tmp_path_factory):
    def add(writer):
        for numbers in np.array_split(np.arange(5000, dtype=np.int32), 37):
            writer.add_samples(0, np.column_stack([numbers, numbers]).astype(np.float32), numbers)
            writer.write()
        writer.add_gap(0, Gap(5000, 3))

    stream = read(write(tmp_path_factory.mktemp("journal") / "x.journal", add)).session.stream("dry")
    assert stream.gaps == ()  # No sample follows it.
    return stream


def test_a_journal_from_a_newer_version_is_refused():
    checked = struct.pack("<BBHI", 2, 1, 0, 0)
    with pytest.raises(ReadError, match="newer WetDry"):
        read(MAGIC + struct.pack("<I", zlib.crc32(checked)) + checked)
