"""A machine's edges, clamp, knives and positions, in the order model and the verifier."""

import random
from collections import Counter

import pytest

import cutcore
from cutcore._wire import plans
from cutcore._wire.orders import order_from_wire, order_to_wire
from tests import oracle
from tests.formats.samples import two_winders
from tests.oracle.terms import exact

from .samples import bar_plan, bars, board_plan, boards, edited

FAMILIES = ["edges", "shared", "edges-sheets", "edges-stages"]


@pytest.mark.parametrize(
    ("data", "field", "cause"),
    [
        (edited(bars(), "stocks.0.trim_end", 2995), "stocks[0].trim_end", "leaves nothing"),
        (edited(bars(), "stocks.0.trim_start", 1896), "items[0].length", "longest usable length is 1099"),
        (edited(bars(), "stocks.0.trim_width_end", 1), "stocks[0].trim_width_end", "unknown field"),
        (edited(bars(), "stocks.0.max_pieces", 0), "stocks[0].max_pieces", "at least 1"),
        (bars(grip=1896), "items[0].length", "`grip` leaves at most 1099"),
        (bars(min_edge_piece=1101), "items[0].length", "min_edge_piece 1101"),
        (
            bars(min_edge_piece=1100, grip=8),
            "items[1].length",
            "that takes 2988.5, and the longest usable length is 2987",
        ),
        (edited(bars(min_edge_piece=800), "stocks.0.max_pieces", 2), "items[1].length", "`max_pieces`"),
        (bars(min_edge_piece=800, max_sizes=1), "items[1].length", "`max_sizes`"),
        (edited(boards(), "stocks.0.trim_width_start", 590), "stocks[0].trim_width_start", "leaves nothing"),
        (edited(boards(), "stocks.0.trim_width_end", 291), "items[0]", "mind the stocks' trim"),
        (boards(min_strip=301, max_strip=300), "min_strip", "above max_strip 300"),
        (boards(max_strip=299), "items[0]", "wider than max_strip 299"),
        (boards(min_strip=581, first_cut="length"), "items[0]", "in a strip of min_strip 581"),
        (boards(min_strip=481, exact=True), "items[0]", "`exact` forbids"),
        (boards(grip=1), "grip", "unknown field"),
    ],
)
def test_what_one_item_shows_is_refused_with_its_rule(data, field, cause):
    with pytest.raises(cutcore.OrderError) as caught:
        cutcore.parse_order(data)
    assert caught.value.field == field and cause in caught.value.reason


def test_an_item_that_need_not_be_cut_may_break_a_rule_of_the_machine():
    filler = {"id": "filler", "length": 2900, "quantity": 0, "max_quantity": 5}
    optional = {"id": "optional", "length": 2900, "quantity": 1, "shortage_cost": 1}
    assert len(cutcore.parse_order(bars(grip=500, items=[filler, optional])).items) == 2


def test_only_linear_orders_share_stock_among_materials():
    def shared(data):
        return edited(edited(data, "items.0.material", "oak"), "stocks.0.available", 9)

    assert cutcore.parse_order(shared(bars(max_stocks=5))).max_stocks == 5
    with pytest.raises(cutcore.OrderError, match="would tie the order's several materials together"):
        cutcore.parse_order(shared(boards()))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_fields_survive_json_protobuf_and_remaining(family):
    for seed in range(20):
        order = cutcore.parse_order(oracle.random_order(family, seed))
        assert order == cutcore.parse_order(order.to_dict()) == order_from_wire(order_to_wire(order))
        first = order.items[0]
        assert cutcore.remaining(order, made={first.id: first.quantity}).stocks == order.stocks


@pytest.mark.parametrize(
    ("data", "plan", "cause"),
    [
        (edited(bars(), "stocks.0.trim_start", 6), bar_plan(), "trim"),
        (edited(bars(), "stocks.0.trim_end", 7), bar_plan(), "runs into the trim"),
        (bars(grip=7), bar_plan(), "ends at 2993.5, within the grip of 7"),
        (bars(min_edge_piece=781), bar_plan(), "780.5 lies at an edge"),
        (edited(bars(max_pieces=9), "stocks.0.max_pieces", 2), bar_plan(), "max_pieces is 2"),
        (edited(boards(), "stocks.0.trim_width_start", 11), board_plan(), "the strip at 10"),
        (boards(min_strip=251), board_plan(), "250 wide, under min_strip 251"),
        (boards(max_strip=400), edited(board_plan(), "patterns.0.strips.0.size", 401), "over max_strip 400"),
    ],
)
def test_the_verifier_names_the_rule(data, plan, cause):
    with pytest.raises(cutcore.PlanError, match=cause):
        cutcore.verify(cutcore.parse_order(data), plan)


def near_miss(draw, order):
    """A pattern that begins at one of its stock's trims, which may or may not be the right one."""
    stock, kerf = draw.choice(order["stocks"]), exact(order.get("kerf", 0))
    trims = [exact(value) for name, value in stock.items() if name.startswith("trim")] or [0]

    chosen = draw.choices(order["items"], k=draw.choice([1, 1, 2, 3]))
    chosen = [item for item in chosen if item.get("material") == chosen[0].get("material")]
    pattern = {"stock": stock["id"], "count": 1} | {name: chosen[0][name] for name in chosen[0].keys() & {"material"}}

    def row(side):
        at, pieces = draw.choice([*trims, max(trims)]), []
        for item in chosen:
            pieces.append({"item": item["id"], "offset": float(at)})
            at += exact(item[side]) + kerf
        return pieces

    if order["kind"] == "linear":
        return {**pattern, "pieces": row("length")}
    along, across = draw.sample(["length", "width"], 2)
    size = max(*(item[across] for item in chosen), draw.choice([0, order.get("min_strip", 0)]))
    strip = {"offset": float(draw.choice([*trims, max(trims)])), "size": size, "pieces": row(along)}
    return {**pattern, "first_cut": along, "strips": [strip]}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_verifier_agrees_with_the_oracle(family):
    verdicts = Counter()
    for seed in range(60):
        draw, data = random.Random(seed), oracle.random_order(family, seed)
        data = {name: value for name, value in data.items() if name not in ("min_stocks", "max_stocks")}
        data |= {"objective": "cost", "items": [{**item, "shortage_cost": 1} for item in data["items"]]}
        order = cutcore.parse_order(data)
        for _ in range(10):
            plan = {"patterns": [near_miss(draw, data)]}
            try:
                totals = cutcore.verify(order, plan)
            except cutcore.PlanError:
                verdicts["refused"] += 1
                with pytest.raises(oracle.Fault):
                    oracle.check_plan(data, plan)
            else:
                verdicts["sound"] += 1
                oracle.check_plan(data, {**plan, "totals": totals.to_dict()})
    assert min(verdicts["refused"], verdicts["sound"]) > 30


def test_each_machine_has_its_totals():
    _, result = two_winders()
    wide = {"machine": "wide", "stocks_used": 3, "cost": 15000, "trim_loss": 3100, "setups": 3}
    narrow = {"machine": "narrow", "stocks_used": 4, "cost": 12000, "trim_loss": 400, "setups": 1}
    idle = {"machine": "idle", "stocks_used": 0, "cost": 0, "trim_loss": 0, "setups": 0}
    wide |= {"cycles": 3, "open_stacks": 2, "knife_moves": 2}
    narrow |= {"cycles": 4, "open_stacks": 2, "knife_moves": 0}
    idle |= {"cycles": 0, "open_stacks": 0, "knife_moves": 0}
    assert result.plan.totals.to_dict()["machines"] == [
        {**wide, "made": {"a": 4, "b": 1, "c": 2}, "used": {"5 m": 3}},
        {**narrow, "made": {"a": 4, "b": 4}, "used": {"3 m": 4}},
        {**idle, "made": {}, "used": {}},
    ]
    assert plans.decode(plans.encode(result.plan)).totals == result.plan.totals


def test_a_plan_lists_each_machines_patterns_together_and_by_priority():
    stocks = [{"id": f"{k}", "length": 100 + k, "available": 1, "machine": "ba"[k % 2]} for k in range(4)]
    items = [{"id": f"{k}", "length": 100 + k, "quantity": 1, "priority": k} for k in range(4)]
    plan = cutcore.solve_sync(cutcore.LinearOrder(stocks=stocks, items=items)).plan
    assert [pattern.stock for pattern in plan.patterns] == ["2", "0", "3", "1"]


def test_an_offcut_runs_through_the_grip_and_stays_with_its_machine():
    order, result = two_winders(min_offcut=1500)
    (offcut,) = cutcore.restock(order, result.plan)[len(order.stocks) :]
    assert (offcut.length, offcut.machine, offcut.max_pieces) == (5000 - 10 - 3300 - 40, "wide", 4)
    assert (offcut.trim, offcut.trim_start, offcut.trim_end) == (0, None, None)


def test_a_start_plan_is_laid_out_anew_for_the_trims_and_the_edges():
    data = edited(bars(min_edge_piece=1000), "stocks.0.trim_start", 6)
    (pattern,) = cutcore.solve_sync(cutcore.parse_order(data), start=bar_plan(), time_limit=0).plan.patterns
    assert [(piece.item, piece.offset) for piece in pattern.pieces] == [("leg", 6), ("rung", 1110), ("leg", 1894.5)]
    data = edited(boards(min_strip=260), "stocks.0.trim_width_start", 20)
    (pattern,) = cutcore.solve_sync(cutcore.parse_order(data), start=board_plan(), time_limit=0).plan.patterns
    assert [(strip.offset, strip.size, strip.pieces[0].offset) for strip in pattern.strips] == [
        (20, 300, 10),
        (322, 260, 10),
    ]
