import csv
import math

import pytest

from processing.sheet import Grid, Number
from storage.exports.tables import write_grids


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def test_numbers_are_whole_and_a_missing_one_is_blank(tmp_path):
    grid = Grid("", ("µV", "a", "b"), ((Number(-1 / 3, 1), Number(None), Number(math.nan)),))
    write_grids(tmp_path / "t.csv", [grid])
    assert rows_of(tmp_path / "t.csv") == [["µV", "a", "b"], ["-0.333333333333333", "", ""]]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("text", ["=1+1", " +cmd", "-2+3", "@SUM(1)", "a;=1", "a\t=1", 'a;"=1', "a\n=1"])
def test_no_cell_is_a_formula_however_a_spreadsheet_splits_it(tmp_path, text, delimiter):
    write_grids(tmp_path / "t.csv", [Grid(text, ("x", text), ((text, text),))] * 2)
    cells = [cell.strip() for row in rows_of(tmp_path / "t.csv", delimiter) for cell in row]
    assert cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_simulated_tables_say_so(tmp_path):
    write_grids(tmp_path / "t.csv", [Grid("", ("x",), ((Number(1),),))], simulated=True)
    assert rows_of(tmp_path / "t.csv")[-1] == ["SIMULATED DATA: no person was recorded."]
