"""A file passes through each stage once, and no stage changes what it is given."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import tailplan_io
from folders import CASES
from tailplan_io.cells import column
from tailplan_io.findings import Exclusion, Fault
from tailplan_io.formats import delimited
from tailplan_io.options import SalesOptions
from tailplan_io.pipeline import open_table
from tailplan_io.sales.roles import assign_roles
from tailplan_io.sales.tally import sales_of


def test_a_file_is_split_once_and_its_dates_are_parsed_once(tmp_path, monkeypatch):
    calls = Counter()

    def counted(function):
        return lambda *args, **named: calls.update([function.__name__]) or function(*args, **named)

    monkeypatch.setattr(delimited, "tokenize", counted(delimited.tokenize))
    monkeypatch.setattr(column, "read_dates", counted(column.read_dates))
    rows = "".join(f"2025-03-{1 + i // 3:02},{'ABC'[i % 3]},{1 + i % 7}\n" for i in range(60))
    (tmp_path / "f.csv").write_text(f"date,item,sold\n{rows}\nSource: till\n")
    export = tailplan_io.read_shop(tmp_path / "f.csv", where={"date": "2025-03-02.."})
    assert len(export.sales) == 57
    assert calls == {"tokenize": 1, "read_dates": 1}


def test_a_table_is_left_as_it_was():
    options = SalesOptions(column="demand", item="shop")
    table = open_table(CASES / "merged_group.csv", options)
    before = list(table[0]), table.kept.tolist(), table.findings
    assert "" not in list(sales_of(table, assign_roles(table, options), options).table[0])
    assert (list(table[0]), table.kept.tolist(), table.findings) == before
    assert "" in before[0]


def test_only_rows_in_use_can_be_at_fault():
    table = open_table(CASES / "merged_group.csv", SalesOptions())
    findings = Exclusion(table.mask([0])), Fault(table.mask([0, 1]), str)
    after = table.with_findings(findings, [Fault(table.mask([2]), str, cell_only=True)])
    assert np.flatnonzero(~after.kept).tolist() == [0, 1]
    assert np.flatnonzero(after.faulty).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("pattern", "homes"),
    [(r"\bkept=", {"table.py"}), (r"\b(checks|warnings)\.warn\(", {"report.py", "history.py"})],
)
def test_one_place_drops_rows_and_one_warns_of_a_file(pattern, homes):
    """A history warns too, of its estimate, when it becomes a sample."""
    files = Path(tailplan_io.__file__).parent.rglob("*.py")
    assert {path.name for path in files if re.search(pattern, path.read_text("utf-8"))} == homes
