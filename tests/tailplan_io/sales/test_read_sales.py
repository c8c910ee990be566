"""``read_sales``: layouts, periods, absent days, returns, sold-out periods and features."""

import datetime as dt
import warnings
from collections import Counter

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tailplan as tp
from folders import CASES
from tailplan.project import DATA

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
MONDAY = dt.date(2025, 3, 3)


def day(offset):
    return MONDAY + dt.timedelta(int(offset))


def daily(offsets, units=lambda i: 5 + i % 4):
    return "date,units\n" + "".join(f"{day(i)},{units(i)}\n" for i in offsets)


@pytest.fixture
def read(tmp_path):
    def read(text, *args, **options):
        (tmp_path / "f.csv").write_text(text, "utf-8")
        return tp.read_sales(tmp_path / "f.csv", *args, **options)

    return read


def by_item(sales):
    return {item: rows["demand"].tolist() for item, rows in sales.groupby("item")}


@pytest.mark.parametrize("seed", range(12))
def test_lines_add_up_as_a_plain_count_does(read, seed):
    rng, period = np.random.default_rng(seed), ("day", "week", "month")[seed % 3]
    first = dt.date(2024, 1, 1)  # a Monday, and 30 June is a Sunday
    lines = [(first + dt.timedelta(i), "Tea", 1) for i in range(182)]
    lines += [
        (
            first + dt.timedelta(int(i)),
            str(rng.choice(["007", "7", "Rye, dark"])),
            int(rng.integers(1, 9)),
        )
        for i in rng.integers(20, 182, 150)
    ]
    start = {
        "day": lambda d: d,
        "week": lambda d: d - dt.timedelta(d.weekday()),
        "month": lambda d: d.replace(day=1),
    }[period]
    totals = Counter()
    for when, item, units in lines:
        totals[start(when), item] += units
    expected = {
        (when, item): totals[when, item]
        for when, _ in totals
        for item in {item for began, item in totals if began <= when}
    }
    spelling = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y %H:%M", "%d %b %Y"][seed % 4]
    text = "".join(
        f'{d:{spelling}};"{i}";{u}\n' for d, i, u in rng.permutation(np.array(lines, object))
    )
    sales = read(f"Tag;Ware;Menge\n{text}", "menge", date="tag", item="ware", period=period)
    assert list(sales) == ["date", "item", "demand", "sold_out"]
    assert sales["date"].is_monotonic_increasing
    assert {(r.date.date(), r.item): r.demand for r in sales.itertuples()} == expected
    assert len(sales) == len(expected)


def test_the_three_layouts_agree(read):
    long = read("d,i,n\n2025-03-03,A,1\n2025-03-03,B,4\n2025-03-04,A,2\n2025-03-04,B,0\n", item="i")
    wide = read("d,A,B\n2025-03-03,1,4\n2025-03-04,2,0\n", ["A", "B"], date="d")
    rows = read("i,2025-03-04,2025-03-03,Total\nA,2,1,3\nB,0,4,4\n", item="i")
    pd.testing.assert_frame_equal(long, wide)
    pd.testing.assert_frame_equal(long, rows)


@pytest.mark.parametrize(
    ("headers", "dates"),
    [
        ("wk1,wk2,wk3", [1, 2, 3]),
        ("W0,W1,W2", [1, 2, 3]),
        ("KW 51,KW 52,KW 1", [1, 2, 3]),
        ("Jan,Feb,Mär", [1, 2, 3]),
        ("Spring,Summer,Autumn", [1, 2, 3]),
        ("2021,2022,2023", [1, 2, 3]),
        ("Mar 01,Mar 02,Mar 03", [1, 2, 3]),
        ("Jan 2024,Feb 2024,Mar 2024", ["2024-01-01", "2024-02-01", "2024-03-01"]),
        ("2024-11,2024-12,2025-01", ["2024-11-01", "2024-12-01", "2025-01-01"]),
        ("2024-W01,2024-W02,2024-W03", ["2024-01-01", "2024-01-08", "2024-01-15"]),
        ("12/01/2024,13/01/2024,14/01/2024", ["2024-01-12", "2024-01-13", "2024-01-14"]),
    ],
)
def test_a_row_per_item(read, headers, dates):
    text = f"code,name,{headers},Total,MIN\n0012,Rye,5,9,4,18,4\n12,Tea,7,1,3,11,1\n"
    sales = read(text, item="code")
    assert by_item(sales) == {"0012": [5, 9, 4], "12": [7, 1, 3]}
    assert sales["date"].astype(str).unique().tolist() == list(map(str, dates))


def test_of_two_runs_of_columns_the_periods_are_taken(read):
    text = "P,W0,W1,W2,MAX,Normalized 0,Normalized 1,Normalized 2\nP1,4,8,6,8,0,1,0.5\n"
    assert by_item(read(text, item="P")) == {"P1": [4, 8, 6]}
    assert by_item(read(text, ["W1", "W2"], item="P")) == {"P1": [8, 6]}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("i,price,stock,Mon,Tue,Wed,Thu,Fri\nA,2.5,40,5,9,4,3,8\n", {"item": "i"}),
        ("i,prix,lun,mar,mer,jeu,ven\nA,2.5,5,9,4,3,8\n", {"item": "i"}),
        ("i,w1,w10,w11,w2,w3\nA,5,3,8,9,4\n", {"item": "i"}),
        (",w1,w2,w3,w4,w5\nA,5,9,4,3,8\n", {}),
        (
            "i,25/01/09,25/01/10,25/01/11,25/01/12,25/01/13\nA,5,9,4,3,8\n",
            {"item": "i", "dayfirst": "year"},
        ),
    ],
)
def test_headers_of_periods(read, text, options):
    assert by_item(read(text, **options)) == {"A": [5, 9, 4, 3, 8]}


def test_a_pivot_table_with_its_grand_totals(tmp_path):
    book, units = openpyxl.Workbook(), np.random.default_rng(0).poisson(20, (3, 6))
    book.active.append(["Sum of Qty", "Column Labels"])
    book.active.append(["Row Labels", *map(day, range(6)), "Grand Total"])
    for name, row in zip([*"ABC", "Grand Total"], [*units, units.sum(axis=0)], strict=True):
        book.active.append([name, *row.tolist(), int(row.sum())])
    book.save(tmp_path / "f.xlsx")
    with pytest.warns(UserWarning, match="row 6: 'Grand Total'.*left out"):
        sales = tp.read_sales(tmp_path / "f.xlsx", item="Row Labels")
    assert by_item(sales) == dict(zip("ABC", units.tolist(), strict=True))


def test_numbered_periods_in_lines(read):
    text = "i,week,n\nA,1,5\nA,2,9\nA,4,4\nB,2,1\nB,3,3\n"
    assert by_item(read(text, item="i")) == {"A": [5, 9, 0, 4], "B": [1, 3, 0]}
    with pytest.warns(UserWarning, match="no column of dates.*date="):
        read(text.replace("week", "hét"), "n", item="i")
    with pytest.warns(UserWarning, match="not added up by month"):
        read(text, item="i", period="month")


@pytest.mark.parametrize(
    ("text", "dates"),
    [
        ("Year,Month,n 2023,12,5 2024,1,9", ["2023-12-01", "2024-01-01"]),
        ("Jahr,Monat,n 2023,Dezember,5 2024,Januar,9", ["2023-12-01", "2024-01-01"]),
        ("year,week,n 2023,52,5 2024,1,9", ["2023-12-25", "2024-01-01"]),
        ("day,month,year,n 31,12,2023,5 1,1,2024,9", ["2023-12-31", "2024-01-01"]),
        (",n 2024-01-02,9 2024-01-01,5", ["2024-01-01", "2024-01-02"]),
        ("2024-01-01,2 2024-01-01,3 2024-01-02,9", ["2024-01-01", "2024-01-02"]),
        ("d,n ,kg 2024-01-01,5 2024-01-02,9", ["2024-01-01", "2024-01-02"]),
    ],
)
def test_dates_that_are_split_or_have_no_header(read, text, dates):
    sales = read(text.replace(" ", "\n"))
    assert (sales["date"].astype(str).tolist(), sales["demand"].tolist()) == (dates, [5, 9])


def test_each_months_last_working_day_is_a_month(read):
    ends = pd.date_range("2024", periods=8, freq="BME")
    sales = read("d,n\n" + "".join(f"{end:%Y-%m-%d},{end.day}\n" for end in ends))
    assert (sales.attrs["period"], len(sales)) == ("month", 8)


def test_an_accent_is_the_same_however_it_is_stored(read):
    text = "d,i,n\n2025-03-03,Caf\u00e9,1\n2025-03-03,Cafe\u0301,2\n"
    assert by_item(read(text, item="i")) == {"Café": [3]}


def test_a_slip_that_was_cancelled_is_named(read):
    with pytest.warns(UserWarning, match="line 12 undoes an outsized sale of 8,000"):
        read(daily(range(9)) + f"{day(8)},8000\n{day(8)},-8000\n")


def test_blank_cells_in_a_wide_table(read):
    text = "sku,w1,w2,w3,w4\nA,,,3,4\nB,5,,7,2\n"
    with pytest.raises(ValueError, match=r"(?s)line 3.*blank='zero'"):
        read(text, item="sku")
    assert by_item(read(text, item="sku", blank="zero")) == {"A": [0, 0, 3, 4], "B": [5, 0, 7, 2]}
    with pytest.warns(UserWarning, match="skipped"):
        assert by_item(read(text, item="sku", skip_invalid=True)) == {"A": [3, 4], "B": [5, 7, 2]}


def test_items_are_text_and_several_headers_join(read, tmp_path):
    text = "d,shop,sku,n\n2025-03-03,N,0012,1\n2025-03-03,N,12,2\n2025-03-03,S,1.10,3\n"
    assert read(text, "n", item=["shop", "sku"])["item"].tolist() == [
        "N / 0012",
        "N / 12",
        "S / 1.10",
    ]
    book = openpyxl.Workbook()
    for row in ["d", "sku", "n"], [MONDAY, 4101, 2], [dt.datetime(2025, 3, 3, 23, 59), 4101, 3]:
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    assert by_item(tp.read_sales(tmp_path / "f.xlsx", "n", item="sku")) == {"4101": [5]}


def test_a_day_is_the_shops_own(read):
    text = "t,n\n2025-03-03T23:30:00-08:00,1\n2025-03-04T00:10:00+09:00,2\n"
    assert read(text)["date"].dt.day.tolist() == [3, 4]


def test_absent_days():
    path = CASES / "absent_days.csv"
    with pytest.warns(UserWarning, match="20 of 30 days.*absent='zero'.*absent='closed'"):
        assert len(tp.read_sales(path, "units", date="day")) == 10
    assert len(tp.read_sales(path, "units", date="day", absent="closed")) == 10
    zeros = tp.read_sales(path, "units", date="day", absent="zero")["demand"]
    assert (len(zeros), zeros.sum()) == (30, 67)


@pytest.mark.parametrize("closed", [{6}, {5, 6}, {0}])
def test_a_regular_closing_day_is_no_absence(read, closed):
    days = [i for i in range(42) if i % 7 not in closed]
    assert len(read(daily(days))) == len(days)
    assert len(read(daily(days), period="week")) == 6
    with pytest.warns(UserWarning, match=r"1 of \d+ days, apart from regular.*2025-03-12"):
        read(daily(i for i in days if i != 9))


def test_unfinished_periods_are_left_out(read):
    weeks = read(daily(range(2, 24), lambda i: 1), period="week")
    assert (weeks["date"].dt.day.tolist(), weeks["demand"].tolist()) == ([10, 17], [7, 7])
    assert weeks.attrs["notes"]["Unfinished"].count("the week of") == 2
    assert read(daily(range(70), lambda i: 1), period="month")["demand"].tolist() == [30]
    with pytest.raises(ValueError, match="no whole month"):
        read(daily(range(20)), period="month")


def test_an_export_made_at_noon_has_an_unfinished_day(read):
    lines = [f"{day(i)} {hour}:15,1\n" for i in range(10) for hour in range(8, 18)]
    assert read("t,n\n" + "".join(lines), "n")["demand"].tolist() == [10] * 10
    assert read("t,n\n" + "".join(lines[:-6]), "n")["demand"].tolist() == [10] * 9


@pytest.mark.parametrize(
    ("cells", "period"),
    [
        ("2024-01-07 2024-01-14 2024-01-21 2024-01-28", "week"),
        ("2024-01-31 2024-02-29 2024-03-31 2024-04-30", "month"),
        ("01.2024 02.2024 03.2024 04.2024", "month"),
        ("202411 202412 202413 202414", "week"),
        ("Nov-23 Dec-23 Jan-24 Feb-24", "month"),
        ("2020 2021 2022 2023", "period"),
    ],
)
def test_rows_that_are_already_weeks_or_months(read, cells, period):
    text = "when;n\n" + "".join(
        f"{c};{n}\n" for c, n in zip(cells.split(), (5, 9, 4, 7), strict=True)
    )
    for asked in {"day", period} - {"period"}:
        sales = read(text, "n", date="when", period=asked)
        assert (sales["demand"].tolist(), sales.attrs["period"]) == ([5, 9, 4, 7], period)


def test_returns_are_left_out_and_counted(read):
    text = (
        "d,i,n\n2025-03-03,A,5\n2025-03-03,A,-2\n2025-03-03,B,-1\n2025-03-04,A,-4\n2025-03-05,B,6\n"
    )
    with pytest.warns(UserWarning, match="3 negative lines.*7 in all.*line 3"):
        assert by_item(read(text + "2025-03-05,A,1\n", "n", item="i")) == {"A": [5, 0, 1], "B": [6]}


def test_a_skipped_day_is_unknown_and_not_zero(read):
    text = "d,i,n\n2025-03-03,A,5\n2025-03-04,A,?\n2025-03-04,B,2\n2025-03-05,A,3\n"
    with pytest.warns(UserWarning, match="skipped 1"):
        assert by_item(read(text, "n", item="i", skip_invalid=True)) == {"A": [5, 3], "B": [2, 0]}


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({"what": "Rye"}, [3, 0, 4, 6]),
        ({"what": "Rye", "rain": 0}, [3, 0, 6]),
        ({"what": "Rye", "d": "..2025-03-05"}, [3, 0, 4]),
        ({"what": "Rye", "offer": 0}, [3, 0, 4]),
        ({"rain": 0}, [4, 2, 7]),
    ],
)
def test_where_picks_lines_or_days(read, where, expected):
    rows = [
        "3,Rye,0,0,1",
        "3,Rye,0,0,2",
        "3,Tea,0,0,1",
        "4,Tea,0,0,2",
        "5,Rye,1,0,4",
        "5,Tea,1,0,1",
    ]
    text = "".join(f"2025-03-0{row}\n" for row in [*rows, "6,Rye,0,1,6", "6,Tea,0,0,1"])
    assert read(f"d,what,rain,offer,n\n{text}", "n", where=where)["demand"].tolist() == expected


def test_one_shop_keeps_its_own_closing_day(read):
    rows = [
        f"{day(i)},{s},{3 + i % 5}\n" for i in range(35) for s in "NS" if (s, i % 7) != ("N", 0)
    ]
    assert read("d,shop,n\n" + "".join(rows), "n", where={"shop": "N"})["demand"].min() == 3


@pytest.mark.parametrize("options", [{"stock": "stocked"}, {"stock": 20}, {"sold_out": "sold_out"}])
def test_sold_out(options):
    sales = tp.read_sales(CASES / "sold_out.csv", "sold", date="day", **options)
    assert sales["sold_out"].tolist() == (sales["demand"] == 20).tolist()
    assert sales["sold_out"].sum() == 15


def test_stock_may_be_a_days_or_a_weeks(read):
    def weeks(stock, units):
        text = "".join(f"{day(i)},{units(i)},{stock}\n" * 2 for i in range(14))
        return read(f"d,n,s\n{text}", "n", stock="s", period="week")["sold_out"].tolist()

    assert weeks(8, lambda i: 4 if i == 9 else 3) == [False, True]
    assert weeks(42, lambda i: 2 + (i < 7)) == [True, False]
    with pytest.warns(UserWarning, match="exceed the stock.*left over"):
        weeks(1, lambda i: 3)


def test_features_are_never_missing(read):
    text = (
        "d;i;n;Holiday;price;sky\n2025-03-03;A;1;;2,5;sun\n2025-03-03;B;1;;4,5;sun\n"
        "2025-03-04;B;2;x;4;rain\n2025-03-06;A;3;;3;sun\n"
    )
    sales = read(text, "n", item="i", features=["holiday", "price", "sky"], absent="zero")
    own = sales[sales["item"] == "A"]
    assert own["holiday"].tolist() == [0, 1, 0, 0]
    assert own["price"].tolist() == [2.5, 2.5, 2.5, 3]
    assert own["sky"].tolist() == ["sun", "rain", "rain", "sun"]
    assert not sales.isna().any(axis=None)


def test_totals_and_copies_are_noticed(read):
    with pytest.warns(UserWarning, match=r"line 6.*total.*left out"):
        assert read(daily(range(4)) + "Total,26\n")["demand"].tolist() == [5, 6, 7, 8]
    with pytest.warns(UserWarning, match="line 22: this row repeats"):
        read(daily([*range(20), 18, 19], lambda i: 10 + i * 7 % 11))
    with pytest.warns(UserWarning, match="comes round again"):
        read("week,n\n1,5\n2,7\n3,9\n1,4\n2,8\n", "n", date="week")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("d,n\n2025-03-03,1\n", {"period": "year"}, "period must be"),
        ("d,n\n2025-03-03,1\n", {"absent": 0}, "absent must be"),
        ("d,n\n2025-03-03,1\n", {"column": "n", "count_rows": True}, "not both"),
        ("d,n\n2025-03-03,1\n", {"column": "n", "item": "N"}, "two options"),
        ("d,n\n2025-03-03,1\n", {"stock": -1}, "stock must be positive"),
        ("d,n\n2025-03-03,1\n", {"date": "day"}, "no column 'day'"),
        ("d,n,demand\n2025-03-03,1,2\n", {"features": ["demand"]}, "cannot be called"),
        ("d,n,s\n2025-03-03,1,20\n", {"column": "n", "sold_out": "s"}, "neither yes.*stock='s'"),
        ("d,e,n\n2025-03-03,2025-03-04,1\n", {}, "several columns of dates.*date='d'"),
        ("d,item\n2025-03-03,Rye\n", {}, "date='d', count_rows=True"),
        ("d,bon\n2025-03-03,17\n", {}, "identifier.*count_rows=True"),
        ("d,n\n01/02/2025,1\n02/02/2025,1\n", {}, "ambiguous.*dayfirst"),
        ("i,01/02/2025,02/02/2025\nA,1,2\n", {"item": "i"}, "ambiguous.*dayfirst"),
        ("d,n\n2025-03-03,1\nsoon,2\n2025-03-04,5\n", {"date": "d"}, "line 3.*not a date"),
        ("d,n\n", {}, "no data below"),
        ("d,n\n2025-03-03,-1\n", {}, "every line is negative"),
        ("d,a,b\n2025-03-03,1,\n2025-03-04,2,\n", {"column": ["a", "b"]}, "'b' is empty"),
        ("i,W0,W1,W2,MAX\nA,1,2,4,4\n", {}, "each row is an item.*item='i'"),
        ("i,01-Mar,02-Mar,03-Mar\nA,1,2,4\n", {}, "each row is an item.*item='i'"),
        ("i,2025-03-03,2025-03-04,2025-03-05\nA,1973,2,4\n", {}, "item='i'"),
        ("DayOfWeek,d,Sales,Open\n1,2025-03-03,52,1\n", {}, "column='Sales'"),
        ("d,Sales,Quantity\n2025-03-03,52.5,3\n", {}, "column='Quantity'"),
        ("d,n\n2025-01,1\n2025-02,2\n", {"period": "week"}, "cannot be cut"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        read(text, **options)


def test_the_restaurant_as_a_column_per_item():
    path = DATA / "restaurant_demand.csv"
    with warnings.catch_warnings(action="error"):
        sales = tp.read_sales(path, ["fish", "steak"], where={"is_closed": 0}, absent="zero")
    assert (
        by_item(sales)["steak"]
        == tp.read_sample(path, "steak", where={"is_closed": 0}).values.tolist()
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Хлеб"]),
        ("cp1253", ["Ψωμί"]),
        ("cp932", ["パン"]),
        ("cp1250", ["Bułka", "Pączek"]),
    ],
)
def test_names_are_never_garbled_in_silence(tmp_path, encoding, names):
    path = tmp_path / "f.csv"
    path.write_text("d,i,n\n" + "".join(f"2025-03-03,{name},2\n" for name in names), encoding)
    with pytest.warns(UserWarning, match="a guess.*encoding="):
        tp.read_sales(path, "n", item="i")
    assert tp.read_sales(path, "n", item="i", encoding=encoding)["item"].tolist() == names


def test_a_merged_item_code_belongs_to_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in ["sku", "d", "n"], [4101, day(0), 2], [None, day(1), 3], [77, day(1), 9]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "f.xlsx")
    assert by_item(tp.read_sales(tmp_path / "f.xlsx", "n", item="sku")) == {
        "4101": [2, 3],
        "77": [9],
    }
