"""Random orders under a line's rules: a cap on open stacks, and books and runs.

Rules like these seldom bind on random quantities, which leave much waste to hide in. So the quantities are those of a
few well-filled patterns, and mostly of runs that the stock allows.
"""

import math
from functools import partial

from .draws import draw_bars, draw_sheets
from .plants import draw_saws, draw_winders
from .settings import settings_on, slots_of, yields_of
from .terms import allows_run, cost_of, exact, extent, machine_of, objective_of

_MOST_OF_AN_ITEM = 16
"""More pieces allow longer runs, but the oracle tries every length and every way to share a size among items."""
_MOST_UNDER_A_CAP = 6
"""This is the same limit for the search over sequences, which is slower."""


def _with_twin(draw, order):
    """Add an item of another's size. On sheets it may be given a quarter turn, or differ in `rotate`."""
    model = draw.choice(order["items"])
    twin = {**model, "id": "twin"}
    if order["kind"] == "sheets" and draw.chance(0.7):
        twin["rotate"] = True
        if draw.chance(0.5):
            twin["length"], twin["width"] = twin["width"], twin["length"]
    order["items"].append(twin)


def _with_run_rules(draw, order, longest):
    """Give most stocks a book, a least run or a multiple, none above `longest`; and often a cycle its price."""
    fields = draw.choice([["book"], ["book"], ["min_run"], ["run_multiple"], ["book", "min_run"], None])
    for place, stock in enumerate(order["stocks"]):
        for field in fields or draw.sample(["book", "min_run", "run_multiple"], draw.randint(2, 3)):
            if (field == "book" or objective_of(order) != "value") and (not place or draw.chance(0.75)):
                stock[field] = draw.randint(2, longest if field == "book" else min(3, longest))
    has_books = any("book" in stock for stock in order["stocks"])
    if objective_of(order) in ("cost", "trim") and draw.chance(0.75 if has_books else 0.15):
        by_trim = objective_of(order) == "trim"
        unit = max(stock["length"] if by_trim else float(cost_of(order, stock)) for stock in order["stocks"]) or 1
        order["cycle_cost"] = max(1e-6, round(float(f"{unit * draw.choice([0.1, 0.5, 1, 1.5, 4]):.3g}"), 6))


def _with_labels(draw, order):
    """Perhaps let items share stacks, differ in priority, or have been started."""
    labelled, urgent = draw.chance(0.35), draw.chance(0.45)
    for item in order["items"]:
        item |= draw.maybe(0.5 * labelled, stack=draw.choice(["left", "left", "item_0"]))
        item |= draw.maybe(0.6 * urgent, priority=draw.choice([-1, 1, 1, 2]))
    started = {item["id"] for item in draw.choices(order["items"], k=draw.randint(1, 3))}
    order |= draw.maybe(0.3, started=sorted(started))
    if order["kind"] == "linear":
        order |= draw.maybe(0.4, running_order=draw.choice(["stacks", "stacks", "knives"]))


def _full_patterns(order):
    """Return well-filled patterns with up to two pieces of an item, as (stock, counts).

    They are on each material's cheapest stock, and hold more items than the cap allows stacks, where there are such.
    """
    pairs = {**order, "items": [{**item, "quantity": 2, "max_quantity": 2} for item in order["items"]]}
    slots, sizes, full = slots_of(pairs), [float(extent(item)) for item in order["items"]], {}
    for stock in sorted(order["stocks"], key=lambda stock: cost_of(order, stock) / extent(stock)):
        settings = settings_on(pairs, stock, slots) if stock.get("available", 1) else []
        patterns = {counts for setting in settings for counts in yields_of(pairs, slots, setting)}
        by_material = {}
        for counts in sorted(patterns, key=lambda counts: (-math.fsum(map(float.__mul__, sizes, counts)), counts)):
            by_material.setdefault(order["items"][counts.index(max(counts))].get("material"), []).append(counts)
        for material, ranked in by_material.items():
            fullest = ranked[: 3 + len(ranked) // 6]
            varied = [counts for counts in fullest if sum(map(bool, counts)) > order.get("max_open", 0)]
            full.setdefault(material, [(stock, counts) for counts in varied or fullest])
    return [pattern for patterns in full.values() for pattern in patterns]


def _with_planted_quantities(draw, order, *, cells, longest, tolerant):
    """Order what some runs yield, while all combinations of pieces fit so many `cells`. Limits on stock follow suit."""
    items, full = order["items"], _full_patterns(order)
    made, used = [0] * len(items), dict.fromkeys((stock["id"] for stock in order["stocks"]), 0)
    most = _MOST_UNDER_A_CAP if "max_open" in order else _MOST_OF_AN_ITEM
    spare = [draw.choice([0, 1, 1, 2]) * tolerant for _ in items]
    for stock, counts in draw.choices(full, k=12) if full else ():
        lengths = [n for n in range(1, 7) if allows_run(stock, n)]
        length = draw.choice([n for n in lengths if n <= longest] or lengths[:1])
        grown = [n + length * more for n, more in zip(made, counts, strict=True)]
        if max(grown) <= most and math.prod(n + 1 + (more > 0) for n, more in zip(grown, spare, strict=True)) <= cells:
            made = grown
            used[stock["id"]] += length
    for item, n, more in zip(items, made, spare, strict=True):
        item.pop("max_quantity", None)
        item["quantity"] = max(1, n)
        if more:
            item["max_quantity"] = max(1, n + draw.randint(0, 1))
            item["quantity"] = max(0, item["max_quantity"] - more)
    if any(made):  # few of the items that no run yields are kept, unless they are only fillers
        kept = zip(items, made, strict=True)
        order["items"] = [item for item, n in kept if n or not item["quantity"] or draw.chance(0.15)]
    materials = {item.get("material") for item in items}
    for stock in order["stocks"]:
        if stock.get("available") or (len(used) == 1 and len(materials) == 1 and draw.chance(0.15)):
            stock["available"] = max(1, used[stock["id"]] + draw.choice([-1, 0, 0, 0, 1, 2]))
    if "min_stocks" in order:
        order["min_stocks"] = sum(used.values()) + draw.randint(0, 1)
    if "max_stocks" in order:
        order["max_stocks"] = max(order.get("min_stocks", 1), sum(used.values()) + draw.randint(0, 2))


def _line(draw, make, *, cells, capped, runs, mixed=True):
    """Return an order of `make` for a line, which has rules on runs with the chance `runs`."""
    order = make(draw)
    order["items"], order["stocks"] = ([dict(entry) for entry in order[field]] for field in ("items", "stocks"))
    has_runs = draw.chance(runs)
    if mixed and draw.chance(0.4):
        _with_twin(draw, order)
    if has_runs:
        _with_run_rules(draw, order, longest=3 if capped else 5)
    if capped:
        order["max_open"] = draw.choice([1, 1, 1, 1, 2, 2, 2, 2, 3] if mixed else [1, 2, 2, 2, 2, 3])
        # The search has more states if it must remember settings or run lengths, or share the pieces among machines.
        cells //= 2 if objective_of(order) == "setups" or exact(order.get("setup_cost", 0)) else 1
        cells = cells * 2 // 3 if has_runs else cells
        cells //= len(set(map(machine_of, order["stocks"])))
    else:  # the table has a further axis for each limit on stock
        cells //= 20 if "min_stocks" in order or "max_stocks" in order else 1
        cells //= 4 if any(stock.get("available") for stock in order["stocks"]) else 1
    tolerant = objective_of(order) != "value" and draw.chance(0.6 if has_runs else 0.3 * mixed)
    _with_planted_quantities(draw, order, cells=cells, longest=2 if capped else 5, tolerant=tolerant)
    if mixed:
        _with_labels(draw, order)
    return order


def _plain_bars(draw, items):
    objective = draw.choice(["cost", "cost", "trim"])
    return draw_bars(draw, objective, items=items, most=3, stocks=(1, 1, 1, 2), rules=0)


def _mixed_bars(draw, items):
    objectives, ties = ["cost", "cost", "cost", "trim", "setups"], draw.chance(0.25)
    return draw_winders(draw, objectives, ties=ties, priced=0.2, items=items, most=3, shortages=0.25, offcuts=0.15)


def _mixed_sheets(draw, items):
    make = partial(draw_sheets, items=items, most=3, cells=500, smallest=0.25)
    objectives = ["cost"] * 9 + ["value"]
    return draw_saws(draw, make=make, objectives=objectives, shortages=0.2, offcuts=0.15, materials=0.2, stacks=0.5)


# In each family, `cells` trades the oracle's time against the size of the orders.
CAPPED_FAMILIES = {
    "capped": partial(_line, make=partial(_plain_bars, items=(6, 8)), cells=260, capped=True, runs=0, mixed=False),
    "capped-mixed": partial(_line, make=partial(_mixed_bars, items=(4, 6)), cells=250, capped=True, runs=0.35),
    "capped-sheets": partial(_line, make=partial(_mixed_sheets, items=(3, 5)), cells=200, capped=True, runs=0.35),
}
RUN_FAMILIES = {
    "runs": partial(_line, make=partial(_plain_bars, items=(3, 6)), cells=25_000, capped=False, runs=1, mixed=False),
    "runs-mixed": partial(_line, make=partial(_mixed_bars, items=(3, 5)), cells=15_000, capped=False, runs=1),
    "runs-sheets": partial(_line, make=partial(_mixed_sheets, items=(2, 4)), cells=6000, capped=False, runs=1),
}
