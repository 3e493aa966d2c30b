"""Orders whose search never ends by itself. See `hook/sitecustomize.py`."""

import random

import cutcore

from .hook.sitecustomize import HELD


def held_order(objective="cost"):
    """First fit is far from its best plan, so better ones follow."""
    draw = random.Random(1)
    sizes = draw.sample(range(1500, 2800), 30)
    items = [{"id": f"i{k}", "length": size, "quantity": draw.randint(5, 90)} for k, size in enumerate(sizes)]
    return cutcore.LinearOrder(stocks=[{"id": HELD, "length": 10_000}], items=items, objective=objective)
