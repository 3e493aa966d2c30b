"""Conversions, against the JSON form as protobuf's own printer gives it."""

import pytest
from google.protobuf.json_format import MessageToDict
from hypothesis import given
from hypothesis import strategies as st

import cutcore
from cutcore import LinearPattern, Piece, Plan, SheetPattern, Strip
from cutcore._wire import plans
from cutcore._wire.orders import order_from_wire, order_to_wire
from cutcore.v1 import order_pb2, plan_pb2

LABELS = {"name": "Halle 3 ✂", "unit": "mm", "kerf": 0.000001}
LINEAR = {
    **LABELS,
    "kind": "linear",
    "objective": "trim",
    "setup_cost": 0.5,
    "max_sizes": 3,
    "max_pieces": 8,
    "min_stocks": 0,
    "max_stocks": 10**9,
    "stocks": [{"id": "a", "length": 999999999.999999, "cost": 0, "available": 0, "trim": 0.1, "min_used": 7}],
    "items": [{"id": "x", "length": 0.3, "quantity": 0, "max_quantity": 2}],
}
SHEETS = {
    **LABELS,
    "kind": "sheets",
    "objective": "value",
    "first_cut": "width",
    "exact": True,
    "stages": 3,
    "stocks": [{"id": "a", "length": 20, "width": 10, "cost": 1e18, "available": 1, "trim": 1}],
    "items": [{"id": "x", "length": 3, "width": 2, "quantity": 5, "rotate": True, "value": 0}],
}


@pytest.mark.parametrize("data", [LINEAR, SHEETS])
def test_an_order_survives(data):
    order = cutcore.parse_order(data)
    assert order_from_wire(order_pb2.Order.FromString(order_to_wire(order).SerializeToString())) == order


@pytest.mark.parametrize("name", ["Order", "Stock", "Item"])
def test_the_messages_have_the_models_fields(name):
    fields = {*getattr(cutcore, f"Linear{name}").model_fields, *getattr(cutcore, f"Sheet{name}").model_fields}
    assert set(getattr(order_pb2, name).DESCRIPTOR.fields_by_name) == fields


@st.composite
def rows(draw, turns):
    pieces, offset = [], draw(st.integers(0, 9 * 10**14))
    for item in draw(st.lists(st.sampled_from(["a", "b", "ü"]), max_size=8)):
        pieces.append(
            Piece(item, offset / 10**6, turns and draw(st.booleans()), turns * draw(st.sampled_from([0, 2.5])))
        )
        offset += draw(st.sampled_from([1, 100_000, 2_353_000_000]))
    return pieces


counts, stocks = st.integers(1, 10**9), st.sampled_from(["s", "t"])
strips = st.lists(st.builds(Strip, st.sampled_from([0, 0.1]), st.just(2.5), rows(True)), min_size=1, max_size=3)
bars = st.builds(LinearPattern, stocks, counts, rows(False))
sheets = st.builds(SheetPattern, stocks, counts, st.sampled_from(["length", "width"]), strips)


def listed(row):
    return [
        (piece["item"], piece["offset"], piece.get("rotated", False), piece.get("across", 0)) for piece in row["pieces"]
    ]


@given(st.builds(Plan, st.lists(bars, max_size=4) | st.lists(sheets, max_size=4)))
def test_both_forms_of_a_plan_hold_every_piece(plan):
    data = plans.encode(plan)
    message = plans.spell_out(data, 1 << 20)
    assert plans.decode(data).to_dict() == plan.to_dict()
    assert plans.patterns_from_wire(message.patterns) == plan
    printed = MessageToDict(message, always_print_fields_with_no_presence=True)
    for ours, theirs in zip(plan.to_dict()["patterns"], printed["patterns"], strict=True):
        assert list(map(listed, ours.get("strips", [ours]))) == list(map(listed, theirs["strips"] or [theirs]))
    assert not plan.patterns or plans.spell_out(data, message.ByteSize() - 3) is None


@pytest.mark.parametrize(
    ("row", "pattern", "complaint"),
    [
        ({"items": [1]}, {}, "item's index"),
        ({"repeats": [0]}, {}, "out of range"),
        ({"repeats": [4_000_000_000]}, {}, "the limit is 10,000"),
        ({"offsets": [2**63]}, {}, "out of range"),
        ({"pitches": []}, {}, "one length"),
        ({}, {"stock": 1}, "stock's index"),
        ({}, {"count": -1}, "negative"),
        ({}, {"first_cut": "FIRST_CUT_ANY"}, "length or width"),
        ({}, {"rows": []}, "one row"),
    ],
)
def test_a_malformed_packed_plan(row, pattern, complaint):
    row = {"items": [0], "offsets": [0], "repeats": [1], "pitches": [0], **row}
    packed = plan_pb2.PackedPlan(stocks=["s"], items=["a"], patterns=[{"count": 1, "rows": [row], **pattern}])
    with pytest.raises(cutcore.PlanError, match=complaint):
        plans.unpack(packed)
