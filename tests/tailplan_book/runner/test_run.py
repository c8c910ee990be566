"""``tailplan run`` from end to end, as a user in a folder of their own would call it."""

import json
import re
import shlex
from html import unescape

import nbformat
import pytest
from scipy import stats

import in_process
import tailplan as tp
from folders import CASES
from tailplan_book.folders import NOTEBOOKS
from tailplan_book.runner import parameters
from tailplan_book.runner.cli import main
from tailplan_book.thesis import rollover


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(name, arguments=""):
        assert main(["run", name, *shlex.split(arguments), "--out", "out"]) == 0
        results = json.loads((tmp_path / "out" / "results.json").read_text())
        assert results["finding"] in capsys.readouterr().out
        page = (tmp_path / "out" / f"{name}.html").read_text("utf-8")
        body = page[page.index("<main>") : page.index("</main>")]
        words = unescape(
            re.sub(
                r"<details class=.tp-code.*?</details>|<(script|pre).*?</\1>|<[^>]*>",
                "",
                body,
                flags=re.DOTALL,
            )
        )
        assert not re.search(r"\b(nan|inf%|None(?! of))\b", words)
        return results, words, body

    return call


def test_a_rerun_follows_its_values(run, tmp_path, monkeypatch):
    # Neither the user's own python3 kernel nor a stray module may take over.
    kernel = tmp_path / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(
        '{"argv": ["false"], "display_name": "", "language": "python"}'
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    (tmp_path / "pandas.py").write_text("raise RuntimeError")
    (tmp_path / "mine.yml").write_text("beta: 0.1\nscrap: 7\n")

    results, words, _ = run(
        "cvar-rollover", "-f mine.yml -p beta 0.5 -p old_margin_after_approval -3e1"
    )
    plan = rollover((20, -30, 40, 5, 7, 9)).solve(stats.uniform(0, 60), 0.5)
    assert {name: results[name] for name in vars(plan)} == vars(plan)
    assert f"time {plan.phase_out:.1f}" in results["finding"]
    assert "worst 50%" in results["finding"]
    assert "scrap = 7 (changed)" in words
    assert f"scipy {results['versions']['scipy']}" in words
    assert results["warnings"] == []
    cells = nbformat.read(tmp_path / "out" / "cvar-rollover.ipynb", 4).cells
    assert any("scrap = 7" in cell.source for cell in cells)


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("one-idea", "-p demand 'uniform(0, 110)' -p beta 1", {"quantity": 30}),
        ("cvar-rollover", "-p discount_rate 0.01", {"phase_in": 4.4773, "cvar": 351.18}),
        (
            "cdo-newsvendor",
            "-p demand '[10, 20]' -p attachment 0 -p detachment 2 -p target 5 -p loading 0.1",
            {"probability": 0},
        ),
        (
            "market-search",
            "-p first_demand '[10]' -p second_demand 'binom(20, 1)' -p beta '[0, 0.9]'",
            {"orders": [10, 20]},
        ),
        (
            "bass-rollover",
            "-p demand 'Constant(50)' -p horizon inf -p approval '[4, 8, 12, 16]'",
            {"phase_in": 12},
        ),
        (
            "data-driven",
            "-p approval 'poisson(9)' -p beta 0 -p size 1 -p replications 10",
            {"cvar": 0},
        ),
        ("open-questions", "-p sd 0 -p lower -inf -p replications 10", {"cvar": 0}),
    ],
)
def test_every_chapter_reruns_on_quite_different_values(
    run, name, arguments, expected, without_kernel, keep_positions
):
    keep_positions(in_process.at_its_ends)
    results, _, _ = run(name, arguments)
    assert {key: results[key] for key in expected} == {
        key: pytest.approx(value, 1e-4 if name == "cvar-rollover" else 1e-6)
        for key, value in expected.items()
    }


@pytest.mark.parametrize(("beta", "printed"), [(0, "25.00"), (0.9, "14.68 54.24")])
def test_the_restaurants_reference_orders(run, beta, printed, digits, words_only):
    results, _, _ = run("plan-order", f"-p beta {beta}")
    assert [results["quantity"], results["tail_profit"]][: len(printed.split())] == digits(printed)
    low, high = results["intervals"]["quantity"]
    assert low <= results["quantity"] <= high
    assert results["observations"] == 760


def test_a_rollover_from_dates_with_a_calendar_and_a_replan(run, tmp_path, words_only):
    days = [12, 15, 19, 22, 26, 28]
    rows = "".join(f"01.01.2024;{day + 1}.01.2024\n" for day in days)
    (tmp_path / "past.csv").write_text(f"Sent;Decided\n{rows}")
    results, words, _ = run(
        "plan-rollover",
        "-p history past.csv -p start sent -p end decided -p submitted 2026-03-01 -p elapsed 15 -p "
        "beta 0",
    )
    assert (results["phase_in"], results["phase_out"], results["observations"]) == (19, 28, 4)
    assert results["calendar"] == {"phase_in": "2026-03-20", "phase_out": "2026-03-29"}
    assert results["cvar"] == pytest.approx(rollover().solve(days[2:]).cvar)
    assert "few observations" in results["warnings"][-1]
    assert "few observations" in words
    again, _, _ = run("plan-rollover", "-f out/results.json")
    assert again == results


def test_a_date_that_has_passed_can_be_kept(run, without_kernel, keep_positions):
    keep_positions(in_process.at_its_ends)
    results, _, _ = run("plan-rollover", "-p elapsed 9")
    assert "-p phase_in 5.737" in results["warnings"][0]
    results, _, _ = run(
        "plan-rollover", "-p elapsed 9 -p submitted 2026-01-01 -p phase_in 2026-06-25"
    )
    assert (round(results["phase_in"], 1), round(results["cvar"]), results["warnings"]) == (
        5.7,
        467,
        [],
    )


def test_a_short_history_gets_an_honest_page(run, tmp_path, without_kernel):
    waits = stats.gamma(4, scale=15).rvs(30, random_state=3).round(1)
    (tmp_path / "past.csv").write_text("days\n" + "\n".join(map(str, waits)))
    results, words, _ = run("plan-rollover", "past.csv")
    advice = rollover().advise(waits, 0.8)
    assert [results["cvar"], results["held_out"]["cvar"]] == pytest.approx(
        [advice.decision.cvar, advice.held_out.cvar]
    )
    assert f"it loses {advice.held_out.cvar:,.0f} " in results["finding"]
    assert results["confidence_intervals"]["phase_out"][1] == "Infinity"
    assert "about 139 cases" in words
    assert not re.search(r"\b(0|100)%", words)


def test_a_textbook_problem(run, tmp_path, without_kernel):
    (tmp_path / "d.csv").write_text("demand,p\n5,0.1\n15,0.4\n25,0.3\n35,0.2\n")
    results, _, _ = run("plan-order", "d.csv -p weight p -p overage 2 -p underage 5 -p beta 0")
    assert results["finding"].startswith("Order 25. It costs 22 on average.")
    assert (results["expected_cost"], results["warnings"]) == (pytest.approx(22), [])


def test_a_doubt_stands_above_the_order_and_its_option_mends_it(run, words_only):
    till = shlex.quote(str(CASES / "till_lines.csv"))
    results, words, _ = run("plan-order", till)
    assert "-p date day" in results["warnings"][0]
    assert words.index("-p date day") < words.index("Order 1")
    results, _, _ = run("plan-order", f"-p date day {till} -p column units")
    assert (results["whole_units"]["quantity"], results["whole_units"]["tail_profit"]) == (11, 87)
    assert "units per day, 10 days" in results["finding"]


def test_an_order_beyond_the_stock_is_only_a_bound(run, without_kernel):
    path = shlex.quote(str(CASES / "sold_out.csv"))
    results, words, _ = run("plan-order", f"{path} -p column sold -p stock stocked -p beta 0")
    assert results["finding"].startswith("Order at least 20.")
    assert (results["at_least"], results["intervals"]["quantity"]) == (True, [20, "Infinity"])
    assert "up to 75%" in words


def test_the_share_never_approved_is_reported(run, words_only):
    options = "-p start filed -p end granted -p status status -p refused '[refused, withdrawn]'"
    results, _, _ = run(
        "plan-rollover", f"{shlex.quote(str(CASES / 'refused_cases.csv'))} {options}"
    )
    assert (results["phase_out"], results["never_approved"]) == (160, 2 / 14)
    assert "2 of 14" in results["finding"]


def test_a_doubt_about_a_parameter_file_reaches_the_page(run, words_only):
    files = shlex.join([str(CASES / "where.csv"), "-f", str(CASES / "p_hash.yml")])
    results, words, _ = run("plan-order", f"{files} -p column demand")
    assert "'Store #2'" in results["warnings"][0]
    assert "'Store #2'" in words


def test_text_from_a_file_stays_text(run, tmp_path, without_kernel):
    header, cell = r"<b>$x^$ \(y\) *a*|[b](c)", "<i>`n/a`&amp;"
    (tmp_path / "<u>{a}.csv").write_text(
        f"shop,{header}\n" + "north,5\nnorth,9\n" * 3 + f"north,{cell}\n"
    )
    results, words, body = run(
        "plan-order", f"-p history '<u>{{a}}.csv' -p column '{header}' -p skip_invalid true"
    )
    for text in (header, cell, "<u>{a}.csv"):
        assert text in words
    assert not re.search(r'<[biu]>|class="math', body)
    assert (
        results["quantity"]
        == tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2).solve([5, 9], 0.9).quantity
    )


@pytest.mark.parametrize(
    ("history", "message", "in_a_kernel"),
    [("past.csv", "line 3", True), ("absent.csv", "not found", False), ("", "empty text", False)],
)
def test_a_bad_file_leaves_earlier_outputs_whole(
    history, message, in_a_kernel, tmp_path, monkeypatch, capfd, request
):
    if not in_a_kernel:
        request.getfixturevalue("without_kernel")
    monkeypatch.chdir(tmp_path)
    earlier = (CASES.parent / "released" / "0.1.0" / "plan-order.results.json").read_text()
    (tmp_path / "results.json").write_text(earlier)
    (tmp_path / "past.csv").write_text("sold\n5\nmany\n7\n")
    assert main(["run", "plan-order", "-p", "history", history, "--out", "."]) == 2
    error = capfd.readouterr().err
    assert message in error
    cause, _, offer = error.partition("\n\n")
    assert len(cause.splitlines()) <= 2
    assert not offer or offer.splitlines()[-1].startswith("tailplan run plan-order past.csv -p")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["past.csv", "results.json"]
    assert (tmp_path / "results.json").read_text() == earlier


def test_a_run_never_overwrites_its_own_notebook(capsys):
    before = parameters.source("one-idea").read_bytes()
    assert main(["run", "one-idea", "--out", str(NOTEBOOKS)]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert parameters.source("one-idea").read_bytes() == before
