"""`wetdry import` and `wetdry info`."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import pytest

from app.simulation import simulate
from processing.alignment.timeline import Timeline
from processing.onsets import find_onsets
from storage.exports import export_session
from storage.readers import read_file
from storage.session_writer import write_session
from tests.paper_files import write_paper_files
from tests.storage.readers import files
from tests.storage.readers.files import COUNT, LABELS, ONSETS, RATE, UV


@pytest.fixture(scope="module")
def simulated():
    return simulate("auditory-erp", 1, {"tones": 12})


def test_the_papers_files_become_a_session_with_the_papers_pairs(wetdry, tmp_path, simulated):
    dry, wet = write_paper_files(simulated, tmp_path)
    out = tmp_path / "s.h5"
    assert wetdry("import", "--wet", wet, "--dry", dry, "--subject", "S1", "-o", out).status == 0
    facts = wetdry("info", out, "--json").json
    assert [(s["name"], s["rate_hz"], s["triggers"]) for s in facts["streams"]] == [
        ("dry", 300, {"1": 12}),
        ("wet", 600, {"1": 12}),
    ]
    assert [pair["name"] for pair in facts["pairs"]] == ["F3-P3", "F4-P4"]
    assert (facts["details"]["subject"], facts["simultaneous"]) == ("S1", None)
    with h5py.File(out) as file:
        np.testing.assert_allclose(
            file["streams/dry/data"][:, 2], simulated.stream("dry").data[:, 2], atol=0.16
        )
    assert Timeline(read_file(out)).simultaneous("dry", "wet")
    stored, direct = (
        wetdry("analyze", "erp", *source, "--json").json for source in ([out], ["--dry", dry, "--wet", wet])
    )
    assert stored["pairs"] == direct["pairs"]


def test_two_files_with_clocks_of_their_own_are_not_taken_to_be_simultaneous(wetdry, tmp_path):
    dry = files.xdf(tmp_path).rename(tmp_path / "first.xdf")
    wetdry("import", "--dry", dry, "--wet", files.xdf(tmp_path, [("amp", -0.1)]), "-o", tmp_path / "s.h5")
    session = read_file(tmp_path / "s.h5")
    assert not Timeline(session).simultaneous("dry", "wet")
    assert find_onsets(session, session.stream("dry"), ["tone"]).samples.tolist() == ONSETS
    assert find_onsets(session, session.stream("wet"), ["tone"]).samples.tolist() == [n + 30 for n in ONSETS]


def test_two_streams_of_one_file_keep_their_common_clock(wetdry, tmp_path):
    path, out = files.xdf(tmp_path, [("g.USBamp", 0.25), ("DSI-24", 0)]), tmp_path / "s.h5"
    assert "g.USBamp, DSI-24" in wetdry("import", "--dry", path, "-o", out).err
    wetdry("import", "--dry", path, "--dry-stream", "dsi", "--wet", path, "--wet-stream", "usbamp", "-o", out)
    session = read_file(out)
    assert [stream.name for stream in session.streams] == ["dry", "wet"]
    assert Timeline(session).convert(1.0, "wet", "dry") == pytest.approx(1.25, abs=1e-4)


def test_each_matrix_takes_its_own_flags(wetdry, tmp_path):
    path = files.matrix(tmp_path)
    (other := tmp_path / "other.csv").write_bytes(path.read_bytes())
    flags = ["--labels", "F3,-,O1,O2,Trigger", "--rate", "250,5", "--wet-rate", 500, "--unit", "uV"]
    facts = wetdry("info", "--dry", path, "--wet", other, *flags, "--json").json
    assert [(s["rate_hz"], s["samples"], s["labels"], s["kinds"][0]) for s in facts["streams"]] == [
        (250.5, COUNT, ["F3", "O1", "O2"], "dry"),
        (500, COUNT, ["F3", "O1", "O2"], "wet"),
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "--rate HZ"),
        (["--rate", "0"], "The rate must be"),
        (["--rate", "250", "--labels", "A,B"], "5 columns, but 2 labels"),
        (["--rate", "250", "--unit", "ohm"], "'ohm' is not a unit of voltage"),
        (["--rate", "250", "--markers", "none.txt"], "none.txt does not exist"),
        (["--rate", "250", "--encoding", "zlib"], "not an encoding"),
        (["--wet-rate", "250"], "describes the file of --wet"),
    ],
)
def test_wrong_flags_are_named(wetdry, tmp_path, flags, words):
    outcome = wetdry("info", files.matrix(tmp_path), *flags)
    assert outcome.status == 2 and words in outcome.err


def test_a_flag_never_overrules_the_file_in_silence(wetdry, tmp_path):
    facts = wetdry("info", files.edf(tmp_path), "--rate", 100, "--labels", "A,B,C,D", "--json").json
    assert (facts["streams"][0]["rate_hz"], facts["streams"][0]["labels"]) == (RATE, LABELS)
    assert ["--rate was not used" in facts["warnings"][0], "--labels" in facts["warnings"][1]] == [True, True]


def test_nothing_is_overwritten_by_accident_and_a_source_never(wetdry, tmp_path):
    source, out = files.edf(tmp_path), tmp_path / "s.h5"
    out.write_text("mine")
    before = source.read_bytes()
    assert (
        wetdry("import", source, "-o", out).status
        == wetdry("import", source, "-o", source, "--force").status
        == 2
    )
    assert (out.read_text(), source.read_bytes()) == ("mine", before)
    assert wetdry("import", source, "-o", out, "--force").status == 0
    np.testing.assert_allclose(read_file(out).streams[0].data[:], UV, atol=0.004)


def test_a_label_cannot_steer_the_terminal(wetdry, tmp_path):
    path = files.write_lines(tmp_path / "a.csv", files.dsi_rows(comment="\x1b[2Jgone"))
    assert "?[2Jgone (3)" in wetdry("info", path).out


@pytest.mark.parametrize(
    ("format", "suffix"), [("bdf", "bdf"), ("brainvision", "vhdr"), ("fif", "fif"), ("csv", "csv")]
)
def test_an_export_comes_back_simulated_with_its_events_and_blocks(tmp_path, simulated, format, suffix):
    export_session(simulated, tmp_path, format)
    back, dry = read_file(tmp_path / f"dry.{suffix}"), simulated.stream("dry")
    assert back.simulated and not back.warnings
    assert Counter(event.label for event in back.events)["tone"] == 12
    assert [block.label for block in back.blocks()] == [block.label for block in simulated.blocks()]
    np.testing.assert_allclose(back.streams[0].read([2], 0, dry.sample_count), dry.read([2]), atol=0.01)


def test_opening_a_session_loads_neither_mne_nor_scipy(tmp_path):
    write_session(tmp_path / "s.h5", read_file(files.edf(tmp_path)))
    code = "import sys, app.cli; app.cli.main(sys.argv[1:]); print({'mne', 'scipy'} & set(sys.modules))"
    command = [sys.executable, "-c", code, "info", str(tmp_path / "s.h5")]
    printed = subprocess.run(
        command, capture_output=True, text=True, check=True, cwd=Path(__file__).parents[2]
    )
    assert printed.stdout.splitlines()[-1] == "set()"
