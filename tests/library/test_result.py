import json
import math
import pickle

import pytest

import cutcore
from tests.held import held_order

from .samples import bar_plan, bars, board_plan, boards, edited


def test_the_json_form_of_a_result():
    data = cutcore.solve_sync(cutcore.parse_order(bars())).to_dict()
    assert data.pop("seconds") >= 0
    totals = {"stocks_used": 2, "cost": 2, "trim_loss": 39, "setups": 1, "made": {"leg": 4, "rung": 2}}
    totals |= {"cycles": 2, "open_stacks": 2, "knife_moves": 0}
    assert json.dumps(data.pop("plan")) == json.dumps({**bar_plan(), "totals": totals})
    assert data == {
        "status": "optimal",
        "stop": "proved",
        "objective": "cost",
        "value": 2,
        "bound": 2,
        "gap": 0,
    }


@pytest.mark.parametrize("make", [bars, boards])
def test_a_result_is_immutable_and_survives_json_and_pickle(make):
    result = cutcore.solve_sync(cutcore.parse_order(make()))
    assert cutcore.parse_plan(json.loads(json.dumps(result.to_dict()))) == result.plan
    twin = pickle.loads(pickle.dumps(result))
    assert (twin, hash(twin), twin.plan.totals) == (result, hash(result), result.plan.totals)
    for target, field in [(result, "value"), (result.plan, "patterns"), (result.plan.patterns[0], "count")]:
        with pytest.raises(AttributeError):
            setattr(target, field, 0)
    with pytest.raises(TypeError):
        result.plan.totals.made["leg"] = 0


def test_pieces_act_as_a_tuple():
    pieces = tuple(cutcore.Piece(item, offset) for item, offset in zip("aaaab", (0, 0.1, 0.2, 0.4, 1), strict=True))
    stored = cutcore.LinearPattern("bar", 1, list(pieces)).pieces
    assert (stored, len(stored), hash(stored), tuple(stored)) == (pieces, 5, hash(pieces), pieces)
    assert [stored[k] for k in range(-5, 5)] == [*pieces, *pieces]
    assert stored[1:4] == pieces[1:4]
    for index in (5, -6):
        with pytest.raises(IndexError):
            stored[index]


def test_the_gap_is_relative_to_the_larger_figure():
    def gap(value, bound):
        return cutcore.Result(status="feasible", stop="gap", objective="cost", value=value, bound=bound).gap

    assert [gap(10, 8), gap(8, 10), gap(0, 0), gap(3, 0), gap(None, 3)] == [0.2, 0.2, 0, 1, None]


@pytest.mark.parametrize("entry", [cutcore.solve_sync, cutcore.stream])
@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("time_limit", -1),
        ("time_limit", math.nan),
        ("time_limit", "5"),
        ("gap", 5),
        ("gap", -0.1),
        ("seed", 0.5),
    ],
)
def test_a_bad_option_is_named(entry, option, value):
    with pytest.raises(cutcore.OrderError) as caught:
        entry(cutcore.parse_order(bars()), **{option: value})
    assert caught.value.field == option


@pytest.mark.parametrize("options", [{"time_limit": math.inf}, {"seed": -1}, {"seed": 10**30}, {"gap": 1}])
def test_options_at_their_extremes(options):
    assert cutcore.solve_sync(cutcore.parse_order(bars()), **options).value == 2


def test_a_dict_is_not_an_order():
    with pytest.raises(cutcore.OrderError, match="parse_order"):
        cutcore.solve_sync(bars())


def test_a_malformed_start_is_refused_and_a_foreign_one_passed_over():
    order = cutcore.parse_order(bars())
    with pytest.raises(cutcore.PlanError, match="count"):
        cutcore.solve_sync(order, start=edited(bar_plan(), "patterns.0.count", "two"))
    for start in (board_plan(), edited(board_plan(), "patterns.0.stock", "bar"), []):
        assert cutcore.solve_sync(order, start=start).value == 2


def test_the_time_limit_ends_a_search_with_a_plan_and_a_bound():
    result = cutcore.solve_sync(held_order("setups"), time_limit=0.2)
    assert (result.status, result.stop, result.objective) == ("feasible", "time_limit", "setups")
    assert 0 < result.bound < result.value == cutcore.verify(held_order("setups"), result.plan).setups


def test_the_message_has_the_orders_cautions():
    order = cutcore.parse_order(bars(notes=["a remark", "Caution: mind the range."]))
    assert cutcore.solve_sync(order).message == "Caution: mind the range."
