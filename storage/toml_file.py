"""Reads and writes the flat TOML of presets, however an editor saved it."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from processing.errors import ReadError
from processing.parameters import NONE_WORD
from storage.files import check_readable, written_whole
from storage.text.decoding import decode, line_blocks

MAX_BYTES = 2**20
# Text pasted from a page brings no-break spaces, which TOML allows only within quotes.
_PASTED_BLANKS = re.compile(r"""("(?:[^"\\]|\\.)*"|'[^']*')|[\xa0\u202f]""")


def read_toml(path: Path) -> dict[str, Any]:
    check_readable(path)
    if path.stat().st_size > MAX_BYTES:
        raise ReadError(f"{path.name} is over 1 MiB, too large to be a preset. Choose a .toml file.")
    # Line by line, so that one stray byte in a comment cannot garble a title.
    lines = [decode(line) for block in line_blocks(path) for line in block.content.split(b"\n")]
    try:
        return tomllib.loads("\n".join(_PASTED_BLANKS.sub(_plain_blank, line) for line in lines))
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


def _plain_blank(found: re.Match[str]) -> str:
    return found[1] or " "
