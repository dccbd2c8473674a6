"""Finds presets by name or path: those that ship, and the lab's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import resources
from app.folders import settings_folder
from processing.analysis import KINDS, Analysis, load_analysis
from processing.channels.pairs import Pair
from processing.errors import ParameterError, ReadError, WetDryError
from processing.parameters import build
from processing.plain import from_plain
from storage.toml_file import read_toml


@dataclass(frozen=True)
class Preset:
    """A method, ready to run."""

    name: str
    title: str
    kind: str
    method: Any

    @property
    def analysis(self) -> Analysis[Any, Any]:
        return load_analysis(self.kind)


def preset_files(family: str) -> dict[str, Path]:
    """By name, for `methods` or `protocols`. A shipped name always means the shipped file."""
    folders = (settings_folder() / family, resources.FOLDER / family)
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def find_preset(family: str, name_or_path: str) -> Path:
    files = preset_files(family)
    if name_or_path in files:
        return files[name_or_path]
    if Path(name_or_path).is_file():
        return Path(name_or_path)
    raise ParameterError(
        f"'{name_or_path}' is neither a file nor one of the {family}: {', '.join(sorted(files))}."
    )


def load_method(
    name_or_path: str, *, kind: str | None = None, changes: Mapping[str, Any] | None = None
) -> Preset:
    """A method preset, with `changes` to its values. If `kind` is given, it must be for that analysis."""
    path = find_preset("methods", name_or_path)
    values = read_toml(path)
    title, stated = str(values.pop("title", path.stem)), values.pop("analysis", kind)
    if stated not in KINDS:
        raise ParameterError(f"{path.name}: analysis is {stated!r}, but must be one of {', '.join(KINDS)}.")
    if kind and stated != kind:
        raise ParameterError(f"{path.name} is a method for the analysis '{stated}', not for '{kind}'.")
    method_type = load_analysis(stated).method_type
    method = build(method_type, values, path.name)
    return Preset(path.stem, title, stated, build(method_type, {**values, **changes}) if changes else method)


def method_titles() -> dict[str, str]:
    """By name. A file that cannot be read is listed too, so that choosing it can say what is wrong."""
    titles = {}
    for name, path in preset_files("methods").items():
        try:
            titles[name] = str(read_toml(path).get("title", name))
        except WetDryError:
            titles[name] = name
    return titles


def stored_method(name: str, stored: Any) -> tuple[Preset, tuple[Pair, ...]]:
    """The method and the pairs that made a result which a session holds."""
    try:
        analysis = load_analysis(stored["analysis"])
        method = build(analysis.method_type, stored["parameters"], f"The stored result {name}")
        pairs = from_plain(tuple[Pair, ...], stored["signals"])
    except (KeyError, TypeError, ValueError, AttributeError):
        raise ReadError(f"The stored result {name} is damaged. Run its analysis again.") from None
    return Preset(name, analysis.title, stored["analysis"], method), pairs
