"""Refilling sheets, on small orders beside enumeration and on the kinds of order that it is for."""

import random
from contextlib import suppress

import pytest

import cutcore
from cutcore._problems.sheets import search
from cutcore._problems.sheets.entry import SheetModel
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.settings import Settings
from tests import oracle
from tests.properties.cases import assert_proved, cases, known_optimum, solved

BOARD = {"id": "board", "length": 2800, "width": 2070}


def seeks_cost(order):
    return order["objective"] == "cost"


@cases(sheets=6, plant_sheets=6, three_stages=6, edges_sheets=6, edges_stages=6, where=seeks_cost)
@pytest.mark.parametrize("method", ["_refill", "_by_whole_sheets"])
def test_refilling_keeps_every_rule_alone_and_on_a_rounded_lp(family, seed, method, monkeypatch):
    def alone(panels, incumbent):
        incumbent.work_limit = incumbent.clock.work + 30_000
        getattr(search, method)(panels, incumbent)

    monkeypatch.setattr(search, "solve", alone)
    monkeypatch.setattr(search, "_refills", lambda panels, clock: True)
    order = oracle.random_order(family, seed)
    oracle.check_result(order, solved(order), known_optimum(family, seed))


def parts(draw, length, count):
    """Split a length at random into so many parts, none of them tiny."""
    shares = [1 + draw.random() for _ in range(count)]
    return [int(length * share / sum(shares)) for share in shares]


def cut_up(boards, seed, scale=0.985):
    """Return the pieces of so many boards that were cut up in three stages, a little smaller than they came."""
    draw, items = random.Random(seed), []
    for _ in range(boards):
        for height in parts(draw, BOARD["width"], 3):
            for length in parts(draw, BOARD["length"], 4):
                for width in parts(draw, height, draw.choice([1, 2])):
                    sides = {"length": int(length * scale), "width": int(width * scale)}
                    items.append({"id": f"i{len(items)}", **sides, "quantity": 1, "rotate": True})
    return items


def searched(order, work, method=search._refill):
    """Return the model of an order after its first plan, and so much work of one method."""
    model = SheetModel(cutcore.parse_order(order), Clock(Session(600, 0, Settings())))
    model.begin()
    model.first_plan()
    model.incumbent.work_limit = work
    with suppress(Halt):
        method(model.panels, model.incumbent)
    return model


def checked_cost(order, model):
    plan = cutcore.Plan(tuple(model.lay_out(model.incumbent.solution)))
    return oracle.check_plan(order, plan.to_dict())["cost"]


@pytest.mark.parametrize("available", [None, 5])
def test_the_last_sheet_is_saved_even_where_first_fit_runs_out_of_stock(available):
    stock = BOARD | {"cost": 1} | ({"available": available} if available else {})
    order = {"kind": "sheets", "stages": 3, "stocks": [stock], "items": cut_up(5, seed=1)}
    assert searched(order, 0).incumbent.value == (None if available else 6 * 10**6)
    assert checked_cost(order, searched(order, 2_000_000)) == 5


def test_too_few_sheets_go_to_the_most_valuable_pieces():
    dear = [item | {"shortage_cost": item["length"] * item["width"] // 100} for item in cut_up(4, seed=2, scale=0.975)]
    cheap = [item | {"id": f"c{item['id']}", "shortage_cost": 100} for item in cut_up(2, seed=3)]
    order = {"kind": "sheets", "stages": 3, "stocks": [BOARD | {"cost": 1, "available": 4}], "items": dear + cheap}
    assert checked_cost(order, searched(order, 300_000)) <= 4 + 100 * len(cheap)


def rack_order(remnant, count):
    """Return an order for 2.5 boards of area, with remnants at half the price for their area."""
    length, width = remnant
    rack = {"id": "remnant", "length": length, "width": width, "available": count, "cost": length * width // 2}
    items = [{"id": "tile", "length": 10, "width": 10, "quantity": 40}]
    return {
        "kind": "sheets",
        "stocks": [{"id": "board", "length": 40, "width": 40, "cost": 1600}, rack],
        "items": items,
    }


def test_the_first_bound_beside_a_rack_counts_whole_new_sheets():
    order = rack_order((20, 20), 3)
    assert searched(order, 0, lambda *_: None).incumbent.bound == (2 * 1600 + 2 * 200) * 10**6
    assert_proved(order, solved(order), 2 * 1600 + 2 * 200)


def test_the_lp_counts_whole_new_sheets_where_the_rack_holds_less_than_its_area(monkeypatch):
    order = rack_order((29, 29), 3)  # by area, one board would do
    monkeypatch.setattr(search.Tree, "run", lambda tree: tree.bound_root(tree.roots[0]))
    assert searched(order, 0, lambda *_: None).incumbent.bound < 2 * 1600 * 10**6
    assert searched(order, 10**6, search._by_whole_sheets).incumbent.bound == (2 * 1600 + 2 * 420) * 10**6
