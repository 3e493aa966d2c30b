"""Check plans and results. Sheets are checked as rectangles in the plane, not as rows of strips."""

from collections import Counter
from itertools import combinations, groupby, pairwise

from .running import by_machine, check_machine, steps_of
from .terms import cost_of, exact, extent, need, objective_of, pieces_of, span_of, upper, value_of


def same(reported, true):
    """Whether a reported float is the true fraction, as far as a float can be."""
    return reported is not None and abs(reported - true) <= 5e-7 + 1e-15 * abs(true)


def _bar(order, items, stock, pattern):
    (start, end), kerf = span_of(stock, "length"), exact(order.get("kerf", 0))
    lengths = [exact(items[piece["item"]]["length"]) for piece in pattern["pieces"]]
    spans = [(exact(p["offset"]), exact(p["offset"]) + n) for p, n in zip(pattern["pieces"], lengths, strict=True)]
    need(spans, "a pattern is empty")
    need(spans[0][0] >= start and spans[-1][1] <= end, "a piece is outside")
    need(spans[-1][1] + exact(order.get("grip", 0)) <= exact(stock["length"]), "a piece reaches into the grip")
    need(min(lengths[0], lengths[-1]) >= exact(order.get("min_edge_piece", 0)), "a short piece lies at an edge")
    need(len(spans) <= stock.get("max_pieces", len(spans)), "the stock's max_pieces is passed")
    need(all(b[0] - a[1] >= kerf for a, b in pairwise(spans)), "two pieces are under a kerf apart")
    need(len(spans) <= order.get("max_pieces", len(spans)), "max_pieces is passed")
    need(len(set(lengths)) <= order.get("max_sizes", len(spans)), "max_sizes is passed")
    need(sum(lengths) >= exact(stock.get("min_used", 0)), "min_used is missed")
    need(not any(piece.get("rotated") for piece in pattern["pieces"]), "a piece of a bar is rotated")


def _sheet(order, items, stock, pattern):
    kerf, usable = exact(order.get("kerf", 0)), (span_of(stock, "length"), span_of(stock, "width"))
    need(order.get("first_cut", "any") in ("any", pattern["first_cut"]), "the first cut runs the wrong way")
    along, across = {"length": (0, 1), "width": (1, 0)}[pattern["first_cut"]]
    stacks, owners = order.get("stages") == 3, []
    boxes, bands = [], []  # a box is its (from, to) along the sheet's length, then along its width
    for strip in pattern["strips"]:
        band = (exact(strip["offset"]), exact(strip["offset"]) + exact(strip["size"]))
        bands.append(band)
        need(strip["pieces"], "a strip is empty")
        need(exact(strip["size"]) >= exact(order.get("min_strip", 0)), "a strip is too narrow")
        need(exact(strip["size"]) <= exact(order.get("max_strip", strip["size"])), "a strip is too wide")
        for piece in strip["pieces"]:
            item = items[piece["item"]]
            need(item.get("rotate") or not piece.get("rotated"), "a piece is rotated against its grain")
            sides = [exact(item["length"]), exact(item["width"])][:: -1 if piece.get("rotated") else 1]
            corner = {along: exact(piece["offset"]), across: band[0] + exact(piece.get("across", 0))}
            boxes.append([(corner[axis], corner[axis] + sides[axis]) for axis in (0, 1)])
            need(boxes[-1][across][1] <= band[1], "a piece sticks out of its strip")
            need(stacks or boxes[-1][across][0] == band[0], "a piece needs a third stage")
            need(stacks or boxes[-1][across] == band or not order.get("exact"), "a piece needs a trimming cut")
            owners.append(band)
    need(boxes, "a pattern is empty")

    def apart(a, b):
        return a[1] + kerf <= b[0] or b[1] + kerf <= a[0]

    def inside(span, axis):
        return usable[axis][0] <= span[0] and span[1] <= usable[axis][1]

    need(all(inside(box[axis], axis) for box in boxes for axis in (0, 1)), "a piece is outside")
    need(all(inside(band, across) for band in bands), "a strip is outside")
    # Two stages: the first cuts pass between the bands, and cuts across a band part all that is in it.
    need(all(apart(a, b) for a, b in combinations(bands, 2)), "two strips are under a kerf apart")
    # In three, pieces that start at one place share a block, which cuts along the band then part.
    for (a, first), (b, second) in combinations(zip(boxes, owners, strict=True), 2):
        block = stacks and first == second and a[along][0] == b[along][0]
        need(not (block and order.get("exact")) or a[along] == b[along], "a piece needs a trimming cut")
        axis = along if first == second and not block else across
        need(apart(a[axis], b[axis]), "two pieces are under a kerf apart")


def settings_of(order, plan):
    """Each pattern's knife setting, in the plan's order."""
    return [step.setting for step in steps_of(order, plan)]


def offcuts_of(order, plan):
    """By stock, material, length and width. A bar is 1 wide."""
    items, stocks = ({entry["id"]: entry for entry in order[field]} for field in ("items", "stocks"))
    found, kerf = Counter(), exact(order.get("kerf", 0))
    for pattern in plan["patterns"] if "min_offcut" in order else ():
        stock, material = stocks[pattern["stock"]], items[pieces_of(pattern)[0]["item"]].get("material")
        along, across = ("length", "width")[:: -1 if pattern.get("first_cut") == "width" else 1]
        (start, end), rests = span_of(stock, along), []
        for row in pattern.get("strips", [pattern]):
            ends = [
                exact(p["offset"]) + exact(items[p["item"]][across if p.get("rotated") else along])
                for p in row["pieces"]
            ]
            rests.append({along: end - max(ends) - kerf, across: exact(row.get("size", 1))})
        if "strips" in pattern:
            edge = max(exact(strip["offset"]) + exact(strip["size"]) for strip in pattern["strips"]) + kerf
            rests.append({along: end - start, across: span_of(stock, across)[1] - edge})
        for rest in rests:
            shorter, longer = sorted(rest.values()) if "strips" in pattern else (None, rest["length"])
            wide = shorter is None or shorter >= exact(order.get("min_offcut_width", order["min_offcut"]))
            if wide and longer >= exact(order["min_offcut"]):
                found[stock["id"], material, rest["length"], rest["width"]] += pattern["count"]
    return found


def made_by(plan):
    made = Counter()
    for pattern in plan["patterns"]:
        for piece in pieces_of(pattern):
            made[piece["item"]] += pattern["count"]
    return made


def check_pattern(order, items, stocks, pattern):
    """Return the pattern's material, or raise `Fault` if it cannot be cut. Items and stocks are given by id."""
    need(type(pattern["count"]) is int and pattern["count"] >= 1, "a count is not a positive integer")
    need(pattern["stock"] in stocks, "a stock is unknown")
    (_bar if order["kind"] == "linear" else _sheet)(order, items, stocks[pattern["stock"]], pattern)
    materials = {items[piece["item"]].get("material") for piece in pieces_of(pattern)}
    need(len(materials) == 1, "a pattern mixes materials")
    need(stocks[pattern["stock"]].get("material") in (None, *materials), "a piece is of another material")
    return materials.pop()


def _check_running_totals(totals, figures):
    """Totals that an earlier release stored lack these figures, and those of sheets lack the knife moves."""
    for name in ("cycles", "open_stacks", "knife_moves"):
        need(totals.get(name) in (None, figures[name]), f"the total of {name} is wrong")


def check_plan(order, plan, *, urgent_first=True):
    """Return the plan's value under each objective, and its other figures; under `machines`, those of each machine.

    Raises `Fault` if it cannot be cut in this running order, or misses the order. Without `urgent_first`, runs may
    come in any order of priorities, as they may for `cutcore.verify`.
    """
    items = {item["id"]: item for item in order["items"]}
    stocks = {stock["id"]: stock for stock in order["stocks"]}
    used, made, one_sheet = Counter(), made_by(plan), objective_of(order) == "value"
    need(made.keys() <= items.keys(), "an item is unknown")
    for pattern in plan["patterns"]:
        material = check_pattern(order, items, stocks, pattern)
        used[pattern["stock"]] += pattern["count"]
        need("totals" not in plan or pattern.get("material") == material, "a pattern misnames its material")
    for name, item in items.items():
        need(made[name] <= upper(item), f"too many of {name}")
        need(one_sheet or "shortage_cost" in item or made[name] >= item["quantity"], f"too few of {name}")
    need(all(n <= stocks[name].get("available", n) for name, n in used.items()), "a stock is overdrawn")
    need(used.total() >= order.get("min_stocks", 0), "too few stocks")
    need(used.total() <= (1 if one_sheet else order.get("max_stocks", used.total())), "too many stocks")
    short = Counter({name: item["quantity"] for name, item in items.items() if "shortage_cost" in item}) - made
    spent, offcuts = sum(n * cost_of(order, stocks[name]) for name, n in used.items()), offcuts_of(order, plan)
    running = {
        name: check_machine(order, steps, urgent_first=urgent_first)
        for name, steps in by_machine(order, steps_of(order, plan)).items()
    }
    values = {
        "cost": spent + sum(n * exact(items[name]["shortage_cost"]) for name, n in short.items()),
        "kept": sum(n * length * width for (_, _, length, width), n in offcuts.items()),
        "offcuts": offcuts.total(),
        "trim": sum(n * extent(stocks[name]) for name, n in used.items())
        - sum(n * extent(items[name]) for name, n in made.items()),
        "setups": sum(figures["setups"] for figures in running.values()),
        "cycles": sum(figures["cycles"] for figures in running.values()),
        "open_stacks": max(figures["open_stacks"] for figures in running.values()),
        "knife_moves": sum(figures["knife_moves"] for figures in running.values()),
        "machines": running,
        "value": sum(n * value_of(items[name]) for name, n in made.items()),
    }
    if totals := plan.get("totals"):
        machines = [machine for machine, _ in groupby(stocks[p["stock"]].get("machine") for p in plan["patterns"])]
        need(len(machines) == len(set(machines)), "a machine's patterns are apart")
        need(totals["stocks_used"] == used.total(), "the total of stocks is wrong")
        need(same(totals["cost"], spent), "the total cost is wrong")
        need(same(totals["trim_loss"], values["trim"]), "the total trim loss is wrong")
        need(order["kind"] == "sheets" or totals["setups"] == values["setups"], "the setups are wrong")
        need(Counter(totals["made"]) == made, "the pieces made are wrong")
        need(totals.get("short", {}) == short, "the pieces short are wrong")
        stated = totals.get("offcuts", [])
        sides = [(o["stock"], o.get("material"), exact(o["length"]), exact(o.get("width", 1))) for o in stated]
        need(dict(zip(sides, (o["count"] for o in stated), strict=True)) == offcuts, "the offcuts are wrong")
        _check_running_totals(totals, values)
        for own in totals.get("machines", []):
            _check_running_totals(own, running[own["machine"]])
    work = exact(order.get("setup_cost", 0)) * values["setups"] + exact(order.get("cycle_cost", 0)) * values["cycles"]
    return {**values, "cost": values["cost"] + work, "trim": values["trim"] + work}


def check_result(order, result, best):
    """Raise `Fault` unless the result is sound, proved or not. `best` is the optimum, None if infeasible."""
    objective, status = objective_of(order), result["status"]
    need(result["objective"] == objective, f"the result is in {result['objective']}")
    need((status in ("optimal", "infeasible")) == (result["stop"] == "proved"), "status and stop disagree")
    need((status in ("optimal", "feasible")) == (result["plan"] is not None), "status and plan disagree")
    if best is None:
        need(result["plan"] is None, "a plan for an infeasible order")
        return
    need(status != "infeasible", f"called infeasible, but the optimum is {float(best)}")
    bound, sign = result["bound"], -1 if objective == "value" else 1
    if bound is not None:
        need(sign * (best - bound) > 0 or same(bound, best), f"the bound {bound} cuts off {float(best)}")
    if result["plan"] is not None:
        value = check_plan(order, result["plan"])[objective]
        need(bound is not None, "a plan without a bound")
        need(same(result["value"], value), f"the value is {result['value']}, the plan's {float(value)}")
        need(status != "optimal" or value == best, f"{float(value)} is called optimal, not {float(best)}")
        need(status != "optimal" or same(bound, value), "optimal with a gap")


def needless_surplus(order, plan):
    """The items of a linear plan of which a piece, or a whole stock, could be left uncut."""
    items = {item["id"]: item for item in order["items"]}
    least = {stock["id"]: exact(stock.get("min_used", 0)) for stock in order["stocks"]}
    spare = made_by(plan) - Counter({name: item["quantity"] for name, item in items.items()})
    stocks_to_spare = sum(pattern["count"] for pattern in plan["patterns"]) > order.get("min_stocks", 0)
    found = set()
    for pattern in plan["patterns"]:
        held = Counter(piece["item"] for piece in pattern["pieces"])
        slack = sum(n * exact(items[name]["length"]) for name, n in held.items()) - least[pattern["stock"]]
        if stocks_to_spare and held <= spare:
            found |= held.keys()
        if held.total() > 1:
            edges = {name for name in held if exact(items[name]["length"]) >= exact(order.get("min_edge_piece", 0))}
            on_edges = edges if sum(held[name] for name in edges) <= 2 < held.total() else set()
            found |= {name for name in held.keys() - on_edges if spare[name] and exact(items[name]["length"]) <= slack}
    return found
