"""Summary rows: found by their arithmetic and their look, and not found in clean files."""

import datetime as dt
import re
import warnings

import numpy as np
import pytest

from folders import CASES
from tailplan_io import read_history

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
ITEMS = ["Rye", "Dim Sum", "7up", "Bun", "Total", "Whole wheat loaf", "Tea"]


def day(number):
    return str(dt.date(2024, 1, 1) + dt.timedelta(int(number)))


@pytest.fixture
def write(tmp_path):
    def write(rows):
        """Take a list of rows, or text with " / " between its lines. "@1" is a date."""
        lines = (
            rows.split(" / ") if isinstance(rows, str) else [",".join(map(str, r)) for r in rows]
        )
        path = tmp_path / "f.csv"
        path.write_text("\n".join(lines).replace("@", "2024-01-0"), encoding="utf-8")
        return path

    return write


def details(path, column="n", **options):
    """Return what is left once the file has been refused, and then read with skip_invalid."""
    with pytest.raises(ValueError, match=r"(?s)(line|row) \d+: .*totals row.*skip_invalid=True"):
        read_history(path, column, **options)
    with pytest.warns(UserWarning, match="skipped"):
        return read_history(path, column, skip_invalid=True, **options).values.tolist()


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("subtotals_de_excel.csv", "Menge", [12, 15, 19, 11, 14, 20]),
        ("subtotals_unlabelled.csv", "demand", [12, 15, 19, 11, 14, 20]),
        ("pivot_compact.xlsx", None, [12, 15, 19, 11, 14, 20]),
        ("total_top.csv", "demand", [12, 15, 19, 22]),
        ("footer_avg.csv", "demand", [12, 15, 19, 22]),
    ],
)
def test_cases(name, column, expected):
    assert details(CASES / name, column) == expected


@pytest.mark.parametrize("skip", [False, True])
def test_average_as_a_category(skip):
    history = read_history(CASES / "category_average.csv", "demand", skip_invalid=skip)
    assert history.values.tolist() == [12, 15, 19, 11]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "k,n / 一月,12 / 一月,15 / 一月合計,27 / 二月,11 / 二月,24 / 二月合計,35 / 総計,62",
            [12, 15, 11, 24],
        ),
        ("d,n / @1,12.4 / @2,15.3 / @3,19.1 / ,47", [12.4, 15.3, 19.1]),
        ("d,n / @1,112 / @2,115 / @3,119 / Razem,347", [112, 115, 119]),
        ("d,n / @1,12 / @2,-3 / @3,19 / Razem,28", [12, -3, 19]),
        ("d,n / @1,12 / @2,15 / 2024-01,27 / 2024-02-01,9 / 2024-02,9", [12, 15, 9]),
        ("d,n / Alle,46 / @1,12 / @2,15 / @3,19 / Ø,15.33", [12, 15, 19]),
        (
            "w,n / 1,12 / 2,15 / 3,19 / 4,22 / Moy.,17 / Méd.,17 / Nb,4 / Mini,12 / É-t,4.40",
            [12, 15, 19, 22],
        ),
        (
            "k,n / Rye,12 / Bun,15 / Tea,19 / Pie,23 / Σ,69 / Keskiarvo,17.25 / Suurin,23",
            [12, 15, 19, 23],
        ),
        ("s,k,n / N,a,12 / N,b,16 / S,a,41 / S,b,41 / Total,a,53 / Total,b,57", [12, 16, 41, 41]),
        (
            "k,n / A,12 / A,15 / A,19 / A snitt,15.33 / B,11 / B,14 / B,24 / B snitt,16.33",
            [12, 15, 19, 11, 14, 24],
        ),
        ("k,n / Mon,12 / Tue,15 / Wed,19 / Average,15.3", [12, 15, 19]),
        ("d,k,n / @1,a,3 / @1,b,4 / @1,,7 / @2,a,2 / @2,b,1 / @2,,3", [3, 4, 2, 1]),
        ("d,k,n / @1,a,13 / @2,a,12 / @1,b,24 / @2,b,31 / @1,,37 / @2,,43", [13, 12, 24, 31]),
        ("d,n / @1,12 / @2,15 / Total,99", [12, 15]),
        ("d,k,n / @1,a,12 / @1,b,16 / @1,Total,28 / @2,a,9", [12, 16, 9]),
    ],
)
def test_summaries(write, text, expected):
    assert details(write(text)) == expected


def test_totals_of_the_rows_that_where_keeps(write):
    rows = [(day(i // 2), "NS"[i % 2], n) for i, n in enumerate([12, 40, 15, 41, 19, 47])]
    path = write([("d", "shop", "n"), *rows, ("Kaikki", "N", 46), ("Kaikki", "S", 128)])
    assert details(path, where={"shop": "N"}) == [12, 15, 19]
    assert details(path) == [12, 40, 15, 41, 19, 47]
    assert read_history(path, "n", where={"d": "Kaikki"}).values.tolist() == [46, 128]


def report(rng, style, above, nested):
    """Return the rows of a report with subtotals, and the values that are none."""
    rows, values, scale = [], [], rng.choice([8, 40, 3000])

    def close(part, name, total):
        labels = {
            "blank": ("", ""),
            "word": (f"{name} yhteensä", ""),
            "item": (part[-1][0], "Kaikki"),
        }
        row = (*labels[style], total)
        return [row, *part] if above else [*part, row]

    for quarter in range(3):
        block, first = [], len(values)
        for month in range(rng.integers(2, 4)):
            group = (1 + rng.poisson(scale, rng.integers(1, 6))).tolist()
            date = day(100 * quarter + 31 * month)
            part = [(date, "abcde"[i], n) for i, n in enumerate(group)]
            block += close(part, "ABC"[month], sum(group))
            values += group
        rows += close(block, "Q", sum(values[first:])) if nested else block
    return [("d", "k", "n"), *close(rows, "Vuosi", sum(values))], values


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("above", [False, True])
@pytest.mark.parametrize("style", ["blank", "word", "item"])
def test_reports_with_subtotals(write, style, above, nested):
    rng = np.random.default_rng(0)
    for _ in range(3):
        rows, values = report(rng, style, above, nested)
        assert details(write(rows)) == values


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("n / 12 / 15 / 19 / 46 / 11 / 14 / 20 / 45", 5),
        ("k,n / A,12 / A Итог,12 / B,11 / B,24 / B Итог,35 / C,9 / C,31 / C,4 / C Итог,44", 3),
        ("k,n / a,12 / b,15 / c,19 / d,22 / Avg,17 / Max,22", 6),
        ("d,n / @1,12 / ,12 / @2,15 / ,15 / @3,19 / ,19", 3),
        ("n / 46 / 12 / 15 / 19", 2),
        ("k,n / Rye,12 / Bun,15 / Tea,19 / Yhteensä,46", 5),
        ("d,n / @1,12 / @2,15 / @3,19 / Plan,500", 5),
        ("d,n / @1,3 / @2,4 / ,7", 4),
        ("k,n / a,12 / b,15 / Subtotal,31 / c,11 / d,14", 4),
    ],
)
def test_doubtful_rows_are_kept_with_a_warning(write, text, line):
    with pytest.warns(UserWarning, match=f"line {line}: this may be a totals row"):
        history = read_history(write(text), "n", skip_invalid=True)
    assert len(history.values) == text.count(" / ")


@pytest.mark.parametrize(
    "text",
    [
        "d,n / @1,3 / @2,4 / @3,7",
        "n / 1 / 2 / 3 / 6",
        "n / 1 / 1 / 2 / 1 / 2 / 3",
        "n / 12 / 12 / 15 / 15 / 19 / 19",
        "k,n / Rye,5 / Total,3 / Bun,8",
        "k,n / Rye,5 / Bun,8 / Total,5",
        "k,n / Rye,5 / Bun,8 / Dim Sum,6",
        "d,k,n / @1,Rye,5 / @1,Total,9 / @2,Rye,4 / @2,Total,6",
        "d,sky,n / 1,good,12 / 2,average,15 / 3,bad,18 / 4,average,15",
    ],
)
def test_accidents_and_names_are_data(write, text):
    expected = [float(re.split("[, ]", line)[-1]) for line in text.split(" / ")[1:]]
    assert read_history(write(text), "n").values.tolist() == expected


DRAWS = {
    "till": lambda rng, n: rng.geometric(0.6, n),
    "sparse": lambda rng, n: rng.poisson(3, n) * (rng.random(n) < 0.3),
    "small": lambda rng, n: rng.poisson(4, n),
    "daily": lambda rng, n: rng.negative_binomial(4, 0.15, n),
    "packs": lambda rng, n: 50 * rng.geometric(0.4, n),
    "skewed": lambda rng, n: rng.lognormal(4, 1, n).round(1),
}
SHAPES = {
    "bare": lambda rng, i: (),
    "dates": lambda rng, i: (day(i),),
    "weekdays": lambda rng, i: (WEEKDAYS[i % 7],),
    "items": lambda rng, i: (day(i // 3), rng.choice(ITEMS)),
    "remarks": lambda rng, i: (i + 1, rng.choice(["", "", "", "rain", "fair 2"])),
}


def alarms(write, rng, shape, draw, size):
    """Return what is said about one clean file."""
    rows = [(*SHAPES[shape](rng, i), n) for i, n in enumerate(DRAWS[draw](rng, size))]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_history(write([(*"ab"[: len(rows[0]) - 1], "n"), *rows]), "n", skip_invalid=True)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("shape", SHAPES)
def test_clean_files_get_no_warning(write, shape):
    rng = np.random.default_rng(1)
    for draw in DRAWS:
        for size in 10, 20, 60, 300:
            assert alarms(write, rng, shape, draw, size) == []
