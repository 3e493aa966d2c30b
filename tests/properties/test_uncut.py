"""An item that may stay uncut need not fit any stock. It then adds its shortage cost, and changes nothing else."""

import random

import cutcore
from cutcore._partial import parse_partial
from tests import oracle
from tests.oracle.terms import cost_of, exact

from .cases import assert_proved, cases, solved


@cases(cost=10, sheets=10, plant=20, plant_sheets=15, three_stages=15, priced=10)
def test_what_fits_no_stock_stays_uncut(family, seed):
    draw, order = random.Random(seed), oracle.random_order(family, seed)
    if order.get("objective") == "value":  # whose items need not fit already
        order["items"] = [{**item, "shortage_cost": 1} for item in order["items"]]
    order["objective"] = "cost"
    best, model = oracle.optimum(order), draw.choice(order["items"])
    dearest = float(max(cost_of(order, stock) for stock in order["stocks"]))
    misfit = {**model, "id": "misfit", "quantity": 2, "shortage_cost": draw.choice([0, 1, 7]) * dearest}
    misfit.pop("max_quantity", None)
    if all(stock.get("material") for stock in order["stocks"]) and not {"min_stocks", "max_stocks"} & order.keys():
        misfit["material"] = "not on hand"
    else:
        misfit["length"] = max(max(stock["length"], stock.get("width", 0)) for stock in order["stocks"]) + 1
    order["items"].insert(draw.randrange(len(order["items"]) + 1), misfit)
    best, result = None if best is None else best + 2 * exact(misfit["shortage_cost"]), solved(order)
    assert_proved(order, result, best)
    if result["plan"]:
        assert_proved(order, solved(order, start=result["plan"]["patterns"][1:]), best)


@cases(cost=3, sheets=3, three_stages=3)
def test_a_list_of_which_nothing_fits(family, seed):
    data = {**oracle.random_order(family, seed), "objective": "cost", "min_offcut": 1}
    data = {name: value for name, value in data.items() if name not in ("min_stocks", "max_stocks")}
    data["stocks"] = [{**stock, "material": "oak"} for stock in data["stocks"]]
    data["items"] = [{**item, "material": f"ash {k % (seed + 1)}"} for k, item in enumerate(data["items"])]
    order = parse_partial(data)
    result = cutcore.solve_sync(order)
    assert (result.status, result.plan.patterns) == ("optimal", ())
    assert result.plan.totals.short == {item.id: item.quantity for item in order.items if item.quantity}


def test_an_order_that_cannot_be_cut_is_explained_beside_a_material_that_is_not_on_hand():
    items = [
        {"id": "lonely", "length": 60, "quantity": 1, "material": "oak"},
        {"length": 101, "quantity": 1, "material": "oak", "shortage_cost": 1},
        {"length": 5, "quantity": 1, "material": "ash", "shortage_cost": 1},
    ]
    result = solved({"kind": "linear", "stocks": [{"length": 100, "min_used": 90, "material": "oak"}], "items": items})
    assert result["status"] == "infeasible" and "'lonely'" in result["message"]
