"""Electrode labels, and where on the head they are."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

_ALIASES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8", "m1": "a1", "m2": "a2"}
_TYPE_PREFIX = re.compile(r"^(eeg|eog|ecg|ekg|emg|exg)[ _:]+(?=\S)", re.IGNORECASE)

_ROWS = ("Fp", "AF", "F", "FC", "C", "CP", "P", "PO", "O")
_TEMPORAL_ROWS = {"FC": "FT", "C": "T", "CP": "TP"}
_RING_RADIUS = 0.8  # Fpz, T7 and Oz, on a head whose nasion is at radius 1


def short_label(label: str) -> str:
    """`EEG O1-Pz` as `O1`: without type prefix, reference or padding."""
    bare = _TYPE_PREFIX.sub("", label.strip())
    return re.split(r"[-:]", bare, maxsplit=1)[0].strip(" .") or bare


@lru_cache(maxsize=4096)
def site_key(label: str) -> str:
    """What all spellings of one site share."""
    key = short_label(label).casefold()
    return _ALIASES.get(key, key)


def matching_columns(wanted: str, labels: Sequence[str]) -> list[int]:
    """The labels that `wanted` means, by the strictest rule that finds any."""

    def whole(label: str) -> str:
        return _TYPE_PREFIX.sub("", label.strip()).strip(" .").casefold()

    found = [i for i, label in enumerate(labels) if label == wanted]
    found = found or [i for i, label in enumerate(labels) if whole(label) == whole(wanted)]
    # One who types a reference, as in [O1-Cz], must not be given O1-Pz.
    if found or whole(wanted) != short_label(wanted).casefold():
        return found
    return [i for i, label in enumerate(labels) if site_key(label) == site_key(wanted)]


def position(label: str) -> tuple[float, float] | None:
    """A 10-10 site seen from above: x to the right ear, y to the nose, the nasion at radius 1."""
    return _POSITIONS.get(site_key(label))


def neighbours(label: str) -> tuple[list[str], list[str]]:
    """The 10-10 sites next to a site: those left and right of it, and those before and behind it."""
    if site_key(label) not in _PLACES:
        return [], []
    row, column = _PLACES[site_key(label)]
    beside = [_GRID.get((row, column + step)) for step in (-1, 1)]
    in_line = [_GRID.get((row + step, column)) for step in (-1, 1)]
    return sorted(filter(None, beside)), list(filter(None, in_line))


def _name(row: str, column: int) -> str:
    """Columns count outwards from the midline, and are negative on the left."""
    if column == 0:
        return f"{row}z"
    prefix = _TEMPORAL_ROWS.get(row, row) if abs(column) >= 4 else row
    return f"{prefix}{2 * column if column > 0 else -2 * column - 1}"


def _point(row: int, column: int) -> tuple[float, float]:
    angle = math.radians(18 * (row + 1))
    ring_x, ring_y = _RING_RADIUS * math.sin(angle), _RING_RADIUS * math.cos(angle)
    middle_y = _RING_RADIUS * (4 - row) / 4
    outward = abs(column) if _ROWS[row] in ("Fp", "O") else abs(column) / 4
    if outward > 1:
        return math.copysign(ring_x, column) / _RING_RADIUS, ring_y / _RING_RADIUS
    return math.copysign(ring_x * outward, column), middle_y + (ring_y - middle_y) * outward**2


_GRID = {
    (index, column): _name(row, column)
    for index, row in enumerate(_ROWS)
    for column in (range(-1, 2) if row in ("Fp", "O") else range(-5, 6))
}
_PLACES = {name.casefold(): place for place, name in _GRID.items()}
_POSITIONS = {key: _point(*place) for key, place in _PLACES.items()}
_POSITIONS |= {"a1": (-1.12, -0.08), "a2": (1.12, -0.08), "iz": (0.0, -1.0), "nz": (0.0, 1.0)}
