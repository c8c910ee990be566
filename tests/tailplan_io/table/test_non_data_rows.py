"""Rows that are no data, cells that are empty, and labels written once for a group."""

import pytest

from folders import CASES
from tailplan.core.option_format import for_the_command_line
from tailplan_io import read_history
from tailplan_io.findings import Doubt
from tailplan_io.options import SalesOptions
from tailplan_io.pipeline import open_table
from tailplan_io.table.fill_down import fill_down

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def write(tmp_path):
    def write(text):
        """Take text with "/" between its lines, and "@1" for 1 January 2024."""
        path = tmp_path / "f.csv"
        path.write_text(text.replace("/", "\n").replace("@", "2024-01-0"), encoding="utf-8")
        return path

    return write


def table_of(path, *names):
    return open_table(path, SalesOptions(item=names))


def test_any_column_can_be_fetched(write):
    rows = [[f"{name}{i}" for i in range(30)] for name in "hab"]
    table = table_of(write("/".join(map(",".join, rows))), "h0")
    assert [list(table[i]) for i in (1, 29, 40)] == [["a1", "b1"], ["a29", "b29"], ["", ""]]
    assert table[20] is table[20]


@pytest.mark.parametrize(
    ("name", "options", "expected", "note"),
    [
        ("concat.csv", {}, [12, 15], "1 repeated header (line 3)"),
        ("footnote.csv", {}, [12, 15], "2 notes (from line 5)"),
        ("two_row_units.csv", {}, [12, 15], "1 second header (line 2)"),
        ("bare_blank_zero.csv", {"blank": "zero"}, [12, 0, 15, 0, 0, 19], "3 cells taken as zero"),
        ("blank_zero.csv", {"blank": "zero"}, [12, 0, 15, 0, 0, 19], "3 cells taken as zero"),
        ("dash_zero.csv", {"blank": "zero"}, [12, 0, 15], "1 cell taken as zero"),
        (
            "merged_group.csv",
            {"where": {"shop": "North"}},
            [12, 15, 19],
            "3 empty cells in column 'shop' took the label above",
        ),
    ],
)
def test_cases(name, options, expected, note):
    history = read_history(CASES / name, "demand", **options)
    assert history.values.tolist() == expected
    assert note in dict(history.notes).values()


@pytest.mark.parametrize(
    ("name", "expected", "warning"),
    [
        ("bare_blank_zero.csv", [12, 15, 19], "line 3: this line is empty.*3 lines.*blank='zero'"),
        ("two_row_years.csv", [12, 15, 19], "'2023' was read and not '2024'.*column='2024'"),
        ("autofilter.xlsx", [12, 400, 15, 410], "2 hidden rows.*where={'shop': 'North'}"),
    ],
)
def test_cases_with_a_warning(name, expected, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read_history(CASES / name, "demand").values.tolist() == expected


def test_the_advice_in_those_warnings_works():
    visible = read_history(CASES / "autofilter.xlsx", "demand", where={"shop": "North"})
    assert visible.values.tolist() == [12, 15]
    assert read_history(CASES / "two_row_years.csv", "2024").values.tolist() == [40, 41, 44]


@pytest.mark.parametrize("blank", [None, "zero"])
@pytest.mark.parametrize(
    "text",
    [
        "n//12//15//",
        "n/12/15///",
        "n//12/15",
        "n/12/15//Source: till",
        "n/12//n/15",
        "n/[kg]/12/15",
        "Sales North/d,n/@1,12/Sales South/d,n/@2,15",
        "Report/Year,2023/d,n/,pcs/@1,12/* estimated//Report/Year,2024/D,N/,pcs/@2,15",
        "d,n/TT.MM.JJJJ,Stück/@1,12/@2,15",
        "d,n/-,-/@1,12/@2,15/```",
        "d,n/,2023/@1,12/@2,15",
        "d,n/@1,12/@2,15/Quelle: Kasse, Filiale Nord",
        "d,n/@1,12/@2,15/Figures exclude the web shop,",
        "d,n/@1,12/@2,15//Exported,@9",
        "k,n/Rye,12/Bun,15/-----/(2 rows)",
        "k,n/Rye,12/Bun,15/注：暫定値,",
    ],
)
def test_lines_that_are_no_data(write, text, blank):
    assert read_history(write(text), "n", blank=blank).values.tolist() == [12, 15]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n//12////15//19", [12, 0, 15, 19]),
        ("12//15/19", [12, 0, 15, 19]),
        ("n/12//15//19", [12, 0, 15, 0, 19]),
        ("d,n/@1,12/@2,", [12, 0]),
        ("d,n/@1,/@2,12", [0, 12]),
        ("k,n/Rye,12/Whole wheat loaf,", [12, 0]),
        ("k;n/a;–/b; $ - /c;-,-/d;3", [0, 0, 0, 3]),
    ],
)
def test_blanks_as_zeros(write, text, expected):
    assert read_history(write(text), blank="zero").values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("d,n/@1,12/@2,", {}, "line 3.*empty.*blank='zero'.*Only if.*skip_invalid=True"),
        ("d,n/@1,-/@2,3", {}, "line 2.*blank='zero'.*Only if.*skip_invalid=True"),
        ("n,w/1,/2,1", {"weight": "w", "blank": "zero"}, "line 2.*'w' is empty"),
        ("d,n/@1,12/closed for works,/@2,15", {"blank": "zero"}, "line 3.*empty"),
        ("d,n,m/@1,12,1/d,m,n/@2,2,15", {"skip_invalid": True}, "line 3: a second header.*'n'"),
        ("d,n/@1,12/d,m,n/@2,2,15", {"skip_invalid": True}, "line 3: a second header.*'n'"),
        ("k,2023/a,12/k,2024/a,15", {"column": "2023"}, "line 3: a second header.*'2023'"),
        ("id,price,n/501,1.5,7/502,2.5,3/503,1.2,9", {"column": None}, "pass column='n'"),
        ("a,b/@1,@5/@2,@9", {"column": None}, "pass start='a', end='b'"),
    ],
)
def test_refusals(write, text, options, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        read_history(write(text), **{"column": "n", **options})


@pytest.mark.parametrize("cell", [">100", "50+", "≤ 5", "10-20"])
def test_bounds_are_not_to_be_skipped(write, cell):
    path = write(f"d,n/@1,12/@2,{cell}")
    with pytest.raises(ValueError, match="bias") as error:
        read_history(path, "n")
    assert "skip_invalid" not in str(error.value)
    with pytest.warns(UserWarning, match="bias"):
        read_history(path, "n", skip_invalid=True)


def test_advice_for_the_command_line():
    with for_the_command_line():
        with pytest.raises(ValueError, match=r"-p blank zero.*-p skip_invalid true"):
            read_history(CASES / "blank_zero.csv", "demand")
        with pytest.raises(ValueError, match=r"-p sheet 202\d"):
            read_history(CASES / "two_sheets.xlsx", "demand")


@pytest.mark.parametrize("names", [(), ("sku",)])
@pytest.mark.parametrize("periods", ["@1,@2,@3", "2022,2023,2024"])
def test_periods_as_headers(write, periods, names):
    table = table_of(write(f"Sales/sku,{periods}/A,1,2,3/B,4,5,6/sku,{periods}/C,7,8,9"), *names)
    assert (table.headers[0], list(table[3])) == ("sku", ["3", "6", "9"])


@pytest.mark.parametrize(
    ("text", "where", "expected"),
    [
        ("s,d,n/N,@1,12/,@2,15/,,27/S,@1,40/,@2,41/,,81", {"s": "N"}, [12, 15]),
        ("s,d,n/N,,/,@1,12/,@2,15/S,,/,@1,40/,@2,41", {"s": "N"}, [12, 15]),
        ("n,d,s/12,1,N/15,2,/19,3,/40,1,S/41,2,", {"s": "N"}, [12, 15, 19]),
        ("s,d,n/N,１,12/,２,15/S,１,40/,２,41/Total,6,108", {"s": "N"}, [12, 15]),
        ("d,s,n/@1,N,12/@2,,15/@1,S,40/@2,,41", {"s": "N"}, [12, 15]),
        ("r,s,d,n/E,a,1,5/,,2,6/,b,1,7/,,2,8/W,a,1,12/,,2,15", {"s": "a", "r": "W"}, [12, 15]),
        ("d,h,n/@1,New Year,12/@2,,15/@3,,19/@4,Fair,7/@5,,9", {"h": "New Year"}, [12]),
        ("h,d,n/x,@1,12/,@2,15/,@3,19/x,@4,7/,@5,9", {"h": "x"}, [12, 7]),
        ("s,d,n/N,1,12/,2,15/S,1,40/,2,41", {"s": None}, [15, 41]),
    ],
)
def test_labels_written_once(write, text, where, expected):
    assert read_history(write(text), "n", where=where).values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("s,d,n/N,@1,12/,@2,15/S,@3,40/,@4,41", [12], "line 3.*write the label on every row"),
        ("s,k,n/N,a,12/,b,15/S,b,40/,a,41", [12, 15], "took the label above"),
    ],
)
def test_labels_in_doubt(write, text, expected, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read_history(write(text), "n", where={"s": "N"}).values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("d,k,n/@1,a,1/,b,2/,,3/@2,c,1/,a,4", "11-22"),
        ("d,n/@1,12/@2,15/,27/@3,11/@4,14/,25", "12-34-"),
        ("d,k,n/@1,a,1/@1,b,2/,a,3/@2,a,1/@2,b,4", "11-22"),
    ],
)
def test_dates_written_once(write, text, days):
    table = fill_down(table_of(write(text), "d"), 0)
    assert "".join(cell[-1:] or "-" for cell in table[0]) == days
    assert not any(isinstance(finding, Doubt) for finding in table.findings)
