"""Gathers the licence of everything that the frozen program holds."""

import csv
import os
import re
import sys
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_TEXTS = Path(__file__).with_name("licence-texts")

_OPENING = """\
WetDry is under the MIT licence (LICENSE.txt). It comes with the software below, each under its own.

Qt and PySide6 are used unchanged, under the GNU Lesser General Public License, version 3. They are separate
files in wetdry-files\\PySide6 and wetdry-files\\shiboken6, which you may replace with your own builds. Their
source is at https://download.qt.io/official_releases/.
"""


def write_licences(bundled_files: Iterable[str], path: Path) -> None:
    bundled = {_normal(name) for name in bundled_files}
    used = [d for d in distributions() if not bundled.isdisjoint(map(_normal, _files(d).values()))]
    sections = {f"Python {sys.version.split()[0]}": _read(Path(sys.base_prefix) / "LICENSE.txt")}
    for distribution in sorted(used, key=lambda d: d.name.lower()):
        if distribution.name != "wetdry":
            sections[f"{distribution.name} {distribution.version}"] = _licence(distribution)
    sections |= {text.stem: _read(text) for text in sorted(_TEXTS.glob("*.txt"))}
    parts = (f"{'=' * 79}\n{title}\n{'=' * 79}\n{text.strip()}\n" for title, text in sections.items())
    path.write_text("\n".join([_OPENING, *parts]), encoding="utf-8-sig")


def _licence(distribution: Distribution) -> str:
    files = [
        path
        for name, path in _files(distribution).items()
        if _LICENCE_FILE.search(name)
        and path.suffix not in (".py", ".pyc", ".pyi")
        and "Commercial" not in name
    ]
    stated = distribution.metadata.get("License-Expression") or distribution.metadata.get("License") or ""
    classes = distribution.metadata.get_all("Classifier") or ()
    stated = stated or "\n".join(line for line in classes if line.startswith("License"))
    if not (files or stated):
        raise ValueError(f"{distribution.name} states no licence, so it cannot be shipped.")
    return "\n\n".join([stated if len(stated) < 200 or not files else "", *map(_read, files)])


def _files(distribution: Distribution) -> dict[str, Path]:
    """`Distribution.files` would look at each of them on the disk, which takes minutes under Wine."""
    rows = csv.reader((distribution.read_text("RECORD") or "").splitlines())
    return {row[0]: Path(str(distribution.locate_file(row[0]))) for row in rows if row}


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _normal(path: object) -> str:
    return os.path.normcase(os.path.normpath(str(path)))
