"""Bars under the machines' rules and from shared stock, against enumeration."""

import random

import pytest

import cutcore
from benchmarks import generated
from cutcore._options import Options
from cutcore._problems.linear import stocks
from cutcore._search.settings import Settings
from cutcore._solver import Solver, first_result
from tests import oracle

from .cases import assert_proved, cases, known_optimum, solved

RULES = ("min_edge_piece", "grip", "max_pieces", "max_sizes", "min_used", "available", "min_stocks", "max_stocks")
feasible = cases(lambda order: oracle.optimum(order) is not None, edges=25, shared=25)


@cases(shared=40)
def test_a_shared_stock_needs_no_copies(family, seed, monkeypatch):
    monkeypatch.setattr(stocks, "_MOST_COPIES", 0)
    order = oracle.random_order(family, seed)
    assert_proved(order, solved(order), known_optimum(family, seed))


@cases(shared=40)
def test_the_master_over_all_materials_proves_the_optimum_alone(family, seed):
    order, alone = oracle.random_order(family, seed), Settings(without={"materials_apart", "materials_in_turn"})
    result = Solver(cutcore.parse_order(order), Options(), settings=alone).run()
    assert_proved(order, result.to_dict(), known_optimum(family, seed))


@cases(lambda order: oracle.optimum(order) is None, edges=15, shared=15)
def test_an_impossible_order_names_a_rule(family, seed):
    message = solved(oracle.random_order(family, seed))["message"]
    assert any(word in message for word in (*RULES, "stock")), message


@feasible
def test_a_best_plan_comes_back_as_the_start_and_its_rest_can_be_cut(family, seed):
    order = cutcore.parse_order(oracle.random_order(family, seed))
    best = cutcore.solve_sync(order)
    assert first_result(order, best.plan).plan == best.plan
    cut, rest = best.plan.patterns[:1], best.plan.patterns[1:]
    left = cutcore.remaining(order, cut)
    again = cutcore.solve_sync(left, start=rest)
    assert again.status == "optimal"
    oracle.check_plan(left.to_dict(), again.plan.to_dict())


@pytest.mark.parametrize("seed", range(3))
def test_first_fit_puts_narrow_pieces_between_wide_ones(seed):
    draw = random.Random(seed)
    widths = [*draw.sample(range(380, 600), 10), *draw.sample(range(700, 2400), 30)]
    items = [{"length": width, "quantity": draw.randint(6, 60)} for width in widths]
    order = cutcore.LinearOrder(stocks=[{"length": 5400, "max_pieces": 8}], items=items, min_edge_piece=600)
    result = first_result(order)
    oracle.check_plan(order.to_dict(), result.plan.to_dict())
    assert result.value <= 1.15 * result.bound


def of_three_materials(make, **changes):
    """An order's stocks, with the items of three such orders as three materials."""
    parts = [make(seed).to_dict() for seed in range(3)]
    items = [{**item, "id": f"{k} {item['id']}", "material": f"m{k}"} for k in range(3) for item in parts[k]["items"]]
    return {**parts[0], "items": items, **changes}


def test_a_shared_limit_that_does_not_bind_changes_no_optimum():
    apart = of_three_materials(lambda seed: generated.frames(60, 0, seed))
    together = solved({**apart, "max_stocks": 10_000})
    assert (together["status"], together["value"]) == ("optimal", solved(apart)["value"])
