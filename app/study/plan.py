"""What the lab decided about a study, kept in its folder so that every run applies the same."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from processing.channels.pairs import parse_pair
from processing.errors import ParameterError
from processing.parameters import parse_number
from storage.files import written_whole
from storage.toml_file import read_toml

PLAN_FILE = "study.toml"
_FORMS = {
    "title": (str, 'text, as title = "Pilot"'),
    "methods": (list, 'a list, as methods = ["auditory-erp"]'),
    "pairs": (list, 'a list, as pairs = ["Cz=Cz,Cz"]'),
    "margins": (dict, 'a table, as [margins] and under it "auditory-erp.snr" = 3'),
    "exclude": (dict, 'a table, as [exclude] and under it "s03.h5" = "fell asleep"'),
}


@dataclass(frozen=True)
class Plan:
    title: str = ""
    methods: tuple[str, ...] = ()
    """Presets' names, or files. Empty gives each session those that it was recorded for."""
    pairs: tuple[str, ...] = ()
    margins: dict[str, float] = field(default_factory=dict)
    """By `METHOD.KEY`, in the figure's unit."""
    exclude: dict[str, str] = field(default_factory=dict)
    """The reason, by a session's file or a subject's code."""

    def __post_init__(self) -> None:
        for text in self.pairs:
            parse_pair(text)
        for name, reason in self.exclude.items():
            if not isinstance(reason, str) or not reason.strip():
                raise ParameterError(f"The exclusion of '{name}' needs a reason, in words.")


def parse_margin(name: str, value: Any) -> float:
    try:
        margin = parse_number(str(value))
    except ParameterError as error:
        raise ParameterError(f"The margin for {name}: {error}") from None
    if margin <= 0:
        raise ParameterError(f"The margin for {name} is {margin:g}, but must be over 0.")
    return margin


def read_plan(folder: Path) -> Plan:
    path = folder / PLAN_FILE
    if not path.is_file():
        return Plan()
    values = read_toml(path)
    try:
        for key, value in values.items():
            if key not in _FORMS:
                raise ParameterError(f"'{key}' is not a key. The keys are: {', '.join(_FORMS)}.")
            if not isinstance(value, _FORMS[key][0]):
                raise ParameterError(f"{key} must be {_FORMS[key][1]}.")
        return Plan(
            values.get("title", ""),
            tuple(map(str, values.get("methods", ()))),
            tuple(map(str, values.get("pairs", ()))),
            {name: parse_margin(name, value) for name, value in _flat(values.get("margins", {})).items()},
            _flat(values.get("exclude", {})),
        )
    except ParameterError as error:
        raise ParameterError(f"{PLAN_FILE}: {error}") from None


def write_plan(folder: Path, plan: Plan) -> None:
    lines = [f"{key} = {_toml(getattr(plan, key))}" for key in ("title", "methods", "pairs")]
    for table in ("margins", "exclude"):
        lines += ["", f"[{table}]", *(f"{_toml(k)} = {_toml(v)}" for k, v in getattr(plan, table).items())]
    with written_whole(folder / PLAN_FILE, force=True) as temporary:
        temporary.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")


def _flat(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads an unquoted name with a dot in it as a table within a table."""
    flat = {}
    for name, value in table.items():
        inner = (
            {f"{name}.{k}": v for k, v in _flat(value).items()} if isinstance(value, dict) else {name: value}
        )
        flat.update(inner)
    return flat


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
