"""Tags stay with an order wherever it goes, and change no plan."""

import copy
import json
import pickle

import pytest

import cutcore
from cutcore._problems.rules import rules_of
from cutcore._wire.orders import order_from_wire, order_to_wire
from tests import oracle

from .samples import bars, boards, edited


def tagged(data):
    """Every entry gets tags of its own, so that no two entries are alike in them."""
    lists = {
        name: [{**entry, "tags": {"shelf": f"Ä{k}", "barcode": f"{name}-{k}"}} for k, entry in enumerate(data[name])]
        for name in ("stocks", "items")
    }
    return data | lists


@pytest.mark.parametrize("family", oracle.FAMILIES)
def test_tags_change_no_plan(family):
    data = oracle.random_order(family, 1)
    orders = cutcore.parse_order(data), cutcore.parse_order(tagged(data))
    plain, with_tags = (cutcore.solve_sync(order) for order in orders)
    assert (with_tags.status, with_tags.value, with_tags.plan) == (plain.status, plain.value, plain.plan)
    assert rules_of(orders[0]) == rules_of(orders[1])


@pytest.mark.parametrize("make", [bars, boards])
def test_tags_survive_every_form_of_an_order(make):
    order = cutcore.parse_order(tagged(make()))
    twins = [
        cutcore.parse_order(json.loads(json.dumps(order.to_dict()))),
        type(order).model_validate_json(order.model_dump_json()),
        order_from_wire(order_to_wire(order)),
        pickle.loads(pickle.dumps(order)),
        copy.deepcopy(order),
        cutcore.remaining(order),
    ]
    assert order.items[1].tags == {"shelf": "Ä1", "barcode": "items-1"}
    assert {order, *twins} == {order}
    assert order != cutcore.parse_order(make())


def test_tags_are_immutable_and_the_orders_own():
    given = {"barcode": 4711, "shelf": None}
    item = cutcore.LinearItem(length=1, quantity=1, tags=given)
    given["barcode"] = "changed"
    item.to_dict()["tags"]["barcode"] = "changed"
    with pytest.raises(TypeError):
        item.tags["barcode"] = "changed"
    assert item.tags == {"barcode": "4711"}


def test_no_tags_leave_no_trace():
    """So earlier readers take the JSON form, and the digests that guard stored request ids stay the same."""
    order = cutcore.parse_order(edited(bars(), "items.0.tags", {}))
    assert "tags" not in json.dumps([order.to_dict(), order.model_dump(exclude_defaults=True)])


def test_the_limit_on_the_names_of_all_tags():
    items = [{"length": 1, "quantity": 1, "tags": {f"name {k}": "text"}} for k in range(61)]
    assert len(cutcore.parse_order(bars(items=items[:60])).items) == 60
    with pytest.raises(cutcore.OrderError, match="items: their tags have 61 different names, and the limit is 60"):
        cutcore.parse_order(bars(items=items))
