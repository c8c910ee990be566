"""Reading cells: dates in any language, the year's place, pending rows, numbers and yes or no."""

import datetime as dt
import subprocess
import sys

import numpy as np
import pytest
from babel.dates import format_date

from folders import CASES
from tailplan.core.option_format import for_the_command_line
from tailplan_io import read_history
from tailplan_io.cells.column import Column
from tailplan_io.cells.dates import is_date, month_number
from tailplan_io.cells.numbers import is_number, number_readings, truth
from tailplan_io.cells.text import Stored, text_of_cell
from tailplan_io.columns.days import read_days, undated
from tailplan_io.options import SalesOptions
from tailplan_io.pipeline import open_table
from tailplan_io.report import notes_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DATES = {"start": "start", "end": "end"}


@pytest.fixture
def write(tmp_path):
    def write(*lines):
        (tmp_path / "f.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "f.csv"

    return write


@pytest.fixture
def waits(write):
    return lambda *rows, **options: read_history(write("start;end", *rows), **DATES, **options)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("months_de.csv", DATES, [62, 153]),
        ("months_fr.csv", DATES, [62, 92]),
        ("dates_ja.csv", DATES, [62]),
        ("dates_sas.csv", DATES, [62]),
        ("dates_yymmdd.csv", {**DATES, "dayfirst": "year"}, [62, 70, 78]),
        ("dates_9999.csv", {**DATES, "as_of": "2024-04-03"}, [62, 456, 33]),
        ("pending_word.csv", {**DATES, "as_of": "2024-04-03"}, [62, 456, 425, 397, 33]),
        ("sap_minus.csv", {"column": "Menge"}, [1200, -15, 19]),
        (
            "de_thousands_with_period.csv",
            {"column": "Menge", "decimal": ","},
            [980, 1250, 1100, 875],
        ),
    ],
)
def test_cases(name, options, expected):
    assert read_history(CASES / name, **options).values.tolist() == expected


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("dates_yymmdd.csv", DATES, "ambiguous.*-p dayfirst year if it is 2024-01-03"),
        ("dates_9999.csv", DATES, "'9999-12-31'.*pending.*-p as_of"),
        ("pending_word.csv", {**DATES, "skip_invalid": True}, r"'pending'.*3 rows.*-p as_of"),
        ("de_thousands_with_period.csv", {"column": "Menge"}, "ambiguous.*-p decimal ,"),
        ("en_thousands_with_list.tsv", {"column": "demand"}, r"ambiguous.*-p decimal \."),
    ],
)
def test_cases_that_need_an_option(name, options, message):
    with for_the_command_line(), pytest.raises(ValueError, match=f"(?s){message}") as error:
        read_history(CASES / name, **options)
    assert "skip_invalid" not in str(error.value)


LOCALES = (
    "de de_AT fr es pt it nl ca pl cs hr ru uk bg hu fi sv da lt lv el tr he ar hi ja ko zh vi"
)


@pytest.mark.parametrize("locale", LOCALES.split())
@pytest.mark.parametrize("style", ["medium", "long", "full"])
def test_dates_as_each_language_writes_them(waits, locale, style):
    rng = np.random.default_rng(0)
    starts = [dt.date(2021, month, int(rng.integers(1, 29))) for month in range(1, 13)]
    days = rng.integers(1, 400, 12).tolist()
    rows = (
        ";".join(format_date(start + dt.timedelta(n), style, locale) for n in (0, wait))
        for start, wait in zip(starts, days, strict=True)
    )
    assert waits(*rows).values.tolist() == days


@pytest.mark.parametrize(
    ("start", "hours"),
    [
        ("15-Mrz-20", 0),
        ("15MAR20", 0),
        ("Mar15,2020", 0),
        ("15th of March 2020", 0),
        ("So, 15.03.2020", 0),
        ("mar. 15 mars 2020", 0),
        ("20年3月15日(日)", 0),
        ("١٥/٠٣/٢٠٢٠", 0),
        ("15MAR2020:18:00:00", 18),
        ("15MAR20:18:00:00.000", 18),
        ("15.3.2020 klo 18.00", 18),
        ("15. März 2020 um 18:00 Uhr", 18),
        ("15 de março de 2020 18:00 hs.", 18),
        ("15/03/2020 18h00", 18),
        ("15/03/2020 6:00 p. m.", 18),
        ("15-MAR-20 06.00.00.000000 PM", 18),
        ("2020-03-15-18.00.00.000000", 18),
        ("20200315T180000Z", 18),
        ("2020-03-15 오후 6:00:00", 18),
        ("2020-03-15 오후 12:00:00", 12),
        ("2020/3/15 上午12:00", 0),
        ("2020年3月15日 6時00分", 6),
        ("Sun Mar 15 2020 19:00:00 GMT+0100 (Central European Time)", 18),
    ],
)
def test_further_spellings(waits, start, hours):
    assert waits(f"{start};2020-03-20").values.tolist() == [5 - hours / 24]


@pytest.mark.parametrize(
    "text",
    ["Week 12 2024", "6 x 33", "1 x 2 x 30", "Jan 2024", "14.30", "A-1-2-2024x", "-1-2-24"],
)
def test_other_text_is_no_date(text):
    assert not is_date(text)


def test_a_misspelt_month_is_not_read_in_some_small_language(waits):
    with pytest.raises(ValueError, match="'3 Tob 2024' in column 'end' is not a date"):
        waits("3 Jan 2024;3 Feb 2024", "3 Mar 2024;3 Tob 2024")


def test_the_other_months_settle_the_language(waits):
    assert waits("1 października 2023;2 listopada 2023").values.tolist() == [32]
    assert waits("1. rujna 2023.;2. listopada 2023.").values.tolist() == [31]
    with pytest.raises(ValueError, match=r"'2 listopada 2023'.*differs between languages"):
        waits("2023-01-01;2023-01-02", "2023-01-01;2 listopada 2023", skip_invalid=True)


def test_month_number():
    months = {"janv.": 1, "FEVRIER": 2, "Mär": 3, "mai": 5, "Ağu": 8, "сен": 9, "12月": 12}
    assert {word: month_number(word) for word in months} == months
    assert not any(map(month_number, ["lip", "Avg", "Mean", "MIN", "Sum", "", "3"]))


def test_ordinary_cells_load_no_languages():
    code = """
import sys
from tailplan_io.cells.dates import is_date
from tailplan_io.cells.languages import vocabulary
from tailplan_io.cells.numbers import is_number
for cell in "2024-01-03 10:00", "3.1.2024", "Rye bread 500 g", "6 x 33", "12 kg", "ABC def":
    is_date(cell), is_number(cell)
print("babel" in sys.modules, is_date("Wed, 3 Jan 2024"), vocabulary.cache_info().currsize)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False True 1\n"


def test_days_as_written(write):
    rows = "01/02/2024 23:30-05:00;1", "13/02/2024 00:10 CET;1", "soon;1", "01/02/0224;1"
    options = SalesOptions(column="n", date="day")
    table = open_table(write("day;n", *rows, "14/02/2024;1"), options)
    days, findings = read_days(table, 0, options)
    table = table.with_findings(findings)
    assert days[:2].tolist() == [dt.date(2024, 2, day).toordinal() for day in (1, 13)]
    assert (notes_of(table)["Dates"], table.kept.all()) == ("day first", True)
    table = table.with_findings(undated(table, 0, days))
    assert table.kept.tolist() == [True, True, False, False, True]


def _short_years(seed, form, size):
    rng = np.random.default_rng(seed)
    first, span = dt.date(int(rng.integers(2012, 2022)), 1, 1), rng.choice([60, 365, 1000])
    starts = [first + dt.timedelta(int(n)) for n in rng.integers(0, span, size)]
    days = rng.integers(5, 300, size).tolist()
    pairs = zip(starts, days, strict=True)
    return [f"{start:{form}};{start + dt.timedelta(n):{form}}" for start, n in pairs], days


@pytest.mark.parametrize("form", ["%d.%m.%y", "%m/%d/%y", "%d-%m-%y", "%d-%b-%y"])
def test_a_short_year_is_usually_last(waits, form):
    for seed in range(15):
        rows, days = _short_years(seed, form, 8)
        assert waits(*rows).values.tolist() == days


@pytest.mark.parametrize("form", ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d"])
def test_a_short_year_that_is_first_is_never_misread(waits, form):
    for seed in range(15):
        rows, days = _short_years(seed, form, 8)
        assert waits(*rows, dayfirst="year").values.tolist() == days
        try:
            assert waits(*rows).values.tolist() == days
        except ValueError as error:
            assert "dayfirst='year'" in str(error)


@pytest.mark.parametrize("day", [1, 15, 24])
def test_monthly_dates_keep_their_year_last(waits, day):
    rows = [f"{day:02}.{m:02}.{y};{day:02}.{m:02}.{y + 1}" for y in (21, 22) for m in range(1, 13)]
    assert set(waits(*rows).values) == {365}


def test_one_row_with_the_year_first_is_doubted(waits):
    with pytest.warns(UserWarning, match="may be first.*dayfirst='year'"):
        waits("24-01-03;24-03-05")
    assert waits("98-01-03;98-03-05").values.tolist() == [61]


MARKS = "pending|Open|offen|en cours|NULL|n/a|#N/A|NaT|-|?|0|0000-00-00|00.00.0000|00000000"
SENTINELS = (
    "9999-12-31 23:59:59|12/31/9999|99991231|9999-99-99|31-Dec-9999|31.12.99|2099-12-31|2999-01-01"
    "|4712-12-31|1900-01-01|1899-12-30|00/01/1900|0001-01-01T00:00:00|1970-01-01|00:00:00"
)


@pytest.mark.parametrize("mark", f"{MARKS}|{SENTINELS}".split("|"))
def test_stand_ins_are_pending(waits, mark):
    rows = "13.01.2020;23.01.2020", f"15.01.2020;{mark}"
    history = waits(*rows, as_of="2020-01-31", skip_invalid=True)
    assert (history.values.tolist(), history.pending.tolist()) == ([10, 16], [False, True])
    assert mark in dict(history.notes)["Taken as pending"]
    with pytest.raises(ValueError, match=r"(?s)still pending.*as_of="):
        waits(*rows, skip_invalid=True)


@pytest.mark.parametrize(
    "slip",
    [
        "2020-02-30",
        "2O20-02-03",
        "2202-12-31",
        "9020-02-03",
        "1999-12-31",
        "#REF!",
        "#######",
        "43900",
    ],
)
def test_slips_are_not_pending(waits, slip):
    with pytest.raises(ValueError, match="line 3"):
        waits("2020-01-13;2020-01-23", f"2020-01-15;{slip}", as_of="2020-12-31")


def test_a_round_date_may_be_a_real_end(waits):
    assert waits("1969-12-01;1970-01-01", "01.12.99;31.12.99").values.tolist() == [31, 30]


@pytest.mark.parametrize("word", ["withdrawn", "elutasítva"])
def test_a_word_that_may_be_an_outcome_is_named(waits, word):
    rows = "2020-01-13;2020-01-23", f"2020-01-15;{word}", "2020-01-15;pending"
    with pytest.warns(UserWarning, match=rf"status='end', refused=\['{word}'\]"):
        waits(*rows, as_of="2020-12-31")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("15-", -15),
        ("1.200,50-", -1200.5),
        ("15,5- EUR", -15.5),
        ("15,5 € -", -15.5),
        ("12,-", 12),
        ("CHF 12.–", 12),
        ("SEK 1 200", 1200),
        ("12 PLN", 12),
        ("₴12", 12),
        ("MX$12", 12),
        ("1200円", 1200),
        ("١٬٢٠٠٫٥", 1200.5),
        ("१ २००", 1200),
    ],
)
def test_numbers(write, cell, value):
    assert read_history(write("k;n", f"a;{cell}"), "n").values.tolist() == [value]


@pytest.mark.parametrize(
    "cell",
    ["12 kg", "5%", "12 ALL", "12 KGS", "12 PCS", "TOP 10", "SEK12", "50¢", "-5-", "1-2", "²"],
)
def test_other_text_is_no_number(cell):
    assert not is_number(cell)


def test_a_column_reads_as_its_cells_do():
    cells = ["12", 1.5, "", "1,234", "x", "007", "１２", "-3", "9" * 400, "12", "2,5"]
    np.testing.assert_array_equal(
        Column.of(cells).numbers.T, [number_readings(text_of_cell(x)) for x in cells]
    )


@pytest.mark.parametrize(
    "others",
    [
        ("10.2024", "11.2024"),
        ("2024.1", "2024.2"),
        ("08.30", "14.15"),
        ("9.30", "14.15"),
        ("1.2", "1.10"),
    ],
)
def test_lookalikes_do_not_settle_the_decimal_mark(write, others):
    with pytest.raises(ValueError, match="ambiguous"):
        read_history(write("k;n", f"{others[0]};980", f"{others[1]};1.250"), "n")
    with pytest.raises((ValueError, UserWarning), match="ambiguous"):
        read_history(write("k;n", f"{others[0]};1.100", f"{others[1]};1.250"), "n")


@pytest.mark.parametrize("separator", ";\t")
@pytest.mark.parametrize("prices", [("2,50", "13,99"), ("0,75", "3"), ("2,5 €", "1,2 €")])
@pytest.mark.parametrize(("cell", "value"), [("1.250", 1250), ("1,250", 1.25)])
def test_prices_settle_the_decimal_mark(write, separator, prices, cell, value):
    rows = ("price", "n"), (prices[0], "2"), (prices[1], cell)
    assert read_history(write(*map(separator.join, rows)), "n").values.tolist() == [2, value]


def test_truth():
    assert all(truth(cell) is True for cell in ["TRUE", " Ja", "oui", "X", Stored("1.0"), "да"])
    assert all(truth(cell) is False for cell in ["FALSCH", "n", "0", "0.00", "Não"])
    assert all(truth(cell) is None for cell in ["", "2", "1,000", "maybe", "n/a"])
