"""The oracle's methods for runs and stacks agree with each other, with trying every plan, and with worked cases."""

import random
from collections import Counter
from itertools import permutations, product

import pytest

from . import (
    CAPPED_FAMILIES,
    RUN_FAMILIES,
    Fault,
    best_running_order,
    check_plan,
    fewest_cycles,
    optimum,
    random_order,
    searched_best,
    tabled_best,
)
from .checker import made_by, settings_of
from .layouts import laid_out, sketches_after
from .terms import objective_of, upper


def shrunk(order, seed, pieces):
    """Return the order with so many pieces at most, and with limits on stock and runs that so few can meet."""
    draw = random.Random(seed)
    chosen = Counter(draw.choices([item["id"] for item in draw.choices(order["items"], k=4)], k=pieces))
    items = []
    for item in order["items"]:
        if most := chosen[item["id"]]:
            least = min(item["quantity"], most - (upper(item) > item["quantity"]))
            items.append({**item, "quantity": least, "max_quantity": most})
    stocks = [
        {field: min(2, own) if field in ("book", "min_run", "run_multiple") else own for field, own in stock.items()}
        for stock in order["stocks"][:2]
    ]
    return {**order, "items": items, "stocks": stocks} | ({"min_stocks": 2} if "min_stocks" in order else {})


def all_patterns(order, stock):
    """Return the patterns of a stock, less those of a setting whose choices of pieces another setting offers too."""
    most, by_setting = Counter({item["id"]: upper(item) for item in order["items"]}), {}

    def grow(sketch, held):
        for name in most - held:
            for longer in sketches_after(order, sketch, name):
                pattern, now = laid_out(order, stock, longer), held + Counter([name])
                if pattern:
                    (setting,) = settings_of(order, {"patterns": [pattern]})
                    by_setting.setdefault(setting, {})[frozenset(now.items())] = pattern
                if pattern or order["kind"] == "linear":  # a further piece may mend a bar's edge or its min_used
                    grow(longer, now)

    grow(None, Counter())
    distinct = {frozenset(patterns): patterns.values() for patterns in by_setting.values()}
    return [pattern for patterns in distinct.values() for pattern in patterns]


def best_of_all_plans(order):
    """Hand every sequence of patterns to the checker, and return the best value and its fewest cycles."""
    patterns = [(one, made_by({"patterns": [one]})) for stock in order["stocks"] for one in all_patterns(order, stock)]
    objective, found = objective_of(order), []

    def extend(sequence, left):
        try:
            values = check_plan(order, {"patterns": sequence})
            first = values["cost"] if objective == "setups" and "max_stocks" not in order else 0
            found.append((first, values[objective] * (-1 if objective == "value" else 1), values["cycles"]))
        except Fault:
            pass
        for pattern, held in patterns:
            if held <= left:
                extend([*sequence, pattern], left - held)

    extend([], Counter({item["id"]: upper(item) for item in order["items"]}))
    return (abs(min(found)[1]), min(found)[2]) if found else (None, None)


@pytest.mark.parametrize("family", [*CAPPED_FAMILIES, *RUN_FAMILIES])
@pytest.mark.parametrize("seed", range(5))
def test_no_plan_beats_the_optimum_and_one_has_it(family, seed):
    order = shrunk(random_order(family, seed), seed, pieces=3 if "sheets" in family else 4)
    assert (optimum(order), fewest_cycles(order)) == best_of_all_plans(order)


@pytest.mark.parametrize("family", ["capped-mixed", "capped-sheets"])
@pytest.mark.parametrize("seed", range(6))
def test_without_the_cap_the_search_and_the_table_agree(family, seed):
    order = random_order(family, seed)
    del order["max_open"]
    assert searched_best(order) == tabled_best(order)


@pytest.mark.parametrize("family", ["tiny", "setups-capped", "shared", "short", "plant-sheets", "edges-stages"])
@pytest.mark.parametrize("seed", range(2))
def test_without_rules_on_runs_both_tables_agree(family, seed):
    order = random_order(family, seed)
    assert tabled_best(order).value == optimum(order)


def bars(items, stock=(), **rules):
    """Return an order for bars of 10, from the length, quantity and further fields of each item, by its id."""
    entries = [{"id": name, "length": own[0], "quantity": own[1], **dict(*own[2:])} for name, own in items.items()]
    return {"kind": "linear", "stocks": [{"id": "bar", "length": 10, **dict(stock)}], "items": entries, **rules}


_URGENT = {"priority": 1}
_TWO_MACHINES = [{"id": name, "length": 10, "machine": name, "available": 2} for name in "AB"]
_WORKED = {
    "items of one length share a run": (bars({"a": (6, 1), "b": (6, 1)}, {"min_run": 2}), 2),
    "items of one length have two stacks": (bars({"a": (5, 1), "b": (5, 1)}, max_open=1), 2),
    "a label joins stacks": (bars({"a": (6, 1, {"stack": "x"}), "b": (4, 1, {"stack": "x"})}, max_open=1), 1),
    "a label is no item id": (bars({"a": (6, 1), "b": (4, 1, {"stack": "a"})}, max_open=1), 2),
    "a filler opens no stack": (
        bars({"a": (6, 1), "f": (4, 0, {"max_quantity": 1})}, max_open=1, objective="trim"),
        0,
    ),
    "priorities hold a stack open": (
        bars(
            {"a": (7, 1, {"stack": "x", "priority": 2}), "b": (8, 1, _URGENT), "c": (9, 1, {"stack": "x"})}, max_open=1
        ),
        None,
    ),
    "a low pattern rides in an urgent run": (
        bars(
            {"a": (7, 1, {"stack": "x", "priority": 2}), "b": (8, 1, _URGENT), "c": (7, 1, {"stack": "x"})}, max_open=1
        ),
        3,
    ),
    "a setting comes back, and is paid once": (
        bars(
            {
                "a": (7, 1, {"stack": "x", "priority": 2}),
                "b": (8, 1, {"stack": "x", **_URGENT}),
                "c": (7, 1, {"stack": "y"}),
            }
            | {"d": (9, 1, {"stack": "y"})},
            max_open=1,
            setup_cost=10,
        ),
        34,
    ),
    "each machine has its own stacks": (
        bars(
            {"a": (7, 1, {"stack": "x", "priority": 2}), "b": (8, 1, _URGENT), "c": (9, 1, {"stack": "x"})},
            max_open=1,
            stocks=_TWO_MACHINES,
        ),
        30,
    ),
    "a started stack keeps its place": (
        bars(
            {"a": (7, 1, {"stack": "x", **_URGENT}), "b": (8, 1, _URGENT), "c": (9, 1, {"stack": "x"})},
            max_open=1,
            started=["c"],
        ),
        None,
    ),
    "a started stack is set aside for an urgent run": (
        bars({"a": (7, 1), "b": (8, 1, _URGENT)}, max_open=1, started=["a"]),
        2,
    ),
    "a book saves cycles for a bar more": (bars({"a": (2, 7)}, {"book": 7}, cycle_cost=10), 17),
}


@pytest.mark.parametrize("name", _WORKED)
def test_a_worked_case(name):
    order, best = _WORKED[name]
    assert optimum(order) == searched_best(order).value == best


@pytest.mark.parametrize(("rotate", "best"), [(True, 2), (False, None)])
def test_a_turned_item_shares_a_setting(rotate, best):
    items = [
        {"id": "a", "length": 7, "width": 6, "quantity": 1},
        {"id": "b", "length": 6, "width": 7, "quantity": 1, "rotate": rotate},
    ]
    order = {"kind": "sheets", "stocks": [{"id": "s", "length": 10, "width": 10, "min_run": 2}], "items": items}
    assert optimum(order) == optimum({**order, "max_open": 1}) == best


@pytest.mark.parametrize("aim", ["knives", "stacks"])
def test_the_best_running_order_is_the_best_that_the_checker_sees(aim):
    rows = ["ab", "cd", "bc", "ae"]
    made = Counter("".join(rows))
    lengths = {"a": 2, "b": 3, "c": 5, "d": 2, "e": 5}
    order = bars({name: (length, made[name]) for name, length in lengths.items()}, running_order=aim)
    layouts = [[laid_out(order, order["stocks"][0], names) for names in permutations(row)] for row in rows]
    aims = ["open_stacks", "knife_moves"][:: 1 if aim == "stacks" else -1]
    seen = [check_plan(order, {"patterns": one}) for chosen in product(*layouts) for one in permutations(chosen)]
    best = best_running_order(order, {"patterns": [ways[0] for ways in layouts]})
    assert [best[name] for name in aims] == min([values[name] for name in aims] for values in seen)
