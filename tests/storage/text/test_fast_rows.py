"""The fast parser gives exactly what the plain one does, or declines."""

import random
from dataclasses import replace

import numpy as np
import pytest

from storage.text import decoding
from storage.text.cells import NumberStyle
from storage.text.decoding import Block, line_blocks
from storage.text.fast_rows import parse_quickly
from storage.text.plain_rows import RowPlan, parse_plainly

ODD = [
    *(
        "",
        " ",
        "-",
        ".",
        "-.",
        "5.",
        ".5",
        "-0",
        "+3",
        "--3",
        "3-",
        "1.2.3",
        "1..2",
        "1 2",
        " 4",
        "4 ",
        "  4",
    ),
    *(
        "1e3",
        "1e999",
        "nan",
        "NaN",
        "inf",
        "n/a",
        "0x1F",
        "1_0",
        "x",
        "−3",
        "٣",
        "/",
        ":",
        "\0",
        "\x0c",
        "#",
        "%",
    ),
    *(
        '"5"',
        '""',
        '"',
        'a"b"',
        '"a,b"',
        '" 5"',
        "1,5",
        "1;5",
        "1\t5",
        "\n",
        "12345678.1234567",
        "1234567.1234567.1",
    ),
    *("9007199254740993", "0." + "3" * 70, "1." + "2" * 70 + ".3"),
]


def random_block(rng, separator, decimal, odd_share):
    form = rng.choice(["{:.0f}", "{:.1f}", "{:.3f}", "{:.7f}", "{:.5g}", "{!r}", "{:.18e}"])

    def cell():
        number = form.format(rng.gauss(0, 10 ** rng.randrange(-2, 7))).replace(".", decimal)
        return rng.choice(ODD) if rng.random() < odd_share else number

    notes = ["", " ", "tone", "Tür"] if separator != " " else ["tone"]
    lines = [
        separator.join([cell(), cell(), cell(), cell(), rng.choice(notes)]) for _ in range(rng.randint(1, 6))
    ]
    return Block("\n".join(lines).encode() + b"\n", 1, 1.0)


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")])
@pytest.mark.parametrize("odd_share", [0, 0.04, 0.3])
def test_both_parsers_agree_to_the_last_bit(separator, decimal, odd_share):
    rng, accepted = random.Random(0), 0
    plan = RowPlan(separator, NumberStyle(decimal), 5, 4, (3, 0, 1), (4,))
    for _ in range(300):
        block = random_block(rng, separator, decimal, odd_share)
        if quick := parse_quickly(block, plan):
            plain, accepted = parse_plainly(block, plan), accepted + 1
            assert (quick.notes, quick.fault) == (plain.notes, plain.fault), block
            np.testing.assert_array_equal(quick.values, plain.values, err_msg=str(block), strict=True)
    assert accepted >= (300 if odd_share == 0 else 10)


def test_both_parsers_agree_with_python():
    cells = [f"{x:.{n % 9}f}" for n, x in enumerate(np.random.default_rng(0).normal(0, 3000, 4000))]
    block = Block("".join(f"{a},{b}\n" for a, b in zip(cells[::2], cells[1::2], strict=True)).encode(), 1, 1)
    for parse in (parse_quickly, parse_plainly):
        assert parse(block, RowPlan(",", NumberStyle(), 2, 2, (0, 1))).values.ravel().tolist() == list(
            map(float, cells)
        )


def test_a_skimmed_block_has_a_number_in_every_cell():
    plan = RowPlan(",", NumberStyle(), 3, 3, (0, 1, 2))
    for cell in ODD:
        for padding in range(1, 70, 3):  # Moves the cell across the 64 characters that are checked at once.
            block = Block(
                f"1.5,-2,3\n1,{'7' * (padding % 9 + 1)},3\n".encode() * (padding // 9)
                + f"4,{cell},{padding}\n".encode(),
                1,
                1,
            )
            if parse_quickly(block, replace(plan, numbers=(0, 2), skim=True)):
                plain = parse_plainly(block, plan)
                assert not plain.fault and np.isfinite(plain.values).all(), cell
    assert parse_quickly(Block(b"1.5,-2.25,3\n" * 50, 1, 1), replace(plan, numbers=(0, 2), skim=True))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("size", [7, 8, 9, 64])
def test_lines_and_their_numbers_do_not_depend_on_where_blocks_end(tmp_path, monkeypatch, encoding, size):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", size)
    (path := tmp_path / "a.txt").write_bytes("".join(f"{n} µV\r\n" for n in range(1, 40)).encode(encoding))
    blocks = list(line_blocks(path))
    assert b"".join(block.content for block in blocks).decode() == "".join(f"{n} µV\n" for n in range(1, 40))
    assert all(int(block.content.split()[0]) == block.first_line for block in blocks)
