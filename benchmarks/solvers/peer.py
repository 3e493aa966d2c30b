"""PackingSolver (PyPI, Python 3.12 or later) with its default settings."""

import importlib
import math
import time
from collections.abc import Iterator
from typing import Any

from .protocol import (
    Answer,
    Json,
    Layout,
    cost_of,
    has_plain_rules,
    in_whole_numbers,
    is_textbook,
    plan_of,
    serve,
    value_of,
)


def _instance(module: Any, order: Json) -> Any:
    builder, stocks = module.InstanceBuilder(), order["stocks"]
    one_sheet, sides = order["objective"] == "value", ["length"]
    if one_sheet:
        builder.set_objective(module.Objective.Knapsack)
    else:
        builder.set_objective(module.Objective.VariableSizedBinPacking if stocks[1:] else module.Objective.BinPacking)
    if order["kind"] == "sheets":
        sides.append("width")
        builder.set_first_stage_orientation(module.CutOrientation.Horizontal)
        builder.set_number_of_stages(2)
        builder.set_cut_type(module.CutType.NonExact)
    enough = 1 if one_sheet else sum(item["quantity"] for item in order["items"])
    for stock in stocks:
        copies = min(enough, stock.get("available", enough))
        builder.add_bin_type(*(stock[side] for side in sides), cost=cost_of(order, stock), copies=copies)
    for item in order["items"]:
        extra = {"oriented": True, "profit": value_of(item)} if "width" in item else {}
        builder.add_item_type(*(item[side] for side in sides), copies=item["quantity"], **extra)
    return builder.build()


def _layouts(order: Json, solution: Any) -> Iterator[Layout]:
    for place in range(solution.number_of_different_bins()):
        cut, strips = solution.bin(place), dict[int, list[int]]()
        if order["kind"] == "linear":
            strips[0] = [piece.item_type_id for piece in cut.items]
        else:
            nodes = cut.nodes
            for node in nodes:
                if node.item_type_id >= 0 and node.f >= 0:
                    strip = node
                    while strip.d > 1:
                        strip = nodes[strip.f]
                    strips.setdefault(strip.b, []).append(node.item_type_id)
        yield cut.bin_type_id, cut.copies, list(strips.values())


def solve(order: Json, limit: float) -> Answer:
    stated = in_whole_numbers(order) if order["kind"] == "linear" and has_plain_rules(order) else order
    if not is_textbook(stated):
        return Answer(declined="cannot state it")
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
        answer.plan = plan_of(order, _layouts(order, output.solution))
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
