"""Add a plant's fields to a random order: shortages, offcuts, materials and the rules of its machines."""

from fractions import Fraction
from functools import partial
from itertools import product

from .draws import draw_bars
from .terms import cost_of, exact, span_of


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


def draw_plant(draw, make, objectives, *, shortages=0.5, offcuts=0.5, materials=0.5, stacks=0.0):
    """An order with a random choice of the fields for a plant's own lists."""
    order = make(draw, draw.choice(objectives))
    if order["objective"] == "cost" and draw.chance(shortages):
        order = _with_shortages(draw, order)
    if order["kind"] == "sheets" and draw.chance(stacks):
        order["stages"] = 3
    if draw.chance(offcuts):
        order = _with_offcuts(draw, order)
    return _with_materials(draw, order) if draw.chance(materials) else order


def draw_mill(draw, objectives, *, priced, few_sizes, **fields):
    """A plant's order of bars, perhaps with a price on settings and a limit on sizes."""
    order = draw_plant(draw, partial(draw_bars, items=(3, 6), most=14, cells=40_000), objectives, **fields)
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


def draw_winders(draw, objectives, *, ties, priced=0.0, items=(3, 6), most=8, **fields):
    """A plant's order of bars under the machines' rules: trims, a grip, knives, and long pieces at the edges."""
    make = partial(draw_bars, items=items, most=most, cells=12_000, stocks=(1, 2, 2, 3), rules=0.7)
    order = draw_plant(draw, make, objectives, materials=0 if ties else 0.2, **fields)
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


def draw_saws(draw, **fields):
    """A plant's order of sheets under a saw's rules: a trim for each edge, and a range for the strips."""
    order = _with_machines(draw, draw_plant(draw, **fields))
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
