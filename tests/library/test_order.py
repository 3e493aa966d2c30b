import copy
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutcore
from tests import oracle

from .samples import bars, boards, edited

_BAD = [
    (bars, "kind", "rolls", "kind", "'linear' or 'sheets'"),
    (bars, "kind", None, "kind", "required"),
    (bars, "kerff", 3, "kerff", "did you mean 'kerf'"),
    (bars, "kerf", -1, "kerf", "negative"),
    (bars, "objective", "value", "objective", "'setups'"),
    (bars, "first_cut", "any", "first_cut", "unknown field"),
    (bars, "name", 7, "name", "text"),
    (bars, "name", "\ud800", "name", "Unicode"),
    (bars, "max_pieces", 0, "max_pieces", "at least 1"),
    (bars, "stocks", [], "stocks", "empty"),
    (bars, "stocks", None, "stocks", "required"),
    (bars, "items", "leg", "items", "list"),
    (bars, "items.1", 780, "items[1]", "object"),
    (bars, "stocks.0.trim", 1500, "stocks[0].trim", "leaves nothing"),
    (bars, "stocks.0.width", 10, "stocks[0].width", "unknown field"),
    (bars, "stocks.0.cost", -2, "stocks[0].cost", "negative"),
    (bars, "stocks.0.available", 1.5, "stocks[0].available", "whole"),
    (bars, "stocks.0.length", 10**9 + 1, "stocks[0].length", "at most"),
    (bars, "items.1.length", 0, "items[1].length", "'rung'"),
    (bars, "items.1.length", 1e-7, "items[1].length", "0.000001"),
    (bars, "items.1.length", "780", "items[1].length", "number"),
    (bars, "items.1.length", True, "items[1].length", "number"),
    (bars, "items.1.length", math.nan, "items[1].length", "finite"),
    (bars, "items.1.length", math.inf, "items[1].length", "finite"),
    (bars, "items.1.length", 10**400, "items[1].length", "at most"),
    (bars, "items.1.length", 2990.000001, "items[1].length", "'rung' fits no stock"),
    (bars, "items.1.quantity", 0, "items[1].quantity", "at least 1"),
    (bars, "items.1.quantity", 2.5, "items[1].quantity", "whole"),
    (bars, "items.1.quantity", None, "items[1].quantity", "required"),
    (bars, "items.1.quantity", 10**9 + 1, "items[1].quantity", "at most"),
    (bars, "items.1.max_quantity", 1, "items[1].max_quantity", "below"),
    (bars, "items.1.rotate", True, "items[1].rotate", "unknown field"),
    (bars, "items.1.id", "leg", "items", "'leg' is used twice"),
    (bars, "items.1.id", "x" * 1001, "items[1].id", "1,000 characters"),
    (lambda: bars(max_stocks=2), "min_stocks", 3, "min_stocks", "above max_stocks"),
    (lambda: bars(stocks=[{"length": 3000}, {"length": 2000}]), "stocks.0.cost", 1, "stocks[1].cost", "all"),
    (bars, "items.1.tags", ["a"], "items[1].tags", "texts by name"),
    (bars, "items.1.tags", {"": "a"}, "items[1].tags", "1 to 100 characters"),
    (bars, "items.1.tags", {"n" * 101: "a"}, "items[1].tags", "1 to 100 characters"),
    (bars, "items.1.tags", {"weight": 2.5}, "items[1].tags", "'weight' must be text"),
    (bars, "stocks.0.tags", {"shelf": "x" * 1001}, "stocks[0].tags", "1,000 characters"),
    (bars, "stocks.0.tags", {"\ud800": "x"}, "stocks[0].tags", "Unicode"),
    (bars, "stocks.0.tags", dict.fromkeys(map(str, range(61)), ""), "stocks[0].tags", "limit of 60"),
    (boards, "objective", "trim", "objective", "'value'"),
    (boards, "first_cut", "diagonal", "first_cut", "'any'"),
    (boards, "exact", "yes", "exact", "true or false"),
    (boards, "max_pieces", 4, "max_pieces", "unknown field"),
    (boards, "stocks.0.width", None, "stocks[0].width", "required"),
    (boards, "stocks.0.trim", 300, "stocks[0].trim", "leaves nothing"),
    (boards, "stocks.0.min_used", 1, "stocks[0].min_used", "unknown field"),
    (boards, "items.0.max_quantity", 1, "items[0].max_quantity", "below"),
    (lambda: boards(objective="value"), "items.0.max_quantity", 3, "items[0].max_quantity", "no use under `value`"),
    (boards, "running_order", "knives", "running_order", "'stacks'"),
    (boards, "max_open", 0, "max_open", "at least 1"),
    (boards, "started", ["lid"], "started[0]", "no item 'lid'"),
    (boards, "stocks.0.book", 0, "stocks[0].book", "at least 1"),
    (lambda: boards(objective="value"), "stocks.0.min_run", 2, "stocks[0].min_run", "one sheet"),
    (lambda: bars(objective="setups"), "cycle_cost", 1, "cycle_cost", "not `setups`"),
    (boards, "items.0.quantity", 0, "items[0].quantity", "at least 1"),
    (boards, "items.0.value", -1, "items[0].value", "negative"),
    (boards, "items.0.width", 581, "items[0]", "'door'"),
    (boards, "items.1.rotate", False, "items[1]", "`rotate`"),
    (lambda: boards(objective="value"), "stocks", [{"length": 9, "width": 9}] * 2, "stocks", "one stock"),
]


@pytest.mark.parametrize(("make", "path", "value", "field", "cause"), _BAD, ids=[case[1] for case in _BAD])
def test_an_error_names_the_field_and_the_cause(make, path, value, field, cause):
    with pytest.raises(cutcore.OrderError) as caught:
        cutcore.parse_order(edited(make(), path, value))
    assert caught.value.field == field
    assert cause in caught.value.reason
    assert str(caught.value).startswith(field)
    assert len(str(caught.value)) < 300


@pytest.mark.parametrize("data", [None, [], "order.json", {1: 2}])
def test_an_order_is_an_object(data):
    with pytest.raises(cutcore.OrderError, match="must be an object"):
        cutcore.parse_order(data)


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=4), inner, max_size=2),
    max_leaves=4,
)
_PATHS = sorted({case[1] for case in _BAD} | {"self", "items.0.self", "stocks.0"})


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.sampled_from([bars, boards]), st.sampled_from(_PATHS), _JSON)
def test_any_json_gives_an_order_or_an_order_error(make, path, value):
    try:
        order = cutcore.parse_order(edited(make(), path, value))
    except cutcore.OrderError as error:
        assert error.reason
    else:
        assert cutcore.parse_order(order.to_dict()) == order


@pytest.mark.parametrize(("field", "limit"), [("items", 5000), ("stocks", 1000)])
def test_the_limit_on_a_list(field, limit):
    entry = {"length": 2000, "quantity": 1} if field == "items" else {"length": 3000}
    assert len(getattr(cutcore.parse_order(bars(**{field: [entry] * limit})), field)) == limit
    with pytest.raises(cutcore.OrderError, match=f"{field}: .*{limit:,}"):
        cutcore.parse_order(bars(**{field: [entry] * (limit + 1)}))


def test_the_limit_on_pieces_in_a_pattern():
    def order(quantity, **rules):
        return cutcore.LinearOrder(stocks=[{"length": 10**6}], items=[{"length": 1, "quantity": quantity}], **rules)

    assert order(10_000).items[0].quantity == 10_000
    assert order(10**9, max_pieces=10_000).max_pieces == 10_000
    with pytest.raises(cutcore.OrderError, match="10,000"):
        order(10_001)
    with pytest.raises(cutcore.OrderError, match="10,000"):
        cutcore.parse_order(boards(kerf=0, items=[{"length": 1, "width": 1, "quantity": 10_001}]))


def test_an_item_may_be_too_large_under_the_value_objective():
    order = cutcore.parse_order(edited(boards(objective="value"), "items.0.width", 5000))
    assert cutcore.solve_sync(order).plan.totals.made == {"door": 0, "shelf": 1}


@pytest.mark.parametrize(
    "length",
    [0.1 + 0.2, 0.3000004, 0.2999996, Decimal("0.3"), Fraction(3, 10), np.float64(0.3), np.float32(0.3)],
)
def test_sizes_are_read_to_six_places(length):
    assert cutcore.LinearItem(length=length, quantity=np.int64(1)).length == 0.3


def test_missing_ids_are_filled_in_without_a_clash():
    items = [{"length": 1, "quantity": 1, "id": id_} for id_ in (None, "item-1", 4711, None)]
    ids = [item.id for item in cutcore.parse_order(bars(items=items)).items]
    assert ids[1:] == ["item-1", "4711", "item-4"]
    assert ids[0] not in ("", *ids[1:])


def test_the_classes_build_the_same_order_as_json():
    items = [
        cutcore.LinearItem(id="leg", length=1100, quantity=4),
        cutcore.LinearItem(id="rung", length=780.5, quantity=2),
    ]
    order = cutcore.LinearOrder(kerf=4, stocks=[cutcore.LinearStock(id="bar", length=3000, trim=5)], items=items)
    assert order == cutcore.parse_order(bars())
    with pytest.raises(cutcore.OrderError, match="length"):
        cutcore.SheetItem(length=-1, width=1, quantity=1)


@pytest.mark.parametrize("make", [bars, boards])
def test_an_order_is_immutable_and_owns_its_data(make):
    data = make()
    order = cutcore.parse_order(data)
    assert data == make()
    data["items"].pop()
    order.to_dict()["items"].pop()
    assert order == cutcore.parse_order(make())
    assert hash(order) == hash(cutcore.parse_order(make()))
    for target, field in [(order, "kerf"), (order.items[0], "length"), (order.stocks[0], "trim")]:
        with pytest.raises(ValueError, match="frozen"):
            setattr(target, field, 1)


@pytest.mark.parametrize("family", ["cost", "setups-capped", "remnants", "sheets", "value"])
def test_an_order_survives_json_and_pickle(family):
    for seed in range(20):
        order = cutcore.parse_order(oracle.random_order(family, seed))
        assert cutcore.parse_order(json.loads(json.dumps(order.to_dict()))) == order
        assert pickle.loads(pickle.dumps(order)) == copy.deepcopy(order) == order


@pytest.mark.parametrize("kind", [cutcore.OrderError, cutcore.PlanError])
def test_an_error_survives_pickle(kind):
    error = pickle.loads(pickle.dumps(kind("is wrong", "items[3]")))
    assert (type(error), error.field, str(error)) == (kind, "items[3]", "items[3]: is wrong")
    assert isinstance(error, ValueError)


@pytest.mark.parametrize("make", [bars, boards])
def test_a_pickle_may_lack_any_field_that_has_a_default(make):
    """As one from before that field does."""
    order = cutcore.parse_order(make())
    for model in (order, order.stocks[0], order.items[0]):
        state, restored = model.__getstate__(), object.__new__(type(model))
        stated = {name: value for name, value in model if name in model.model_fields_set}
        restored.__setstate__({**state, "__dict__": stated})
        assert (restored, hash(restored), restored.to_dict()) == (model, hash(model), model.to_dict())


@pytest.mark.parametrize(
    ("where", "field", "home"),
    [
        ("", "book", "each of the stocks"),
        ("", "material", "each of the stocks or to each of the items"),
        ("items", "min_run", "each of the stocks"),
        ("stocks", "max_open", "the order"),
    ],
)
def test_a_misplaced_field_is_told_its_place(where, field, home):
    data = {"kind": "linear", "stocks": [{"length": 100}], "items": [{"length": 30, "quantity": 4}]}
    (data[where][0] if where else data)[field] = 2
    with pytest.raises(cutcore.OrderError, match=f"{field}: unknown field; it belongs to {home}$"):
        cutcore.parse_order(data)
