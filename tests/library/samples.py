"""Orders and plans for the library's tests. Each call gives a fresh copy."""


def bars(**changes):
    return {
        "kind": "linear",
        "kerf": 4,
        "stocks": [{"id": "bar", "length": 3000, "trim": 5}],
        "items": [
            {"id": "leg", "length": 1100, "quantity": 4},
            {"id": "rung", "length": 780.5, "quantity": 2},
        ],
        **changes,
    }


def bar_plan():
    pieces = [{"item": "leg", "offset": 5}, {"item": "leg", "offset": 1109}, {"item": "rung", "offset": 2213}]
    return {"patterns": [{"stock": "bar", "count": 2, "pieces": pieces}]}


def boards(**changes):
    return {
        "kind": "sheets",
        "kerf": 2,
        "stocks": [{"id": "board", "length": 1000, "width": 600, "trim": 10}],
        "items": [
            {"id": "door", "length": 480, "width": 300, "quantity": 2},
            {"id": "shelf", "length": 250, "width": 900, "quantity": 1, "rotate": True},
        ],
        **changes,
    }


def board_plan():
    strips = [
        {
            "offset": 10,
            "size": 300,
            "pieces": [{"item": "door", "offset": 10}, {"item": "door", "offset": 492}],
        },
        {"offset": 312, "size": 250, "pieces": [{"item": "shelf", "offset": 10, "rotated": True}]},
    ]
    return {"patterns": [{"stock": "board", "count": 1, "first_cut": "length", "strips": strips}]}


def edited(data, path, value):
    """`data` with the entry at a dotted path, such as "items.0.length", replaced."""
    *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
    target = data
    for step in parents:
        target = target[step]
    target[last] = value
    return data
