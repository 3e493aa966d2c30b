import random

import pytest

import cutcore
from tests import oracle

from .samples import bar_plan, bars, board_plan, boards, edited


def test_the_totals_of_bars():
    assert cutcore.verify(cutcore.parse_order(bars()), bar_plan()).to_dict() == {
        "stocks_used": 2,
        "cost": 2,
        "trim_loss": 39,
        "setups": 1,
        "made": {"leg": 4, "rung": 2},
        "cycles": 2,
        "open_stacks": 2,
        "knife_moves": 0,
    }


def test_the_totals_of_sheets():
    totals = cutcore.verify(cutcore.parse_order(boards()), board_plan())
    assert (totals.stocks_used, totals.trim_loss) == (1, 1000 * 600 - 2 * 480 * 300 - 250 * 900)


def test_a_setting_ignores_ids_and_the_order_of_pieces():
    items = [{"id": name, "length": n, "quantity": 1} for name, n in zip("abcd", (9, 5, 5, 9), strict=True)]
    patterns = [
        cutcore.LinearPattern("bar", 1, [cutcore.Piece(first, 10), cutcore.Piece(second, 50)])
        for first, second in ("ab", "cd")
    ]
    assert cutcore.verify(cutcore.parse_order(bars(items=items)), patterns).setups == 1


def test_stated_totals_are_not_believed():
    plan = {"plan": {**bar_plan(), "totals": {"stocks_used": 1}}}
    assert cutcore.verify(cutcore.parse_order(bars()), plan).stocks_used == 2


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("count", 1, "2 of 'leg' are cut, but 4"),
        ("count", 3, "6 of 'leg' are cut, but 4"),
        ("count", 0, "at least 1"),
        ("count", -2, "negative"),
        ("count", 2.5, "whole"),
        ("count", True, "number"),
        ("stock", "tube", "no stock 'tube'"),
        ("pieces", [], "without pieces"),
        ("pieces", None, "list"),
        ("pieces.0", "leg", "object"),
        ("pieces.0.item", "arm", "no item 'arm'"),
        ("pieces.0.offset", 4.999999, "trim"),
        ("pieces.0.offset", float("nan"), "finite"),
        ("pieces.0.rotated", True, "rotated"),
        ("pieces.1.offset", 1108.999999, "kerf"),
        ("pieces.1.offset", 5, "overlaps"),
        ("pieces.2.offset", 2212.999999, "kerf"),
        ("pieces.2.offset", 2214.500001, "trim"),
    ],
)
def test_a_broken_bar_pattern(path, value, cause):
    with pytest.raises(cutcore.PlanError, match=cause):
        cutcore.verify(cutcore.parse_order(bars()), edited(bar_plan(), f"patterns.0.{path}", value))


@pytest.mark.parametrize(
    ("path", "allowed", "broken", "cause"),
    [
        ("max_pieces", 3, 2, "max_pieces"),
        ("min_stocks", 2, 3, "min_stocks"),
        ("max_stocks", 2, 1, "max_stocks"),
        ("stocks.0.available", 2, 1, "available"),
        ("stocks.0.min_used", 2980.5, 2980.500001, "min_used"),
        ("kerf", 4, 4.000001, "kerf"),
        ("items.0", {"quantity": 0, "max_quantity": 4}, {"quantity": 1, "max_quantity": 3}, "1 to 3"),
    ],
)
def test_each_rule_of_bars_holds_to_its_edge(path, allowed, broken, cause):
    def order(value):
        value = {**bars()["items"][0], **value} if isinstance(value, dict) else value
        return cutcore.parse_order(edited(bars(), path, value))

    assert cutcore.verify(order(allowed), bar_plan()).stocks_used == 2
    with pytest.raises(cutcore.PlanError, match=cause):
        cutcore.verify(order(broken), bar_plan())


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("first_cut", "width", "off the stock|wider"),
        ("first_cut", "any", "'length' or 'width'"),
        ("strips", [], "no strips"),
        ("strips.0.pieces", [], "without pieces"),
        ("strips.0.offset", 9.999999, "trim"),
        ("strips.0.size", 299.999999, "wider"),
        ("strips.0.size", 300.000001, "kerf"),
        ("strips.1.offset", 340.000001, "trim"),
        ("strips.0.pieces.1.offset", 491.999999, "kerf"),
        ("strips.0.pieces.1.offset", 510.000001, "trim"),
        ("strips.0.pieces.0.rotated", True, "'door' may not be rotated"),
        ("strips.1.pieces.0.rotated", False, "wider"),
        ("strips.1.pieces.0.rotated", 1, "true or false"),
    ],
)
def test_a_broken_sheet_pattern(path, value, cause):
    with pytest.raises(cutcore.PlanError, match=cause) as caught:
        cutcore.verify(cutcore.parse_order(boards()), edited(board_plan(), f"patterns.0.{path}", value))
    assert caught.value.field.startswith("patterns[0]")


def test_the_rules_of_sheets():
    loose = edited(board_plan(), "patterns.0.strips.1.size", 260)
    assert cutcore.verify(cutcore.parse_order(boards(first_cut="length")), loose).stocks_used == 1
    for rules, cause in [({"exact": True}, "trimming"), ({"first_cut": "width"}, "first cut")]:
        with pytest.raises(cutcore.PlanError, match=cause):
            cutcore.verify(cutcore.parse_order(boards(**rules)), loose)


def test_the_value_objective_takes_fewer_pieces_but_one_sheet():
    data = edited(edited(boards(objective="value"), "items.0.quantity", 9), "items.1.quantity", 9)
    order = cutcore.parse_order(data)
    assert cutcore.verify(order, board_plan()).made == {"door": 2, "shelf": 1}
    with pytest.raises(cutcore.PlanError, match="cuts one"):
        cutcore.verify(order, edited(board_plan(), "patterns.0.count", 2))


def test_a_pattern_of_the_other_kind():
    for order, plan, stock in [(bars(), board_plan(), "bar"), (boards(), bar_plan(), "board")]:
        with pytest.raises(cutcore.PlanError, match="order has"):
            cutcore.verify(cutcore.parse_order(order), edited(plan, "patterns.0.stock", stock))


@pytest.mark.parametrize("plan", [None, "plan.json", 3, {}, {"plan": None}, {"patterns": [3]}])
def test_something_that_is_no_plan(plan):
    with pytest.raises(cutcore.PlanError):
        cutcore.verify(cutcore.parse_order(bars()), plan)


@pytest.mark.parametrize("family", ["cost", "sheets"])
def test_verify_and_the_oracle_agree_on_nudged_plans(family):
    verdicts = set()
    for seed in range(15):
        data, draw = oracle.random_order(family, seed), random.Random(seed)
        order = cutcore.parse_order(data)
        sound = cutcore.solve_sync(order, gap=1).plan
        for _ in range(15 if sound and sound.patterns else 0):
            plan = {"patterns": sound.to_dict()["patterns"]}
            pattern = draw.choice(plan["patterns"])
            row = draw.choice(pattern.get("strips", [pattern]))
            spots = [(piece, "offset") for piece in row["pieces"]] + [(row, "offset"), (row, "size")]
            target, field = draw.choice([spot for spot in spots if spot[1] in spot[0]])
            target[field] = round(target[field] + draw.choice([-1e-6, 1e-6]), 6)
            accepted = []
            for check, given in [(oracle.check_plan, data), (cutcore.verify, order)]:
                try:
                    accepted.append(bool(check(given, plan)))
                except (oracle.Fault, cutcore.PlanError):
                    accepted.append(False)
            assert accepted[0] == accepted[1], (seed, plan)
            verdicts.add(accepted[0])
    assert verdicts == {True, False}
