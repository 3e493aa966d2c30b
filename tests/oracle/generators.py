"""Seeded random orders that mix every field.

Sizes are drawn as whole numbers on a coarse grid, where exact fits and ties are common, and then
scaled to decimals or to a huge capacity, some of them a hair off the grid.
"""

import math
import random
from fractions import Fraction
from functools import partial
from itertools import combinations, product

from .terms import cost_of, exact, span_of


class _Draw(random.Random):
    def chance(self, share):
        return self.random() < share

    def maybe(self, share, **fields):
        return fields if self.chance(share) else {}

    def ruler(self, fine):
        """A function from grid steps to sizes. A `fine` ruler may use all six places."""
        units = [10**6, 10**6, 10**6, 10**5, 125_000, 2_500_000]
        unit = self.choice(units + ([1000, 1, 97_000_003, 999_999_999_999] if fine else []))
        hair = 2 if fine and unit > 1000 and self.chance(0.3) else 0

        def size(steps, rough=False):
            size = Fraction(steps * unit + (self.randint(-hair, hair) if rough else 0), 10**6)
            return int(size) if size.denominator == 1 else float(size)

        return size

    def costs(self, stocks, extents):
        style = self.choice(["none", "none", "near", "near", "decimal", "wild"])
        for stock, extent in zip(stocks, extents, strict=True):
            if style == "near":
                stock["cost"] = max(1, round(20 * extent / max(extents)) + self.randint(-2, 2))
            elif style == "decimal":
                stock["cost"] = round(extent / max(extents) * self.uniform(8, 12), 2)
            elif style == "wild":
                stock["cost"] = self.choice([0, 0, 0.25, 1, 1, 3, 1000])

    def quantities(self, items, most, cells):
        """Up to `most` each, lowered until the table of all combinations has at most `cells` cells."""
        counts = [self.randint(1, most) for _ in range(items)]
        while cells and math.prod(n + 1 for n in counts) > cells and max(counts) > 1:
            counts[counts.index(max(counts))] -= 1
        return counts


def _named(order):
    for field in ("stocks", "items"):
        order[field] = [{"id": f"{field[:-1]}_{k}", **entry} for k, entry in enumerate(order[field])]
    return order


def _bars(draw, objective, *, items, most, cells=None, stocks=(1, 1, 2, 3), rules=1.0, capped=None):
    """`rules` scales how often a mill's rules appear; `capped` forces or forbids `max_stocks`."""
    size, room = draw.ruler(fine=bool(cells)), draw.choice([12, 20, 30, 60, 100, 240, 600])
    kerf = draw.choice([0, 0, 1, max(1, room // 30)])
    low, high = draw.choice([(0.15, 0.5), (0.2, 0.45), (0.2, 0.7), (0.12, 0.6), (0.25, 0.55), (0.15, 1)])
    lengths = []
    for _ in range(draw.randint(*items)):
        if lengths and draw.chance(0.12):
            lengths.append(draw.choice(lengths))
        elif len(lengths) > 1 and draw.chance(0.3):  # one that completes a pattern
            left = room - sum(steps + kerf for steps, _ in draw.sample(lengths, 2))
            steps = left if left >= low * room else round(room * high)
            lengths.append((steps, size(steps, steps < room)))
        else:
            steps = draw.randint(math.ceil(room * low), round(room * high))
            lengths.append((steps, size(steps, steps < room)))

    limits = {"min_stocks": draw.chance(0.15 * rules), "max_stocks": draw.chance(0.2 * rules)}
    if capped is not None:
        limits["max_stocks"] = capped
    counts = draw.quantities(len(lengths), most, cells and cells // (8 if any(limits.values()) else 1))
    tolerant, entries, load = draw.chance(0.55 * rules), [], 0
    for (steps, length), count in zip(lengths, counts, strict=True):
        entry = {"length": length, "quantity": count}
        if tolerant and draw.chance(0.7):
            least = 0 if draw.chance(0.12) else max(0, count - draw.randint(0, 1 + count // 4))
            entry |= {"quantity": least, "max_quantity": count}
        entries.append(entry)
        load += entry["quantity"] * (steps + kerf)
    needed = math.ceil(load / (room + kerf))

    kinds, narrow = draw.choice(stocks), draw.chance(0.4 * rules)
    rooms = [room] + [draw.choice([room, *draw.choices(range(room // 3, room), k=5)]) for _ in range(kinds - 1)]
    supply = []
    for steps in rooms:
        trim = draw.choice([0, 0, 1, 2])
        stock = {"length": size(steps + 2 * trim), **({"trim": size(trim)} if trim else {})}
        if kinds > 4 and (supply or draw.chance(0.5)):
            stock["available"] = draw.choice([1, 1, 1, 1, 2, 0])
        elif draw.chance(0.5 * rules if kinds > 1 else 0.15 * rules):
            stock["available"] = draw.choice([0, 1, 1, 2, needed // 2, needed] if supply else [needed, needed + 1])
        if narrow and draw.chance(0.85):
            stock["min_used"] = size(round(steps * draw.uniform(0.45, 0.92)))
        supply.append(stock)
    draw.costs(supply, rooms)
    draw.shuffle(supply)

    order = {"kind": "linear", "objective": objective, "stocks": supply, "items": entries}
    order |= {"kerf": size(kerf)} if kerf else {}
    order |= draw.maybe(0.3 * rules, max_pieces=draw.choice([1, 2, 2, 3, 3, 3, 4, 4, 5]))
    if limits["min_stocks"]:
        order["min_stocks"] = needed + draw.randint(0, 3)
    if limits["max_stocks"]:
        order["max_stocks"] = max(order.get("min_stocks", 0), needed + draw.randint(0, 2 + needed // 3))
    return _named(order)


def _dear(draw):
    """Large costs that differ only in their thirteenth digit."""
    order = _bars(draw, "cost", items=(3, 7), most=9, cells=20_000, stocks=[2, 3])
    base, step = draw.choice([(10**6, 1e-6), (10**12, 1)])
    for stock in order["stocks"]:
        stock["cost"] = base * draw.randint(1, 3) + step * draw.randint(0, 2)
    return order


def _edge_lengths(draw, vertices, base):
    """Lengths for the edges of a random 4-regular graph. Those at each vertex add up to 4 * base."""
    edges = []
    while len(edges) < 2 * vertices:  # four perfect matchings, with few parallel edges
        ends = draw.sample(range(vertices), vertices)
        matching = [sorted(pair) for pair in zip(ends[::2], ends[1::2], strict=True)]
        if draw.chance(0.01) or not any(edge in edges for edge in matching):
            edges += matching
    lengths = [base] * len(edges)
    around = [[k for k, ends in enumerate(edges) if vertex in ends] for vertex in range(vertices)]
    for _ in range(60):  # adding and taking in turn along a closed walk of even length keeps every sum
        home = at = draw.randrange(vertices)
        changed, step, walked = list(lengths), draw.randint(1, base // 20), 0
        while not walked or at != home or walked % 2:
            edge = draw.choice(around[at])
            changed[edge] += -step if walked % 2 else step
            at, walked = sum(edges[edge]) - at, walked + 1
        if min(changed) > 0.7 * base:
            lengths = changed
    return lengths


def _graph(draw, vertices):
    """An order whose linear relaxation wastes nothing, and whose optimum mostly needs one stock more.

    Cutting half of the pattern at every vertex meets the order. Most draws are repeated until no choice
    of whole four-piece patterns does.
    """

    def splits(left, fills):
        return not left or any(splits(left - fill, fills) for fill in fills if min(left) in fill and fill <= left)

    base = draw.choice([10**4, 10**6, 10**8])
    for _ in range(draw.choice([1, 40, 40, 40])):
        lengths = _edge_lengths(draw, vertices, base)
        fours = combinations(range(len(lengths)), 4)
        fills = [set(four) for four in fours if sum(lengths[k] for k in four) == 4 * base]
        if not splits(set(range(len(lengths))), fills):
            break
    items = [{"length": length, "quantity": 1} for length in lengths]
    return _named({"kind": "linear", "stocks": [{"length": 4 * base}], "items": items})


def _sheets(draw, objective, *, items, most, cells=None, smallest=0.15):
    size, grid = draw.ruler(fine=bool(cells)), draw.choice([8, 12, 20, 30, 50])
    rooms = [(draw.randint(grid, 2 * grid), grid)[:: draw.choice([1, -1])]]
    for _ in range(0 if objective == "value" else draw.choice([0, 0, 1, 2])):
        rooms.append(tuple(draw.randint(side // 2, side + side // 4) for side in rooms[0]))
    kerf, turning = draw.choice([0, 0, 1]), draw.choice([0, 0.5, 1])
    largest = draw.choice([0.45, 0.55, 0.7, 1])
    entries, shapes, load = [], [], 0
    for count in draw.quantities(draw.randint(*items), most, cells):
        shape = [draw.randint(math.ceil(side * smallest), round(side * largest)) for side in rooms[0]]
        if shapes and draw.chance(0.4):  # share a side, or both
            for axis in draw.choice([[0], [1], [1], [0, 1]]):
                shape[axis] = shapes[-1][axis]
        shapes.append(shape)
        load += count * (shape[0] + kerf) * (shape[1] + kerf)
        sides = [size(steps, steps < side) for steps, side in zip(shape, rooms[0], strict=True)]
        rotate = draw.chance(turning)
        if rotate and draw.chance(0.4):
            sides.reverse()
        if objective == "value" and draw.chance(0.04):
            sides[0] = size(3 * grid)
        entries.append({"length": sides[0], "width": sides[1], "quantity": count})
        entries[-1] |= {"rotate": True} if rotate else draw.maybe(0.2, rotate=False)

    needed, supply = math.ceil(load / math.prod(side + kerf for side in rooms[0])), []
    for length, width in rooms:
        trim = draw.choice([0, 0, 1])
        stock = {"length": size(length + 2 * trim), "width": size(width + 2 * trim)}
        stock |= {"trim": size(trim)} if trim else {}
        choices = [0, 1, 1, 2] if supply or objective == "value" else [needed, needed + 1, needed + 2]
        supply.append(stock | draw.maybe(0.5 if supply else 0.15, available=draw.choice(choices)))
    draw.costs(supply, [length * width for length, width in rooms])

    # Default costs and values are areas, which must stay exact in six places and within a float.
    plain_areas = size(1000) % 1 == 0 and size(1) < 50 and all(e["width"] * 1000 % 1 == 0 for e in entries)
    plain_areas = plain_areas and all(entry["length"] * 1000 % 1 == 0 for entry in entries)
    if len(supply) > 1 and "cost" not in supply[0] and not plain_areas:
        for stock, (length, width) in zip(supply, rooms, strict=True):
            stock["cost"] = length * width
    if objective == "value" and (draw.chance(0.6) or not plain_areas):
        for entry, (a, b) in zip(entries, shapes, strict=True):
            worth = round(a * b * draw.uniform(0.7, 1.3), draw.choice([0, 0, 2]))
            entry["value"] = draw.choice([worth] * 6 + [a * b] * 3 + [0])

    draw.shuffle(supply)
    order = {"kind": "sheets", "objective": objective, "stocks": supply, "items": entries}
    order |= draw.maybe(0.75, first_cut=draw.choice(["length", "length", "width", "width", "any"]))
    order |= draw.maybe(0.3, exact=True) | ({"kerf": size(kerf)} if kerf else {})
    return _named(order)


def _with_shortages(draw, order):
    """Some pieces may stay uncut, at prices around that of the stock they take; and stock is often short."""
    dearest = max(float(cost_of(order, stock)) for stock in order["stocks"]) or 1
    style, share = draw.choice([0.3, 0.3, 1, 1000]), draw.choice([0.4, 0.8, 1, 1])
    for item in order["items"]:
        price = dearest * style * draw.choice([0, 0.5, 1, 1, 1.5, 2, 3])
        item |= draw.maybe(share, shortage_cost=float(f"{price:.3g}"))
    for stock in order["stocks"]:
        stock |= draw.maybe(0.6, available=draw.randint(0, 4))
    return order


def _with_offcuts(draw, order):
    longest = max(max(stock["length"], stock.get("width", 0)) for stock in order["stocks"])
    order["min_offcut"] = max(1e-6, round(longest * draw.choice([0.05, 0.1, 0.2, 0.3, 0.5]), 6))
    if order["kind"] == "sheets":
        order |= draw.maybe(0.5, min_offcut_width=max(1e-6, round(order["min_offcut"] / 3, 6)))
    return order


def _with_materials(draw, order):
    """Up to three, one of them perhaps unnamed. Each has its own copy of the limited stock, and may share the rest."""
    names = draw.sample(["oak", "Oak", "ash", None], draw.choice([1, 2, 2, 3]))
    if order["objective"] == "value":
        return {**order, "items": [{**item, "material": "oak"} for item in order["items"]]}
    order = {
        field: value for field, value in order.items() if field not in ("min_stocks", "max_stocks") or len(names) == 1
    }
    priced = order["kind"] == "sheets" or draw.chance(0.5)  # or else the default changes, to the length
    stocks = [{**stock, "cost": float(cost_of(order, stock))} if priced else stock for stock in order["stocks"]]
    order["stocks"] = []
    for stock in stocks:
        if "available" not in stock and draw.chance(0.5):
            order["stocks"].append(stock)
            continue
        for name in names:
            own = {**stock, "id": f"{stock['id']} {name}"}
            order["stocks"].append(
                {**own, "material": name} if name else {k: v for k, v in own.items() if k != "available"}
            )
    order["items"] = [
        {**item, **({"material": name} if (name := draw.choice(names)) else {})} for item in order["items"]
    ]
    return order


def _plant(draw, make, objectives, *, shortages=0.5, offcuts=0.5, materials=0.5, stacks=0.0):
    """An order with a random choice of the fields for a plant's own lists."""
    order = make(draw, draw.choice(objectives))
    if order["objective"] == "cost" and draw.chance(shortages):
        order = _with_shortages(draw, order)
    if order["kind"] == "sheets" and draw.chance(stacks):
        order["stages"] = 3
    if draw.chance(offcuts):
        order = _with_offcuts(draw, order)
    return _with_materials(draw, order) if draw.chance(materials) else order


def _mill(draw, objectives, *, priced, few_sizes, **fields):
    """A plant's order of bars, perhaps with a price on settings and a limit on sizes."""
    order = _plant(draw, partial(_bars, items=(3, 6), most=14, cells=40_000), objectives, **fields)
    order |= draw.maybe(few_sizes, max_sizes=draw.choice([1, 2, 2, 2, 3]))
    if order["objective"] != "setups" and draw.chance(priced):
        by_trim = order["objective"] == "trim"
        unit = max(stock["length"] if by_trim else float(cost_of(order, stock)) for stock in order["stocks"]) or 1
        order["setup_cost"] = max(1e-6, round(float(f"{unit * draw.choice([0.01, 0.1, 0.3, 0.5, 1, 2, 30]):.3g}"), 6))
    return order


def _number(fraction):
    return int(fraction) if fraction.denominator == 1 else float(round(fraction, 6))


def _with_machines(draw, order):
    """Each edge's own trim, for the same usable size; and perhaps two machines."""
    order["stocks"] = stocks = [dict(stock) for stock in order["stocks"]]
    for stock in stocks:
        trim = exact(stock.get("trim", 0))
        for prefix in ("trim_", "trim_width_")[: 1 + ("width" in stock)]:
            start = draw.choice([0, trim, 2 * trim, 2 * trim])
            stock |= draw.maybe(0.7, **{prefix + "start": _number(start), prefix + "end": _number(2 * trim - start)})
        stock |= draw.maybe(0.6, machine=draw.choice(["W1", "W2"]))
    return order


def _with_ties(draw, order):
    """Up to three materials, which share all limits on stock. A stock that only some may use is added at times."""
    names = draw.sample(["D1000", "D1250", None], draw.choice([2, 2, 3]))
    order["items"] = [item | ({"material": name} if (name := draw.choice(names)) else {}) for item in order["items"]]
    for stock in order["stocks"]:
        if "available" in stock:
            stock["available"] += draw.randint(0, len(names))
        else:
            stock |= draw.maybe(0.5, available=draw.randint(2, 14))
    if "max_stocks" in order:
        order["max_stocks"] += draw.randint(0, len(names))
    if len(order["stocks"]) > 1 and draw.chance(0.3):
        order["stocks"].append({**draw.choice(order["stocks"]), "id": "own", "material": names[0] or names[1]})
    return order


def _winders(draw, objectives, *, ties, priced=0.0, **fields):
    """A plant's order of bars under the machines' rules: trims, a grip, knives, and long pieces at the edges."""
    make = partial(_bars, items=(3, 6), most=8, cells=12_000, stocks=(1, 2, 2, 3), rules=0.7)
    order = _plant(draw, make, objectives, materials=0 if ties else 0.2, **fields)
    order = _with_machines(draw, _with_ties(draw, order) if ties else order)
    order |= draw.maybe(0.15, max_sizes=draw.choice([2, 2, 3]))
    for stock in order["stocks"]:
        stock |= draw.maybe(0.4, max_pieces=draw.choice([1, 2, 3, 3, 3, 4, 5]))
    lengths, kerf = sorted(exact(item["length"]) for item in order["items"]), exact(order.get("kerf", 0))

    def room(stock):
        start, end = span_of(stock, "length")
        return min(end, exact(stock["length"]) - exact(order.get("grip", 0))) - start

    def holds(item, pieces, length):
        own = [stock for stock in order["stocks"] if stock.get("material") in (None, item.get("material"))]
        knives = order.get("max_pieces", 9)
        return any(room(stock) >= length and min(knives, stock.get("max_pieces", 9)) >= pieces for stock in own)

    order |= draw.maybe(0.4, grip=_number(round(lengths[0] * Fraction(draw.choice([1, 1, 2, 4]), 8), 6)))
    if not all(holds(item, 1, exact(item["length"])) for item in order["items"]):
        del order["grip"]
    edge = lengths[draw.choice([1, 1, 1, 2])]
    short = [item for item in order["items"] if exact(item["length"]) < edge]
    if draw.chance(0.75) and all(holds(item, 3, exact(item["length"]) + 2 * (edge + kerf)) for item in short):
        order["min_edge_piece"] = _number(edge)
        for item in short:  # so that the long pieces can often flank them
            item |= {field: -(-item[field] // 2) for field in ("quantity", "max_quantity") if field in item}
    if order["objective"] != "setups" and draw.chance(priced):
        unit = lengths[-1] if order["objective"] == "trim" else max(cost_of(order, s) for s in order["stocks"]) or 1
        order["setup_cost"] = max(1e-6, round(float(f"{float(unit) * draw.choice([0.1, 0.5, 2]):.3g}"), 6))
    return order


def _saws(draw, **fields):
    """A plant's order of sheets under a saw's rules: a trim for each edge, and a range for the strips."""
    order = _with_machines(draw, _plant(draw, **fields))
    sides = sorted(exact(item[side]) for item in order["items"] for side in ("length", "width"))
    ways = [way for way in ("length", "width") if order.get("first_cut", "any") in ("any", way)]

    def can_be_cut(item, rules):
        low, high = exact(rules.get("min_strip", 0)), exact(rules.get("max_strip", 10**10))
        for along, stock in product(ways, order["stocks"]):
            across = "width" if along == "length" else "length"
            rooms = [end - start for start, end in (span_of(stock, along), span_of(stock, across))]
            for a, b in [(item[along], item[across]), (item[across], item[along])][: 1 + bool(item.get("rotate"))]:
                trimmed = exact(b) < low and order.get("exact") and order.get("stages", 2) == 2
                fits = exact(a) <= rooms[0] and max(exact(b), low) <= min(high, rooms[1])
                if fits and not trimmed and stock.get("material") in (None, item.get("material")):
                    return True
        return False

    for _ in range(6):
        low, high = sorted(draw.choices(sides, k=2))
        rules = draw.maybe(0.8, min_strip=_number(low)) | draw.maybe(0.6, max_strip=_number(high))
        if order["objective"] == "value" or all(can_be_cut(item, rules) for item in order["items"]):
            return order | rules
    return order


_SMALL = {"items": (3, 8), "most": 12, "cells": 100_000}
_MID = {"items": (9, 20), "most": 60}
FAMILIES = {
    "tiny": lambda draw: _bars(draw, draw.choice(["cost", "trim"]), items=(1, 3), most=3, cells=100, rules=1.6),
    "plain": partial(_bars, objective="cost", items=(5, 11), most=6, cells=60_000, stocks=[1], rules=0),
    "graph": partial(_graph, vertices=8),
    "cost": partial(_bars, objective="cost", **_SMALL),
    "trim": partial(_bars, objective="trim", **_SMALL),
    "dear": _dear,
    "remnants": lambda draw: _bars(
        draw, draw.choice(["cost", "cost", "trim"]), items=(4, 9), most=4, cells=30_000, stocks=range(5, 13)
    ),
    "setups": partial(_bars, objective="setups", items=(3, 7), most=18, cells=150_000, capped=False),
    "setups-capped": partial(_bars, objective="setups", items=(3, 6), most=18, cells=100_000, capped=True),
    "sheets": partial(_sheets, objective="cost", items=(2, 6), most=7, cells=4000, smallest=0.18),
    "value": partial(_sheets, objective="value", items=(3, 9), most=5, cells=20_000, smallest=0.12),
    "plant": partial(
        _plant, make=partial(_bars, items=(3, 7), most=9, cells=30_000), objectives=["cost", "cost", "trim", "setups"]
    ),
    "plant-sheets": partial(
        _plant,
        make=partial(_sheets, items=(2, 6), most=6, cells=3000, smallest=0.18),
        objectives=["cost"] * 4 + ["value"],
    ),
    "three-stages": partial(
        _plant,
        make=partial(_sheets, items=(2, 6), most=5, cells=500, smallest=0.15),
        objectives=["cost", "cost", "value"],
        shortages=0.2,
        offcuts=0.2,
        materials=0.2,
        stacks=1,
    ),
    "short": partial(_plant, make=partial(_bars, **_SMALL), objectives=["cost"], shortages=1, offcuts=0, materials=0),
    "offcuts": partial(
        _plant,
        make=partial(_bars, items=(3, 6), most=5, cells=1500),
        objectives=["cost"] * 3 + ["trim"],
        shortages=0.15,
        offcuts=1,
        materials=0,
    ),
    "priced": partial(
        _mill, objectives=["cost", "trim"], priced=1, few_sizes=0.3, shortages=0.25, offcuts=0.15, materials=0.15
    ),
    "few-sizes": partial(
        _mill, objectives=["cost", "trim", "setups"], priced=0, few_sizes=1, shortages=0.2, offcuts=0.2, materials=0.2
    ),
    "edges": partial(_winders, objectives=["cost", "cost", "trim", "setups"], ties=False, priced=0.2, shortages=0.2),
    "shared": partial(
        _winders, objectives=["cost", "cost", "trim", "setups"], ties=True, priced=0.2, shortages=0.2, offcuts=0.25
    ),
    "edges-sheets": partial(
        _saws,
        make=partial(_sheets, items=(2, 6), most=6, cells=3000, smallest=0.18),
        objectives=["cost"] * 3 + ["value"],
        shortages=0.25,
        materials=0.2,
    ),
    "edges-stages": partial(
        _saws,
        make=partial(_sheets, items=(2, 6), most=5, cells=500, smallest=0.15),
        objectives=["cost", "cost", "value"],
        shortages=0.2,
        offcuts=0.3,
        materials=0.2,
        stacks=1,
    ),
    # Often beyond enumeration.
    "mid-graph": partial(_graph, vertices=10),
    "mid-cost": partial(_bars, objective="cost", **_MID),
    "mid-trim": partial(_bars, objective="trim", **_MID),
    "mid-sheets": partial(_sheets, objective="cost", items=(4, 6), most=40, smallest=0.27),
    "mid-value": partial(_sheets, objective="value", items=(10, 14), most=4, smallest=0.17),
}


def random_order(family, seed):
    """A well-formed order of one of the `FAMILIES`; the same for the same seed."""
    return FAMILIES[family](_Draw(f"{family}/{seed}"))
