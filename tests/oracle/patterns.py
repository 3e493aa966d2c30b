"""Every way to cut one bar or one strip."""

from typing import NamedTuple

from .terms import exact, millionths, span_of, upper


class Size(NamedTuple):
    """The items of one material and length. Any total between `low` and `high` can be shared out among them."""

    length: float
    low: int
    high: int
    items: list


def sizes_of(order):
    groups = {}
    for item in order["items"]:
        groups.setdefault((item.get("material"), exact(item["length"])), []).append(item)
    return [
        Size(group[0]["length"], sum(item["quantity"] for item in group), sum(map(upper, group)), group)
        for group in groups.values()
    ]


def fillings(weights, limits, room):
    """All count vectors within `limits` that weigh at most `room`, the empty one included."""
    partial = [((), room)]
    for weight, limit in zip(weights, limits, strict=True):
        partial = [
            ((*counts, n), left - n * weight) for counts, left in partial for n in range(min(limit, left // weight) + 1)
        ]
    return [counts for counts, _ in partial]


def room_of(order, stock, side):
    """The usable side plus one kerf, so that every piece can be charged a kerf."""
    start, end = span_of(stock, side)
    return int((end - start) * 10**6) + millionths(order, "kerf")


def bar_patterns(order, stock, sizes):
    """Count vectors over `sizes`."""
    lengths = [millionths(size._asdict(), "length") for size in sizes]
    kerf, least = millionths(order, "kerf"), millionths(stock, "min_used")
    in_grip = max(0, span_of(stock, "length")[1] - exact(stock["length"]) + exact(order.get("grip", 0)))
    room = room_of(order, stock, "length") - int(in_grip * 10**6)
    most_pieces = min(rules.get("max_pieces", 10**9) for rules in (order, stock))
    materials = [size.items[0].get("material") for size in sizes]

    def is_allowed(counts):
        pieces = sorted(length for n, length in zip(counts, lengths, strict=True) for _ in range(min(n, 2)))
        return (
            0 < sum(counts) <= most_pieces
            and sum(map(bool, counts)) <= order.get("max_sizes", len(counts))
            and sum(n * length for n, length in zip(counts, lengths, strict=True)) >= least
            and min(pieces[-2:]) >= millionths(order, "min_edge_piece")
        )

    patterns = []
    for material in dict.fromkeys(materials):
        if stock.get("material") in (None, material) and room > 0:
            limits = [size.high * (own == material) for size, own in zip(sizes, materials, strict=True)]
            patterns += filter(is_allowed, fillings([length + kerf for length in lengths], limits, room))
    return patterns


def first_cuts(order):
    """The (along, across) pairs of sides that the order allows."""
    ways = [("length", "width"), ("width", "length")]
    return [way for way in ways if order.get("first_cut", "any") in ("any", way[0])]


def strip_range(order, stock, across):
    """The least and the greatest width of a strip, kerf included."""
    kerf, room = millionths(order, "kerf"), room_of(order, stock, across)
    widest = min(room, millionths(order, "max_strip") + kerf) if "max_strip" in order else room
    return millionths(order, "min_strip") + kerf, widest


def strip_patterns(order, stock, along, across):
    """Count vectors over the items, each with the least width, kerf included, of a strip that holds it."""
    if order.get("stages") == 3:
        return stacked_strips(order, stock, along, across)
    items, kerf = order["items"], millionths(order, "kerf")
    poses = []
    for index, item in enumerate(items):
        a, b = millionths(item, along) + kerf, millionths(item, across) + kerf
        poses += [(index, *pose) for pose in ({(a, b), (b, a)} if item.get("rotate") else {(a, b)})]
    strips = {}
    narrowest, widest = strip_range(order, stock, across)
    for width in sorted({max(depth, narrowest) for _, _, depth in poses if max(depth, narrowest) <= widest}):
        allowed = [pose for pose in poses if pose[2] == width or (pose[2] < width and not order.get("exact"))]
        limits = [items[index]["quantity"] for index, _, _ in allowed]
        for chosen in fillings([pose[1] for pose in allowed], limits, room_of(order, stock, along)):
            counts = [0] * len(items)
            for (index, _, _), n in zip(allowed, chosen, strict=True):
                counts[index] += n
            if any(counts) and all(n <= item["quantity"] for n, item in zip(counts, items, strict=True)):
                strips.setdefault(tuple(counts), width)
    return strips


def stacked_strips(order, stock, along, across):
    """As `strip_patterns`, in three stages. A strip is built up block by block, and a block piece by piece."""
    items, kerf = order["items"], millionths(order, "kerf")
    longest, (narrowest, widest) = room_of(order, stock, along), strip_range(order, stock, across)

    def grown(known, parts, join):
        """All sums of parts. Each is (counts, length, width), and only those that no other beats are kept."""
        fresh = list(known)
        while fresh:
            counts, length, width = fresh.pop()
            for more, a, b in parts:
                total, sides = tuple(map(int.__add__, counts, more)), join(length, width, a, b)
                if (
                    sides
                    and sides[0] <= longest
                    and sides[1] <= widest
                    and all(n <= i["quantity"] for n, i in zip(total, items, strict=True))
                ):
                    rivals = best.setdefault(total, [])
                    if not any(x <= sides[0] and y <= sides[1] and (x == sides[0] or not exact_now) for x, y in rivals):
                        rivals.append(sides)
                        fresh.append((total, *sides))
        return [(counts, *sides) for counts, each in best.items() for sides in each]

    pieces, nothing = [], [((0,) * len(items), 0, 0)]
    for index, item in enumerate(items):
        a, b = millionths(item, along) + kerf, millionths(item, across) + kerf
        one = tuple(int(k == index) for k in range(len(items)))
        pieces += [(one, *pose) for pose in ({(a, b), (b, a)} if item.get("rotate") else {(a, b)})]
    best, exact_now = {}, order.get("exact")
    blocks = grown(nothing, pieces, lambda x, y, a, b: None if exact_now and x not in (0, a) else (max(x, a), y + b))
    best, exact_now = {}, False
    strips = {}
    for counts, _, width in grown(nothing, blocks, lambda x, y, a, b: (x + a, max(y, b))):
        strips[counts] = min(width, strips.get(counts, width))
    return {counts: max(width, narrowest) for counts, width in strips.items() if narrowest <= widest}
