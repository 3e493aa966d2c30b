"""Draw the stocks and items of a random order.

Sizes are drawn as whole numbers on a coarse grid, where exact fits and ties are common, and then
scaled to decimals or to a huge capacity, some of them a hair off the grid.
"""

import math
import random
from fractions import Fraction
from itertools import combinations


class Draw(random.Random):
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


def draw_bars(draw, objective, *, items, most, cells=None, stocks=(1, 1, 2, 3), rules=1.0, capped=None):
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


def draw_dear(draw):
    """Large costs that differ only in their thirteenth digit."""
    order = draw_bars(draw, "cost", items=(3, 7), most=9, cells=20_000, stocks=[2, 3])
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


def draw_graph(draw, vertices):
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


def draw_sheets(draw, objective, *, items, most, cells=None, smallest=0.15):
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
