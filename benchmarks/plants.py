"""Seeded orders of a plant's daily work: products that are taken apart into their pieces, and the rules of machines.

Unlike those of `generated`, each of these suites has best known values, so its orders must stay exactly as they are.
"""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import cutcore
from cutcore import Order

Json = dict[str, Any]
Generator = Callable[[random.Random], Json]

_ORDERS_A_KIND = 2
_BOARD = 18
"""Carcasses are made of board of this thickness."""
_STANDARD_WIDTHS = (300, 400, 450, 500, 600, 600, 800, 900)
_CARCASSES = ((720, 560), (720, 560), (720, 320), (900, 320), (2100, 560), (360, 320))
"""These are heights and depths. Base units are twice as common as the others."""
_STEEL_PRICES = {6100: 171.5, 8000: 221.0, 10_000: 272.4, 12_200: 329.9, 14_000: 384.0}
_DIAMETERS = ("D1250", "D1400", "D1000")


class _Panel(NamedTuple):
    length: int
    width: int
    rotate: bool


def _numbered(items: Sequence[Json]) -> list[Json]:
    return [{"id": f"i{k}", **item} for k, item in enumerate(items)]


def _lengths(quantities: Counter[float]) -> list[Json]:
    return _numbered([{"length": length, "quantity": quantity} for length, quantity in quantities.items()])


def _cabinet(draw: random.Random, *, grain: bool, bespoke: bool) -> Iterator[tuple[_Panel, int]]:
    """Yield the panels of one cabinet with their quantities. Those that nobody sees may be turned despite a grain."""
    width = draw.randrange(250, 1200) if bespoke else draw.choice(_STANDARD_WIDTHS)
    height, depth = draw.choice(_CARCASSES)
    if bespoke:
        height += draw.randrange(-60, 60, 5)
        depth += draw.randrange(-40, 40, 10)
    inside, hangs, turns = width - 2 * _BOARD, depth < 400, not grain
    yield _Panel(height, depth, turns), 2  # sides
    yield _Panel(inside, depth, turns), 2 if hangs else 1  # bottom, and top
    yield _Panel(inside, 100, True), 0 if hangs else 2  # rails
    yield _Panel(inside - 2, depth - 20, turns), height // 450  # shelves
    if depth > 400 and height < 900 and draw.random() < 0.4:  # four drawers
        yield _Panel(width - 4, height // 4 - 4, turns), 4
        yield _Panel(depth - 60, 120, True), 8
        yield _Panel(inside - 58, 120, True), 8
    else:
        doors = 2 if width > 600 else 1
        yield _Panel(height - 4, width // doors - 4, turns), doors


def _cabinets(draw: random.Random, count: int, *, grain: bool, bespoke: bool) -> list[Json]:
    quantities = Counter[_Panel]()
    for _ in range(count):
        for panel, quantity in _cabinet(draw, grain=grain, bespoke=bespoke):
            quantities[panel] += quantity
    return _numbered([{**panel._asdict(), "quantity": quantity} for panel, quantity in quantities.items() if quantity])


def kitchen(cabinets: int, offcuts: int, draw: random.Random) -> Json:
    """Return a joiner's cabinets, from one size of board and a rack of offcuts at half its price by area."""
    length, width = draw.choice([(2800, 2070), (2440, 1220)])
    items = _cabinets(draw, cabinets, grain=draw.random() < 0.5, bespoke=draw.random() < 0.5)
    price = {"cost": round(length * width / 1e5, 2)} if offcuts else {}
    stocks: list[Json] = [{"id": "board", "length": length, "width": width, "trim": 10, **price}]
    for k in range(offcuts):
        rest = {"length": draw.randrange(600, length), "width": draw.randrange(300, width // 2)}
        stocks.append({"id": f"r{k}", **rest, "available": 1, "cost": round(rest["length"] * rest["width"] / 2e5, 2)})
    return {"kind": "sheets", "kerf": 4, "stocks": stocks, "items": items}


def factory(cabinets: int, draw: random.Random) -> Json:
    """Return a batch of standard cabinets, for a beam saw whose first cuts are rips."""
    items = _cabinets(draw, cabinets, grain=draw.random() < 0.3, bespoke=False)
    board = {"id": "board", "length": 2800, "width": 2070, "trim": 15}
    return {"kind": "sheets", "kerf": 4.4, "first_cut": "length", "stocks": [board], "items": items}


def windows(count: int, offcuts: int, draw: random.Random) -> Json:
    """Return the profiles of windows that are measured to half a millimetre, with 6 mm for the welds."""
    quantities = Counter[float]()
    for _ in range(count):
        alike = draw.choice([1, 1, 1, 2, 2, 4])
        for least, most in (800, 4400), (1000, 4600):
            quantities[draw.randrange(least, most) / 2 + 6] += 2 * alike
    rack = [draw.randrange(700, 4000) for _ in range(offcuts)]
    stocks: list[Json] = [{"id": "bar", "length": 6500, "trim": 25, "cost": 39}]
    stocks += [{"id": f"r{k}", "length": a, "available": 1, "cost": round(a * 0.004, 2)} for k, a in enumerate(rack)]
    return {"kind": "linear", "kerf": 4.2, "stocks": stocks, "items": _lengths(quantities)}


def steel(marks: int, draw: random.Random) -> Json:
    """Return beams of log-normal lengths, from a merchant's five priced ones."""
    quantities = Counter[float]()
    for _ in range(marks):
        length = round(min(11_900, draw.lognormvariate(7.9, 0.65)))
        quantities[length] += draw.choice([1, 1, 2, 2, 2, 4, 6, 8, 12])
    stocks = [
        {"id": f"s{length}", "length": length, "trim": 10, "cost": cost} for length, cost in _STEEL_PRICES.items()
    ]
    return {"kind": "linear", "kerf": 3, "stocks": stocks, "items": _lengths(quantities)}


def slitter(sizes: int, objective: str, draw: random.Random) -> Json:
    """Return reels of film with a tenth of tolerance, from two webs on a slitter with nine knives."""
    widths = draw.sample(range(250, 1500, 5), sizes)
    reels = {width: draw.choice([4, 6, 8, 12, 16, 24, 32, 48, 96]) for width in widths}
    items = _numbered([{"length": width, "quantity": n, "max_quantity": n + n // 10} for width, n in reels.items()])
    webs = [{"id": f"s{web}", "length": web, "trim": 20, "min_used": web - 400} for web in (4200, 3600)]
    return {"kind": "linear", "objective": objective, "max_pieces": 8, "stocks": webs, "items": items}


def _rolls(diameter: str, draw: random.Random) -> Json:
    """Return a customer's order of rolls. A fifth are narrow, and the tonnage does not depend on the width."""
    narrow, middle, wide = (draw.randrange(low, high, 10) for low, high in ((380, 600), (700, 1400), (1400, 2460)))
    width = draw.choice([narrow, middle, middle, wide, wide])
    rolls = max(6, 1150 * draw.choice([12, 24, 24, 48, 48, 72]) // width)
    return {"length": width, "quantity": rolls, "max_quantity": rolls + rolls // 10 + 1, "material": diameter}


def mill_week(orders: int, objective: str, draw: random.Random) -> Json:
    """Return a paper mill's week in three diameters, on two winders, with reels for the warehouse to fill patterns."""
    ordered = _numbered([_rolls(_DIAMETERS[k % len(_DIAMETERS)], draw) for k in range(orders)])
    most_stored = 12 if objective == "trim" else 60
    stored = [
        {"id": f"{diameter}-{width}", "length": width, "quantity": 0, "max_quantity": most_stored, "material": diameter}
        for diameter in _DIAMETERS
        for width in (800, 1000)
    ]
    width_in_all = sum(item["length"] * item["quantity"] for item in ordered)

    def winder(name: str, web: int, max_pieces: int, capacity: float) -> Json:
        limits = {"min_used": web - 400, "max_pieces": max_pieces, "available": round(width_in_all * capacity / web)}
        return {"id": name, "machine": name, "length": web, "trim": 20, **limits}

    winders = [winder("W1", 5400, 8, 0.7), winder("W2", 3300, 4, 0.8)]
    return {
        "kind": "linear",
        "objective": objective,
        "min_edge_piece": 600,
        "stocks": winders,
        "items": ordered + stored,
    }


class Plant(NamedTuple):
    """A suite: its kinds of order by name, and the rules that it adds to them."""

    kinds: dict[str, Generator]
    rules: Json | None = None
    stock_rules: Json | None = None
    twin_of: str = ""
    """A suite that differs from this one only in its rules has the same orders."""


def _capped(make: Generator, max_open: int, draw: random.Random) -> Json:
    return {**make(draw), "max_open": max_open}


_GOALS = ("cost", "trim")
_KITCHENS: dict[str, Generator] = {
    f"c{n}-r{r}": partial(kitchen, n, r) for n, r in ((6, 0), (12, 0), (25, 0), (80, 0), (12, 8), (25, 30))
}
_SLITTER: dict[str, Generator] = {f"n{n}-{goal}": partial(slitter, n, goal) for n in (8, 15, 30) for goal in _GOALS}
_LONG_WEEKS: dict[str, Generator] = {f"n{n}": partial(mill_week, n, "cost") for n in (42, 90)}
PLANTS = {
    "kitchens": Plant(_KITCHENS),
    "kitchens-3": Plant(_KITCHENS, {"stages": 3}, twin_of="kitchens"),
    "windows": Plant(
        {f"w{n}-r{r}": partial(windows, n, r) for n, r in ((10, 0), (60, 0), (300, 0), (10, 10), (60, 40), (300, 100))}
    ),
    "steel": Plant({f"m{n}": partial(steel, n) for n in (10, 25, 60, 150)}),
    "slitter": Plant(_SLITTER),
    "slitter-priced": Plant(_SLITTER, {"setup_cost": 1000}, twin_of="slitter"),
    "slitter-setups": Plant({f"n{n}": partial(slitter, n, "setups") for n in (8, 15, 30)}),
    "mill-week": Plant({f"n{n}-{goal}": partial(mill_week, n, goal) for n in (18, 42, 90) for goal in _GOALS}),
    "mill-week-open": Plant(_LONG_WEEKS, {"max_open": 5}),
    "mill-week-runs": Plant(_LONG_WEEKS, stock_rules={"min_run": 3}),
    "bars-open": Plant(
        {
            **{f"film{n}": partial(_capped, partial(slitter, n, "cost"), 4) for n in (15, 30)},
            **{f"steel{n}": partial(_capped, partial(steel, n), 4) for n in (25, 60)},
            "windows60": partial(_capped, partial(windows, 60, 0), 6),
        }
    ),
    "factory-open": Plant({f"c{n}": partial(factory, n) for n in (30, 100, 300)}, {"max_open": 8}),
    "factory-books": Plant(
        {f"c{n}": partial(factory, n) for n in (30, 100, 300, 1000)}, {"cycle_cost": 0.3}, {"book": 5}
    ),
    "bundles": Plant({f"m{n}": partial(steel, n) for n in (25, 60, 150)}, {"cycle_cost": 25}, {"book": 4}),
}
STANDARD_SEED = 1
"""The best known values are for the orders of this seed."""


def orders(suite: str, seed: int = STANDARD_SEED) -> Iterator[tuple[str, Order]]:
    """Yield the orders of a suite with their names. Another seed gives other orders of the same kinds."""
    plant = PLANTS[suite]
    for kind, make in plant.kinds.items():
        for k in range(_ORDERS_A_KIND):
            data = make(random.Random(f"{plant.twin_of or suite} {kind} {seed} {k}"))
            stocks = [stock | (plant.stock_rules or {}) for stock in data["stocks"]]
            yield f"{kind}-{k}", cutcore.parse_order(data | (plant.rules or {}) | {"stocks": stocks})
