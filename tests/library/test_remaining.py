import pytest

import cutcore

from .samples import bar_plan, bars, board_plan, boards, edited

_ONE_BAR = edited(bar_plan(), "patterns.0.count", 1)


def left(order, cut=_ONE_BAR):
    return cutcore.remaining(cutcore.parse_order(order), cut)


def test_quantities_and_stock_on_hand_go_down():
    order = left(edited(bars(name="ladders", min_stocks=2, max_stocks=5), "stocks.0.available", 3))
    assert [(item.id, item.quantity) for item in order.items] == [("leg", 2), ("rung", 1)]
    assert (order.stocks[0].available, order.min_stocks, order.max_stocks) == (2, 1, 4)
    assert (order.name, order.kerf, order.stocks[0].trim) == ("ladders", 4, 5)


def test_nothing_cut_leaves_the_order():
    assert left(boards(), []) == cutcore.parse_order(boards())


@pytest.mark.parametrize(("order", "plan"), [(bars(), bar_plan()), (boards(), board_plan())])
def test_everything_cut_leaves_an_order_with_an_empty_plan(order, plan):
    rest = left(order, plan)
    result = cutcore.solve_sync(rest)
    assert (rest.items, result.status, result.value, result.plan.patterns) == ((), "optimal", 0, ())


def test_a_tolerance_that_is_left_stays():
    (item,) = left(edited(bars(), "items.0.max_quantity", 7), bar_plan()).items
    assert (item.id, item.quantity, item.max_quantity) == ("leg", 0, 3)


def test_a_used_up_stock_keeps_the_default_costs_of_the_others():
    stocks = [{"id": "bar", "length": 3000, "available": 1}, {"id": "long", "length": 4000}]
    assert cutcore.solve_sync(left(bars(stocks=stocks))).value == 4000


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("items.0.quantity", 3, "4 of 'leg'"),
        ("items.0.id", "arm", "no item 'leg'"),
        ("stocks.0.available", 1, "stock 'bar'"),
        ("max_stocks", 1, "2 stocks"),
        ("kerf", 5, "kerf"),
    ],
)
def test_a_cut_that_the_order_does_not_allow(path, value, cause):
    with pytest.raises(cutcore.PlanError, match=cause):
        left(edited(bars(), path, value), bar_plan())
