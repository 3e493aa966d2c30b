"""Books, stacks and knife moves in every output."""

import csv
import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

import cutcore
from cutcore._formats.read.orders import order_from_source
from cutcore._formats.read.plans import plan_from
from cutcore._formats.read.source import Source
from cutcore._formats.write.output import render, render_labels

from . import by_hand
from .samples import bars, result_for, two_winders
from .test_ptx import assert_cuts_the_plan, records_of

SVG = "{http://www.w3.org/2000/svg}"


def rows_in(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def worksheet(sample, title):
    head, *rows = openpyxl.load_workbook(io.BytesIO(render(*sample, "xlsx")))[title].values
    return [dict(zip(head, row, strict=True)) for row in rows]


def fronts(left="left", stack="Kitchen", **fields):
    """Twelve sheets for one door and three for another of its size make a run of three books. Then come two lids."""
    order = cutcore.SheetOrder(
        unit="mm",
        stocks=[{"id": "board", "length": 2000, "width": 1000, "book": 5, "min_run": 2}],
        items=[
            {"id": left, "length": 1000, "width": 900, "quantity": 24, "stack": stack},
            {"id": "right", "length": 1000, "width": 900, "quantity": 6},
            {"id": "lid", "length": 1500, "width": 600, "quantity": 1, "max_quantity": 3, "stack": stack},
        ],
        **{"cycle_cost": 0.5, **fields},
    )
    rows = [(12, 900, {0: left, 1000: left}), (3, 900, {0: "right", 1000: "right"}), (2, 600, {0: "lid"})]
    patterns = [
        {
            "stock": "board",
            "count": count,
            "first_cut": "length",
            "strips": [{"offset": 0, "size": size, "pieces": row}],
        }
        for count, size, pieces in rows
        for row in [[{"item": item, "offset": at} for at, item in pieces.items()]]
    ]
    return order, replace(result_for(order, patterns), value=19)


@pytest.mark.parametrize("seed", range(12))
def test_the_tables_and_labels_follow_the_plan_stock_by_stock(seed):
    order, result = sample = by_hand.random_bars(seed)
    piles, turns = by_hand.books(order, result.plan), list(by_hand.turns(order, result.plan))
    rows = rows_in(render(*sample, "csv"))
    for number, (opens, completes, moved) in enumerate(turns, 1):
        own = [row for row in rows if row["pattern"] == str(number)]
        assert {row["stack"] for row in own if row["stack_opens"] == "yes"} == opens
        assert {row["stack"] for row in own if row["stack_complete"] != "no"} == completes
        assert [float(place) for row in own for place in re.findall(r"\d+", row["moved_knives"])] == moved
        assert {int(row["cycles"]) for row in own} == {sum(pile[0] == number for pile in piles)}
    assert max(int(row["open_stacks"]) for row in rows) == result.plan.totals.open_stacks
    assert plan_from(Source("plan.csv", render(*sample, "csv")), order) == result.plan

    labels = [(int(row["book"]), int(row["pattern"]), row["id"]) for row in rows_in(render_labels(*sample, "csv"))]
    patterns = dict(enumerate(result.plan.patterns, 1))
    assert labels == [
        (book, number, patterns[number].pieces[cut].item)
        for book, pile in enumerate(piles, 1)
        for cut in range(len(patterns[pile[0]].pieces))
        for number in pile
    ]


def test_each_pattern_says_its_books_and_stacks():
    text = " ".join(render(*fronts(), "txt").decode().split())
    first, second, third = text.split("Pattern ")[1:]
    assert "Books 1 and 2: 5 sheets each. Book 3: 5 sheets of patterns 1 and 2 (2 of this one). Opens: K" in first
    assert "Run: 15 sheets with the same cuts, patterns 1 and 2." in first
    assert "Book 3: 5 sheets of patterns 1 and 2 (3 of this one). Opens and completes: right." in second
    assert "Book 4: 2 sheets. Completes: Kitchen." in third
    assert "Cycles 4 Open stacks 2" in text and "Knife" not in text
    assert "cost with cycles 19 (17 sheets + 4 cycles at 0.5)" in text
    for name in ("html", "svg"):
        assert b"5 sheets each" in render(*fronts(), name)
    assert [row["cycles"] for row in worksheet(fronts(), "Running order")] == [3, 0, 1]


def test_knives_and_stacks_belong_to_their_machine():
    text = " ".join(render(*two_winders(), "txt").decode().split()).split("Pattern ")
    assert "Opens: a. Opens and completes: b (on this machine). Trim" in text[1]
    assert "Completes: a (on this machine). Knives: no move." in text[2]
    assert "Knives: 2 moves, to 1660, 3310." in text[3] and "Knives:" not in text[4]


def test_thousands_of_knives_are_counted_and_only_the_first_are_named():
    items = [{"id": f"i{size}", "length": size, "quantity": 3000} for size in (2, 3)]
    order = cutcore.LinearOrder(stocks=[{"id": "s", "length": 9000}], items=items, max_open=1)
    rows = [[{"item": item["id"], "offset": k * item["length"]} for k in range(3000)] for item in items]
    sample = order, result_for(order, [{"stock": "s", "count": 1, "pieces": row} for row in rows])
    places = ", ".join(map(str, range(3, 144, 6))) + " and 1,976 more"
    assert f"Knives: 2,000 moves, to {places}." in " ".join(render(*sample, "txt").decode().split())
    assert rows_in(render(*sample, "csv"))[1]["moved_knives"] == places


def test_a_started_stack_does_not_open_and_a_short_one_is_not_complete():
    order, result = bars(started=["post"])
    data = order.to_dict()
    data["items"][1] |= {"quantity": 3, "shortage_cost": 1}
    order = cutcore.parse_order(data)
    text = render(order, result_for(order, result.plan), "txt").decode()
    assert "  Completes: post. Opens and completes: rail (short).\n" in text


@pytest.mark.parametrize(
    ("cap", "aside"),
    [(4, []), (3, [None, "b (until pattern 4)"]), (2, ["b (until pattern 4)", "a (until pattern 3)"])],
)
def test_the_floor_is_told_which_started_stacks_make_room_for_a_rush(cap, aside):
    items = [{"id": name, "length": 10, "quantity": 1} for name in "abc"]
    items.append({"id": "rush", "length": 20, "quantity": 2, "priority": 1})
    order = cutcore.LinearOrder(stocks=[{"id": "s", "length": 30}], items=items, max_open=cap, started=["a", "b"])
    rows = [
        [{"item": item, "offset": 20 * k} for k, item in enumerate(row.split())] for row in ("rush", "rush c", "a", "b")
    ]
    sample = order, result_for(order, [{"stock": "s", "count": 1, "pieces": row} for row in rows])
    text = " ".join(render(*sample, "txt").decode().split())
    assert re.findall(r"First set aside: (.*?)\.", text) == list(filter(None, aside))
    assert [row["sets_aside"] for row in worksheet(sample, "Running order")[:2] if "sets_aside" in row] == aside
    for name in ("html", "svg"):
        assert (b"First set aside" in render(*sample, name)) == bool(aside)


def test_a_plain_order_keeps_its_columns_and_a_single_pattern_has_no_running_order():
    assert list(rows_in(render(*two_winders(), "csv"))[0])[-1] == "machine_cost"
    assert not any(b"tacks" in render(*bars(), name) for name in ("txt", "html", "svg"))
    capped = list(rows_in(render(*two_winders(max_open=3), "csv"))[0])
    assert capped[: capped.index("stack")] == list(rows_in(render(*two_winders(), "csv"))[0])


def test_a_tag_is_not_mistaken_for_the_stack():
    order, result = bars(max_open=2)
    data = order.to_dict()
    data["items"][0]["tags"] = {"stack": "bay 7"}
    order = cutcore.parse_order(data)
    for content in (render(order, result, "csv"), render_labels(order, result, "csv")):
        assert (rows_in(content)[0]["tag:stack"], rows_in(content)[0]["stack"]) == ("bay 7", "post")


def test_totals_that_an_earlier_release_stored_are_worked_out_anew():
    order, result = two_winders()
    unknown = dict.fromkeys(("cycles", "open_stacks", "knife_moves"))
    totals = result.plan.totals
    stored = replace(totals, **unknown, machines=[replace(one, **unknown) for one in totals.machines])
    old = replace(result, plan=cutcore.Plan(result.plan.patterns, stored))
    for name in ("txt", "html", "svg", "csv"):
        assert render(order, old, name) == render(order, result, name)
    assert [row["knife_moves"] for row in worksheet((order, old), "Machines")] == [2, 0, 0]


def bars_in_chart(sample):
    """By the name of each stack that is drawn: where its bar begins and ends, as shares of its panel."""
    spans = []
    for group in ElementTree.fromstring(render(*sample, "svg")).iter(f"{SVG}g"):
        if (bar := group.find(f"{SVG}g/{SVG}rect[@class='span']")) is not None:
            start, width = (float(bar.get(name).rstrip("%")) / 100 for name in ("x", "width"))
            spans.append((group.find(f"{SVG}text").text, round(start, 2), round(start + width, 2)))
    return spans


def test_the_chart_has_a_bar_for_each_stack_of_each_machine():
    assert bars_in_chart(fronts()) == [("Kitchen", 0, 1), ("right", 0.33, 0.67)]
    assert bars_in_chart(two_winders()) == [("b", 0, 0.33), ("a", 0, 0.67), ("c", 0.67, 1), ("a", 0, 1), ("b", 0, 1)]


def test_the_chart_of_a_long_run_states_its_limit_and_the_workbook_has_all():
    items = [{"id": f"i{k}", "length": 1 + k, "quantity": 1} for k in range(610)]
    order = cutcore.LinearOrder(stocks=[{"id": "s", "length": 999}], items=items)
    patterns = [{"stock": "s", "count": 1, "pieces": [{"item": item["id"], "offset": 0}]} for item in items]
    sample = order, result_for(order, patterns)
    drawn = bars_in_chart(sample)
    assert len(drawn) == 600 and min(end - start for _, start, end in drawn) > 0.02
    assert b"The first 600 are drawn" in render(*sample, "html")
    assert worksheet(sample, "Stacks")[-1]["stack"] == "i609"


def test_labels_name_the_stack_and_a_hostile_one_stays_text():
    sample = fronts(stack="=<script>\x1b")
    assert b"Stack =&lt;script&gt;\\x1b" in render_labels(*sample, "html")
    assert b"sheet 6, book 2" in render_labels(*sample, "zpl")
    assert rows_in(render(*sample, "csv"))[0]["stack"] == "'=<script>\\x1b"
    assert not any(b"<script" in render(*sample, name) for name in ("html", "svg"))
    assert b"\x1b" not in render(*sample, "txt")


def test_ptx_has_the_books_and_reads_back():
    order, result = fronts()
    assert_cuts_the_plan(order, result)
    records = records_of(order, result)
    assert [record[3:] for record in records["PATTERNS"]] == [["12", "3", "5"], ["3", "1", "5"], ["2", "1", "5"]]
    assert records["MATERIALS"][0][4] == "5"
    notes = [text for _, text in records["NOTES"]]
    assert "Patterns 1 to 2 have the same cuts: in shared books they take 3 cycles, not 4" in notes
    read = order_from_source(Source("plan.ptx", render(order, result, "ptx")))
    assert [(stock.book, stock.min_run, stock.run_multiple) for stock in read.stocks] == [(5, 2, 1)]
    kept = [(item.stack, item.max_quantity, dict(item.tags)) for item in read.items]
    assert kept == [("Kitchen", None, {}), ("", None, {}), ("Kitchen", 3, {})]
