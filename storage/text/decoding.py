"""Any encoding and any line ending, as blocks of whole lines that end in a line feed."""

import codecs
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import ParameterError, ReadError
from storage.files import check_readable

BLOCK_BYTES = 2**19  # Smaller blocks make threads wait for each other; larger ones outgrow the cache.
MAX_LINE_BYTES = 2**20
MAX_SMALL_FILE_BYTES = 64 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark begins the same way.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What `surrogateescape` makes of each byte that is not UTF-8, and that byte in code page 1252.
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
# DOS ends a file with Ctrl+Z, and a power cut can leave zeros where the last writes should be.
_END_PADDING = b"\x1a\0"


@dataclass(frozen=True)
class Block:
    content: bytes
    first_line: int
    """Counted from 1, as an editor does."""
    share_read: float
    unfinished: bool = False
    """Whether this is a last line that had no line ending."""


def decode(content: bytes) -> str:
    """UTF-8 where it is valid, which other text is hardly ever by chance; else Windows' Western code page."""
    if content.isascii():
        return content.decode()
    # An accent may be stored with its letter or after it, and a label must match either way.
    return unicodedata.normalize("NFC", content.decode(errors="surrogateescape").translate(_WESTERN))


def code_page_is_guessed(content: bytes) -> bool:
    """µ and ° are the same byte in the common code pages, so they need no guess."""
    strays = (
        set()
        if content.isascii()
        else set(map(ord, content.decode(errors="surrogateescape"))) & _WESTERN.keys()
    )
    return bool(strays - {0xDCB5, 0xDCB0, 0xDCA0})


def read_text(path: Path, encoding: str = "") -> str:
    """The whole of a small file."""
    check_readable(path)
    if path.stat().st_size > MAX_SMALL_FILE_BYTES:
        limit = MAX_SMALL_FILE_BYTES >> 20
        raise ReadError(f"{path.name} is over {limit} MiB, too large for what it should be. Check its name.")
    return decode(b"".join(block.content for block in line_blocks(path, encoding)))


def first_text(path: Path) -> str:
    """How a file begins, if it is text."""
    with path.open("rb") as file:
        head = file.read(512)
    return head.decode(_wide_encoding(head) or "utf-8-sig", errors="replace")


def line_blocks(path: Path, encoding: str = "") -> Iterator[Block]:
    line, rest = 1, b""
    for chunk, share in _chunks(path, encoding):
        content = rest + chunk
        # A carriage return at the very end may be the first half of CR LF, so it waits.
        end = max(content.rfind(b"\n"), content.rfind(b"\r", 0, -1)) + 1
        whole, rest = _with_line_feeds(content[:end]), content[end:]
        if whole:
            yield Block(whole.removeprefix(codecs.BOM_UTF8), line, share)
            line += int(np.count_nonzero(np.frombuffer(whole, np.uint8) == ord("\n")))  # Faster than `count`.
        if len(rest) > MAX_LINE_BYTES:
            if rest[-BLOCK_BYTES:].strip(_END_PADDING):
                raise ReadError(f"{path.name}, line {line}: the line is over 1 MiB. Choose a text table.")
            rest = rest.rstrip(_END_PADDING) + b"\0"
    if last := rest.rstrip(_END_PADDING + b"\r"):
        yield Block(last.removeprefix(codecs.BOM_UTF8) + b"\n", line, 1.0, unfinished=b"\r" not in rest)


def _with_line_feeds(content: bytes) -> bytes:
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content


def _chunks(path: Path, encoding: str) -> Iterator[tuple[bytes, float]]:
    size = max(path.stat().st_size, 1)
    with path.open("rb") as file:
        chunk = file.read(BLOCK_BYTES)
        name = _wide_encoding(chunk) or encoding
        decoder = _decoder(name) if name and not chunk.startswith(codecs.BOM_UTF8) else None
        while chunk:
            yield (decoder.decode(chunk).encode(errors="replace") if decoder else chunk), file.tell() / size
            chunk = file.read(BLOCK_BYTES)


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        b"0".decode(encoding, errors="replace")  # Refuses codecs that are not for text, such as zlib.
    except (LookupError, ValueError):
        raise ParameterError(f"'{encoding}' is not an encoding. Give one such as cp1250 or utf-8.") from None
    return codecs.getincrementaldecoder(encoding)(errors="replace")


def _wide_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:512:2], head[1:512:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 and 0 not in odd else ""
