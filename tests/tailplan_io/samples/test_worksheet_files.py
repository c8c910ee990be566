"""What a worksheet notices about a file, what it lets pass, and that its advice works as typed."""

import datetime as dt
import re
import shlex
import warnings

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from folders import CASES
from tailplan.core.censoring import product_limit
from tailplan_book import worksheets as worksheet
from tailplan_book.display import text
from tailplan_book.runner import parameters
from tailplan_book.thesis import rollover
from tailplan_book.worksheets import reliability
from tailplan_io import read_demand, read_waits

SHOP = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)


def load(name, path, typed=""):
    """Return the history or None, and all that was said, for options as on the command line."""
    words = shlex.split(typed)
    given = parameters.resolve(
        name, parameters.gather(name, zip(words[1::3], words[2::3], strict=True))
    )
    reader = read_demand if name == "plan-order" else read_waits
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            history = worksheet.load(CASES / path, {}, reader, **given)
        except ValueError as error:
            return None, str(error)
    return history, "\n".join(str(each.message) for each in said)


def advice(said):
    """Return the first options that a message says to pass."""
    return re.search(r"`(-p .*?)`", text.warning(said))[1]


def whole_order(history, beta=0.9):
    every = SHOP.evaluate(history.estimate()[0], np.arange(200), beta)
    return every.tail_profit.argmax(), pytest.approx(every.tail_profit.max())


@pytest.fixture
def write(tmp_path):
    def write(header, rows):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "f.csv").write_text("\n".join(lines), "utf-8")
        return tmp_path / "f.csv"

    return write


def days(size, step=1):
    return [dt.date(2024, 1, 1) + dt.timedelta(i * step) for i in range(size)]


@pytest.mark.parametrize(
    ("path", "typed", "kept", "cause", "right"),
    [
        ("receipt_numbers.csv", "-p where item=Rye", True, "'receipt' is an identifier", (4, 27)),
        ("till_lines.csv", "-p column units", True, "dates in 'day' repeat", (11, 87)),
        ("absent_days.csv", "-p column units", True, "20 of 30 days are absent", (1, -6)),
        ("row_per_item.csv", "-p column 4101", False, "each row is an item", (9, 79)),
        ("row_per_item.csv", "-p column wk3", False, "each row is an item", (9, 79)),
        ("row_per_item.csv", "", False, "each row is an item", (9, 79)),
    ],
)
def test_the_advice_leads_to_the_right_order(path, typed, kept, cause, right):
    _, said = load("plan-order", path, typed)
    assert cause in said
    history, said = load("plan-order", path, f"{typed * kept} {advice(said)}")
    assert (said, whole_order(history)) == ("", right)


def test_a_ceiling_and_what_lies_beyond_it():
    _, said = load("plan-order", "sold_out.csv", "-p column sold")
    assert "15 of 20 days sit at one ceiling" in said
    for typed in advice(said), "-p sold_out sold_out", "-p stock 20":
        history, said = load("plan-order", "sold_out.csv", f"-p column sold {typed}")
        sample, unknown = history.estimate()
        assert (said, unknown, SHOP.solve(sample).quantity) == ("", pytest.approx(0.75), 20)
    assert worksheet.what_was_read(history) == "sold per day, 20 days; 15 sold out"


def test_sold_out_periods_leave_before_ordinary_ones():
    sales, out = np.array([3, 5, 5, 6, 6, 8, 8, 9, 10, 12.0]), np.isin(np.arange(10), [2, 4, 5, 8])
    points, mass, unknown = product_limit(sales, out, np.ones(10), reached=True)
    assert (points.tolist(), unknown) == ([3, 5, 6, 8, 9, 12], 0)
    assert mass == pytest.approx([0.1, 0.1125, 0.13125, 0.16406, 0.16406, 0.32812], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("reached", [False, True])
def test_the_estimate_agrees_with_scipy(seed, reached):
    rng = np.random.default_rng(seed)
    values, bounds = rng.poisson(9, 50).astype(float), rng.random(50) < 0.4
    points, mass, unknown = product_limit(values, bounds, np.full(50, 0.3), reached=reached)
    data = stats.CensoredData.right_censored(values - 0.5 * reached * bounds, bounds)
    survival = np.append(1 - mass.cumsum()[:-1], unknown)
    assert survival == pytest.approx(stats.ecdf(data).sf.evaluate(points))


@pytest.mark.parametrize(("cost", "known"), [(7, False), (17.5, True)])
def test_an_order_is_a_bound_only_if_it_hangs_on_the_unknown(cost, known):
    history, _ = load("plan-order", "sold_out.csv", "-p column sold -p stock stocked")
    sample, unknown = history.estimate()
    law = reliability.Discrete(sample.values, sample.weights)
    shop = tp.Newsvendor(price=18, cost=cost)
    assert np.isfinite(reliability.bounded(lambda d: shop.solve(d).quantity, law, unknown)) == known


@pytest.mark.parametrize("seed", range(60))
def test_a_clean_file_gets_no_warning(write, seed):
    rng = np.random.default_rng(seed)
    size, mean = int(rng.choice([8, 30, 90, 400])), rng.choice([0.4, 3, 25, 900, 40_000])
    when = days(size, 7 if seed % 5 == 0 else 1)
    when = [each for each in when if seed % 3 or each.weekday() < 6]
    sold = rng.poisson(mean * rng.gamma(9, 1 / 9, len(when))) * (10 if seed % 7 == 0 else 1)
    rows = [(d, f"{d:%a}", rng.choice(["sun", "rain"]), n) for d, n in zip(when, sold, strict=True)]
    path = write(
        f"date,weekday,sky,{['units', 'Brötchen'][seed % 2]}", rows[:: 1 if seed % 4 else -1]
    )
    history, said = load("plan-order", path)
    assert (said, history.period) == ("", "week" if seed % 5 == 0 else "day")


@pytest.mark.parametrize(
    ("header", "numbers"),
    [
        ("Vorgang", lambda i: 70_000 + 3 * i),
        ("伝票", lambda i: 1 + i // 2),
        ("x", lambda i: f"{i * 7 % 40:05}"),
        ("InvoiceNo", lambda i: i * 7919 % 1000),
        ("x", lambda i: [4101, 880, 15][i % 3]),
        ("x", lambda i: [2.5, 1.2, 3.9][i % 3]),
    ],
)
def test_no_identifier_is_picked(write, header, numbers):
    rows = [(days(40)[i // 4], numbers(i), ["Rye", "Tea", "Bun"][i % 3]) for i in range(40)]
    history, said = load("plan-order", write(f"Tag,{header},Ware", rows))
    assert history is None
    assert "identifier" in said
    assert advice(said) == "-p date Tag -p count_rows true"


def test_items_that_are_mixed_are_noticed(write):
    rows = [(d, kind, 3 + i * 7 % 5) for i, d in enumerate(days(10)) for kind in ("Rye bun", "Tea")]
    path = write("päivä,tuote,kpl", rows)
    for typed in "", "-p date päivä":
        assert '-p where "tuote=Rye bun"' in load("plan-order", path, typed)[1]
    _, said = load("plan-order", path, "-p item tuote")
    assert load("plan-order", path, f"-p item tuote {advice(said)}")[0].values.size == 10


def test_days_on_which_only_other_items_sold_are_noticed(write):
    rows = [(d, k, 2 + i % 3) for i, d in enumerate(days(12)) for k in ("Tea", "Rye")[: 2 - i % 2]]
    path = write("day,item,units", rows)
    _, said = load("plan-order", path, "-p where item=Rye")
    history, said = load("plan-order", path, f"-p where item=Rye {advice(said)}")
    assert (said, history.values.size, (history.values == 0).sum()) == ("", 12, 6)


def test_items_in_till_lines_are_noticed_in_any_language(write):
    rng = np.random.default_rng(0)
    rows = [(d, rng.choice([*"ABCDEF"]), rng.integers(1, 4)) for d in days(20) for _ in range(9)]
    for header, mixed in ("megnevezés", True), ("customer", False):
        _, said = load("plan-order", write(f"nap,{header},db", rows), "-p date nap")
        assert ("rows mix 6 values" in said) == mixed


def test_an_items_price_is_no_second_item(write):
    rows = [(d, 2 + i % 2, 5 + i * 7 % 11) for i, d in enumerate(days(30))]
    assert load("plan-order", write("day,Item price,units", rows), "-p column units")[1] == ""


def test_one_item_in_several_rows_of_a_matrix_is_noticed(write):
    path = write("sku,shop,d_1,d_2,d_3", [("A", "N", 1, 5, 2), ("A", "S", 7, 3, 9)])
    typed = "-p item sku -p where sku=A"
    history, said = load(
        "plan-order", path, f"{typed} {advice(load('plan-order', path, typed)[1])}"
    )
    assert (said, history.values.tolist()) == ("", [1, 5, 2])


@pytest.mark.parametrize("flag", [True, False])
def test_closed_days_written_as_zeros_are_noticed(write, flag):
    sold = np.random.default_rng(0).poisson(50, 56) * (np.arange(56) % 7 < 6)
    rows = [(d, n, int(n > 0))[: 2 + flag] for d, n in zip(days(56), sold, strict=True)]
    path = write("day,units" + ",auf" * flag, rows)
    _, said = load("plan-order", path, "-p column units")
    assert ("when 'auf' is '0'" if flag else "on any 'Sunday'") in said
    history, said = load("plan-order", path, f"-p column units {advice(said)}")
    assert (said, history.values.tolist()) == ("", sold[sold > 0].tolist())


def test_running_totals_are_noticed(write):
    totals = np.random.default_rng(0).poisson(9, 30).cumsum()
    path = write("day,units", zip(days(30), totals, strict=True))
    assert "running totals" in load("plan-order", path)[1]


def test_dates_without_a_header_or_with_gaps(write):
    rows = [(d, 2 + i * 7 % 5) for i, d in enumerate(sorted(days(6) * 2))]
    path = write(",units", rows)
    history, said = load("plan-order", path, advice(load("plan-order", path)[1]))
    assert (said, history.values.size) == ("", 6)
    path = write("paid,made,units", [("" if i % 2 else d, d, n) for i, (d, n) in enumerate(rows)])
    assert advice(load("plan-order", path)[1]) == "-p date made"
    path = write("paid,units", [("" if i == 3 else d, i % 5) for i, d in enumerate(days(9))])
    assert load("plan-order", path)[0].values.size == 9


def test_a_stock_that_varies_is_noticed(write):
    rng = np.random.default_rng(0)
    baked = rng.integers(15, 30, 60)
    rows = zip(days(60), baked, np.minimum(baked, rng.poisson(22, 60)), strict=True)
    assert (
        advice(load("plan-order", write("day,baked,sold", rows), "-p column sold")[1])
        == "-p stock baked"
    )


def test_an_item_that_was_not_yet_on_sale_is_noticed(write):
    path = write("day,units", zip(days(60), [0] * 25 + [4, 9, 6, 7, 5] * 7, strict=True))
    history, said = load("plan-order", path, advice(load("plan-order", path)[1]))
    assert (said, history.values.size) == ("", 35)


@pytest.mark.parametrize(
    "outcomes",
    [
        None,
        "-p approved granted",
        "-p refused refused -p refused Withdrawn",
        "-p refused refused,withdrawn",
    ],
)
def test_refusals_are_not_pending(outcomes):
    typed = "-p start filed -p end granted"
    assert "'status' holds" in load("plan-rollover", "refused_cases.csv", typed)[1]
    _, said = load("plan-rollover", "refused_cases.csv", f"{typed} -p as_of 2024-12-31")
    assert "may be refusals" in said
    named = f"-p status status {outcomes}" if outcomes else advice(said)
    history, said = load("plan-rollover", "refused_cases.csv", f"{typed} {named}")
    assert (said, history.never, history.cases) == ("", 2, 14)
    assert rollover().solve(history.sample(), 0.8).phase_out == 160


def register(write, outcomes, header="Stand"):
    rows = [(d, d + dt.timedelta(30 + i), outcomes[0]) for i, d in enumerate(days(20))]
    rows += [("2024-02-01", end, word) for end, word in outcomes[1:]]
    return write(f"a,b,{header}", rows), "-p start a -p end b -p as_of 2024-03-15"


@pytest.mark.parametrize(
    ("outcomes", "shown"),
    [
        (["myönnetty", ("", "hylätty")], True),
        (["granted", ("2024-02-09", "Rejected")], True),
        (["granted", ("", "under review")], False),
        (["surgery", ("", "surgery"), ("2024-03-01", "dental")], False),
    ],
)
def test_a_status_is_shown_only_if_it_matters(write, outcomes, shown):
    _, said = load("plan-rollover", *register(write, outcomes))
    assert ("'Stand' holds" in said) == shown


def test_each_kind_of_outcome_can_be_named(write):
    path, typed = register(write, ["A", ("", "B"), ("", "C"), ("2024-02-03", "C")])
    for named in "-p approved A -p pending B", "-p refused C":
        history, said = load("plan-rollover", path, f"{typed} -p status stand {named}")
        assert (said, history.never, history.cases, history.pending.sum()) == ("", 2, 23, 1)
    assert "but not 'D'" in load("plan-rollover", path, f"{typed} -p status stand -p refused D")[1]


def test_a_withdrawal_after_approval_is_an_approval(write):
    others = [("", "Refused"), ("", "Withdrawn"), ("2024-03-01", "Withdrawn")]
    path, typed = register(write, ["Authorised", *others])
    for named in "", "-p status Stand -p refused Refused,Withdrawn":
        _, said = load("plan-rollover", path, f"{typed} {named}")
        history, said = load("plan-rollover", path, f"{typed} {advice(said)}")
        assert (said, history.never, history.values.size) == ("", 2, 21)


def test_an_approval_by_another_name_is_noticed(write):
    path, typed = register(write, ["Granted", ("2024-03-01", "Approved with conditions")])
    typed += " -p status Stand"
    _, said = load("plan-rollover", path, f"{typed} -p approved Granted")
    history, said = load("plan-rollover", path, f"{typed} {advice(said)}")
    assert (said, history.never) == ("", 0)


def test_a_case_without_a_wait_is_neither_zero_nor_skipped(write):
    rows = [("Certified", 30 + i * 7 % 11) for i in range(9)] + [("Denied", "")]
    _, said = load("plan-rollover", write("status,days", rows))
    assert not re.search("blank|skip_invalid", said)
    named = advice(said)
    assert load("plan-rollover", write("status,days", rows), named)[0].never == 1
    _, said = load("plan-rollover", write("status,days", [*rows, ("Pending", "")]), named)
    assert said.endswith("waits would look too short.")


def test_the_likeliest_dates_are_suggested(write):
    rows = [
        (d + dt.timedelta(2), d, d + dt.timedelta(30 + i * 7 % 11), 90 + i * 5 % 7)
        for i, d in enumerate(days(12))
    ]
    _, said = load("plan-rollover", write("checked,in,out,fee", rows))
    assert "-p start in -p end out" in said
    rows = [(a, b, (b - a).days) for _, a, b, _ in rows]
    assert load("plan-rollover", write("in,out,kesto", rows))[1] == ""


def test_an_open_row_far_older_than_any_approval_is_flagged(write):
    rows = [(d, d + dt.timedelta(30 + i)) for i, d in enumerate(days(9))] + [("2019-01-01", "")]
    _, said = load("plan-rollover", write("a,b", rows), "-p start a -p end b -p as_of 2024-06-01")
    assert re.search("line 11: this case has been open.*refused or withdrawn", said)


def test_a_case_number_is_not_a_wait(write):
    rows = [(900 + i, d, d + dt.timedelta(9)) for i, d in enumerate(days(9))]
    _, said = load("plan-rollover", write("case,sent,decided", rows))
    assert advice(said) == "-p start sent -p end decided"


def test_a_negative_wait_is_named_and_left_out():
    history, said = load("plan-rollover", "negative_wait.csv", "-p unit days")
    assert "line 122: '-340'" in said
    assert round(rollover().solve(history.sample(), 0.8).cvar) == 297


def test_probabilities_are_no_small_sample(write):
    history, said = load("plan-order", "probability_table.csv", "-p weight chance")
    assert (said, history.weight_kind) == ("", "probabilities")
    with warnings.catch_warnings(action="error"):
        reliability.check_tail(history, 0, 40)
    assert SHOP.solve(history.sample()).quantity == 40
    history, said = load("plan-order", write("n,x", [(5, "25%"), (9, "75%")]), "-p weight x")
    assert (said, history.weight_kind) == ("", "probabilities")
    assert (
        "add up to 0.7" in load("plan-order", write("n,p", [(5, 0.3), (9, 0.4)]), "-p weight p")[1]
    )


def test_the_user_chooses_what_weights_mean():
    history, said = load("plan-rollover", "importance_weights.csv", "-p weight w")
    assert re.search("taken as counts.*30 rows.*900 observations", said)
    history, said = load("plan-rollover", "importance_weights.csv", f"-p weight w {advice(said)}")
    assert said == ""
    assert reliability.effective_size(history) == pytest.approx(900**2 / 33_000)
    assert "30 rows, with the weights as importance" in worksheet.what_was_read(history, "months")


def test_advice_is_spelt_for_the_command_line(write):
    path = write("day,n", [("Mon", 4), ("Tue", "many"), ("Wed", 6)])
    assert "-p skip_invalid true" in load("plan-order", path, "-p column n")[1]
    with pytest.raises(ValueError, match="skip_invalid=True"):
        tp.read_sample(path, "n")


def test_a_few_zeros_make_no_closing_day(write):
    path = write("day,units", zip(days(8), [0, 2, 1, 0, 0, 1, 3, 0], strict=True))
    assert load("plan-order", path)[1] == ""


@pytest.mark.parametrize(("name", "header"), [("plan-order", "demand"), ("plan-rollover", "days")])
@pytest.mark.parametrize(
    ("scale", "wild"), [(1, [9999, 9999]), (0.01, [50]), (300, [5012345678900])]
)
def test_a_few_absurd_figures_are_named_and_can_be_left_out(write, name, header, scale, wild):
    usual = (scale * np.random.default_rng(2).lognormal(3, 0.8, 40)).round(3).tolist()
    assert load(name, write(header, zip(usual)))[1] == ""
    path = write(header, zip(usual[:9] + wild + usual[9:]))
    _, said = load(name, path)
    assert f"'{wild[0]}'" in said
    history, said = load(name, path, advice(said))
    assert (history.values.tolist(), said) == (usual, "")
