import argparse
import re
import shlex
from pathlib import Path

import pytest

from app.cli import COMMANDS
from app.presets import load_method
from app.window.help import MANUAL
from widgets.manual import Manual

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.+)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings}


def links(page):
    return [link.partition("#")[::2] for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text_of(page))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in links(page):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_every_page_is_linked():
    linked = {(page.parent / name).resolve() for page in PAGES for name, _ in links(page)}
    assert set(PAGES[1:]) <= linked


def test_every_command_in_the_manual_is_understood(wetdry, monkeypatch):
    class Understood(Exception):
        pass

    def parse_only(parser, words, parse=argparse.ArgumentParser.parse_intermixed_args):
        parse(parser, words)
        raise Understood

    monkeypatch.setattr(argparse.ArgumentParser, "parse_intermixed_args", parse_only)
    lines = [
        line
        for page in PAGES
        for line in re.findall(r"^ *wetdry (.+)", text_of(page).replace("\\\n", ""), re.M)
    ]
    assert len(lines) > 30
    for line in lines:
        with pytest.raises(Understood):
            print(line, wetdry(*shlex.split(line, comments=True)).err)
    assert all(f"`wetdry {name}" in text_of(ROOT / "docs" / "commands.md") for name in COMMANDS)


def test_the_example_preset_loads(tmp_path):
    (preset,) = re.findall(r"```toml\n(.*?)```", text_of(ROOT / "docs" / "results.md"), re.DOTALL)
    (tmp_path / "oddball.toml").write_text(preset, encoding="utf-8")
    method = load_method(str(tmp_path / "oddball.toml")).method
    assert (method.events, method.epoch_ms, method.reject_uv) == (("deviant",), (-200, 800), None)


def test_the_help_window_follows_a_link(qtbot):
    manual = Manual(None, MANUAL)
    qtbot.addWidget(manual)
    manual.page.setSource("first-session.md")
    assert manual.page.toPlainText().startswith("First session")
