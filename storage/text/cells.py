"""A line's cells, and the number in a cell."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

SPACES = " "
"""The separator of a table whose columns are set apart by any run of blanks."""

_COMMENT_MARKS = ("#", "%")
_SPREADSHEET_ERROR = re.compile(r"#([A-ZÄÖÜ/0.]+[!?]|N/?[AV]|#{2,})")
_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "null", "none"}
_DIGITS = r"(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)"
_NUMBER = re.compile(rf"[-+]?{_DIGITS}(?:[eE][-+]?\d+)?")
_BLANK_GROUPS = re.compile(r"[-+]?\d{1,3}(?:[ \xa0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?")
_MAYBE_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[.,]\d{3})+")
_GROUPS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_OTHER_MARK = {".": ",", ",": "."}


def split_cells(line: str, separator: str) -> list[str]:
    """Without quotes or the blanks around them."""
    if separator == SPACES:
        line = line.replace("\t", " ").strip(" ")
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # A cell too long to be anything but damage, which its reader will report.
            cells = line.split(separator)
    else:
        cells = list(filter(None, line.split(" "))) if separator == SPACES else line.split(separator)
    return [cell.strip() for cell in cells]


def filled(cells: list[str]) -> list[str]:
    """Without the empty cells that a spreadsheet pads a row with."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return cells[:count]


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_comment(cells: list[str]) -> bool:
    """A row that begins with a spreadsheet's #DIV/0! or #N/A is damaged, and must not be passed over."""
    first = cells[0] if cells else ""
    damaged = _SPREADSHEET_ERROR.fullmatch(first.upper()) and (first.strip("#") or any(cells[1:]))
    return first.startswith(_COMMENT_MARKS) and not damaged


def looks_numeric(cell: str) -> bool:
    """Whichever decimal mark it has."""
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_tidy(cell)))


def header_number(text: str) -> float:
    """A number in a header, where programs write their locale's decimal mark but never group digits."""
    value = NumberStyle("," if "," in text else ".").parse(text.strip())
    if math.isnan(value):
        raise ValueError(f"'{text.strip()}' stands where a number should")
    return value


@dataclass(frozen=True)
class NumberStyle:
    decimal: str = "."
    grouped: bool = False
    """Whether the other mark sets thousands apart."""

    def parse(self, cell: str) -> float:
        """NaN for a missing value. Raises ValueError for all else that is not a finite number."""
        if self.decimal == "." and "_" not in cell:
            try:
                if math.isfinite(value := float(cell)):
                    return value
            except ValueError:
                pass
        if is_missing(cell):
            return math.nan
        text, other = _tidy(cell), _OTHER_MARK[self.decimal]
        if self.grouped and _GROUPS[self.decimal].fullmatch(text):
            text = text.replace(other, "")
        if not _NUMBER.fullmatch(text) or text.count(self.decimal) > 1:
            raise ValueError(f"'{cell[:40]}' is not a number")
        if other in text:
            raise ValueError(f"'{cell[:40]}' lacks the decimal mark of the other values ({self.decimal})")
        if not math.isfinite(value := float(text.replace(",", "."))):
            raise ValueError(f"'{cell[:40]}' is too large")
        return value


def find_number_style(cells: Iterable[str]) -> NumberStyle | None:
    """None where every comma could as well set thousands apart, as in 1,234."""
    marked = [
        text for cell in cells if ("." in cell or "," in cell) and _NUMBER.fullmatch(text := _tidy(cell))
    ]
    with_comma = [text for text in marked if "," in text]
    if not with_comma:
        millions = any(x.count(".") > 1 for x in marked) and all(map(_MAYBE_GROUPS.fullmatch, marked))
        return NumberStyle(",", grouped=True) if millions else NumberStyle()
    telling = [max(".,", key=x.rfind) for x in marked if not _MAYBE_GROUPS.fullmatch(x)]
    telling += ["." for text in with_comma if text.count(",") > 1]
    if not telling:
        return None
    decimal = max(".,", key=telling.count)
    other = _OTHER_MARK[decimal]
    return NumberStyle(decimal, any(other in x and (decimal in x or x.count(other) > 1) for x in marked))


def points_may_group(columns: Iterable[list[str]]) -> bool:
    """Whether whole numbers may have been written as 999 and 1.000, which no other way of writing gives."""
    mixed = False
    for cells in columns:
        pointed = [cell for cell in cells if "." in cell]
        if not all(map(_MAYBE_GROUPS.fullmatch, pointed)):
            return False
        mixed = mixed or (len(pointed) > 2 and sum(cell != "0" for cell in cells if "." not in cell) > 2)
    return mixed


def _tidy(cell: str) -> str:
    text = cell.replace("−", "-").replace("–", "-")
    return re.sub(r"[^-+\d.,]", "", text) if _BLANK_GROUPS.fullmatch(text) else text
