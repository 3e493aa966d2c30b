"""`start` and `remaining`: a plan changes only for something strictly better."""

import random
from collections import Counter

import cutcore
from tests import oracle
from tests.oracle.checker import pieces_of

from .cases import assert_proved, cases, known_optimum, solved

each_kind = cases(cost=12, trim=8, remnants=5, setups=5, setups_capped=5, sheets=8, value=6)


def another_optimal_plan(order):
    """Patterns that the solver would not come to by itself, or None if the order is infeasible."""
    plan = solved({**order, "items": order["items"][::-1], "stocks": order["stocks"][::-1]}, seed=7)["plan"]
    return plan and plan["patterns"][::-1]


def stocks_cut(patterns):
    """How often each stock is cut into each multiset of items."""
    counts = Counter()
    for pattern in patterns:
        counts[pattern["stock"], *sorted(piece["item"] for piece in pieces_of(pattern))] += pattern["count"]
    return counts


@each_kind
def test_an_optimal_start_is_left_as_it_is(family, seed):
    order = oracle.random_order(family, seed)
    start = another_optimal_plan(order)
    result = solved(order, start=start)
    assert_proved(order, result, known_optimum(family, seed))
    assert start is None or result["plan"]["patterns"] == start


@cases(cost=15, trim=10, setups=8, setups_capped=5, sheets=6)
def test_a_poor_start_is_improved_and_never_made_worse(family, seed):
    order = oracle.random_order(family, seed)
    poor = {**order, "objective": "cost", "stocks": [{**stock, "cost": 0} for stock in order["stocks"]]}
    start = solved(poor)["plan"]
    assert_proved(order, solved(order, start=start), known_optimum(family, seed))
    if start:
        goal = "trim" if order["objective"] == "trim" else "cost"
        at_once = solved(order, start=start, time_limit=0)["plan"]
        goal = "setups" if family == "setups-capped" else goal
        assert (
            oracle.check_plan(order, at_once)[goal] <= oracle.check_plan(order, {"patterns": start["patterns"]})[goal]
        )


def changed(order, draw):
    """The order after one of the things that happen to orders."""
    items, stocks = [dict(item) for item in order["items"]], [dict(stock) for stock in order["stocks"]]
    item, change = (
        draw.choice(items),
        draw.choice(["more", "fewer", "gone", "shorter", "new", "spoilt", "kerf"]),
    )
    if change in ("more", "fewer"):
        item["quantity"] = item["quantity"] + 2 if change == "more" else max(1, item["quantity"] // 2)
        item.pop("max_quantity", None)
    elif change == "gone":
        items.remove(item)
    elif change == "shorter":
        item["length"] = max(round(item["length"] * 0.8, 6), 0.000001)
    elif change == "new":
        items.append({**item, "id": "rush", "quantity": 1, **({"max_quantity": 1} if "max_quantity" in item else {})})
    elif change == "spoilt":
        draw.choice(stocks)["available"] = 1
    kerf = order.get("kerf", 0) + (0.000001 if change == "kerf" else 0)
    return {**order, "items": items, "stocks": stocks, "kerf": round(kerf, 6)}


@cases(
    tiny=30,
    cost=20,
    trim=12,
    remnants=6,
    setups=6,
    setups_capped=6,
    sheets=10,
    value=8,
    three_stages=8,
    priced=10,
    few_sizes=5,
)
def test_a_start_from_before_a_change_leads_to_the_new_optimum(family, seed):
    before = oracle.random_order(family, seed)
    start, order = another_optimal_plan(before), changed(before, random.Random(seed))
    best, result = oracle.optimum(order), solved(order, start=start)
    assert_proved(order, result, best)
    try:
        values = oracle.check_plan(order, {"patterns": start or []})
    except oracle.Fault:
        return
    objective = order["objective"]
    if start and objective != "setups" and values[objective] == best:
        assert result["plan"]["patterns"] == start or oracle.needless_surplus(order, {"patterns": start})


@cases(plain=12)
def test_a_rush_item_that_fills_a_stock_leaves_the_other_patterns_alone(family, seed):
    order = oracle.random_order(family, seed)
    start, (stock,) = another_optimal_plan(order), order["stocks"]
    length = round(stock["length"] - 2 * stock.get("trim", 0), 6)
    order["items"].append({"id": "rush", "length": length, "quantity": 2})
    result = solved(order, start=start)
    assert result["status"] == "optimal"
    if stock.get("cost") != 0:
        assert stocks_cut(result["plan"]["patterns"]) == stocks_cut(start) + Counter({(stock["id"], "rush"): 2})


@cases(plain=5, cost=15, trim=10, remnants=6, sheets=8)
def test_the_rest_of_an_optimal_plan_is_the_plan_for_what_remains(family, seed):
    order = oracle.random_order(family, seed)
    patterns = another_optimal_plan(order)
    if not patterns:
        assert not known_optimum(family, seed)
        return
    first, *rest = patterns
    cut = [{**first, "count": 1}]
    rest = [{**first, "count": first["count"] - 1}] * (first["count"] > 1) + rest
    left = cutcore.remaining(cutcore.parse_order(order), cut).to_dict()
    result = solved(left, start=rest)
    assert result["status"] == "optimal"
    assert result["plan"]["patterns"] == rest
    whole = oracle.check_plan(order, {"patterns": cut + solved(left, start=patterns)["plan"]["patterns"]})
    assert whole[order["objective"]] == known_optimum(family, seed)
