import hashlib
import html
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import resources
from app.figures.style import printing
from app.presets import preset_files
from app.report import pdf, report_session
from app.report.document import Document, Facts, Section, sheet_section
from processing import VERSION
from processing.errors import Cancelled
from processing.progress import no_progress
from processing.session import Session
from processing.sheet import Axis, Grid, Number, Page, Plot, Sheet
from processing.stream import Gap
from storage.session_writer import write_session
from storage.toml_file import read_toml
from tests.builders import make_stream
from tests.studies import erp_session, write_study

NAME = '<script>alert("$x$")</script> Zoë'


def words_of(path):
    """An HTML report's text."""
    return " ".join(
        html.unescape(re.sub(r"<style.*</style>|<[^>]*>", " ", path.read_text("utf-8"), flags=re.S)).split()
    )


def pages_of(path):
    if not shutil.which("pdftotext"):
        pytest.skip("poppler's pdftotext is not installed")
    text = subprocess.run(
        ["pdftotext", "-layout", path, "-"], capture_output=True, check=True
    ).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


@pytest.fixture
def source(tmp_path):
    session = erp_session(NAME, 0.5, notes=NAME)
    write_session(
        tmp_path / "one.h5", replace(session, streams=(replace(session.streams[0], gaps=(Gap(13400, 37),)),))
    )
    return tmp_path / "one.h5"


def test_html_has_every_part_loads_nothing_and_keeps_text_as_text(wetdry, source, tmp_path):
    out = tmp_path / "report.html"
    assert wetdry("report", source, "-o", out, "--json").json["simulated"] is False
    r = wetdry("analyze", "erp", source, "--json").json["pairs"][0]["r"]
    text, markup = words_of(out), out.read_text("utf-8")
    for words in (
        f"r = {r:.3f}",
        "that session only",
        " 1 37 ",
        "All channels share one clock",
        "0.936 (F3-P3), 0.957 (F4-P4)",
        "not pass marks",
        f"WetDry {VERSION}",
        hashlib.sha256(source.read_bytes()).hexdigest(),
        NAME,
    ):
        assert words in text
    assert "<script" not in markup and "SIMULATED" not in markup
    assert set(re.findall(r'(?:src|href)="(data:image/svg|#|[^"]*)', markup)) == {"data:image/svg", "#"}


def test_the_methods_are_those_of_a_result_kept_in_the_session(wetdry, source, tmp_path):
    wetdry("analyze", "erp", source, "--set", "reject_uv=77", "--pair", "Mine=[Cz dry],[Cz wet]", "--save")
    assert wetdry("report", source, "-o", tmp_path / "report.html").status == 0
    text = words_of(tmp_path / "report.html")
    assert "77 µV" in text and "for Mine" in text and "50 µV" not in text


def test_a_simulated_studys_pdf_needs_no_screen_and_is_marked_on_every_page(tmp_path):
    folder, out = write_study(tmp_path / "pilot", simulated=True), tmp_path / "study.pdf"
    (folder / "broken.h5").write_text("x")
    unwanted = "{'PySide6', 'pandas'} & set(sys.modules)"
    code = f"import sys; from app.cli import main; sys.exit(main() or {unwanted} or 0)"
    words = ["report", folder, "--margin", "auditory-erp.positive_uv=0.5", "-o", out]
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    subprocess.run(
        [sys.executable, "-c", code, *words], env=environment, cwd=resources.FOLDER.parent, check=True
    )
    pages = pages_of(out)
    assert len(pages) > 2 and all("SIMULATED DATA" in page for page in pages)
    assert "Dry differs from wet by more than the margin in: P200 amplitude" in pages[0]
    for words in ("broken.h5 The whole session", "Bland-Altman", "Subjects by pairs", "Spearman"):
        assert words in " ".join(pages)


def test_long_tables_and_texts_go_on_over_sheets_and_lose_nothing(tmp_path):
    rows = tuple((f"row{index}", Number(-index, 1)) for index in range(1, 150))
    notes = " ".join(f"word{index}" for index in range(2000))
    section = Section("All", (Grid("Long", ("Name", "Value"), rows), Facts({"Notes": notes, "Unset": ""})))
    with printing() as lettering:
        pdf.write(
            Document("Half a character: \udcff", NAME, (section,), False),
            tmp_path / "long.pdf",
            lettering,
            no_progress,
        )
    pages = pages_of(tmp_path / "long.pdf")
    assert re.findall(r"row(\d+) −\1\.0", " ".join(pages)) == [str(index) for index in range(1, 150)]
    assert re.findall(r"word\d+", " ".join(pages)) == notes.split()
    assert (
        "Table 1. Long (continued) Name Value" in pages[1] and NAME in pages[0] and "Unset" not in pages[-1]
    )


def test_figures_that_are_cut_short_say_so():
    plots = (Plot("", Axis(""), Axis("")),) * 30
    blocks = sheet_section("", Sheet("", (Page("Main", plots), Page("Each signal", plots)))).blocks
    (main,) = (block for block in blocks if isinstance(block, Page))
    assert len(main.plots) == 24 and "first 24 of 30" in main.caption and "Each signal" in blocks[-1].text


@pytest.mark.parametrize("count", [1, 2])
def test_fault_14_a_session_too_short_to_analyse_says_why(tmp_path, count):
    session = Session(tuple(make_stream(name, 300, {"Cz": [1.0] * count}) for name in ("dry", "wet")))
    warnings = report_session(session, tmp_path / "report.html")
    text = words_of(tmp_path / "report.html")
    assert "unexpectedly" not in " ".join(warnings)
    assert "no figure to give" in text and "Published" not in text
    assert "Nothing shows that the two systems recorded at the same time" in text


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["-o", "report.docx"], "End it with .pdf or .html"),
        (["-o", "taken.pdf"], "already exists"),
        (["-o", "new.pdf", "--margin", "a=1"], "for a study"),
        (["-o", "new.pdf", "--method", "p300"], "target"),
        (["-o", "new.pdf", "--pair", "X=O9"], "no dry channel 'O9'"),
        (["-o", "new.pdf", "."], "one folder"),
    ],
)
def test_bad_input_writes_nothing(wetdry, source, monkeypatch, words, said):
    monkeypatch.chdir(source.parent)
    Path("taken.pdf").write_text("kept")
    outcome = wetdry("report", source, *words)
    assert outcome.status == 2 and said in outcome.err
    assert (
        sorted(path.name for path in Path().iterdir()) == ["one.h5", "taken.pdf"]
        and Path("taken.pdf").read_text() == "kept"
    )


def test_a_cancelled_report_leaves_nothing(tmp_path):
    def cancel(share):
        if share > 0.75:
            raise Cancelled

    with pytest.raises(Cancelled):
        report_session(erp_session("S1"), tmp_path / "report.pdf", progress=cancel)
    assert not list(tmp_path.iterdir())


def test_each_published_figure_names_a_paper_and_a_method_that_exist():
    published = read_toml(resources.FOLDER / "published.toml")
    assert {figure["paper"] for figure in published["figures"]} == set(published["papers"])
    assert {figure["method"] for figure in published["figures"]} <= set(preset_files("methods"))


def test_unmarked_electrodes_are_a_limit_that_is_stated_once(wetdry, data, tmp_path):
    wetdry("report", data / "mental" / "eegmat_s03_rest.edf", "-o", tmp_path / "report.html")
    words = words_of(tmp_path / "report.html")
    assert words.count("listed as dry") == 1 and "Limits The recording does not say whether" in words
