"""An impedance spectrum: a table, a ZPlot file or MATLAB vectors. Columns are known by their names."""

import re
from pathlib import Path

import numpy as np

from processing.errors import ReadError
from processing.impedance.cole import Spectrum
from processing.stream import Samples
from storage.files import check_readable
from storage.text.small_table import read_number_rows

MOST_POINTS = 20_000

_Columns = dict[str, Samples]
# Tried in order on a name without its unit, in lower case and without blanks.
_ROLES = {
    "frequency": r"f|freq|frequency|frequenz|hz|hertz",
    "imaginary": r"z''|z\"|z\u2033|i|x|im|imag|imaginary|z_?(im|imag|i)|(im|imag|imaginary)_?z|reactance",
    "real": r"z'|z\u2032|r|re|real|z_?(re|real|r)|(re|real)_?z|resistance",
    "modulus": r"z|\|z\||z_?(mod|mag|abs)|mod|modulus|mag|magnitude|abs|impedance",
    "phase": r"ph|phi|phase|angle|theta|φ|θ|z_?(phz|phase)|phase_?z",
}
_UNIT = re.compile(r"(?i)[\s_(\[/]+([kmµμu]?)\s*(hz|ohms?|Ω|Ω|deg|degrees?|°|rad|radians?)[\s)\]]*$")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "m": 1e-3, "µ": 1e-6, "μ": 1e-6, "u": 1e-6}
_FORM = (
    "Give columns of hertz, real ohms and imaginary ohms, or name them as in 'Frequency (Hz)', 'Re', 'Im'."
)
_TAKEN_AS_MODULUS = (
    "Its two columns of numbers have no header, and were read as hertz and modulus. "
    "Real parts alone would give a wrong fit."
)


def read_spectrum(path: Path, name: str = "") -> Spectrum:
    check_readable(path)
    named, warnings = _matlab(path) if path.suffix.lower() == ".mat" else _table(path)
    columns = _by_role(path, named)
    hertz = columns["frequency"]
    if len(hertz) > MOST_POINTS:
        raise ReadError(
            f"{path.name} has over {MOST_POINTS} rows, too many for a spectrum. Is it a recording?"
        )
    ohms, has_phase = _ohms(path, columns)
    known = np.isfinite(hertz) & np.isfinite(ohms)
    if not known.all():
        warnings.append(f"{np.count_nonzero(~known)} rows with an empty cell were left out.")
    hertz, ohms = hertz[known], ohms[known]
    if np.any((hertz < 1e-9) | (hertz > 1e12) | (np.abs(ohms) < 1e-12) | (np.abs(ohms) > 1e18)):
        raise ReadError(
            f"{path.name} has a frequency or an impedance that is zero, or beyond belief. {_FORM}"
        )
    if np.count_nonzero(ohms.imag > 0) > 0.75 * len(ohms):
        ohms = ohms.conj()
        warnings.append("The imaginary part is positive, which no electrode gives, so it was read as −Im Z.")
    return Spectrum(name or path.stem, hertz, ohms, has_phase, tuple(warnings))


def _table(path: Path) -> tuple[list[tuple[str, Samples]], list[str]]:
    table = read_number_rows(path)
    values, names = list(table.values.T), table.names
    if table.above and table.above[0].upper().startswith("ZPLOT") and len(values) >= 6:
        names, values = [], [values[column] for column in (0, 4, 5)]  # Its header is not its last line.
    elif len(values) < 3 and table.words:
        # What is left of three columns would pass for hertz and modulus.
        raise ReadError(f"{path.name} has a column of text, such as '{table.words[0][:40]}'. {_FORM}")
    if not names and len(values) not in (2, 3):
        raise ReadError(f"{path.name} has {len(values)} columns and no header. {_FORM}")
    warnings = table.warnings + [_TAKEN_AS_MODULUS] * (not names and len(values) == 2)
    return list(zip(names or _bare(len(values)), values, strict=True)), warnings


def _matlab(path: Path) -> tuple[list[tuple[str, Samples]], list[str]]:
    from storage.readers.binary.mat_file import load_variables

    try:
        arrays = {name: np.squeeze(value) for name, value in load_variables(path).items()}
    except ValueError as error:
        raise ReadError(f"{path.name} is damaged ({error}). Save it again from MATLAB.") from None
    named = []
    for name, array in arrays.items():
        if array.dtype.kind == "c" and array.ndim == 1:
            named += [("real", array.real), ("imaginary", array.imag)]
        elif array.dtype.kind in "fiu" and array.ndim == 1:
            named.append((name, array.astype(float)))
        elif array.dtype.kind in "fiu" and array.ndim == 2 and array.shape[1] == 3 and len(arrays) == 1:
            named += list(zip(_bare(3), array.T.astype(float), strict=True))
    return named, []


def _bare(count: int) -> list[str]:
    return ["frequency", "modulus"] if count == 2 else ["frequency", "real", "imaginary"]


def _by_role(path: Path, named: list[tuple[str, Samples]]) -> _Columns:
    """In hertz, ohms and radians."""
    columns: _Columns = {}
    for name, values in named:
        unit = _UNIT.search(name)
        # A name such as real_ohm may have its unit again in a row below.
        word = re.sub(r"[\s_]part\b|[\s()]", "", _UNIT.sub("", _UNIT.sub("", name)).casefold())
        sign = -1 if word.startswith(("-", "−", "–")) else 1
        word = word.lstrip("-−–").replace("’", "'").replace("”", '"')
        role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, word)), None)
        if role in columns:
            raise ReadError(
                f"{path.name} has two columns for the {role}. Keep each spectrum in its own file."
            )
        if role == "phase":
            columns[role] = sign * _radians(values, unit[2].lower() if unit else "")
        elif role:
            columns[role] = sign * values * _PREFIXES.get(unit[1] if unit else "", np.nan)
    if "frequency" not in columns or len({len(values) for values in columns.values()}) > 1:
        names = ", ".join(name for name, _ in named[:12]) or "none"
        raise ReadError(f"{path.name} is no impedance spectrum: its columns are {names}. {_FORM}")
    return columns


def _radians(values: Samples, unit: str) -> Samples:
    """With no unit: an electrode whose phase stays within 1.6° is far rarer than a file in radians."""
    in_radians = unit.startswith("rad") if unit else np.nanmax(np.abs(values), initial=0) <= np.pi / 2
    return values if in_radians else np.radians(values)


def _ohms(path: Path, columns: _Columns) -> tuple[np.ndarray, bool]:
    if "real" in columns and "imaginary" in columns:
        return columns["real"] + 1j * columns["imaginary"], True
    if "modulus" not in columns:
        raise ReadError(f"{path.name} has frequencies, but no impedance that WetDry knows. {_FORM}")
    if np.any(columns["modulus"] < 0):
        raise ReadError(f"{path.name} has a negative modulus. {_FORM}")
    return columns["modulus"] * np.exp(1j * columns.get("phase", 0)), "phase" in columns
