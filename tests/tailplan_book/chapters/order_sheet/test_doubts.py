"""A doubt that most items share is said once, and the others stay beside their items."""

import pandas as pd
import pytest

from tailplan_book.chapters.order_sheet import shared_doubts

POOLED = "only 25 days of sales, so they were pooled"


def split(doubts, orders=1):
    table = pd.DataFrame({"item": range(len(doubts)), "order": orders, "doubt": doubts})
    table = pd.concat([table, table], ignore_index=True)  # for two periods
    sentences, brief = shared_doubts(table)
    assert list(table["doubt"]) == 2 * doubts
    return " ".join(sentences), list(brief["doubt"][: len(doubts)])


def test_rare_doubts_stay():
    rising = "are rising, so the order may be too low"
    said, left = split([POOLED, f"also spelt 'a; b'; {POOLED}", f"{POOLED}; they {rising}", ""])
    assert said == f"**3 of the 4 items** share a doubt: {POOLED}. `orders.csv` says which."
    assert left == ["", "also spelt 'a; b'", f"sales {rising}", ""]


@pytest.mark.parametrize(
    ("doubts", "words"),
    [
        ([POOLED, POOLED.replace("25 days", "1 day")], POOLED.replace("25", "1 to 25")),
        ([POOLED, "only 9 days of sales"], "only 9 to 25 days of sales"),
        (["1,200 left out", "900 left out"], "900 to 1,200 left out"),
    ],
)
def test_doubts_that_differ_in_their_number_are_one_kind(doubts, words):
    assert split(doubts) == (f"**Every item** has the same doubt: {words}.", ["", ""])


@pytest.mark.parametrize(
    "doubts", [[POOLED], [POOLED, POOLED, "", ""], ["also spelt 'A1'", "also spelt 'A2'"], ["", ""]]
)
def test_a_doubt_of_half_the_items_or_of_one_is_not_shared(doubts):
    assert split(doubts) == ("", doubts)


@pytest.mark.parametrize(("doubted", "left"), [(40, 0), (30, 30)])
def test_on_a_long_sheet_a_third_of_the_items_are_enough(doubted, left):
    assert split([POOLED] * doubted + [""] * (100 - doubted))[1].count(POOLED) == left


def test_an_item_without_an_order_keeps_its_reason():
    doubts = [POOLED, POOLED, *["no earlier sales"] * 3]
    assert split(doubts, [1, 1, None, None, None])[1] == ["", "", *doubts[2:]]
