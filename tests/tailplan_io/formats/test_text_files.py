"""Reading numbers from text files: encodings, layouts, quotes, totals, filters and options."""

import subprocess
import sys

import numpy as np
import pytest

from tailplan.project import DATA
from tailplan_io import read_history, read_sample
from tailplan_io.formats import delimited, files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        path = tmp_path / "f.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_history(path, *args, **options)

    return read


def test_shipped_data():
    reviews = read_sample(DATA / "fda_review_months.csv", "months", weight="approvals")
    assert reviews.weights.sum() == 1426
    steak = read_history(DATA / "restaurant_demand.csv", "steak", where={"is_closed": 0})
    assert (steak.rows, steak.filtered, steak.label) == (765, 5, "steak")
    assert steak.values[:3].tolist() == [36, 30, 16]
    assert steak.weights is None


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_separators_and_encodings(read, separator, encoding):
    text = "Café,Qté €\r\nCrème,3\r\nThé,9\r\nCrème,1.5\r\n".replace(",", separator)
    history = read(text.encode(encoding), "qté €", where={"café": "crème"})
    assert history.values.tolist() == [3, 1.5]


def test_mixed_encodings(read):
    content = "shop,n\nCafé,1\n".encode() + "Café,2\n".encode("cp1252")
    assert read(content, "n", where={"shop": "Café"}).values.tolist() == [1, 2]


def test_account_of_what_was_read(read):
    history = read("Übersicht\n\nTag; Menge \nMo;1,5\nDi;2\n".encode("cp1252"))
    assert (history.source, history.label, history.rows) == ("f.csv", "Menge", 2)
    assert history.notes == (
        ("Format", "semicolon-separated, Windows-1252"),
        ("Header", "line 3"),
        ("Numbers", "decimal comma"),
    )


@pytest.mark.parametrize("column", [None, "demand"])
@pytest.mark.parametrize(
    "text",
    [
        "demand\n12\n7.5",
        "demand\r12\r7,5\r",
        '"demand"\n"12"\n"7,5"\n',
        "Sales by day\n\ndemand\n12,0\n7,5\n",
        "Demand\n\nday,demand\nMon,12\n\n,\n   \nTue,7.5\n",
        "Demand,\nday,demand\nMon,12\nTue,7.5\n",
        "Exported,2024-01-31\n\nday,demand\nMon,12\nTue,7.5\n",
        "sep=;\nday;demand\nMon;12\nTue;7,5\n",
        "day, time;demand\nMon, am;12,0\nTue, pm;7,5\n",
        ' day ,  DEMAND\u00a0\n Mon , 12 \n "Tue, late" , 7.5\n',
        "day,demand,\nMon,12,\nTue,7.5,\n",
        "day,demand\nMon,12,\nTue,7.5,\n",
        "day,demand\nMon,12,\nTue,7.5\n",
        "day,demand,\nMon,12,a remark\nTue,7.5,\n",
        ",demand\n0,12\n1,7.5\n",
        'note,demand\n"one,\n""two""",12\nTotal knee system,7.5\n',
        'demand,note\n12,"rain, then\nsun, wind, and hail"\n7.5,\n',
        'demand,note\n12,"open\n7.5,5 inches"\n',
    ],
)
def test_layouts(read, text, column):
    assert read(text, column).values.tolist() == [12, 7.5]


@pytest.mark.parametrize("text", ["12\n7.5\n", "12\n7,5\n", "Mon,12\nTue,7.5\n", "a;12\nb;7,5\n"])
def test_no_header(read, text):
    history = read(text)
    assert (history.values.tolist(), history.label) == ([12, 7.5], "values")


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("1,5\n2,25\n", [1.5, 2.25], "decimal=','"),
        ("demand\nclosed\n3\n4\n", [3, 4], "line 2: 'closed' was taken as the header"),
        ("day,n,note\nMon,3\nTue,4,x\n", [3, 4], "line 2: this row has fewer cells"),
        ("n\n10\n20\n35\n65\n", [10, 20, 35, 65], "line 5: this may be a totals row"),
        ("a,n\nx,10\ny,20\nTotal 2023,90\n", [10, 20, 90], "line 4: this may be a totals row"),
    ],
)
def test_doubts_are_voiced(read, text, expected, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(text).values.tolist() == expected


@pytest.mark.parametrize("values", [[1, 2, 3], [5, 5], [0, 0, 0, 0], [0, 0, 4, 4]])
def test_small_sums_are_not_totals(read, values):
    assert read("\n".join(map(str, values))).values.tolist() == values


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1.234", "1.000.000"], [1234, 1e6]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1.234,5", "1\u202f000", "2'000"], [1234.5, 1000, 2000]),
        (["12,34,567", "1e3", ".5", "+2."], [1234567, 1000, 0.5, 2]),
        (["$1,200.50", "-$3", "$-4", "5 €", "CHF 6"], [1200.5, -3, -4, 5, 6]),
        (["−7", "(8)", "１２"], [-7, -8, 12]),
    ],
)
def test_spellings_of_numbers(read, cells, expected):
    assert read("k;n\n" + "".join(f"x;{cell}\n" for cell in cells), "n").values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("n\n1,234\n", {"decimal": "."}, 1234),
        ("n\n1,234\n", {"decimal": ","}, 1.234),
        ("k,n\na,1.234\n", {}, 1.234),
        ("k;n\na;1,234\nb;2,5\n", {"where": {"k": "a"}}, 1.234),
        ("n;price\n1.234;2,5\n", {}, 1234),
        ("k;n\na;1,5\nb;2.5\n", {"where": {"k": "a"}}, 1.5),
    ],
)
def test_what_settles_the_decimal_mark(read, text, options, expected):
    assert read(text, "n", **options).values.tolist() == [expected]


@pytest.mark.parametrize(
    "cell", ["n/a", "NaN", "inf", "1e999", "12 kg", "5%", "1_000", "1.23.4", "--5", "#DIV/0!", "$"]
)
@pytest.mark.parametrize("head", ["", "n\n", "n\n1\n"])
def test_unreadable_cells(read, head, cell):
    line = head.count("\n") + 1
    with pytest.raises(ValueError, match=rf"f\.csv, line {line}: .*not a.*\n.*skip_invalid"):
        read(f"{head}{cell}\n2\n3\n")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("k,n\n", {}, "no data"),
        ('k,n\n"a\nb",1\n\nc,\n', {}, "line 5: the cell in column 'n' is empty"),
        ("n\n2024-01-31\n", {}, "is a date.*start="),
        ("n\n1,234\n900\n", {}, "line 2: '1,234'.*ambiguous.*decimal="),
        ('k,n\na,"1,234"\n', {}, "ambiguous"),
        ("k;n\na;1.234\n", {"skip_invalid": True}, "ambiguous"),
        ("n;k\n1,234;2,5\n7;text\n", {}, "ambiguous"),
        ("n\n1,5\n2.5\n", {}, "'2.5' on line 3.*'1,5' on line 2.*decimal="),
        ("n\n1,5\n2.5\n", {"decimal": "."}, "line 2.*not a number with a decimal point"),
        ("k,n\na,5\nb,1,234\n", {}, "line 3.*3 cells where 2"),
        ("k,n\na,1,234\nb,2,345\n", {}, "line 2.*3 cells"),
        ("k,n,note\na,5,\nb,1,234,\n", {}, "line 3.*4 cells"),
        ("k,n,note\na,1,234,\nb,2,345,\n", {}, "line 2.*4 cells"),
        ("k,n,note\na,5\nb,6\nc,1,234\n", {}, "line 4.*wrong column"),
        ("k,n,\na,5,\nb,1,234\n", {}, "line 3.*wrong column"),
        ("k,m,n,note\na,1,2,\nb, c,3,4,\n", {}, "line 3.*5 cells"),
        ("n,k\n5,a\n1,234,a\n", {"where": {"k": "a"}}, "line 3.*3 cells"),
        ("k,n\na,5\nGRAND TOTAL:,5\n", {}, "line 3: 'GRAND TOTAL:' marks a totals row"),
        ("n,k\n5,\n7,\n6,Average\n", {}, "line 4.*totals row"),
        ("k,n\na,5\nb,7\nNorth total,12\nc,1\n", {}, "line 4.*totals row"),
        ("n,N\n1,2\n", {}, "2 columns have the header 'n'"),
        ("day,steak\nMon,1\n", {"column": "staek"}, "mean 'steak'.*are 'day', 'steak'"),
        ("1\n2\n", {}, "No header was found"),
        ("a,b\n1,2\n", {"column": None}, "pass column=.*'a', 'b'"),
        ("n,w\n1,-1\n2,1\n", {"weight": "w"}, "line 2.*negative"),
        ("n,w\n1,0\n", {"weight": "w"}, "every weight"),
        ("k,n\na,1\nb,2\n", {"where": {"k": "c"}}, "holds 'a', 'b', but not 'c'"),
        ("k;n\n1,234;1\n", {"where": {"k": 1234}}, "ambiguous"),
        ("n\nx\n", {"skip_invalid": True}, "No row is valid"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", {}, "damaged"),
        (b"PK\x03\x04junk", {}, "damaged"),
        (b"<html><table>", {}, "web page"),
        (bytes(range(256)) * 4, {}, "binary"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(ValueError, match=f"(?s){message}") as error:
        read(text, **{"column": "n", **options})
    assert "f.csv" in str(error.value)
    assert str(error.value).count("\n") <= 1


@pytest.mark.parametrize("text", ['k,n\na,"\x1b[2J\n' + "x" * 9000 + '"\n', "k,\x07" + "y" * 9000])
def test_messages_are_short_and_printable(read, text):
    with pytest.raises(ValueError, match=r"f\.csv") as error:
        read(text, "n")
    assert len(str(error.value)) < 300
    assert str(error.value).replace("\n", "").isprintable()


def test_long_column_lists_are_cut(read):
    with pytest.raises(ValueError, match="'c24' and 475 more"):
        read(",".join(f"c{i}" for i in range(500)), "n")


def test_skip_invalid_warns_once(read):
    text = "k,n,w\na,1,2\n" + "b,x,1\n" * 30 + "c,3,4\nTotal,4,6\n"
    with pytest.warns(UserWarning, match="skipped 31 invalid rows of 33") as caught:
        history = read(text, "n", weight="w", skip_invalid=True)
    assert [warning.filename for warning in caught] == [__file__]
    assert (history.values.tolist(), history.weights.tolist()) == ([1, 3], [2, 4])
    assert (history.skipped_count, len(history.skipped)) == (31, 20)
    assert history.skipped[0] == "line 3: 'x' in column 'n' is not a number"


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({" SHOP": "north "}, [1, 2]),
        ({"shop": ["north", "south"], "closed": 0}, [1, 4]),
        ({"closed": "0"}, [1, 4]),
        ({"closed": np.array([1])}, [2]),
        ({"closed": True}, [2]),
        ({"shop": "total"}, [7]),
        ({"closed": None}, [9]),
    ],
)
def test_where(read, where, expected):
    rows = ["North,0,1", " NORTH ,1,2", "South,0.0,4", "West,2,junk", "East,2,5,678", "East,,9"]
    text = "\n".join(["shop,closed,n", *rows, "Total,3,7"])
    history = read(text, "n", where=where)
    assert (history.values.tolist(), history.filtered) == (expected, 7 - len(expected))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "years"}, "unit must be"),
        ({"dayfirst": "yes"}, "dayfirst must be"),
        ({"decimal": ";"}, "decimal must be"),
        ({"skip_invalid": "no"}, "skip_invalid must be"),
        ({"column": ["n"]}, "column must name"),
        ({"column": 0}, "column must name"),
        ({"where": "k=a"}, "where must map"),
        ({"where": {"k": []}}, "where must give 'k'"),
        ({"start": "a"}, "start and end go together"),
        ({"start": "a", "end": "A"}, "different columns"),
        ({"column": "n", "start": "a", "end": "b"}, "not both"),
        ({"as_of": "2024-01-31"}, "as_of applies to dates"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(ValueError, match=message):
        read("n\n1\n", **options)


def test_unit_leaves_numbers_alone(read):
    assert read("n\n14\n", unit="weeks").values.tolist() == [14]


def test_bad_paths(tmp_path):
    for path, kind in (tmp_path / "none.csv", FileNotFoundError), (tmp_path, IsADirectoryError):
        with pytest.raises(kind, match=path.name) as error:
            read_sample(path)
        assert isinstance(error.value, ValueError)
    with pytest.raises(ValueError, match="path must be"):
        read_sample(None)


def test_size_limits(read, tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 250 MB"):
        read_sample(tmp_path / "big.csv")
    with pytest.raises(ValueError, match="limit is 5,000,000 lines"):
        read("1\n" * (delimited.MAX_ROWS + 1))
    with pytest.raises(ValueError, match="limit is 16,384 columns"):
        read("a;" * 20_000)


def test_import_loads_no_spreadsheet_library():
    code = "import sys, tailplan_io; print({'python_calamine', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
