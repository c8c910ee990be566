"""The columns found by position against Python's ``csv`` module, and against the row-by-row way."""

import csv
import io

import numpy as np
import pytest

from tailplan_io.formats import quotes, tokenizer
from tailplan_io.formats.files import read_grids
from tailplan_io.formats.quotes import PADDING, TextLines, split_rows, well_formed
from tailplan_io.options import Options

CELLS = [
    "",
    " ",
    "7",
    "12.5",
    "Rye",
    "Süß",
    "パン",
    "a,b",
    "a;b",
    '12" pie',
    '""',
    "x" * 47,
    "\xa0",
]


def rows_of(body):
    by_column = zip(*map(body.column, range(body.widths.max())), strict=True)
    rows = [list(cells[:width]) for cells, width in zip(by_column, body.widths, strict=True)]
    assert rows == list(map(body.row, body.lines))
    return rows


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """Let rows and quotes straddle the blocks."""
    monkeypatch.setattr(tokenizer, "_BLOCK", 37)
    monkeypatch.setattr(tokenizer, "_BATCH", 5)
    monkeypatch.setattr(quotes, "_BLOCK", 3)


@pytest.mark.parametrize("seed", range(12))
def test_what_the_csv_module_writes_is_read_back(seed, tmp_path):
    rng, separator, text = np.random.default_rng(seed), ",;\t"[seed % 3], io.StringIO()
    choices = CELLS + ["two\nlines", "y" * 49] * (seed % 4 // 2)
    rows = [rng.choice(choices, rng.integers(1, 6)).tolist() for _ in range(60)]
    csv.writer(text, delimiter=separator, quoting=seed % 2).writerows(rows)
    (tmp_path / "f.csv").write_text(text.getvalue(), "utf-8", newline="")
    [grid] = (x for x in read_grids(tmp_path / "f.csv", Options()) if x.separator == separator)
    expected = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
    assert [[cell.strip() for cell in row] for row in rows_of(grid.body(1, 0, 0))] == expected


@pytest.mark.parametrize("separator", ",|")
@pytest.mark.parametrize("seed", range(10))
def test_stray_quotes_give_the_same_rows_either_way(seed, separator):
    pieces = np.random.default_rng(seed).choice(
        ['"', '"', separator, separator, "\n", "a", "1"], 400
    )
    lines = TextLines("".join([*pieces, "\n"]).encode() + bytes(PADDING))
    body = tokenizer.tokenize(well_formed(lines, separator, 1, 3), separator, 1, 0)
    by_position = list(zip(body.lines, rows_of(body), strict=True))
    assert by_position == list(split_rows(lines, separator, 1, 3))


def test_cells_whose_hashes_collide_stay_apart(monkeypatch):
    monkeypatch.setattr(tokenizer, "_MULTIPLIER", np.uint64(0))
    lines = TextLines(b"Sourdough loaf\nSourdough roll\nSourdough loaf\n" + bytes(PADDING))
    column = tokenizer.tokenize(lines, ",", 1, 0).column(0)
    assert (column.texts, column.codes.tolist()) == (
        ["Sourdough loaf", "Sourdough roll"],
        [0, 1, 0],
    )
