"""Reading workbooks: typed cells, formulas, sheets and damage."""

import datetime as dt
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from folders import CASES
from tailplan_io import read_history
from tailplan_io.cells.text import Stored
from tailplan_io.formats import archives, survey, workbook
from tailplan_io.formats.files import read_grids
from tailplan_io.options import Options

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KINDS = ["xlsx", "xls", "xlsb", "ods"]


@pytest.fixture
def save(tmp_path):
    def save(*, hidden=(), edits=(), merged=(), rewrite=str, **sheets):
        """Write the sheets, then make replacements in their XML."""
        book, path = openpyxl.Workbook(), tmp_path / "f.xlsx"
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
            for cells in merged:
                sheet.merge_cells(cells)
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        sheet = "xl/worksheets/sheet2.xml"
        for old, new in edits:
            parts[sheet] = parts[sheet].replace("<v></v>", "<v />").replace("<v/>", "<v />")
            assert old in parts[sheet]
            parts[sheet] = parts[sheet].replace(old, new)
        parts[sheet] = rewrite(parts[sheet])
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
    path = save(Data=[["n"], [1], ["=2*3"], [2]], edits=edits)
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
    monkeypatch.setattr(archives, "MAX_BYTES", 10**6)
    with pytest.raises(ValueError, match="1 MB once unpacked"):
        read_history(path)


def cells(path, **options):
    """Return the last visible sheet's rows by number, with # before a stored number."""
    head = read_grids(path, Options(**options))[-1].head
    return {
        n: [f"#{cell}" if isinstance(cell, Stored) else cell for cell in row] for n, row in head
    }


@pytest.mark.parametrize(
    ("name", "options", "values"),
    [
        ("demand.ods", {}, [12, 15]),
        ("strict.xlsx", {}, [12, 15]),
        ("two_sheets.xlsx", {"sheet": "2023"}, [12, 15]),
        ("two_sheets.xlsx", {"sheet": 2023}, [12, 15]),
        ("merged_group.xlsx", {"where": {"shop": "North"}}, [12, 15, 19]),
    ],
)
def test_cases(name, options, values):
    assert read_history(CASES / name, "demand", **options).values.tolist() == values


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_the_same_cells(kind, tmp_path):
    """One table, saved by LibreOffice with dates from 1904, and as .xlsb by SheetJS."""
    path = tmp_path / "misnamed.csv"
    path.write_bytes((CASES / f"weekly.{kind}").read_bytes())
    rows = cells(path)
    assert rows[2] == ["", "Weekly sales"]
    assert rows[3][-1] == "#2024"
    assert "|".join(rows[5]) == "|North|#4101|#15|2020-01-02|2020-01-13|#N/A|#15||#1.5"
    assert rows[6][7] == "#DIV/0!"
    assert [(grid.sheet, grid.hidden) for grid in read_grids(path, Options())] == [("Sales", {8})]
    assert read_history(path, sheet=2023).values.tolist() == [7]
    with pytest.raises(ValueError, match="row 5: '#N/A'"):
        read_history(path, "lookup", blank="zero")


def test_rows_hidden_by_a_filter():
    assert read_grids(CASES / "autofilter.xlsx", Options())[0].hidden == {3, 5}


@pytest.mark.parametrize(
    "rewrite",
    [
        str,
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+")([^>/]*)', r"<c\2 \1", xml).replace('"', "'"),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r"(</f>|</c>|</row>)", "\\1\n  ", xml),
    ],
)
def test_faults_are_found_however_the_sheet_is_written(save, rewrite):
    rows = [["k", "n"], ["a", "#REF!"], ["b", 2], ["c", "=IF(A1<2,1)"]]
    found = cells(save(Data=rows, rewrite=rewrite))
    assert [row[1] for row in found.values()] == ["n", "#REF!", "#2", "=IF(A1<2,1)"]


@pytest.mark.parametrize(("cell", "message"), [("=A1", "no saved result"), ("#N/A", "#N/A")])
def test_a_faulty_cell_is_not_zero(save, cell, message):
    with pytest.raises(ValueError, match=f"row 3.*{message}"):
        read_history(save(Data=[["n"], [1], [cell]]), blank="zero")


def test_merged_labels_spread_but_numbers_count_once(save):
    rows = [["Sales"], ["year", "shop", "town", "n"], [2023, "Web", None, 5], [None, "A", "X"]]
    path = save(Data=rows, merged=["A1:D1", "A3:A4", "B3:C3", "D3:D4"])
    assert cells(path, where={"year": 2023}) == {
        1: ["Sales"],
        2: ["year", "shop", "town", "n"],
        3: ["#2023", "Web", "Web", "#5"],
        4: ["#2023", "A", "X"],
    }


def test_a_header_merged_across_names_one_column(save):
    rows = [["day", "n"], ["Mon", 5], ["Tue", 7]]
    path = save(Data=rows, merged=["B1:C1", "B2:C2", "B3:C3"])
    assert read_history(path, "n").values.tolist() == [5, 7]


def test_choosing_a_sheet(save, tmp_path):
    path = save(Old=[["n"], [1]], New=[["n"], [2]], hidden=["New"])
    assert read_history(path, sheet=" NEW").values.tolist() == [2]
    with pytest.raises(ValueError, match=r"no sheet 'Nwe'.*'Old', 'New'"):
        read_history(path, sheet="Nwe")
    for sheet in True, 1.5, ["Old"], "":
        with pytest.raises(ValueError, match="sheet must be"):
            read_history(path, sheet=sheet)
    (tmp_path / "f.csv").write_text("n\n1\n")
    with pytest.raises(ValueError, match="text file, with no sheets"):
        read_history(tmp_path / "f.csv", sheet="Old")


def test_a_password_is_named():
    with pytest.raises(ValueError, match="has a password"):
        read_history(CASES / "password.xlsx")


@pytest.mark.parametrize("kind", KINDS)
def test_a_cut_file_is_damaged(kind, tmp_path):
    (tmp_path / "f").write_bytes((CASES / f"weekly.{kind}").read_bytes()[:3000])
    with pytest.raises(ValueError, match="damaged"):
        read_history(tmp_path / "f")


@pytest.mark.parametrize("moved", ["A2", "A3"])
def test_a_far_cell_is_refused_unless_its_sheet_is_not_needed(save, moved):
    path = save(
        Far=[["n"], [1], [2]], Near=[["n"], [3]], edits=[(f'r="{moved}"', 'r="XFD1048576"')]
    )
    with pytest.raises(ValueError, match="sheet 'Far' reaches row 1,048,576 and column XFD"):
        read_history(path)
    assert read_history(path, sheet="Near").values.tolist() == [3]


def test_formatting_in_a_far_corner_is_no_cell(save):
    far = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert read_history(save(Data=[["n"], [1]], edits=[("</sheetData>", far)])).values == [1]


def test_the_size_check_agrees_with_the_area():
    rng = np.random.default_rng(0)
    for _ in range(200):
        rows, columns = (np.ceil(most ** rng.random(3)).astype(int) for most in (2**20, 2**14))
        xml = "".join(
            f'<c r="{openpyxl.utils.get_column_letter(int(column))}{row}"><v>1</v></c>'
            for row, column in zip(rows, columns, strict=True)
        )
        found = survey.survey_xlsx(xml.encode())
        too_large = rows.max() * columns.max() > survey.MAX_CELLS
        assert (found.height * found.width > survey.MAX_CELLS) == too_large


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('table:number-columns-repeated="16000"/>', None),
        ('table:formula="of:=1+1"/>', "row 4: '=1\\+1'.*no saved result"),
        ('table:number-columns-repeated="16000" office:value="1"/>', "too large"),
    ],
)
def test_repeated_cells_in_an_open_document(tmp_path, cell, message):
    repeats = 2 if "formula" in cell else 10**6
    row = f'<table:table-row table:number-rows-repeated="{repeats}"><table:table-cell {cell}'
    end = b"</table:table>"
    path = tmp_path / "f.ods"
    with zipfile.ZipFile(CASES / "demand.ods") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(end, f"{row}</table:table-row>".encode() + end)
            )
    if message is None:
        assert read_history(path).values.tolist() == [12, 15]
    else:
        with pytest.raises(ValueError, match=message):
            read_history(path)


def test_columns_hold_the_same_cells_as_rows(save):
    rng = np.random.default_rng(0)
    odd = [None, True, 1, " ", "x", 1e22, dt.date(2020, 1, 2)]
    rows = [[x, odd[i % 7], x if i % 50 else "n/a"] for i, x in enumerate(rng.normal(size=300))]
    rows[9] = [None, " "]
    rows[10][0] = 4101
    _, grid = read_grids(save(Data=[["a", "b", "c"], *rows]), Options())
    body, expected = grid.body(1, 3, 1), grid.head[1:]
    assert body.column(0).figures.tolist() == pytest.approx([x for x, *_ in rows if x], 1e-15)
    by_row = zip(body.lines, map(list, zip(*map(body.column, range(3)), strict=True)), strict=True)
    assert list(by_row)[: len(expected)] == expected == [(n, body.row(n)) for n, _ in expected]


def test_a_far_cell_in_an_old_workbook():
    with pytest.raises(ValueError, match="row 65,536 and column IV"):
        read_history(CASES / "far_corner.xls")
