"""Protocol presets: read, checked, changed and saved."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from app.presets import find_preset, preset_files
from processing.errors import ParameterError, WetDryError
from processing.parameters import build
from processing.protocols.protocol import BATTERY, DESIGNS, Part, Protocol
from storage.toml_file import read_toml, write_toml

FAMILY = "protocols"


def load_protocol(name_or_path: str, changes: Mapping[str, Any] | None = None) -> Protocol:
    """A change to a battery has the key `PART.KEY`."""
    path = find_preset(FAMILY, name_or_path)
    kind, title, values = _read(path)
    if kind != BATTERY:
        part = Part(path.stem, kind, build(DESIGNS[kind], values, path.name))
        return Protocol(path.stem, title, (_changed(part, changes or {}),))
    parts = _battery_parts(path, values)
    by_part: dict[str, dict[str, Any]] = {part.name: {} for part in parts}
    for dotted, value in (changes or {}).items():
        name, _, key = dotted.rpartition(".")
        if name not in by_part:
            raise ParameterError(f"'{dotted}' must be PART.KEY, where PART is one of: {', '.join(by_part)}.")
        by_part[name][key] = value
    return Protocol(path.stem, title, tuple(_changed(part, by_part[part.name]) for part in parts), True)


def usable_protocols() -> tuple[list[Protocol], list[str]]:
    """Those that ship, in the order of their kinds, then the rest; and what is wrong with any other."""
    protocols, problems = [], []
    for name in dict.fromkeys([*DESIGNS, *preset_files(FAMILY)]):
        try:
            protocol = load_protocol(name)
            protocol.plan(1)
        except WetDryError as error:
            problems.append(str(error))
        else:
            protocols.append(protocol)
    return protocols, problems


def save_protocol(path: Path, protocol: Protocol, *, force: bool = False) -> None:
    """As a preset titled after its file."""
    if protocol.is_battery:
        values = {"protocol": BATTERY, "title": path.stem, "parts": [part.name for part in protocol.parts]}
        for part in protocol.parts:
            # With its kind, a part needs no file beside the copy.
            table, own = json.dumps(part.name, ensure_ascii=False), {"protocol": part.kind}
            values |= {f"{table}.{key}": value for key, value in (own | asdict(part.design)).items()}
    else:
        values = {"protocol": protocol.parts[0].kind, "title": path.stem, **protocol.parameters}
    write_toml(path, values, force=force)


def _read(path: Path) -> tuple[str, str, dict[str, Any]]:
    values = read_toml(path)
    kind, kinds = values.pop("protocol", None), (*DESIGNS, BATTERY)
    kind = kind.strip().lower() if isinstance(kind, str) else kind
    if kind not in kinds:
        stated = "missing" if kind is None else repr(kind)
        raise ParameterError(f"{path.name}: protocol is {stated}, but must be one of {', '.join(kinds)}.")
    return kind, str(values.pop("title", "")).strip() or path.stem, values


def _changed(part: Part, changes: Mapping[str, Any], source: str = "") -> Part:
    return replace(part, design=build(type(part.design), {**asdict(part.design), **changes}, source))


def _battery_parts(path: Path, values: dict[str, Any]) -> list[Part]:
    names = values.pop("parts", None)
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise ParameterError(
            f'{path.name}: parts must be a list of protocols, such as ["settling", "ssvep"].'
        )
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ParameterError(
            f"{path.name}: parts has '{twice}' twice. Call the second \"again\", and add a table [again] "
            f'with protocol = "{twice}".'
        )
    for key, table in values.items():
        if key not in names or not isinstance(table, dict):
            tables = ", ".join(f"[{name}]" for name in names)
            raise ParameterError(
                f"{path.name}: '{key}' is not a key. The keys are: protocol, title, parts, {tables}."
            )
    return [_part(path, name, dict(values.get(name, {}))) for name in names]


def _part(battery: Path, name: str, changes: dict[str, Any]) -> Part:
    """A table that says which `protocol` it changes may have any name."""
    preset = str(changes.pop("protocol", name))
    beside = battery.parent / preset
    try:
        path = beside if beside.is_file() else find_preset(FAMILY, preset)
    except ParameterError as error:
        raise ParameterError(f"{battery.name}: parts: {error}") from None
    kind, _, values = _read(path)
    if kind == BATTERY:
        raise ParameterError(f"{battery.name}: parts holds the battery '{name}'. List its protocols instead.")
    part = Part(name, kind, build(DESIGNS[kind], values, path.name))
    return _changed(part, changes, f"{battery.name}, [{name}]")
