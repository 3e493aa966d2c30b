"""How the rows of a changed order find what has been cut of them. These need no server."""

import pytest
from cutcore_server._ledger import SIDES, Ledger, changes_between, revise

import cutcore


def order_of(rows, stocks=({"length": 6000},)):
    """Rows are (label, length, quantity), and perhaps further fields. Repeated labels are numbered, as a list's are."""
    items = []
    for place, (label, length, quantity, *more) in enumerate(rows):
        repeat = [row[0] for row in rows[: place + 1]].count(label)
        name = f"{label} ({repeat})" if label and repeat > 1 else label
        items.append({"id": name, "length": length, "quantity": quantity, **dict(*more)})
    return cutcore.parse_order({"kind": "linear", "stocks": list(stocks), "items": items}).to_dict()


def ledger_of(order, side, counts):
    ledger = Ledger.opened("first", order)
    ledger.reported = True
    for entry, count in zip(order[side], counts, strict=True):
        ledger.add(ledger.keys()[side][entry["id"]], total=count)
    return ledger


def revised(ledger, order, **answers):
    return revise(ledger, order, whole=True, asking=SIDES, answers=answers)


def left(ledger):
    rest = {item["id"]: item["quantity"] for item in ledger.remaining()["items"]}
    return [rest.get(item["id"], 0) for item in ledger.order["items"]]


SILL, JAMB, OAK, RUSH = ("Sill", 1850, 8), ("Jamb", 1385, 16), {"material": "Oak"}, {"priority": 1}


@pytest.mark.parametrize(
    ("old", "made", "new", "rest"),
    [
        ([SILL, JAMB], [8, 3], [JAMB, SILL], [13, 0]),
        ([SILL], [8], [("  sILL ", 1850, 9)], [1]),
        ([(*SILL, OAK)], [8], [(*SILL, {"material": "oak"})], [0]),
        ([SILL], [8], [("Sill", 1900, 8)], [8]),
        ([SILL], [8], [("Sill", 1850, 2), SILL], [2, 0]),
        ([SILL], [8], [(*SILL, RUSH), SILL], [8, 0]),
        ([SILL], [8], [("Sill", 900, 8), SILL], [8, 0]),
        ([SILL], [7], [("Sill", 1850, 5), ("Sill", 1850, 3)], [0, 1]),
        ([SILL, ("Sill", 1850, 2)], [8, 1], [("Sill", 1850, 10)], [1]),
        ([SILL], [8], [SILL, ("Head", 1850, 8)], [0, 8]),
        ([("", 1000, 4), ("", 700, 5)], [4, 0], [("", 700, 5)], [5]),
        ([("", 1000, 4), ("", 700, 5)], [4, 1], [("", 500, 1), ("", 700, 5), ("", 1000, 6)], [1, 4, 2]),
        ([("Door", 700, 2), ("Door (2)", 700, 3)], [2, 1], [("Door (2)", 700, 3)], [2]),
    ],
    ids=[
        "sorted anew",
        "respelt",
        "material respelt",
        "resized",
        "repeat at the top",
        "equal repeat at the top",
        "label at another size",
        "split",
        "merged",
        "another label at the same size",
        "no labels, first deleted",
        "no labels, shuffled",
        "a number in the label",
    ],
)
def test_what_is_certain(old, made, new, rest):
    ledger, questions = revised(ledger_of(order_of(old), "items", made), order_of(new))
    assert (left(ledger), questions) == (rest, [])


@pytest.mark.parametrize(
    ("old", "made", "new", "if_same", "if_not"),
    [
        ([SILL], [3], [("Sills", 1850, 8)], [5], [8]),
        ([SILL], [3], [("", 1850, 8)], [5], [8]),
        ([SILL], [3], [(*SILL, OAK)], [5], [8]),
        ([SILL, ("Sill", 1850, 2)], [8, 0], [("Sill", 1850, 2)], [0], [2]),
        ([("", 1000, 4), ("", 1000, 4)], [4, 0], [("", 1000, 4)], [0], [4]),
    ],
    ids=["renamed", "label dropped", "material added", "finished repeat deleted", "one of two equal rows deleted"],
)
def test_what_is_asked(old, made, new, if_same, if_not):
    before, order = ledger_of(order_of(old), "items", made), order_of(new)
    (question,) = revised(before, order)[1]
    (candidate,) = question["candidates"]
    for answer, rest in [(candidate, if_same), ("", if_not)]:
        after, (answered,) = revised(before, order, items={question["id"]: answer})
        assert (left(after), answered["answer"]) == (rest, answer)
        after.begin_job("second")
        assert revised(after, order)[1] == []


def test_a_question_waits_until_a_late_report_gives_it_weight():
    order = order_of([("Sills", 1850, 8)])
    ledger, questions = revised(ledger_of(order_of([SILL]), "items", [0]), order)
    ledger.begin_job("second")
    ledger.add(0, total=3)
    assert questions == [] and [question["candidates"] for question in revised(ledger, order)[1]] == [["Sills"]]


def test_a_late_piece_of_a_deleted_repeat_counts_for_the_row_that_stays():
    ledger, _ = revised(ledger_of(order_of([SILL, ("Sill", 1850, 2)]), "items", [0, 0]), order_of([SILL]))
    ledger.add(1, total=2)
    assert left(ledger) == [6]


def test_a_cancelled_item_that_comes_back_has_its_count():
    whole = order_of([SILL, JAMB])
    ledger, _ = revised(ledger_of(whole, "items", [5, 0]), order_of([("rush", 500, 1)]))
    ledger.begin_job("second")
    after, _ = revised(ledger, whole)
    assert left(after) == [3, 16]
    assert [(one["id"], one["count"]) for one in changes_between(ledger, after, [])["added"]] == [
        ("Sill", 5),
        ("Jamb", 0),
    ]


def test_a_turned_panel_is_asked_about():
    def panels(length, width):
        items = [{"id": "door", "length": length, "width": width, "quantity": 2}]
        return cutcore.SheetOrder(stocks=[{"length": 2000, "width": 1000}], items=items).to_dict()

    (question,) = revised(ledger_of(panels(600, 400), "items", [2]), panels(400, 600))[1]
    assert question["candidates"] == ["door"]


BAR, REMNANT = {"length": 6000}, {"length": 2000, "available": 1}
W1, W2 = ({"length": 6000, "available": 5, "machine": name} for name in ("W1", "W2"))


@pytest.mark.parametrize(
    ("old", "new", "available", "asked"),
    [
        ([BAR, REMNANT], [{"length": 3000, "available": 1}, BAR, REMNANT], [1, None, 0], []),
        ([BAR, REMNANT], [BAR, {"length": 2500, "available": 1}], [None, 1], []),
        ([BAR, REMNANT], [{**BAR, "id": "new"}, {**REMNANT, "available": 3}], [None, 2], []),
        ([BAR, {**REMNANT, "id": "R1"}], [BAR, {"id": "R1", "length": 2500, "available": 1}], [None, 1], []),
        ([BAR, {**REMNANT, "id": "R1"}], [BAR, {**REMNANT, "id": "R2"}], [None, 1], ["R1"]),
        ([W1, W2], [{**W2, "available": 4}, {**W1, "available": 7}], [3, 5], []),
        ([W1, W2], [W1, {**W2, "machine": "W3"}], [3, 5], ["stock-2"]),
    ],
    ids=["one put before it", "replaced", "more on hand", "id passed on", "renamed", "machines", "moved"],
)
def test_stocks_are_matched_by_what_they_are(old, new, available, asked):
    before = ledger_of(order_of([SILL], old), "stocks", [2, 1])
    after, questions = revised(before, order_of([SILL], new))
    assert [stock.get("available") for stock in after.remaining()["stocks"]] == available
    assert [question["id"] for question in questions] == asked
