"""Seeded orders of the kinds that the literature and plants have."""

import random
from collections import Counter
from collections.abc import Sequence
from typing import Any

import cutcore
from cutcore import Order


def _bars(stocks: list[dict[str, Any]], demands: Counter[float], **rules: Any) -> Order:
    items = [{"length": length, "quantity": quantity} for length, quantity in demands.items()]
    return cutcore.parse_order({"kind": "linear", "stocks": stocks, "items": items, **rules})


def _demands(draw: random.Random, sizes: int, low: float, high: float, most: int, places: int = 0) -> Counter[float]:
    """Distinct lengths from `low` to under `high`, each wanted 1 to `most` times."""
    scale = 10**places
    lengths = draw.sample(range(round(low * scale), round(high * scale)), sizes)
    return Counter({length / scale: draw.randint(1, most) for length in lengths})


def uniform(sizes: int, low: float, high: float, seed: int, *, length: int = 100_000, places: int = 0) -> Order:
    """Belov and Scheithauer's classes: lengths from `low` to `high` of the stock, quantities under 100."""
    draw = random.Random(f"uniform/{sizes}/{low}/{high}/{seed}")
    return _bars([{"length": length}], _demands(draw, sizes, low * length, high * length, 99, places))


def mill(sizes: int, objective: str, seed: int) -> Order:
    """A paper mill's order with the parameters of Fernández et al.: 11 knives, a minimum width, 5% over."""
    demands = _demands(random.Random(f"mill/{sizes}/{seed}"), sizes, 43, 129.1, 49, 1)
    items = [{"length": a, "quantity": n, "max_quantity": n + max(1, n // 20)} for a, n in demands.items()]
    rules = {"objective": objective, "max_pieces": 10, "stocks": [{"length": 430, "min_used": 375}]}
    return cutcore.parse_order({"kind": "linear", "items": items, **rules})


def mixed_stock(sizes: int, remnants: int, seed: int) -> Order:
    """Three mill lengths, the cheapest of them scarce, and one-off remnants at a discount."""
    draw = random.Random(f"mixed/{sizes}/{remnants}/{seed}")
    stocks: list[dict[str, Any]] = [
        {"length": 6000, "cost": 600},
        {"length": 7500, "cost": 735},
        {"length": 12_000, "cost": 1100, "available": sizes // 4},
    ]
    for _ in range(remnants):
        length = draw.randint(900, 5000)
        stocks.append({"length": length, "cost": length * 7 // 100, "available": 1})
    return _bars(stocks, _demands(draw, sizes, 400, 4200, 20))


def beams(marks: int, seed: int) -> Order:
    """A steel builder's cut list, from a stockholder's six lengths at nearly one price a metre."""
    draw = random.Random(f"beams/{marks}/{seed}")
    lengths = (6000, 7500, 9000, 10_500, 12_000, 15_000)
    stocks = [{"length": a, "trim": 15, "cost": round(a * draw.uniform(0.0305, 0.0315), 1)} for a in lengths]
    demands = Counter[float]()
    for _ in range(marks):
        demands[round(draw.triangular(350, 9500, 1800))] += draw.choice([1, 2, 2, 3, 4, 4, 6, 10])
    return _bars(stocks, demands, kerf=2.5)


def frames(windows: int, remnants: int, seed: int) -> Order:
    """A window maker's profiles, two of each side, from 6 m bars and a rack of remnants at 70% of their price."""
    draw, demands = random.Random(f"frames/{windows}/{remnants}/{seed}"), Counter[float]()
    for _ in range(windows):
        alike = draw.choice([1, 1, 2, 3])
        demands[draw.randint(450, 2000)] += 2 * alike
        demands[draw.randint(600, 2400)] += 2 * alike
    stocks: list[dict[str, Any]] = [{"length": 6000, "trim": 20, "cost": 42}]
    for _ in range(remnants):
        length = draw.randint(650, 3800)
        stocks.append({"length": length, "cost": round(length * 0.0049, 2), "available": 1})
    return _bars(stocks, demands, kerf=3.6)


def setups(sizes: int, low: float, high: float, mean_quantity: int, seed: int) -> Order:
    """Fewest setups, with the kind of parameters that Gau and Wäscher's generator takes."""
    draw, length = random.Random(f"setups/{sizes}/{low}/{high}/{mean_quantity}/{seed}"), 5000
    demands = _demands(draw, sizes, low * length, high * length, 2 * mean_quantity - 1)
    return _bars([{"length": length}], demands, objective="setups")


def panels(sizes: int, objective: str, seed: int, *, places: int = 0, **rules: Any) -> Order:
    """A furniture maker's parts, many of them in one of a few standard depths, from 2800 x 2070 boards."""
    draw, scale = random.Random(f"panels/{sizes}/{objective}/{seed}"), 10**places

    def side(low: int, high: int) -> float:
        return float(draw.randint(low * scale, high * scale) / scale)

    depths, items = [side(250, 650) for _ in range(3 + sizes // 10)], []
    for _ in range(sizes):
        length, width = side(250, 1900), draw.choice(depths) if draw.random() < 0.6 else side(80, 900)
        item = {
            "length": length,
            "width": width,
            "quantity": draw.randint(1, 40 if objective == "cost" else 4),
        }
        if objective == "value":
            item["value"] = round(length * width / 1000 * draw.uniform(0.8, 1.2))
        items.append(item)
    order = {"kind": "sheets", "objective": objective, "first_cut": "length", "items": items}
    return cutcore.parse_order({**order, "stocks": [{"length": 2800, "width": 2070}], **rules})


def panels_and_rack(sizes: int, offcuts: int, seed: int, **rules: Any) -> Order:
    """A joiner's parts, a few of each, with offcuts at 60% of the board's price by area."""
    draw, data = random.Random(f"rack/{sizes}/{offcuts}/{seed}"), panels(sizes, "cost", seed).to_dict()
    stocks: list[dict[str, Any]] = [{"length": 2800, "width": 2070, "trim": 10, "cost": 58}]
    for _ in range(offcuts):
        length, width = draw.randint(500, 2400), draw.randint(250, 1100)
        stocks.append({"length": length, "width": width, "available": 1, "cost": round(length * width * 6e-6, 2)})
    items = [{**item, "quantity": draw.randint(1, 4), "rotate": draw.random() < 0.5} for item in data["items"]]
    return cutcore.parse_order({"kind": "sheets", "kerf": 4, "stocks": stocks, "items": items, **rules})


def film(sizes: int, seed: int, **rules: Any) -> Order:
    """A converter's order: two webs, nine knives, a minimum width, and up to 8% over."""
    demands = _demands(random.Random(f"film/{sizes}/{seed}"), sizes, 280, 1400, 60)
    items = [{"length": a, "quantity": n, "max_quantity": n + n * 8 // 100} for a, n in demands.items()]
    stocks = [{"length": web, "trim": 15, "min_used": web - 450} for web in (4400, 3300)]
    return cutcore.parse_order({"kind": "linear", "max_pieces": 8, "stocks": stocks, "items": items, **rules})


def multiplied(order: Order, factor: int) -> Order:
    """The order with `factor` times the quantities and the stock on hand."""
    data = order.to_dict()
    for entry in (data, *data["stocks"], *data["items"]):
        for field in entry.keys() & {"quantity", "max_quantity", "available", "min_stocks", "max_stocks"}:
            entry[field] *= factor
    return cutcore.parse_order(data)


def by_material(orders: Sequence[Order]) -> Order:
    """One order with each of these as a material that has its own stocks. The first one's rules hold for all."""
    parts = [order.to_dict() for order in orders]

    def entries(key: str) -> list[dict[str, Any]]:
        return [
            {**one, "id": f"{one['id']}/{k}", "material": f"m{k}"} for k, part in enumerate(parts) for one in part[key]
        ]

    return cutcore.parse_order({**parts[0], "stocks": entries("stocks"), "items": entries("items")})


def winders(orders: int, objective: str, seed: int) -> Order:
    """A paper mill's week in three diameters, which share two winders with their own knives and hours."""
    draw, diameters = random.Random(f"winders/{orders}/{seed}"), ("900", "1200", "1500")
    items: list[dict[str, Any]] = []
    for k in range(orders):
        width = 5 * round(draw.triangular(70, 480, 200))
        rolls = max(4, draw.randint(15_000, 80_000) // width)
        items.append(
            {"length": width, "quantity": rolls, "max_quantity": rolls + 1 + rolls // 12, "material": diameters[k % 3]}
        )
    web = sum(item["length"] * item["quantity"] for item in items)
    for diameter in diameters:  # reels for the warehouse, which fill patterns up
        items += [{"length": width, "quantity": 0, "max_quantity": 20, "material": diameter} for width in (750, 1050)]
    stocks = [
        {
            "machine": name,
            "length": width,
            "trim": 25,
            "min_used": width - 450,
            "max_pieces": knives,
            "available": int(share * web / width),
        }
        for name, width, knives, share in (("wide", 5800, 9, 0.65), ("narrow", 3600, 5, 0.7))
    ]
    return cutcore.parse_order(
        {"kind": "linear", "objective": objective, "min_edge_piece": 550, "stocks": stocks, "items": items}
    )
