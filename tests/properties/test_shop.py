"""Small orders of the kinds that cutting tools tend to get wrong."""

from fractions import Fraction

import pytest

from tests import oracle

from .cases import assert_proved, linear, sheets, solved

_WIDTHS = [1380, 1520, 1560, 1710, 1820, 1880, 1930, 2000, 2050, 2100, 2140, 2150, 2200]
_ROLLS = [22, 25, 12, 14, 18, 18, 20, 10, 12, 14, 16, 18, 20]
_PAPER = [(f"w{width}", width, rolls) for width, rolls in zip(_WIDTHS, _ROLLS, strict=True)]
_WEB = {"length": 430, "min_used": 375}

_BEYOND_THE_ORACLE = ("paper setups", "the most pieces in a pattern")
_ORDERS = {
    "paper rolls": (linear([5600], _PAPER), 73),
    "paper setups": (linear([5600], _PAPER, objective="setups"), 10),
    "near thirds": (linear([4470], [("a", 1490, 11), ("b", 1500, 32), ("c", 1480, 38)]), 29),
    "the cheap stock runs out": (
        linear(
            [{"length": 6950, "cost": 6950, "available": 8}, {"length": 7000, "cost": 3500, "available": 2}],
            [("a", 2408, 8)],
            kerf=4,
        ),
        20900,
    ),
    "no surplus": (
        linear(
            [{"length": 96, "cost": 1}, {"length": 24, "cost": 0.25}],
            [("a", 7, 21), ("b", 76, 17), ("c", 80, 7)],
            kerf=0.125,
        ),
        24,
    ),
    "a piece as long as its stock": (linear([1500], [("a", 1500, 3)], kerf=5), 3),
    "decimals add up": (linear([0.3], [("a", 0.1, 3), ("b", 0.2, 3)]), 3),
    "the shortest stock that fits": (linear([80, 100, 110], [("a", 20, 4)]), 80),
    "too little stock": (linear([{"length": 6000, "available": 2}], [("a", 3307, 3), ("b", 1029, 2)]), None),
    "the knives bind": (linear([430], [("a", 25, 40), ("b", 37.4, 9)], max_pieces=10), 5),
    "a tolerance rescues the minimum width": (
        linear([_WEB], [("a", 126.5, 8, 9), ("b", 63.5, 11, 12)], max_pieces=10, objective="trim"),
        Fraction("249.5"),
    ),
    "the minimum width is out of reach": (linear([_WEB], [("a", 150, 7)]), None),
    "every pattern has three pieces, and the order 34": (
        linear(
            [{"length": 100, "min_used": 78}],
            [("a", 27, 5), ("b", 31, 17), ("c", 34, 6), ("d", 35, 6)],
            max_pieces=3,
            objective="trim",
        ),
        None,
    ),
    "a million pieces": (
        linear([6000], [("a", 2350, 400_000), ("b", 1800, 350_000), ("c", 1210, 250_000)], kerf=3),
        315_000,
    ),
    "a grid with kerf": (
        sheets([{"length": 1242.8, "width": 2172.8}], [("a", 223.8, 173.8, 60)], kerf=15, objective="value"),
        Fraction("2139304.2"),
    ),
    "the example of Macedo et al.": (
        sheets(
            [{"length": 30, "width": 20}],
            [("a", 7, 5, 4), ("b", 10, 5, 3), ("c", 12, 7, 5), ("d", 8, 10, 3), ("e", 10, 12, 5)],
            first_cut="length",
        ),
        3,
    ),
    "it fits only rotated": (
        sheets([{"length": 2440, "width": 1220}], [("a", 600, 2000, 3, True)], kerf=3),
        2,
    ),
    "the large piece needs the large sheet": (
        sheets(
            [{"length": 96, "width": 48, "available": 2}, {"length": 192, "width": 64, "available": 1}],
            [("a", 190, 60, 1), ("b", 40, 30, 3)],
        ),
        21504,
    ),
    "nothing to cut": (linear([100], []), 0),
    "nothing that must be cut": (linear([100], [("a", 30, 0, 5)], objective="setups"), 0),
    "nothing fits the sheet": (sheets([{"length": 5, "width": 5}], [("a", 6, 1, 1)], objective="value"), 0),
    "a millionth too long": (linear([10**9], [("a", 500_000_000, 3), ("b", 500_000_000.000001, 3)]), 5),
    "the largest quantity": (linear([100], [("a", 34, 10**9), ("b", 32, 10**9)]), 666_666_667),
    "the most pieces in a pattern": (linear([10_000], [("a", 1, 10**6 + 1)]), 101),
}


@pytest.mark.parametrize("name", _ORDERS)
def test_the_known_optimum_is_proved(name):
    order, best = _ORDERS[name]
    assert_proved(order, solved(order), best)


@pytest.mark.parametrize("name", [name for name in _ORDERS if name not in _BEYOND_THE_ORACLE])
def test_the_oracle_agrees(name):
    order, best = _ORDERS[name]
    assert oracle.optimum(order) == best
