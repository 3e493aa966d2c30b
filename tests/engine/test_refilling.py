"""Refilling sheets, on small orders beside enumeration and on the kinds of order that it is for."""

import math
import random
from contextlib import suppress

import numpy as np
import pytest

import cutcore
from cutcore._kernels.sheets.filling import LoosePieces
from cutcore._problems.layouts import made_by
from cutcore._problems.sheets import search, sheet_filler
from cutcore._problems.sheets.best_sheets import BestSheets
from cutcore._problems.sheets.entry import SheetModel
from cutcore._problems.sheets.stock_buyer import StockBuyer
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


def filled_boards(most_items):
    """Return the layouts of eight boards that are filled in turn, after checking their counts of pieces."""
    items = [item | {"quantity": 1 + k % 3} for k, item in enumerate(cut_up(2, seed=4))]
    order = {"kind": "sheets", "stages": 3, "first_cut": "any", "stocks": [BOARD], "items": items}
    model = searched(order, 0, lambda *_: None)
    panels, incumbent = model.panels, model.incumbent
    incumbent.work_limit = math.inf
    finders = [BestSheets(panels, axis, incumbent.clock) for axis in (0, 1)]
    effort = sheet_filler.FillEffort(10, 0, most_items)
    filler = sheet_filler.SheetFiller(finders, effort, incumbent, np.random.default_rng(0))
    areas, left = np.array(panels.areas, float), np.array(panels.quantities)
    loose = LoosePieces(left, np.zeros_like(left), areas, areas, areas)
    sheets = list(filler.fill(np.array([0]), np.array([8]), loose, [panels.stocks[0].area]))
    assert sum(sheet.pieces for sheet in sheets).tolist() == panels.quantities
    assert not left.any()
    for sheet in sheets:
        assert made_by({sheet.layout(): 1}, len(left)) == sheet.pieces.tolist()
        assert np.count_nonzero(sheet.pieces) <= most_items
    return [sheet.layout() for sheet in sheets]


@pytest.mark.parametrize("pause", [{"call_layouts": 1}, {"call_effort": 1}])
def test_filling_goes_on_where_a_call_has_ended(pause, monkeypatch):
    at_once = filled_boards(most_items=100)
    monkeypatch.setattr(sheet_filler, "TUNING", sheet_filler.FillingTuning(**pause))
    assert filled_boards(most_items=100) == at_once


def test_a_sheet_is_offered_only_so_many_items():
    assert filled_boards(most_items=8) != filled_boards(most_items=100)


@pytest.mark.parametrize("seed", range(10))
def test_a_mix_keeps_to_the_budget_and_the_rack_and_leaves_no_money_for_another_sheet(seed):
    draw = random.Random(seed)
    stocks = [
        {"id": f"s{k}", "length": 20 + k, "width": draw.randint(10, 40), "cost": draw.randint(0, 90) / 10}
        for k in range(draw.randint(1, 12))
    ]
    order = {"kind": "sheets", "stocks": stocks, "items": [{"id": "tile", "length": 10, "width": 10, "quantity": 9}]}
    model = searched(order, 0, lambda *_: None)
    buyer = StockBuyer(model.panels, model.incumbent.clock, np.random.default_rng(seed))
    prices = np.array([stock.price for stock in model.panels.stocks])
    for budget in (0, prices.max(), 3 * prices.max() - 1, prices.sum(), math.inf):
        on_hand = np.array([draw.randint(0, 3) for _ in stocks])
        bought, counts = buyer.buy(draw.choices(range(len(stocks)), k=4), on_hand.tolist(), budget, most=9)
        on_hand[bought] -= counts
        money_left = budget - prices[bought] @ counts
        assert min(money_left, *on_hand) >= 0
        assert all(prices[on_hand > 0] > money_left)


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
