"""Reads and writes the flat TOML of presets, however an editor saved it."""

import codecs
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from processing.errors import ReadError
from processing.parameters import NONE_WORD
from storage.files import check_readable, written_whole

MAX_BYTES = 2**20


def read_toml(path: Path) -> dict[str, Any]:
    check_readable(path)
    if path.stat().st_size > MAX_BYTES:
        raise ReadError(f"{path.name} is over 1 MiB, too large to be a preset. Choose a .toml file.")
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        text = content.decode("cp1252", errors="replace")
    try:
        return tomllib.loads("\n".join(text.rstrip("\x1a\0").splitlines()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ReadError(
            f"{path.name} is not valid TOML: {error}. Text needs straight quotes, and numbers a point."
        ) from None


def write_toml(path: Path, values: Mapping[str, Any], *, force: bool = False) -> None:
    lines = [
        f"{key} = {json.dumps(NONE_WORD if value is None else value, ensure_ascii=False)}\n"
        for key, value in values.items()
    ]
    with written_whole(path, force=force) as temporary:
        temporary.write_text("".join(lines), encoding="utf-8")
