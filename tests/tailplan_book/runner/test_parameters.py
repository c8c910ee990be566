"""Values from the command line and from files, and the names of distributions."""

import json
import warnings
from math import inf

import pytest
from scipy import stats

import tailplan as tp
from folders import CASES
from tailplan.project import DATA
from tailplan_book import worksheets
from tailplan_book.display import inputs
from tailplan_book.runner import parameters, stored
from tailplan_book.runner.cli import main


@pytest.mark.parametrize(
    ("name", "key", "text", "value"),
    [
        ("cvar-rollover", "scrap", "1e3", 1000.0),
        ("bass-rollover", "horizon", "inf", inf),
        ("data-driven", "seed", "007", 7),
        ("plan-order", "column", "007", "007"),
        ("plan-order", "column", "no", "no"),
        ("plan-order", "skip_invalid", "true", True),
        ("plan-order", "dayfirst", "No", False),
        ("plan-order", "dayfirst", "none", None),
        ("plan-order", "dayfirst", "", None),
        ("plan-order", "where", "{zip: 007}", {"zip": "007"}),
        ("market-search", "beta", "[0, 0.9]", [0.0, 0.9]),
        ("market-search", "beta", "0.9", 0.9),
    ],
)
def test_a_value_takes_its_declared_type(name, key, text, value):
    [found] = parameters.resolve(name, {key: text}).values()
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run cvar-rollover -p betta 0.5", "no parameter 'betta'. Did you mean 'beta'?"),
        ("run cvar-rolover", "Did you mean 'cvar-rollover'"),
        ("list nothing", "there is no notebook"),
        ("run cvar-rollover -p beta 0,5", "beta must be a number, with a point"),
        ("run cvar-rollover -p beta nan", "beta must be a number"),
        ("run data-driven -p seed 1.5", "seed must be a whole number"),
        ("run plan-order -p skip_invalid maybe", "true or false"),
        ("run cvar-rollover -f absent.yml", "absent.yml: No such file"),
        ("run cvar-rollover --out file/below", "is a file"),
        ("run plan-order file --column units", "write `-p column units`"),
        ("run plan-order beta=0.5", "write `-p beta 0.5`"),
        ("run plan-order mine.yml", "write `-f mine.yml`"),
        ("run plan-order my sales.csv", "quotes around"),
        ("run one-idea file", "goes to a worksheet"),
        ("run plan-order -p where a!=1 -p where b=2", "cannot leave out"),
        ("build --out .", "is not a book built by tailplan"),
    ],
)
def test_a_mistake_gives_one_line_and_status_2(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "mine.html").touch()
    assert main(arguments.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["file", "html", "mine.html"]


def test_list_shows_the_notebooks_and_their_parameters(capsys):
    assert main(["list"]) == main(["list", "cvar-rollover"]) == 0
    shown = capsys.readouterr().out
    assert shown.startswith("one-idea")
    assert "plan-rollover" in shown
    assert "scrap = 3" in shown
    assert "cost of scrapping" in shown


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
def test_a_parameter_file_keeps_its_text(tmp_path, encoding):
    path = tmp_path / "mine.yml"
    lines = ["column: no", "price:\t1e3  # café", "as_of: 2024-03-31", "where: {Größe: 007}"]
    path.write_bytes("\r\n".join([*lines, "weight:"]).encode(encoding))
    assert parameters.resolve("plan-order", stored.read_file(path)) == {
        "column": "no",
        "price": 1000,
        "as_of": "2024-03-31",
        "where": {"Größe": "007"},
        "weight": "",
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("beta: 1\nbeta: 2", "line 2: 'beta' is given twice"),
        ('{"beta": 1, "beta": 2}', "'beta' is given twice"),
        ("beta: [1", "line 1"),
        ("beta = 1", "name: value"),
        ("", "name: value"),
        (r'history: "C:\Data\sales.csv"', r"line 1: a backslash.*C:/Data/sales\.csv"),
        (r'history: "exports\today.csv"', "a backslash"),
        ('{"format": 2, "parameters": {}}', "newer tailplan"),
    ],
)
def test_a_bad_parameter_file_is_refused(tmp_path, content, message):
    (tmp_path / "mine.yml").write_text(content)
    with pytest.raises(ValueError, match=message):
        stored.read_file(tmp_path / "mine.yml")


def test_format_1_results_still_open(tmp_path):
    saved = {
        "horizon": "Infinity",
        "late_demand": None,
        "demand": "Constant(50)",
        "beta": 0.1 + 0.2,
    }
    (tmp_path / "results.json").write_text(
        json.dumps({"cvar": 1.5, "format": 1, "parameters": saved})
    )
    values = parameters.resolve("bass-rollover", stored.read_file(tmp_path / "results.json"))
    assert values == saved | {"horizon": inf}


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("gamma(4, scale=15)", stats.gamma(4, scale=15)),
        (" scipy.stats.norm(+5e1, 2) ", stats.norm(50, 2)),
        ("truncnorm(-1, 2, 30, 5)", stats.truncnorm(-1, 2, 30, 5)),
        ("binom(n=20, p=0.5)", stats.binom(20, 0.5)),
        ("Normal(mu=50, sigma=2)", stats.norm(50, 2)),
        ("[10, 20, 30]", [10, 20, 30]),
    ],
)
def test_a_distribution_is_named_as_in_scipy(text, same):
    shop = tp.Newsvendor(price=3, cost=1)
    assert shop.solve(inputs.distribution("demand", text), 0.5) == shop.solve(same, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gama(4)", "Did you mean 'gamma'"),
        ("normal(50, 2)", "'norm'"),
        ("describe(1)", "not a distribution"),
        ("gamma()", r"gamma takes \(a, loc, scale\)"),
        ("poisson(3, scale=2)", r"poisson takes \(mu, loc\)"),
        ("gamma(-1)", "does not allow"),
        ("gamma", "plain numbers"),
        ("gamma(2 + 2)", "plain numbers"),
        ("gamma(print(4))", "plain numbers"),
        ("gamma('4')", "plain numbers"),
        ("gamma(True)", "plain numbers"),
        ("gamma(4).mean()", "not a distribution"),
        ("gamma(4", "plain numbers"),
        ("[]", "at least one"),
    ],
)
def test_anything_else_is_refused(text, message, capsys):
    with pytest.raises(ValueError, match=message):
        inputs.distribution("demand", text)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [("bas(1, 2, 3)", "Did you mean 'Bass'"), ("Ramp(1, 2)", "start, slope, plateau")],
)
def test_a_bad_curve_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        inputs.curve("demand", text)


@pytest.mark.parametrize(
    "where", ["is_closed=0", "{is_closed: 0}", '{"is_closed": 0}', {"is_closed": 0}]
)
def test_every_spelling_of_where_agrees(where):
    path = DATA / "restaurant_demand.csv"
    assert (
        worksheets.load(path, {}, column="steak", where=where, skip_invalid="false").values.size
        == 760
    )


@pytest.mark.parametrize(
    ("typed", "demand"),
    [
        (["shop=North", "year=2024"], [9]),
        (["shop=North", "shop=Store #2", "year>2023"], [7, 9]),
        (["demand>=9", "demand<19", "{year: 2024}"], [15, 9]),
        (["demand=10..20", "demand>12"], [15, 19]),
    ],
)
def test_repeated_conditions_combine(typed, demand):
    given = parameters.gather("plan-order", [("where", each) for each in typed])
    options = parameters.resolve("plan-order", given)
    read = worksheets.load(CASES / "where.csv", {}, column="demand", **options)
    assert read.values.tolist() == demand


def test_a_comment_that_may_be_part_of_a_name_is_named(tmp_path):
    with pytest.warns(UserWarning, match="line 2.*'Store #2'"):
        assert stored.read_file(CASES / "p_hash.yml") == {"where": {"shop": "Store"}}
    lines = [
        "beta: 0.9 #careful",
        "column: n # sold",
        "where: 'a=Store #2'",
        r'history: "C:\\a.csv"',
    ]
    (tmp_path / "mine.yml").write_text("\n".join(lines))
    with warnings.catch_warnings(action="error"):
        assert stored.read_file(tmp_path / "mine.yml")["history"] == r"C:\a.csv"


def test_a_guessed_encoding_of_a_parameter_file_is_named(tmp_path):
    (tmp_path / "p.yml").write_text("column: Stück\n", "cp1252")
    with pytest.warns(UserWarning, match="is a guess. If 'Stück' is garbled"):
        assert stored.read_file(tmp_path / "p.yml") == {"column": "Stück"}
