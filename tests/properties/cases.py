"""The seeded cases of the property tests. CUTCORE_SEEDS=10 runs ten times as many."""

import os
from collections import Counter
from functools import lru_cache
from itertools import count, islice

import pytest

import cutcore
from tests import oracle

TIME_LIMIT = 60
_SCALE = float(os.environ.get("CUTCORE_SEEDS", "1"))


def cases(where=None, **counts):
    """Parametrise a test by `family` and `seed`, with so many seeds of each family whose orders pass `where`."""
    pairs = []
    for name, wanted in counts.items():
        family = name.replace("_", "-")
        seeds = (seed for seed in count() if where is None or where(oracle.random_order(family, seed)))
        pairs += [(family, seed) for seed in islice(seeds, max(1, round(wanted * _SCALE)))]
    return pytest.mark.parametrize(("family", "seed"), pairs)


@lru_cache(maxsize=2000)
def known_optimum(family, seed):
    return oracle.optimum(oracle.random_order(family, seed))


def solved(order, **options):
    """The JSON result for a JSON order."""
    return cutcore.solve_sync(cutcore.parse_order(order), **{"time_limit": TIME_LIMIT, **options}).to_dict()


def assert_proved(order, result, best):
    oracle.check_result(order, result, best)
    assert result["status"] == ("infeasible" if best is None else "optimal")


def contents(plan):
    """What a plan cuts, in whatever order."""
    found = Counter()
    for pattern in plan.patterns:
        is_bar = isinstance(pattern, cutcore.LinearPattern)
        found[pattern.stock, (*sorted(piece.item for piece in pattern.pieces),) if is_bar else pattern.strips] += (
            pattern.count
        )
    return found


def linear(stocks, items, **rules):
    """An order from stocks (lengths or dicts) and (id, length, quantity[, max_quantity]) items."""
    stocks = [stock if isinstance(stock, dict) else {"length": stock} for stock in stocks]
    fields = ("id", "length", "quantity", "max_quantity")
    return {
        "kind": "linear",
        "stocks": [{"id": f"stock-{k + 1}", **stock} for k, stock in enumerate(stocks)],
        "items": [dict(zip(fields, item, strict=False)) for item in items],
        **rules,
    }


def sheets(stocks, items, **rules):
    """An order from stocks (dicts) and (id, length, width, quantity[, rotate]) items."""
    fields = ("id", "length", "width", "quantity", "rotate")
    entries = [dict(zip(fields, item, strict=False)) for item in items]
    return {**linear(stocks, []), "kind": "sheets", "items": entries, **rules}
