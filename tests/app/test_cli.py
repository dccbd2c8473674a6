import os
import subprocess
import sys

import pytest

from app.cli import COMMANDS
from app.self_test import checks, own_command

# As under pythonw, or in a windowed build.
WITHOUT_STREAMS = """
import sys
sys.stdout = sys.stderr = sys.__stdout__ = sys.__stderr__ = None
from app.window.application import run_window

def begin(window):
    window.context.noticed.connect(window.close)
    raise ValueError("Жанна")

sys.exit(run_window(begin))
"""


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_explains_itself(wetdry, name):
    outcome = wetdry(name, "--help")
    assert outcome.status == 0 and outcome.out.startswith(f"usage: wetdry {name}")


def test_help_loads_no_heavy_library():
    python, *words = own_command("--help")
    loaded = subprocess.run([python, "-X", "importtime", *words], capture_output=True, text=True).stderr
    assert "argparse" in loaded and "numpy" not in loaded and "PySide6" not in loaded


@pytest.mark.parametrize("rest", [(), ("erp", "session.h5", "--json")])
def test_a_mistyped_command_gets_a_suggestion(wetdry, rest):
    outcome = wetdry("analyse", *rest)
    assert outcome.status == 2 and "`wetdry analyze`" in outcome.err


@pytest.mark.skipif(sys.platform != "linux", reason="the others always have a screen")
def test_the_window_without_a_screen_says_so(wetdry, monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    outcome = wetdry()
    assert outcome.status == 2 and "no screen" in outcome.err


def test_the_demo_without_a_screen_prints_and_keeps_an_earlier_figure(wetdry, tmp_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wetdry-demo.png").write_text("earlier")
    outcome = wetdry("demo")
    assert outcome.status == 0 and "SIMULATED" in outcome.out and "F3-P3" in outcome.out
    assert (tmp_path / "wetdry-demo.png").read_text() == "earlier"
    assert (tmp_path / "wetdry-demo-2.png").read_bytes().startswith(b"\x89PNG")


def test_fault_25_with_no_standard_streams_a_fault_reaches_the_log(home):
    subprocess.run([sys.executable, "-c", WITHOUT_STREAMS], check=True, timeout=120)
    (log,) = (home / "logs").iterdir()
    assert "ValueError: Жанна" in log.read_text(encoding="utf-8")
    assert "No recording is affected" in log.read_text(encoding="utf-8")


def test_fault_24_the_self_test_fails_when_a_part_is_missing(wetdry, monkeypatch, home):
    for name in set(checks.CHECKS) - {"drivers"}:
        monkeypatch.delitem(checks.CHECKS, name)
    assert wetdry("self-test", "--json").json["passed"]
    monkeypatch.setitem(sys.modules, "devices.amplifiers.cyton.driver", None)
    outcome = wetdry("self-test")
    assert outcome.status == 1 and "FAILED" in outcome.out and "cyton" in outcome.out
    assert os.environ["WETDRY_HOME"] == str(home)


def test_fault_20_accented_cyrillic_and_cjk_names_reach_the_disk(wetdry, tmp_path):
    """packaging/try_installer.py does the same in the frozen build."""
    folder = tmp_path / "données Данные 数据"
    folder.mkdir()
    path = folder / "Zoë Жанна 被験者.h5"
    assert wetdry("record", "--dry", "sim", "--seconds", "0.5", "-o", path).status == 0
    assert list(folder.iterdir()) == [path]
    assert wetdry("info", path, "--json").json["streams"][0]["samples"] == 150


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("analyze spectrum eeg.csv --table eeg.csv", "being read"),
        ("analyze spectrum --dry eeg.csv --table ./eeg.csv", "being read"),
        ("impedance fit eeg.csv --table eeg.csv", "being read"),
        ("export eeg.csv --format csv -o .", "being read"),
        ("import eeg.csv -o eeg.csv", "being read"),
        ("analyze spectrum eeg.csv --table session.h5", ".csv"),
        ("record --dry replay:session.h5 --seconds 1 -o session.h5", "being read"),
        ("study . --table session.h5", ".csv"),
    ],
)
def test_force_never_puts_a_result_in_place_of_a_recording(wetdry, tmp_path, monkeypatch, command, cause):
    monkeypatch.chdir(tmp_path)
    text = "time,Cz\n" + "".join(f"{n / 250},{n * n % 41}\n" for n in range(2500))
    for name in ("eeg.csv", "session.h5"):
        (tmp_path / name).write_text(text)
    outcome = wetdry(*command.split(), "--force")
    assert outcome.status == 2 and cause in outcome.err
    assert (tmp_path / "eeg.csv").read_text() == (tmp_path / "session.h5").read_text() == text
