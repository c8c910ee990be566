"""Reading Excel workbooks: typed cells, formulas, sheets and damage."""

import datetime as dt
import zipfile

import openpyxl
import pytest

from tailplan.reading import read_history, workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def save(tmp_path):
    def save(*, hidden=(), edits=(), **sheets):
        """Write the sheets, then make replacements in their XML."""
        book, path = openpyxl.Workbook(), tmp_path / "f.xlsx"
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        sheet = "xl/worksheets/sheet2.xml"
        for old, new in edits:
            parts[sheet] = parts[sheet].replace("<v></v>", "<v />").replace("<v/>", "<v />")
            assert old in parts[sheet]
            parts[sheet] = parts[sheet].replace(old, new)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return path

    return save


def test_stored_numbers_ignore_the_decimal_mark(save):
    history = read_history(save(Data=[["Report"], [], [None, "n"], [None, 1.234], [None, "2,5"]]))
    assert history.values.tolist() == [1.234, 2.5]
    assert history.notes[:2] == (("Format", "Excel workbook, sheet 'Data'"), ("Header", "row 3"))


def test_date_cells_mix_with_text(save):
    day = dt.date(2020, 1, 2)
    rows = [["a", "b"], [day, dt.datetime(2020, 1, 3, 12)], [day, "13/01/2020"], [day]]
    history = read_history(save(Data=rows), start="a", end="b", as_of="2020-02-01")
    assert history.values.tolist() == [1.5, 11, 30]
    assert history.pending.tolist() == [False, False, True]


@pytest.mark.parametrize("where", [{"open": True}, {"day": dt.date(2020, 1, 2)}, {"shop": "7"}])
def test_typed_headers_and_filters(save, where):
    rows = [["open", "day", "shop", 2024], [True, dt.date(2020, 1, 2), 7, 5], [False, None, 8, 6]]
    assert read_history(save(Data=rows), "2024", where=where).values.tolist() == [5]


def test_formulas_give_their_saved_results(save):
    edits = [("<f>2*3</f><v />", "<f>2*3</f><v>6</v>")]
    path = save(Data=[["n"], [1], [], ["=2*3"], [2]], edits=edits)
    assert read_history(path).values.tolist() == [1, 6, 2]


def test_an_unsaved_formula_is_not_a_pending_row(save):
    rows = [["a", "b"], ["2020-01-01", "2020-01-09"], ["2020-01-30", "=C3"]]
    options = {"start": "a", "end": "b", "as_of": "2020-02-01"}
    with pytest.raises(ValueError, match=r"sheet 'Data', row 3: '=C3'.*no saved result"):
        read_history(save(Data=rows), **options)
    gives_empty_text = save(Data=rows, edits=[('<c r="B3"', '<c r="B3" t="str"')])
    assert read_history(gives_empty_text, **options).pending.tolist() == [False, True]


def test_a_wrong_recorded_size_hides_no_row(save):
    path = save(Data=[["n"], [5], [7]], edits=[('ref="A1:A3"', 'ref="A1:A1"')])
    assert read_history(path).values.tolist() == [5, 7]


def test_the_sheet_with_the_columns_is_used(save):
    sheets = {"Notes": [["Read me"]], "Old": [["n"], [1]], "New": [["n", "k"], [2, "a"]]}
    assert read_history(save(**sheets), "n", where={"k": "a"}).values.tolist() == [2]
    assert read_history(save(**sheets, hidden=["New"])).values.tolist() == [1]
    for column in "n", None:
        with pytest.raises(ValueError, match="sheets 'Old', 'New' all have"):
            read_history(save(**sheets), column)


@pytest.mark.parametrize(
    ("last", "message"),
    [([True], "'TRUE'"), (["#N/A"], "'#N/A'"), ([3, "Total"], "totals row")],
)
def test_refusals_name_the_sheet_row(save, last, message):
    with pytest.raises(ValueError, match=f"row 5: .*{message}"):
        read_history(save(Data=[["n"], [1], [], [2], last]), "n")


def test_damage_is_reported(save):
    with pytest.raises(ValueError, match="damaged"):
        read_history(save(Data=[["n"], [1]], edits=[("</sheetData>", "")]))


def test_limits(save, monkeypatch):
    path = save(Data=[["n"], [1]], edits=[("</sheetData>", " " * 10**6 + "</sheetData>")])
    monkeypatch.setattr(workbook, "MAX_ROWS", 1)
    with pytest.raises(ValueError, match="too large: the limit is 1 rows"):
        read_history(path)
    monkeypatch.setattr(workbook, "MAX_BYTES", 10**6)
    with pytest.raises(ValueError, match="1 MB once unpacked"):
        read_history(path)
