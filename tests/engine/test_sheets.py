"""The methods for sheets, and the repacking that they share with bars."""

from contextlib import suppress
from dataclasses import replace

import pytest

import cutcore
from cutcore._problems.linear.model import Bars
from cutcore._problems.linear.repack_order import bars_to_repack
from cutcore._problems.methods import METHODS
from cutcore._problems.repacking.gathering import gather
from cutcore._problems.sheets import search
from cutcore._problems.sheets.model import Panels
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.incumbent import Incumbent
from cutcore._search.settings import Settings
from tests import oracle
from tests.properties.cases import assert_proved, cases, known_optimum, linear, solved
from tests.properties.test_deadlines import slats


@cases(sheets=8, plant_sheets=4, three_stages=8, where=lambda order: order["objective"] == "cost")
def test_the_tree_of_strips_runs_at_any_size_where_no_other_method_applies(family, seed, monkeypatch):
    monkeypatch.setattr(search, "TUNING", replace(search.TUNING, most_height_rows=0))
    for name in ("sheet_first_fit", "repacking", "refilling", "whole_sheets", "proper_sheets"):
        monkeypatch.setattr(METHODS[name], "rules", frozenset())
    order = oracle.random_order(family, seed)
    result = solved(order)
    if order.get("stages", 2) == 2:
        assert_proved(order, result, known_optimum(family, seed))
    else:
        oracle.check_result(order, result, known_optimum(family, seed))
        if (in_two_stages := oracle.optimum(order | {"stages": 2})) is not None:
            assert result["value"] <= float(in_two_stages)


@pytest.mark.parametrize(
    ("rule", "offcut"),
    [({}, 90), ({"max_pieces": 3}, 80), ({"max_sizes": 1}, 89), ({"capacity": 30}, 79), ({"min_used": 25 * 10**6}, 70)],
)
def test_gathering_keeps_each_bars_own_rules(rule, offcut):
    """Pieces move from the long bar to the short one, as far as a rule allows. A grip lowers the capacity."""
    stocks = [{"length": 100, "available": 1, "cost": 1}, {"length": 50, "available": 1, "cost": 1}]
    order = cutcore.parse_order(linear(stocks, [("a", 10, 4), ("b", 11, 1)], min_offcut=55))
    plain = bars_to_repack(Bars(order))
    long, short = plain.bar_rules
    rules = [long._replace(**rule), short] if "min_used" in rule else [long, short._replace(**rule)]
    to_repack = replace(plain, bar_rules=rules, min_stocks=2)
    pieces = [[("b", 0), ("a", 11), ("a", 21), ("a", 31)], [("a", 0)]]
    patterns = [
        {"stock": f"stock-{k + 1}", "count": 1, "pieces": [{"item": item, "offset": at} for item, at in row]}
        for k, row in enumerate(pieces)
    ]
    start, incumbent = to_repack.read(cutcore.parse_plan(patterns)), Incumbent(Clock(Session(60, 0, Settings())))
    incumbent.offer(start, to_repack.rank(start))
    incumbent.work_limit = 30_000
    with suppress(Halt):
        gather(to_repack, incumbent)
    on_long = next(layout for layout in incumbent.solution if layout.stock == 0).strips[0][0]
    assert 100 - sum(block.length * n for block, n in on_long) / 10**6 == offcut


@cases(edges_sheets=30, edges_stages=20)
def test_trims_and_strip_sizes_get_the_optimum(family, seed):
    order = oracle.random_order(family, seed)
    assert_proved(order, solved(order), known_optimum(family, seed))


@cases(edges_sheets=20, edges_stages=15)
def test_the_tree_of_strips_alone_proves_the_optimum_under_strip_sizes(family, seed, monkeypatch):
    for method in METHODS.values():
        monkeypatch.setattr(method, "rules", method.rules and method.rules - {"min_strip", "max_strip"})
    order = oracle.random_order(family, seed)
    assert_proved(order, solved(order), known_optimum(family, seed))


@cases(edges_sheets=10, edges_stages=10)
@pytest.mark.parametrize("method", ["_repack", "_by_whole_sheets", "_by_proper_sheets"])
def test_each_fast_method_keeps_the_strip_sizes_alone(family, seed, method, monkeypatch):
    def alone(panels, incumbent):
        incumbent.work_limit = incumbent.clock.work + 40_000
        getattr(search, method)(panels, incumbent)

    monkeypatch.setattr(search, "solve", alone)
    order = oracle.random_order(family, seed)
    oracle.check_result(order, solved(order), known_optimum(family, seed))


@cases(sheets=10, three_stages=5, where=lambda order: order["objective"] == "cost")
def test_a_dear_item_that_fits_no_stock_on_hand_only_adds_its_price(family, seed):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    side = 2 * max(max(stock["length"], stock["width"]) for stock in order["stocks"])
    giant = {"id": "giant", "length": side, "width": side, "quantity": 3, "shortage_cost": 10**8 + 1}
    with_giant = order | {"items": [*order["items"], order["items"][0] | giant]}
    assert_proved(with_giant, solved(with_giant), best if best is None else best + 3 * (10**8 + 1))
    if len({item.get("material") for item in order["items"]}) == 1:
        plain, panels = (Panels(cutcore.parse_order(one)) for one in (order, with_giant))
        assert (panels.step, panels.offset - plain.offset) == (plain.step, 3 * (10**8 + 1) * 10**6)


@pytest.mark.parametrize("available", [None, 5])
def test_a_large_order_that_no_other_method_supports_gets_a_plan_before_any_lp(available, monkeypatch):
    for name in ("sheet_first_fit", "repacking", "refilling", "whole_sheets", "proper_sheets"):
        monkeypatch.setattr(METHODS[name], "rules", frozenset())
    monkeypatch.setattr(search.Tree, "run", lambda tree: None)
    order = slats(110, quantity=3)
    order["stocks"] = [{"id": f"s{k}", "length": 2800 - 100 * k, "width": 2070 - 50 * k} for k in range(4)]
    if available:
        order["stocks"][:3] = [stock | {"available": available} for stock in order["stocks"][:3]]
    panels = Panels(cutcore.parse_order(order))
    assert search._is_too_large(panels, {axis: panels.singles(axis) for axis in panels.axes})
    result = solved(order)
    assert oracle.check_plan(order, result["plan"])["cost"] == result["value"] < 1.3 * result["bound"]
