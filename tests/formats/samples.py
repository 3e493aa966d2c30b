"""Orders with plans that are written out here, so that the writers' tests need no solver."""

import cutcore


def rows_of(order):
    """Each item as (id, length[, width], quantity)."""
    names = ("id", "length", "width", "quantity")
    return [tuple(getattr(item, name) for name in names if hasattr(item, name)) for item in order.items]


def materials(order):
    return [item.material for item in order.items]


def cautions(order):
    return [note for note in order.notes if note.startswith("Caution: ")]


def result_for(order, patterns):
    plan = cutcore.parse_plan(patterns)
    totals = cutcore.verify(order, plan)
    return cutcore.Result(
        status="feasible",
        stop="time_limit",
        objective="cost",
        value=totals.cost,
        bound=1,
        seconds=2.5,
        plan=cutcore.Plan(plan.patterns, totals),
    )


def bars(post="post", rail="rail", stock="bar", **fields):
    order = cutcore.LinearOrder(
        kerf=3,
        stocks=[{"id": stock, "length": 6000, "trim": 10}],
        items=[{"id": post, "length": 2350, "quantity": 4}, {"id": rail, "length": 1210.5, "quantity": 2}],
        **{"unit": "mm", **fields},
    )
    pieces = [{"item": item, "offset": offset} for item, offset in ((post, 10), (post, 2363), (rail, 4716))]
    return order, result_for(order, [{"stock": stock, "count": 2, "pieces": pieces}])


def sheets(side="side", shelf="shelf", stock="board", **fields):
    """A sheet cut along its length, and one cut along its width."""
    order = cutcore.SheetOrder(
        kerf=4,
        stocks=[{"id": stock, "length": 2400, "width": 1200}],
        items=[
            {"id": side, "length": 720, "width": 560, "quantity": 5, "rotate": True},
            {"id": shelf, "length": 800, "width": 300, "quantity": 3},
        ],
        **fields,
    )
    two_sides = [{"item": side, "offset": 0}, {"item": side, "offset": 724}, {"item": shelf, "offset": 1448}]
    lengthwise = [{"offset": offset, "size": 560, "pieces": two_sides} for offset in (0, 564)]
    pieces = [{"item": side, "offset": 0, "rotated": True}, {"item": shelf, "offset": 724}]
    patterns = [
        {"stock": stock, "count": 1, "first_cut": "length", "strips": lengthwise},
        {
            "stock": stock,
            "count": 1,
            "first_cut": "width",
            "strips": [{"offset": 0, "size": 800, "pieces": pieces}],
        },
    ]
    return order, result_for(order, patterns)


def two_winders(**fields):
    """Two machines at work and an idle one. The wide one has uneven trims, and cuts two materials."""
    order = cutcore.LinearOrder(
        unit="mm",
        grip=60,
        stocks=[
            {"id": "5 m", "length": 5000, "trim_start": 10, "trim_end": 40, "machine": "wide", "max_pieces": 4},
            {"id": "3 m", "length": 3000, "trim": 20, "machine": "narrow"},
            {"id": "1 m", "length": 1000, "machine": "idle"},
        ],
        items=[
            {"id": "a", "length": 1900, "quantity": 8, "material": "D1"},
            {"id": "b", "length": 1000, "quantity": 5, "material": "D1"},
            {"id": "c", "length": 1650, "quantity": 2, "material": "D2"},
        ],
        **fields,
    )
    rows = [
        ("5 m", 1, {10: "a", 1910: "a", 3810: "b"}),
        ("5 m", 1, {10: "a", 1910: "a"}),
        ("5 m", 1, {10: "c", 1660: "c"}),
    ]
    rows.append(("3 m", 4, {20: "a", 1920: "b"}))
    patterns = [
        {"stock": stock, "count": count, "pieces": [{"item": item, "offset": at} for at, item in pieces.items()]}
        for stock, count, pieces in rows
    ]
    return order, result_for(order, patterns)


def two_saws():
    """The sheets of `sheets`, with four different trims and each on a saw of its own."""
    order, result = sheets(unit="mm", min_offcut=170)
    trims = {"trim_start": 12, "trim_end": 5, "trim_width_start": 20, "trim_width_end": 0}
    data, patterns = order.to_dict(), result.plan.to_dict()["patterns"]
    data["stocks"] = [{**data["stocks"][0], **trims, "id": f"board {k}", "machine": f"saw/{k}"} for k in (1, 2)]
    for k, (pattern, along, across) in enumerate(zip(patterns, (12, 20), (20, 12), strict=True), 1):
        pattern["stock"] = f"board {k}"
        for strip in pattern["strips"]:
            strip["offset"] += across
            for piece in strip["pieces"]:
                piece["offset"] += along
    order = cutcore.parse_order(data)
    return order, result_for(order, patterns)
