"""Orders at the limits of every number. No oracle reaches them, so the plan is checked, and two seeds must agree."""

import os
import random

import pytest

import cutcore
from cutcore._options import Options
from cutcore._search.settings import Settings
from cutcore._solver import Solver
from tests import oracle


def extreme_order(seed):
    draw = random.Random(seed)
    scale, sheets = draw.choice([1e-3, 1, 1e3, 1e6, 1e9]), draw.random() < 0.35

    def size(low, high):
        return max(1e-6, round(draw.uniform(low, high) * scale, draw.choice([6, 6, 3 if scale >= 1 else 6])))

    def count():
        return draw.choice([1, 2, 7, 1000, draw.randint(1, 10**9), 10**9])

    def sometimes(share, **fields):
        return fields if draw.random() < share else {}

    objective = draw.choice(["cost", "value"] if sheets else ["cost", "trim", "setups"])
    prices = draw.choice([None, [0, 1], [1e-6, 1e18], [123456789.123456, 3], [10**18, 10**18 - 128]])
    stocks, items = [], []
    for k in range(1 if objective == "value" else draw.choice([1, 1, 2, 4])):
        stock = {"id": f"s{k}", "length": size(0.7, 1), **sometimes(0.3, available=count(), trim=size(0, 0.01))}
        stock |= {"width": size(0.7, 1)} if sheets else sometimes(0.3, min_used=size(0.3, 0.65))
        stocks.append(stock | ({"cost": draw.choice(prices)} if prices else {}))
    for k in range(draw.randint(1, 6)):
        item = {"id": f"i{k}", "length": size(draw.choice([0.02, 0.2]), 0.6), "quantity": count()}
        if sheets:
            item |= {"width": size(0.1, 0.6), "rotate": draw.random() < 0.5}
            item |= sometimes(0.5, value=draw.choice(prices or [1]))
        items.append(item | ({} if sheets else sometimes(0.3, max_quantity=min(10**9, item["quantity"] + count()))))
    rules = sometimes(0.4, kerf=size(0, draw.choice([0.01, 1])))
    if sheets:
        rules |= sometimes(0.3, exact=True)
    else:
        rules |= sometimes(0.2, max_pieces=draw.randint(1, 5)) | sometimes(0.15, max_stocks=10**9)
        rules |= sometimes(0.15, min_stocks=count())
    return {"kind": "sheets" if sheets else "linear", "objective": objective, "stocks": stocks, "items": items, **rules}


@pytest.mark.parametrize("seed", range(int(40 * float(os.environ.get("CUTCORE_SEEDS", "1")))))
def test_an_extreme_order_gets_a_sound_answer(seed):
    data = extreme_order(seed)
    order = cutcore.parse_order(data)
    first, second = (cutcore.solve_sync(order, time_limit=0.2, seed=k) for k in range(2))
    for result, other in ((first, second), (second, first)):
        if result.plan:
            value = oracle.check_plan(data, result.to_dict()["plan"])[order.objective]
            assert float(value) == pytest.approx(result.value, rel=1e-12)
            assert other.status != "infeasible"
            if other.bound is not None and order.objective != "setups":
                assert other.bound >= result.value if order.objective == "value" else other.bound <= result.value


def test_setups_get_a_sound_answer_where_the_least_cost_passes_64_bits():
    stocks = [{"id": "new", "length": 100, "cost": 10**15}, {"id": "old", "length": 90, "cost": 1e-6, "available": 1}]
    demands = {41: 13, 33: 7, 27: 11, 19: 5, 12: 9}
    items = [{"id": str(length), "length": length, "quantity": n} for length, n in demands.items()]
    data = {"kind": "linear", "objective": "setups", "stocks": stocks, "items": items}
    only_tree = Settings(without={"run_enumeration", "pattern_subsets"})
    result = Solver(cutcore.parse_order(data), Options(time_limit=1), settings=only_tree).run()
    modest = [{**stocks[0], "cost": 1000}, {**stocks[1], "cost": 1}]  # which ranks all plans alike
    assert result.bound <= oracle.optimum({**data, "stocks": modest}) <= result.value
    assert oracle.check_plan(data, result.to_dict()["plan"])["setups"] == result.value
