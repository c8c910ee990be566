"""``where``: codes, dates, yes and no, and ranges."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from folders import CASES
from tailplan_io import read_history

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAYS = "31/12/2023|01/01/2024|01/02/2024 09:30|31/03/2024 23:59|01/04/2024"


@pytest.fixture
def kept(tmp_path):
    """Return the places of the cells, given between bars, that a wanted value keeps."""

    def kept(cells, wanted, **options):
        rows = (f"{cell};{place};shop\n" for place, cell in enumerate(cells.split("|")))
        (tmp_path / "f.csv").write_text("k;n;s\n" + "".join(rows), encoding="utf-8")
        return read_history(tmp_path / "f.csv", "n", where={"k": wanted}, **options).values.tolist()

    return kept


@pytest.mark.parametrize(
    ("name", "where", "expected"),
    [
        ("sku_zero.csv", {"sku": "0012"}, [12, 15]),
        ("sku_zero.csv", {"sku": "12"}, [400]),
        ("sku_zero.csv", {"sku": "1.10"}, [7]),
        ("sku_zero.csv", {"sku": "1.1"}, [8]),
        ("where_date.csv", {"date": "2024-01-31"}, [12]),
        ("where_date.csv", {"date": dt.date(2024, 2, 1)}, [15]),
        ("bool_where.csv", {"closed": 0}, [12, 15]),
        ("bool_where.csv", {"closed": "0"}, [12, 15]),
    ],
)
def test_cases(name, where, expected):
    assert read_history(CASES / name, "demand", where=where).values.tolist() == expected


@pytest.mark.parametrize(
    ("cells", "wanted", "expected"),
    [
        ("0|0.0|1", "0", [0, 1]),
        ("2.50|3.00", "2.5", [0]),
        ("1|2|12", "01", [0]),
        ("0012|12|13", 12, [0, 1]),
        ("WAHR|FALSCH|n/a", False, [1]),
        ("yes|no|No", "0", [1, 2]),
        ("1|0|0", "true", [0]),
        ("||x", 0, [0, 1]),
        ("x|y|x", "x", [0, 2]),
        ("no|ne|da", "no", [0]),
        (DAYS, "1 Feb 2024", [2]),
        (DAYS, "01/02/2024", [2]),
        (DAYS, pd.Timestamp("2024-03-31"), [3]),
        (DAYS, dt.datetime(2024, 2, 1, 9, 30), [2]),
        (DAYS, "2024-01-01..2024-03-31", [1, 2, 3]),
        (DAYS, "01.02.2024 .. 31.03.2024", [2, 3]),
        (DAYS, "20240101..20240331", [1, 2, 3]),
        (DAYS, "..2023-12-31", [0]),
        (DAYS, ">2024-03-31", [4]),
        (DAYS, "<2024-02-01 09:30", [0, 1]),
        (DAYS, ">=2024-01-01 & <2024-03-31", [1, 2]),
        (DAYS, slice(dt.date(2024, 3, 31), None), [3, 4]),
        (DAYS, ["..2023-12-31", "2024-04-01"], [0, 4]),
        ("20231231|20240101", slice("2024-01-01", None), [1]),
        ("-3|9,5|10|1.200", "10..", [2, 3]),
        ("-3|9,5|10|1.200", "-5..9.5", [0, 1]),
        ("-3|9,5|10|1.200", ">1.000", [3]),
        ("1|2|2.5|3", slice(2, 3), [1, 2, 3]),
        ("1|2|2.5|3", range(1, 3), [0, 1]),
        ("1|2|2.5|3", range(2, 10**12), [1, 3]),
        ("1|2|2.5|3", (1, 3), [0, 3]),
        ("1|2|2.5|3", (1, slice(2.5, np.inf)), [0, 2, 3]),
        ("1|2|3", "2 & >=2", [1]),
        ("<5|3|5..9|7", ["<5", "5..9"], [0, 2]),
        ("A & B|A", "a & b", [0]),
        ("1||7", [">5", None], [1, 2]),
    ],
)
def test_matches(kept, cells, wanted, expected):
    assert kept(cells, wanted) == expected


def test_ranges_agree_with_plain_comparison(kept):
    rng = np.random.default_rng(0)
    days = [dt.date(2023, 1, 1) + dt.timedelta(int(n)) for n in rng.integers(0, 500, 40)]
    for form in "%m/%d/%Y", "%d.%m.%y", "%Y-%m-%dT23:30-05:00", "%d %B %Y":
        low, high = sorted(rng.choice(days, 2))
        expected = [place for place, day in enumerate(days) if low <= day <= high]
        assert kept("|".join(f"{day:{form}}" for day in days), f"{low}..{high}") == expected


@pytest.mark.parametrize(
    ("cells", "wanted", "expected", "warning"),
    [
        ("1|many|7|n/a", ">5", [2], "line 3: 'many'.*cannot be compared.*2 rows"),
        ("2024-01-01|2024-02-30", "2024-01-01..", [0], "line 3.*cannot be compared"),
        ("1.1|1.10|1.2", "1.1", [0], "'1.10'.*another code"),
    ],
)
def test_no_row_vanishes_in_silence(kept, cells, wanted, expected, warning):
    with pytest.warns(UserWarning, match=warning):
        assert kept(cells, wanted) == expected


@pytest.mark.parametrize(
    ("cells", "wanted", "message"),
    [
        ("12|13", "0012", "matches no row"),
        ("N|S|E", 0, "matches no row"),
        ("01/02/2024|02/01/2024", "2024-02-01", "ambiguous.*dayfirst="),
        ("2024-01-02|2024-02-01", "01/02/2024", "in where is ambiguous.*dayfirst="),
        ("5|2000", ">1,000", "in where is ambiguous.*decimal="),
        (DAYS, "2024-01..2024-03", "whole dates"),
        (DAYS, ">=2024", "whole dates"),
        ("1|2", slice(1, 5, 2), "where must give"),
    ],
)
def test_refusals(kept, cells, wanted, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        kept(cells, wanted)
