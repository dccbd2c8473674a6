"""Finds a font for every character, and measures and wraps text. Lengths are in points."""

import logging
import re
import unicodedata
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font, LoadFlags

MAIN_FAMILY = "DejaVu Sans"  # It comes with matplotlib, and has Latin, Greek and Cyrillic.
_MEASURING_SIZE = 100
# After a space, but not within "r = 0.9" or "50 µV".
_BREAK = re.compile(r"(?<= )(?<![=±] )(?![ =%]|(?:µV|ms|Hz|dB|s)\b)")

# It would complain of each font, tried for a rare character, that has no bold or regular weight.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


class Lettering:
    """One document's text. It remembers which characters no font on this computer could draw."""

    def __init__(self) -> None:
        self._undrawable: dict[str, None] = {}

    def drawable(self, text: str) -> str:
        """With a code, such as `[U+674E]`, for a character that would be an empty box."""
        if text.isascii() and text.isprintable():
            return text
        return "".join(map(self._drawable_character, unicodedata.normalize("NFC", text)))

    def keywords(self, text: str, size: float, *, bold: bool = False) -> dict[str, Any]:
        """The keywords with which matplotlib draws the text as it is."""
        text = self.drawable(text)
        return {"text": text, "fontproperties": font_for(text, size, bold=bold)}

    def wrap(self, text: str, size: float, room: float, *, bold: bool = False) -> list[str]:
        """Drawable lines, broken between words, or within one that is wider than the room."""
        lines = []
        for paragraph in text.splitlines() or [""]:
            line, used = "", 0.0
            for word in _pieces(self.drawable(paragraph), size, room, bold):
                if line and used + width(word.rstrip(" "), size, bold=bold) > room:
                    lines.append(line.rstrip())
                    line, used = "", 0.0
                line, used = line + word, used + width(word, size, bold=bold)
            lines.append(line.rstrip())
        return lines

    def shorten(self, text: str, size: float, room: float, *, bold: bool = False) -> str:
        """One drawable line, cut off with an ellipsis if it is too wide."""
        line = self.drawable(" ".join(text.split()))
        if width(line, size, bold=bold) <= room:
            return line
        return _cut(line, size, room - width("…", size, bold=bold), bold)[0].rstrip() + "…"

    def warnings(self) -> list[str]:
        if not self._undrawable:
            return []
        codes = ", ".join(f"U+{ord(character):04X}" for character in list(self._undrawable)[:5])
        return [
            f"No font on this computer has some characters ({codes}), so their codes are printed instead. "
            "Install a font that has them; the text of an HTML report keeps them as they are."
        ]

    def _drawable_character(self, character: str) -> str:
        if character == "\n":
            return character
        if unicodedata.category(character) == "Cc":
            return " "
        if _family_with(character):
            return character
        self._undrawable[character] = None
        return f"[U+{ord(character):04X}]"


def font_for(drawable: str, size: float, *, bold: bool = False) -> FontProperties:
    others = {_family_with(c) or MAIN_FAMILY for c in drawable if not c.isascii()} - {MAIN_FAMILY}
    return _font((MAIN_FAMILY, *sorted(others)), size, bold)


def width(drawable: str, size: float, *, bold: bool = False) -> float:
    """Without kerning, so never much too small."""
    return size * sum(_advance(character, bold) for character in drawable)


def _pieces(text: str, size: float, room: float, bold: bool) -> list[str]:
    words = _BREAK.split(text.lstrip(" "))
    return [piece for word in words for piece in _cut(word, size, room, bold)]


def _cut(word: str, size: float, room: float, bold: bool) -> list[str]:
    pieces, used = [""], 0.0
    for character in word:
        step = size * _advance(character, bold)
        if pieces[-1] and character != " " and used + step > room + 1e-6:
            pieces.append("")
            used = 0.0
        pieces[-1] += character
        used += step
    return pieces


@cache
def _font(families: tuple[str, ...], size: float, bold: bool) -> FontProperties:
    return FontProperties(family=list(families), size=size, weight="bold" if bold else "normal")


@cache
def _face(family: str, bold: bool) -> FT2Font:
    face = FT2Font(font_manager.findfont(_font((family,), _MEASURING_SIZE, bold)))
    face.set_size(_MEASURING_SIZE, 72)
    return face


@cache
def _advance(character: str, bold: bool) -> float:
    family = _family_with(character)
    if family is None:
        return 0.0
    glyph = _face(family, bold).load_char(ord(character), LoadFlags.NO_HINTING)
    return glyph.linearHoriAdvance / 65536 / _MEASURING_SIZE


@cache
def _family_with(character: str) -> str | None:
    if _face(MAIN_FAMILY, False).get_char_index(ord(character)):
        return MAIN_FAMILY
    return next((family for family in _other_families() if _has(family, character)), None)


@cache
def _other_families() -> list[str]:
    """Last Resort has a box for everything, and the Computer Modern fonts misnumber their characters."""
    entries = font_manager.fontManager.ttflist
    names = {entry.name for entry in entries if entry.style == "normal"}
    return sorted(name for name in names if not re.match(r"Last ?Resort|\.|cm\w+10", name))


def _has(family: str, character: str) -> bool:
    try:
        return bool(_face(family, False).get_char_index(ord(character)))
    except (OSError, RuntimeError, ValueError):  # A damaged font, or one of bitmaps only.
        return False
