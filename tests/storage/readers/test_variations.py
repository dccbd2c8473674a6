"""Files as people save them give what the clean file gives."""

import re

import numpy as np
import pytest

import resources
from app.presets import load_method
from processing.errors import ReadError
from storage.readers import ReadOptions, read_file
from tests.storage.readers import files
from tests.storage.readers.test_damage import gusbamp, headset


def decimal_commas(text, separator):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", separator))


def quoted(text):
    return "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in text.splitlines())


ANY_TEXT = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "CR LF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last line ending": lambda text: text.rstrip("\n").encode(),
    "Ctrl+Z": lambda text: text.encode() + b"\x1a",
}
TABLES = ANY_TEXT | {
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "decimal commas": lambda text: decimal_commas(text, ";").encode(),
    "tabs and decimal commas": lambda text: decimal_commas(text, "\t").encode(),
    "blanks": lambda text: text.replace(",", " , ").encode(),
    "quotes": lambda text: quoted(text).encode(),
    "padded rows": lambda text: text.replace("\n", ",,\n").encode() + b",,,,\n",
    "title": lambda text: f"Session 3 of 2025\n\n{text}".encode(),
    "upper case": lambda text: text.replace("µ", "u").upper().encode(),
}


def facts(session):
    (stream,) = session.streams
    events = [(round(event.time_s, 5), event.label.lower()) for event in session.events]
    labels = [label.lower() for label in stream.labels]
    samples = stream.data[:].tolist(), stream.trigger_changes.tolist(), stream.gaps
    return stream.rate_hz, labels, samples, events, session.details.started, session.warnings


@pytest.mark.parametrize("write", [*files.TEXT, headset, gusbamp])
def test_fault_21_a_table_reads_the_same_however_it_was_saved(tmp_path, write):
    path, options = write(tmp_path), files.options_for(write)
    text = "".join(
        path.read_text("utf-8").splitlines(keepends=True)[: 400 if write is files.mind_monitor else 50]
    )
    path.write_bytes(text.encode())
    clean = facts(read_file(path, options))
    for name, save in TABLES.items():
        path.write_bytes(save(text))
        assert facts(read_file(path, options)) == clean, name


def test_a_marker_file_reads_the_same_however_it_was_saved(tmp_path):
    path, markers = files.edf(tmp_path), tmp_path / "marks.csv"
    for name, save in TABLES.items():
        markers.write_bytes(save("onset,duration,trial_type\n0.25,0,tür\n1.5,n/a,go\n1.75,0,go\n"))
        events = read_file(path, ReadOptions(markers=markers)).events[3:]
        assert [(x.time_s, x.label.lower()) for x in events] == [(0.25, "tür"), (1.5, "go"), (1.75, "go")], (
            name
        )


def test_a_brainvision_header_reads_the_same_however_it_was_saved(tmp_path):
    path = files.brainvision(tmp_path)
    clean, texts = (
        facts(read_file(path)),
        {x: x.read_text("utf-8") for x in (path, path.with_suffix(".vmrk"))},
    )
    for name, save in ANY_TEXT.items():
        for part, text in texts.items():
            part.write_bytes(save(text))
        assert facts(read_file(path)) == clean, name


def test_a_preset_reads_the_same_however_it_was_saved(tmp_path):
    text = "# 150 µV\n" + (resources.FOLDER / "methods" / "visual-erp.toml").read_text("utf-8")
    text = text.encode("cp1252", "replace").decode("cp1252")
    for name, save in ANY_TEXT.items():
        (path := tmp_path / "mine.toml").write_bytes(save(text))
        assert load_method(str(path)).method == load_method("visual-erp").method, name


@pytest.mark.parametrize(
    ("date", "started"),
    [
        ("3/14/2025", True),
        ("14.03.2025", True),
        ("2025-03-14", True),
        ("14 Mar 25", True),
        ("3/4/2025", False),
    ],
)
def test_a_date_is_taken_in_any_spelling_but_never_guessed(tmp_path, date, started):
    rows = [row for row in files.dsi_rows(range(9)) if "Date" not in row[0] and "Record" not in row[0]]
    session = read_file(files.write_lines(tmp_path / "a.csv", [["# Date =", date], *rows]))
    assert session.details.started == "2025-03-14T15:00:00" * started


@pytest.mark.parametrize("reference_column", [False, True])
def test_fault_21_a_dsi_file_whose_commas_do_double_duty_is_rejoined(tmp_path, reference_column):
    rows = files.dsi_rows(comment="a, b")
    for row in rows[8:] if reference_column else ():
        row.insert(5, "Pz" if row[0] == "Time" else 0)
    path = files.write_lines(tmp_path / "a.csv", rows)
    path.write_text(decimal_commas(path.read_text(), ","))
    session = read_file(path)
    np.testing.assert_allclose(session.streams[0].read(range(4)), files.UV, atol=1e-4)
    assert [event.label for event in session.events] == ["a, b"] * 3
    assert "a.csv: a comma is both" in session.warnings[0] and "sign" not in session.warnings[0]


@pytest.mark.parametrize("write", [files.table, files.openbci, gusbamp])
def test_fault_21_other_files_whose_commas_do_double_duty_are_refused(tmp_path, write):
    path = write(tmp_path)
    path.write_text(decimal_commas(path.read_text("utf-8"), ","), "utf-8")
    with pytest.raises(ReadError, match="both the separator and the decimal mark"):
        read_file(path)


@pytest.mark.parametrize(
    ("mark", "decimal", "first"), [(",", "comma", 1.25), (",", "point", 1250), (".", "comma", 1250)]
)
def test_fault_21_a_mark_that_could_be_for_thousands_is_asked_about(tmp_path, mark, decimal, first):
    rows = [[f"1{mark}250", 5], [980, 7], [f"2{mark}100", 3]] * 4
    path = files.write_lines(tmp_path / "a.csv", rows, ";")
    with pytest.raises(ReadError, match="decimals or thousands"):
        read_file(path, ReadOptions(100))
    assert read_file(path, ReadOptions(100, decimal=decimal)).streams[0].data[:][0, 0] == first


def test_a_code_page_is_named_as_a_guess_and_can_be_given(tmp_path):
    path = files.table(tmp_path)
    path.write_bytes(path.read_text("utf-8").replace("tone", "звук").encode("cp1251"))
    assert "--encoding" in read_file(path).warnings[0]
    assert read_file(path, ReadOptions(encoding="cp1251")).events[0].label == "звук"
