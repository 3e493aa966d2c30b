"""PackingSolver (PyPI, Python 3.12 or later) with its default settings."""

import importlib
import math
import time
from typing import Any

from .protocol import (
    Answer,
    Json,
    cost_of,
    has_plain_rules,
    in_whole_numbers,
    plan_of,
    serve,
    value_of,
)

_ORIENTATIONS = {"length": "Horizontal", "width": "Vertical", "any": "Any"}


def _instance(module: Any, order: Json) -> Any:
    builder, stocks = module.InstanceBuilder(), order["stocks"]
    one_sheet, sides = order["objective"] == "value", ["length"]
    if one_sheet:
        builder.set_objective(module.Objective.Knapsack)
    else:
        builder.set_objective(module.Objective.VariableSizedBinPacking if stocks[1:] else module.Objective.BinPacking)
    if order["kind"] == "sheets":
        sides.append("width")
        builder.set_first_stage_orientation(getattr(module.CutOrientation, _ORIENTATIONS[order["first_cut"]]))
        builder.set_number_of_stages(order.get("stages", 2))
        builder.set_cut_type(module.CutType.NonExact)
    enough = 1 if one_sheet else sum(item["quantity"] for item in order["items"])
    for stock in stocks:
        copies = min(enough, stock.get("available", enough))
        builder.add_bin_type(*(stock[side] for side in sides), cost=cost_of(order, stock), copies=copies)
    for item in order["items"]:
        extra = {"oriented": not item["rotate"], "profit": value_of(item)} if "width" in item else {}
        builder.add_item_type(*(item[side] for side in sides), copies=item["quantity"], **extra)
    return builder.build()


def _sheet_pattern(order: Json, unit: float, cut: Any) -> Json:
    """Turn one sheet's tree of cuts into a pattern. Each of its rectangles includes a kerf, and counts in this unit."""
    stock, nodes, along_length = (
        order["stocks"][cut.bin_type_id],
        cut.nodes,
        cut.first_cut_orientation.name != "Vertical",
    )

    def span(node: Any, *, across: bool) -> tuple[float, float]:
        """Return where a rectangle begins on the sheet, and its size."""
        low, high = (node.b, node.t) if across == along_length else (node.l, node.r)
        return round(stock["trim"] + low * unit, 6), round((high - low) * unit - order["kerf"], 6)

    strips: dict[float, Json] = {}
    for node in (node for node in nodes if node.item_type_id >= 0 and node.f >= 0):
        strip = block = node
        while strip.d > 1:
            strip, block = nodes[strip.f], strip
        item, (offset, size) = order["items"][node.item_type_id], span(strip, across=True)
        piece = {
            "item": item["id"],
            "offset": span(block, across=False)[0],
            "across": round(span(node, across=True)[0] - offset, 6),
            "rotated": not math.isclose((node.r - node.l) * unit - order["kerf"], item["length"]),
        }
        strips.setdefault(offset, {"offset": offset, "size": size, "pieces": []})["pieces"].append(piece)
    for one in strips.values():
        one["pieces"].sort(key=lambda piece: (piece["offset"], piece["across"]))
    first_cut = "length" if along_length else "width"
    return {
        "stock": stock["id"],
        "count": cut.copies,
        "first_cut": first_cut,
        "strips": [strips[k] for k in sorted(strips)],
    }


def _plan(order: Json, unit: float, solution: Any) -> Json:
    cuts = [solution.bin(place) for place in range(solution.number_of_different_bins())]
    if order["kind"] == "sheets":
        return {"patterns": [_sheet_pattern(order, unit, cut) for cut in cuts]}
    return plan_of(
        order, [(cut.bin_type_id, cut.copies, [[piece.item_type_id for piece in cut.items]]) for cut in cuts]
    )


def solve(order: Json, limit: float) -> Answer:
    if not has_plain_rules(order):
        return Answer(declined="cannot state it")
    stated, unit = in_whole_numbers(order)
    name = "onedimensional" if order["kind"] == "linear" else "rectangleguillotine"
    module = importlib.import_module(f"packingsolver.{name}")
    instance, one_sheet = _instance(module, stated), order["objective"] == "value"
    found: dict[float, float] = {}  # each value, and when it was first reached

    def note(output: Any) -> None:
        solution = output.solution
        if solution.number_of_items() if one_sheet else solution.full():
            found.setdefault(solution.profit() if one_sheet else solution.cost(), time.perf_counter() - began)

    parameters = module.OptimizeParameters()
    parameters.verbosity_level, parameters.time_limit, parameters.new_solution_callback = 0, limit, note
    began = time.perf_counter()
    output = module.optimize(instance, parameters)
    answer = Answer(time.perf_counter() - began, output.is_proven_optimal() or output.is_proven_infeasible)
    if one_sheet or output.solution.full():
        note(output)
        answer.plan = _plan(order, unit, output.solution)
        answer.first_plan, answer.final_plan = (
            min(found.values(), default=None),
            max(found.values(), default=None),
        )
    if one_sheet:
        bound = output.knapsack_bound
    elif order["stocks"][1:]:
        bound = output.variable_sized_bin_packing_bound
    else:
        bound = output.bin_packing_bound * cost_of(order, order["stocks"][0])
    answer.bound = bound if math.isfinite(bound) else None
    return answer


if __name__ == "__main__":
    serve(solve)
