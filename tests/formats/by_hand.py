"""What a running order comes to, found by going through it stock by stock. It shares nothing with the outputs."""

import random

import cutcore

from .samples import result_for


def random_bars(seed):
    """An order on two machines with a plan for it. Items share lengths, so that runs span several patterns."""
    rng = random.Random(seed)
    items = [
        {"id": f"i{k}", "length": 10 + k // 2, "quantity": 0, "stack": rng.choice(["", "", "A", "B"])} for k in range(6)
    ]
    stocks = [{"id": f"s{k}", "length": 40, "book": rng.choice([2, 3, 5]), "machine": f"m{k}"} for k in range(2)]
    patterns = []
    for stock in stocks:
        for _ in range(rng.randint(1, 4)):
            sizes = sorted(rng.choices(range(3), k=rng.randint(1, 3)))
            for _ in range(rng.randint(1, 3)):
                count, pieces, offset = rng.randint(1, 12), [], 0
                for item in (items[2 * size + rng.randrange(2)] for size in sizes):
                    pieces.append({"item": item["id"], "offset": offset})
                    item["quantity"], offset = item["quantity"] + count, offset + item["length"]
                patterns.append({"stock": stock["id"], "count": count, "pieces": pieces})
    order = cutcore.LinearOrder(stocks=stocks, items=[item for item in items if item["quantity"]], max_open=6)
    return order, result_for(order, patterns)


def books(order, plan):
    """For each cycle, the number of the pattern of each of its stocks. The plan is one for bars."""
    lengths, heights = {item.id: item.length for item in order.items}, {one.id: one.book for one in order.stocks}
    piles, before = [], None
    for number, pattern in enumerate(plan.patterns, 1):
        setting = pattern.stock, pattern.material, sorted(lengths[piece.item] for piece in pattern.pieces)
        for _ in range(pattern.count):
            if setting != before or len(piles[-1]) == heights[pattern.stock]:
                piles.append([])
            piles[-1].append(number)
            before = setting
    return piles


def turns(order, plan):
    """For each pattern of bars: the stacks that it opens, those that it completes, and where knives move to."""
    items, machines = {item.id: item for item in order.items}, {one.id: one.machine for one in order.stocks}

    def stacks(patterns):
        return {items[piece.item].stack or piece.item for pattern in patterns for piece in pattern.pieces}

    def knives(pattern):
        return {piece.offset + items[piece.item].length for piece in pattern.pieces}

    started = {items[name].stack or name for name in order.started}
    for place, pattern in enumerate(plan.patterns):
        earlier, later = (
            [other for other in side if machines[other.stock] == machines[pattern.stock]]
            for side in (plan.patterns[:place], plan.patterns[place + 1 :])
        )
        moved = sorted(knives(pattern) - knives(earlier[-1])) if earlier else []
        yield stacks([pattern]) - stacks(earlier) - started, stacks([pattern]) - stacks(later), moved
