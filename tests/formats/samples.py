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
