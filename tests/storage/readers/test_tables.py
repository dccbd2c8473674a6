import numpy as np
import pytest

from processing.channels.suggestions import session_pairs
from processing.errors import ReadError
from processing.stream import Gap, Kind
from storage.readers import NeedsOptions, ReadOptions, read_file
from storage.text import decoding
from tests.storage.readers import files
from tests.storage.readers.files import COUNT, ONSETS, RATE, UV, write_lines


@pytest.fixture
def timed(tmp_path):
    def read(times, title="time", options=None):
        rows = ([time, UV[n % COUNT, 0]] for n, time in enumerate(times))
        return read_file(write_lines(tmp_path / "a.csv", [[title, "Cz (uV)"], *rows]), options)

    return read


@pytest.mark.parametrize("lost", [1, 255, 256, 300])
def test_dsi_losses_are_counted_even_past_the_counters_wrap(tmp_path, monkeypatch, lost):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 997)
    session = read_file(
        write_lines(tmp_path / "a.csv", files.dsi_rows([*range(100), *range(100 + lost, COUNT)]))
    )
    assert session.streams[0].gaps == (Gap(100, lost),)
    assert session.events[-1].time_s == pytest.approx(ONSETS[-1] / RATE)


@pytest.mark.parametrize("write", files.TEXT)
def test_a_table_does_not_depend_on_where_its_blocks_end(tmp_path, monkeypatch, write):
    def read():
        session = read_file(write(tmp_path), files.options_for(write))
        (s,) = session.streams
        return s.info, s.data[:].tolist(), s.trigger_changes.tolist(), s.gaps, session.events

    whole = read()
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 101)
    assert read() == whole


def test_a_dsi_header_gives_its_facts(tmp_path):
    session = read_file(files.dsi(tmp_path))
    info = session.streams[0].info
    assert (info.mains_hz, info.reference, info.delay_samples) == (50, "Pz", 0)
    assert info.carrier and {channel.kind for channel in info.channels} == {Kind.DRY}
    assert session.details.started == "2025-03-04T15:00:00"


def test_a_repeated_dsi_row_is_a_break_and_not_255_lost_samples(tmp_path):
    session = read_file(write_lines(tmp_path / "a.csv", files.dsi_rows([*range(100), *range(99, 200)])))
    assert [(gap.sample, gap.missing) for gap in session.streams[0].gaps] == [(100, 0)]


@pytest.mark.parametrize("rate_hz", [128, 250, 256, 300, 512, 600, 1000])
@pytest.mark.parametrize(
    ("title", "start", "scale", "decimals"),
    [("t", 0, 1, 3), ("Time (ms)", 0, 1e3, 0), ("timestamp", 1.7e9, 1e3, 0)],
)
def test_a_rounded_time_column_gives_the_round_rate_and_its_gaps(
    timed, rate_hz, title, start, scale, decimals
):
    samples = np.delete(np.arange(1500), range(700, 720))
    (stream,) = timed([f"{(start + n / rate_hz) * scale:.{decimals}f}" for n in samples], title).streams
    assert stream.rate_hz == rate_hz
    assert [(gap.sample, gap.missing) for gap in stream.gaps] == [(700, 20)]


def test_one_lost_row_is_found_and_an_odd_rate_is_kept(timed):
    (stream,) = timed(np.delete(np.arange(3000), 50) / 250.4).streams
    assert (stream.rate_hz, stream.gaps) == (250.4, (Gap(50, 1),))


def test_host_stamps_show_a_loss_but_not_a_stall(timed):
    arrivals_s = np.arange(6000) // 12 * 12 / 256 + np.random.default_rng(0).exponential(0.003, 6000) + 1.7e9
    arrivals_s[1200:1320] = arrivals_s[1320]
    (stream,) = timed(np.delete(np.maximum.accumulate(arrivals_s), range(3600, 3840))).streams
    assert stream.rate_hz == 256
    assert [(gap.sample, gap.missing, gap.exact) for gap in stream.gaps] == [
        (3600, pytest.approx(240, abs=3), False)
    ]


def test_two_recordings_in_one_table_are_kept_apart(timed):
    session = timed(np.tile(np.arange(500) / 250, 2))
    assert not session.streams[0].unbroken(490, 510)
    assert "clock goes back" in session.warnings[0]


def test_a_time_column_that_may_count_samples_asks_for_the_rate(timed):
    with pytest.raises(NeedsOptions, match="--rate"):
        timed(range(50))
    assert timed(range(50), options=ReadOptions(200)).streams[0].rate_hz == 200


def test_a_given_rate_that_the_times_contradict_is_doubted(timed):
    assert "times give 250 Hz" in timed(np.arange(50) / 250, options=ReadOptions(500)).warnings[0]


def test_fault_15_values_that_look_like_volts_ask_for_the_unit(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", UV * 1e-6)
    with pytest.raises(NeedsOptions, match="too little for EEG"):
        read_file(path, ReadOptions(RATE))
    np.testing.assert_allclose(read_file(path, ReadOptions(RATE, unit="V")).streams[0].data[:], UV, atol=1e-4)


def test_a_header_gives_units_kinds_and_pairs(tmp_path):
    head = ["", "time_ms", "Cz dry [mV]", "Cz (gel)", "Accel X (g)", "Trigger"]
    rows = ([n, n * 4, UV[n, 0] / 1000, UV[n, 1], 0.5, 0] for n in range(50))
    session = read_file(write_lines(tmp_path / "a.csv", ["# Sampling rate = 250", head, *rows]))
    (stream,) = session.streams
    assert [(c.label, c.kind, c.unit) for c in stream.info.channels] == [
        ("Cz dry", Kind.DRY, "uV"),
        ("Cz gel", Kind.WET, "uV"),
        ("Accel X", Kind.UNUSED, "g"),
    ]
    np.testing.assert_allclose(stream.read([0, 1]), UV[:50, :2], atol=1e-4)
    assert [(pair.dry, pair.wet) for pair in session_pairs(session)] == [("[Cz dry]", "[Cz gel]")]


def test_empty_cells_are_never_zeros(tmp_path):
    rows = [[1.5, 2.5], ["nan", "nan"], [3.5, ""], [5.5, 6.5]] + [[7.5, 8.5]] * 4
    session = read_file(write_lines(tmp_path / "a.csv", rows), ReadOptions(100, unit="uV"))
    np.testing.assert_array_equal(session.streams[0].data[:3], [[1.5, 2.5], [3.5, np.nan], [5.5, 6.5]])
    assert session.streams[0].gaps == (Gap(1, 1),)
    assert "Ch2 lacks 1 of its 7 values" in session.warnings[0]


@pytest.mark.parametrize("line", [2, 30, 500])
@pytest.mark.parametrize("cell", ["#DIV/0!", "inf", "about 5", "1.2.3"])
@pytest.mark.parametrize("column", [0, 1])
def test_a_bad_cell_is_reported_with_its_line(tmp_path, line, cell, column):
    rows = [["t", "Cz"], *([f"{n / RATE:.4f}", UV[n, 0]] for n in range(COUNT))]
    rows[line - 1][column] = cell
    with pytest.raises(ReadError, match=f"a.csv, line {line}: '{cell}' is not a number"):
        read_file(write_lines(tmp_path / "a.csv", rows))


def test_an_old_openbci_file_has_no_column_names_and_shows_its_losses(tmp_path):
    head = ["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 250.0 Hz", "%First Column = SampleIndex"]
    kept = [*range(254), *range(258, COUNT)]
    rows = ([n % 256, *files.cells(n) * 2, "0.000", "0.000", "1.000", "18:51:16.059"] for n in kept)
    labels = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
    (stream,) = read_file(
        write_lines(tmp_path / "a.txt", [*head, *rows], ", "), ReadOptions(labels=labels)
    ).streams
    assert (stream.rate_hz, tuple(stream.labels), stream.gaps) == (250, labels, (Gap(254, 4),))
    np.testing.assert_allclose(stream.data[:], np.tile(UV[kept], 2), atol=1e-4)


def test_an_old_openvibe_file_has_its_rate_in_its_first_row(tmp_path):
    rows = ([f"{n / 512:.6e}", UV[n, 0], "" if n else 512] for n in range(50))
    session = read_file(write_lines(tmp_path / "a.csv", [["Time (s)", "Cz", "Sampling Rate"], *rows], ";"))
    assert (session.streams[0].rate_hz, session.streams[0].labels) == (512, ["Cz"])


@pytest.mark.parametrize(
    ("lines", "unit"),
    [
        (["latency\ttype\tduration", "31\tgo\t", "211\tgo\t"], ""),
        (["label,time (ms)", "go,100", "go,700"], ""),
        (["0.1 go", "0.7 go"], ""),
        (["30,go", "210,go"], "indices"),
    ],
)
def test_marker_times_are_understood(tmp_path, lines, unit):
    options = ReadOptions(RATE, markers=write_lines(tmp_path / "marks.txt", lines), marker_times=unit)
    events = read_file(files.matrix(tmp_path), options).events
    assert [(event.time_s, event.label) for event in events] == [(0.1, "go"), (0.7, "go")]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["30,go", "210,go"], "does not say what its times count"),
        (["onset,label", "30,go", "210,go"], "no marker of marks.txt lies within"),
        (["onset,label", "soon,go", "1,go", "1.5,go"], "line 2: 'soon' is not a number"),
    ],
)
def test_doubtful_markers_are_refused(tmp_path, lines, words):
    with pytest.raises(ReadError, match=words):
        read_file(
            files.matrix(tmp_path), ReadOptions(RATE, markers=write_lines(tmp_path / "marks.txt", lines))
        )


def test_markers_named_after_a_recording_are_found_and_named(tmp_path):
    write_lines(tmp_path / "matrix_markers.txt", ["onset", "0.5", "9.5"])
    session = read_file(files.matrix(tmp_path), ReadOptions(RATE, unit="uV"))
    assert [(event.time_s, event.label) for event in session.events] == [(0.5, "marker")]
    assert ["matrix_markers.txt" in warning for warning in session.warnings] == [True, True]
