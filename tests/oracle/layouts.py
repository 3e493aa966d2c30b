"""Lay pieces out as patterns, and leave it to the checker to say which can be cut."""

from copy import deepcopy

from .checker import check_pattern, made_by
from .terms import Fault, exact, pieces_of, span_of


def _bar(order, items, stock, names):
    (offset, _), pieces = span_of(stock, "length"), []
    for name in names:
        pieces.append({"item": name, "offset": float(offset)})
        offset += exact(items[name]["length"]) + exact(order.get("kerf", 0))
    return {"stock": stock["id"], "count": 1, "pieces": pieces}


def _sheet(order, items, stock, first_cut, strips):
    """Pack strips tightly. Each is a list of blocks, and a block is a list of (item id, rotated)."""
    sides, kerf = ("length", "width")[:: 1 if first_cut == "length" else -1], exact(order.get("kerf", 0))
    (edge, _), laid = span_of(stock, sides[1]), []
    for blocks in strips:
        (offset, _), size, pieces = span_of(stock, sides[0]), exact(order.get("min_strip", 0)), []
        for block in blocks:
            across = longest = 0
            for name, rotated in block:
                along, depth = (exact(items[name][side]) for side in sides[:: -1 if rotated else 1])
                pieces.append({"item": name, "offset": float(offset), "rotated": rotated, "across": float(across)})
                size, longest, across = max(size, across + depth), max(longest, along), across + depth + kerf
            offset += longest + kerf
        laid.append({"offset": float(edge), "size": float(size), "pieces": pieces})
        edge += size + kerf
    return {"stock": stock["id"], "count": 1, "first_cut": first_cut, "strips": laid}


def sketches_after(order, sketch, name):
    """Return the ways to add a piece to a sketch, which is None at first, and which `laid_out` makes a pattern."""
    if order["kind"] == "linear":
        return [[*(sketch or []), name]]
    pieces = [(name, False), (name, True)]
    if sketch is None:
        return [(first_cut, [[[piece]]]) for first_cut in ("length", "width") for piece in pieces]
    first_cut, (*strips, (*blocks, block)) = sketch
    return [
        (first_cut, [*strips, *ending])
        for piece in pieces
        for ending in ([[*blocks, [*block, piece]]], [[*blocks, block, [piece]]], [[*blocks, block], [[piece]]])
    ]


def _can_be_cut(order, stock, pattern):
    try:
        check_pattern(order, {item["id"]: item for item in order["items"]}, {stock["id"]: stock}, pattern)
    except Fault:
        return False
    return True


def laid_out(order, stock, sketch):
    """Return the pattern of a sketch, or None if it cannot be cut."""
    items = {item["id"]: item for item in order["items"]}
    pattern = _bar(order, items, stock, sketch) if order["kind"] == "linear" else _sheet(order, items, stock, *sketch)
    return pattern if _can_be_cut(order, stock, pattern) else None


def random_plan(draw, order):
    """Return a few random patterns, and the order changed to ask for what they make.

    Only the rules on the running order can refuse the plan. Settings often repeat, with the same items or with others.
    """
    order = {field: value for field, value in order.items() if field not in ("min_stocks", "max_stocks")}
    order["stocks"] = [
        {field: own for field, own in stock.items() if field != "available"} for stock in order["stocks"]
    ]
    names, patterns = [item["id"] for item in order["items"]], []
    for _ in range(draw.randint(2, 6)):
        stock, sketch, pattern = draw.choice(order["stocks"]), None, None
        for name in draw.choices(draw.choices(names, k=3), k=draw.randint(1, 4)):
            for longer in sorted(sketches_after(order, sketch, name), key=lambda _: draw.random()):
                if grown := laid_out(order, stock, longer):
                    sketch, pattern = longer, grown
                    break
        if pattern:
            patterns += [pattern, *_renamed(draw, order, stock, pattern)]
    counts = [1, 2, 3, 6, 6, 6]
    plan = {"patterns": [{**pattern, "count": draw.choice(counts)} for pattern in patterns]}
    made = made_by(plan)
    order["items"] = [
        {**item, "quantity": made[item["id"]] * bool(item["quantity"]), "max_quantity": max(1, made[item["id"]])}
        for item in order["items"]
    ]
    if order.get("objective") == "value":  # which cuts one sheet, and may have items that fit none
        order |= {"objective": "cost", "items": [{**item, "shortage_cost": 0} for item in order["items"]]}
    return order, plan


def _renamed(draw, order, stock, pattern):
    """Return a list with a copy of the pattern in which a piece is of a random item, unless that cannot be cut."""
    copy = deepcopy(pattern)
    piece = draw.choice(pieces_of(copy))
    piece["item"] = draw.choice(order["items"])["id"]
    if "rotated" in piece:
        piece["rotated"] ^= draw.random() < 0.3
    return [copy] if _can_be_cut(order, stock, copy) else []
