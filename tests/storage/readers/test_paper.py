"""The two layouts of Wearable Sensing's comparison of auditory ERPs."""

import numpy as np
import pytest

from processing.errors import ReadError
from processing.stream import Gap, Kind
from storage.readers import ReadOptions, Source, read_file, read_sources
from storage.readers.skimming import LateColumns
from tests.paper_files import write_gusbamp, write_headset
from tests.storage.readers.files import COUNT, TRIGGER

BITS = np.random.default_rng(2).integers(-9000, 9000, (COUNT, 24))
UV = BITS[:, :16] / 8


def test_the_headsets_columns_are_mapped_and_scaled_as_in_tables_1_and_2(tmp_path):
    (stream,) = read_file(write_headset(tmp_path / "a.csv", BITS, 3 * TRIGGER)).streams
    assert (stream.rate_hz, stream.info.delay_samples) == (300, 16)
    for label, column, uv_a_bit in (
        ("P3", 5, 0.29972),
        ("F4", 9, 0.29972),
        ("T4", 28, 0.29972),
        ("CM", 13, 0.00121344),
    ):
        np.testing.assert_allclose(
            stream.read([stream.labels.index(label)])[:, 0], BITS[:, column - 5] * uv_a_bit, rtol=1e-5
        )
    assert [n for n, c in enumerate(stream.info.channels, 5) if c.kind is Kind.UNUSED] == [13, 21, 22, 25]
    assert (stream.trigger[:] == 3 * TRIGGER).all()


@pytest.mark.parametrize(
    "header", ["EEG", ",".join("c" * 24), ",".join(map(str, range(1, 29))), "# a, b", ""]
)
def test_the_headsets_header_may_say_anything(tmp_path, header):
    path = write_headset(tmp_path / "a.csv", BITS, TRIGGER)
    usual = read_file(path).streams[0]
    path.write_text(f"{header}\n{path.read_text().partition(chr(10))[2]}")
    (stream,) = read_file(path).streams
    assert stream.info == usual.info and (stream.data[:] == usual.data[:]).all()


def test_a_larger_step_of_the_clock_is_a_gap_but_one_tick_is_not(tmp_path):
    ticks = 6 * np.arange(COUNT) + 60 * (np.arange(COUNT) >= 100) + (np.arange(COUNT) >= 200)
    assert read_file(write_headset(tmp_path / "a.csv", BITS, TRIGGER, ticks)).streams[0].gaps == (
        Gap(100, 10),
    )


def test_the_gusbamps_trigger_becomes_bit_0(tmp_path):
    session = read_file(write_gusbamp(tmp_path / "a.csv", UV, TRIGGER))
    (stream,) = session.streams
    assert (stream.rate_hz, stream.info.delay_samples, session.warnings) == (600, 0, ())
    assert [c.label for c in stream.info.channels if c.kind is Kind.WET] == [
        "F1",
        "F2",
        "F5",
        "F6",
        "P1",
        "P2",
        "P5",
        "P6",
    ]
    assert (stream.data[:] == UV).all() and (stream.trigger[:] == TRIGGER).all()


def test_17_columns_with_no_trigger_are_only_a_guess_which_flags_overrule(tmp_path):
    path = write_gusbamp(tmp_path / "a.csv", UV, 0 * TRIGGER)
    assert "only its 17 columns suggest" in read_file(path).warnings[0]
    session = read_file(path, ReadOptions(256, ("C3", "C4")))
    used = [c.label for c in session.streams[0].info.channels if c.kind is not Kind.UNUSED]
    assert (session.streams[0].rate_hz, used, session.warnings) == (256, ["C3", "C4"], ())


def outcome(path, *, skim):
    try:
        session = read_sources([Source(path)], checksums=not skim)
    except ReadError as error:
        return str(error)
    (s,) = session.streams
    samples = s.read([2, 0], 5, 50).tobytes(), s.data[:].tobytes(), s.trigger[:].tobytes()
    return s.info, s.gaps, samples, session.warnings


@pytest.mark.parametrize("cell", ["5", "", "nan", "x", "1.2.3", "1-2", "-", "1e3", "1,2", " 7", "7\n"])
@pytest.mark.parametrize("write", [write_headset, write_gusbamp])
def test_skimming_changes_no_value_warning_or_error(tmp_path, write, cell):
    path = write(tmp_path / "a.csv", BITS if write is write_headset else UV, TRIGGER)
    rows = [line.split(",") for line in path.read_text().splitlines()]
    rows[500][14] = cell  # A column that no pair needs.
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    assert outcome(path, skim=True) == outcome(path, skim=False)


def test_skimmed_columns_are_not_taken_from_a_file_that_has_changed(tmp_path):
    path = write_headset(tmp_path / "a.csv", BITS, TRIGGER)
    (stream,) = read_sources([Source(path)], checksums=False).streams
    assert isinstance(stream.data, LateColumns)
    write_headset(path, BITS[:100], TRIGGER[:100])
    assert len(stream.read([0, 2])) == COUNT
    with pytest.raises(ReadError, match="has changed"):
        stream.read([1])
