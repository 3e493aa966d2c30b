"""An order that cannot be cut is a result, whose message tells a planner what to change."""

import re

import pytest

from tests import oracle

from .cases import assert_proved, linear, sheets, solved

_WEB = {"id": "web", "length": 430, "min_used": 375}
_BOARD = {"id": "board", "length": 2440, "width": 1220}

# Each order, and what its message must mention.
_ORDERS = {
    "an item cannot reach the minimum width": (
        linear([_WEB], [("fits", 200, 4), ("awkward", 300, 2)]),
        ["awkward", "min_used|minimum"],
    ),
    "too few knives for the minimum width": (
        linear([_WEB], [("narrow", 40, 30)], max_pieces=5),
        ["narrow", "min_used|minimum"],
    ),
    "too few pieces for the minimum width": (
        linear([_WEB], [("lone", 130, 2)]),
        ["lone", "min_used|minimum"],
    ),
    "no piece is long enough for an edge": (
        linear([1000], [("narrow", 100, 4)], min_edge_piece=200),
        ["narrow", "min_edge_piece"],
    ),
    "too few pieces are long enough for the edges": (
        linear([1000], [("wide", 300, 3), ("narrow", 100, 9)], min_edge_piece=200),
        ["without min_edge_piece"],
    ),
    "the edges are the cause, and not a harmless minimum width": (
        linear([{"length": 1000, "min_used": 50}], [("wide", 300, 3), ("narrow", 100, 9)], min_edge_piece=200),
        ["without min_edge_piece", "if you raise max_quantity of 'wide'"],
    ),
    "the grip takes the second piece": (
        linear([{"length": 1000, "available": 2}], [("half", 480, 4)], grip=100),
        ["without grip", "2 more"],
    ),
    "a winder has too few knives for its week": (
        linear([{"length": 1000, "available": 2, "max_pieces": 3}], [("narrow", 100, 7)]),
        ["without max_pieces"],
    ),
    "the strips are too wide for the board": (
        sheets([{**_BOARD, "available": 1}], [("slat", 2400, 100, 7)], min_strip=200, first_cut="length"),
        ["without min_strip"],
    ),
    "two materials share too little stock": (
        {
            **linear([{"id": "reel", "length": 1000, "available": 3}], []),
            "items": [{"id": name, "length": 400, "quantity": 3, "material": name} for name in ("D1000", "D1250")],
        },
        ["1 more of stock 'reel'"],
    ),
    "the quantity does not divide": (linear([_WEB], [("odd", 140, 7)]), ["min_used|minimum|max_quantity"]),
    "three bars are missing": (
        linear([{"id": "bar", "length": 6000, "available": 2}], [("post", 3000, 10)]),
        [r"\b(3|5|18,?000)\b", "stock|available|bar"],
    ),
    "the bars suffice by length only": (
        linear([{"id": "bar", "length": 6000, "available": 4}], [("post", 3100, 7)]),
        [r"\b(3|7)\b", "stock|available|bar"],
    ),
    "the only stock that is long enough is used up": (
        linear([{"id": "long", "length": 6000, "available": 0}, 3000], [("beam", 5000, 1), ("peg", 100, 3)]),
        ["beam"],
    ),
    "max_stocks is too low": (
        linear([1000], [("half", 500, 12)], max_stocks=4),
        ["max_stocks", r"\b(2|6)\b"],
    ),
    "max_stocks is too low for setups": (
        linear([1000], [("half", 500, 12)], max_stocks=4, objective="setups"),
        ["max_stocks"],
    ),
    "min_stocks is too high": (linear([1000], [("half", 500, 3)], min_stocks=4), ["min_stocks"]),
    "two boards are missing": (
        sheets([{**_BOARD, "available": 3}], [("top", 2440, 610, 10)]),
        [r"\b(2|5|5,?953,?600)\b", "stock|available|board|sheet"],
    ),
    "the only sheet that is large enough is used up": (
        sheets([{**_BOARD, "available": 0}, {"length": 900, "width": 900}], [("top", 2000, 600, 1)]),
        ["top"],
    ),
}


@pytest.mark.parametrize("name", _ORDERS)
def test_the_message_names_the_cause(name):
    order, mentions = _ORDERS[name]
    assert oracle.optimum(order) is None
    result = solved(order)
    assert_proved(order, result, None)
    for mention in mentions:
        assert re.search(mention, result.get("message", ""))


def test_the_tolerances_for_a_long_list_can_be_followed():
    items = [(f"part {k}", 100 + k, 1 + k % 4) for k in range(30)]
    order = linear([{"length": 1000, "run_multiple": 5}], items)
    message = solved(order)["message"]
    named, (others,) = dict(re.findall(r"'(part \d+)' to (\d+)", message)), re.findall(r"by more than (\d+)", message)
    for item in order["items"]:
        item["max_quantity"] = int(named.get(item["id"], item["quantity"] + int(others)))
    assert solved(order, gap=1)["plan"]


@pytest.mark.parametrize("cap", [1, 2])
def test_the_cap_that_would_help_is_named(cap):
    order = linear([{"length": 100, "min_used": 100}], [("a", 51, 1), ("b", 30, 1), ("c", 19, 1)], max_open=cap)
    assert "without max_open, or if you raise it to 3." in solved(order)["message"]


def test_the_cap_is_named_beside_another_rule_and_only_where_it_is_a_cause():
    order = linear([1000], [("wide", 300, 2), ("narrow", 100, 1)], min_edge_piece=200, max_open=1)
    assert "raise it to 2. It can be cut without min_edge_piece." in solved(order)["message"]
    assert "max_open" not in solved(linear([_WEB], [("awkward", 300, 2)], max_open=1))["message"]
