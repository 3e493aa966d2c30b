"""Check the order in which each machine runs its patterns: runs, cycles, priorities, open stacks and knife moves."""

from itertools import groupby, pairwise
from typing import NamedTuple

from .terms import allows_run, cycles_of, exact, machine_of, need, pieces_of, stack_of, started_stacks


class Step(NamedTuple):
    """What a pattern means to the machine that runs it."""

    stock: dict
    setting: tuple
    count: int
    priority: int
    stacks: set
    knives: set
    """The pieces of a bar end at these offsets. A sheet has none."""


def _cuts_of(items, pattern):
    """Return the sizes and places of a sheet's strips and pieces, whatever items they are."""

    def rectangle(piece):
        sides = [exact(items[piece["item"]][side]) for side in ("length", "width")]
        return exact(piece["offset"]), exact(piece.get("across", 0)), *sides[:: -1 if piece.get("rotated") else 1]

    strips = [(exact(s["offset"]), exact(s["size"]), *sorted(map(rectangle, s["pieces"]))) for s in pattern["strips"]]
    return pattern["first_cut"], *sorted(strips)


def steps_of(order, plan):
    """Return a step for each of the plan's patterns."""
    items, stocks = ({entry["id"]: entry for entry in order[field]} for field in ("items", "stocks"))
    steps = []
    for pattern in plan["patterns"]:
        held = [items[piece["item"]] for piece in pieces_of(pattern)]
        if "strips" in pattern:
            cuts, knives = _cuts_of(items, pattern), set()
        else:
            cuts = sorted(exact(item["length"]) for item in held)
            knives = {exact(piece["offset"]) + exact(items[piece["item"]]["length"]) for piece in pattern["pieces"]}
        setting = (pattern["stock"], held[0].get("material"), *cuts)
        priority, stacks = max(item.get("priority", 0) for item in held), set(map(stack_of, held)) - {None}
        steps.append(Step(stocks[pattern["stock"]], setting, pattern["count"], priority, stacks, knives))
    return steps


def by_machine(order, steps):
    """Return the steps of each machine, also of those that stand idle."""
    machines = {machine_of(stock): [] for stock in order["stocks"]}
    for step in steps:
        machines[machine_of(step.stock)].append(step)
    return machines


def _most_open(order, steps, priorities):
    """Walk along the steps, each with its run's priority, and return the most stacks that were open at once.

    A started stack that this machine has yet to serve keeps its place on the floor, unless the run is more urgent than
    all its items. That place is missed only by a step that begins a stack which was not started.
    """
    last_use = {stack: place for place, step in enumerate(steps) for stack in step.stacks}
    started = started_stacks(order)
    waiting, standing, most = started.keys() & last_use.keys(), set(), 0
    for place, (step, priority) in enumerate(zip(steps, priorities, strict=True)):
        begins_one = any(stack not in standing and stack not in started for stack in step.stacks)
        standing |= step.stacks
        waiting -= step.stacks
        places = len(standing) + begins_one * sum(started[stack] >= priority for stack in waiting)
        need(places <= order.get("max_open", places), "max_open is passed")
        most = max(most, len(standing))
        standing -= {stack for stack in step.stacks if last_use[stack] == place}
    return most


def check_machine(order, steps, *, urgent_first=True):
    """Return the figures of one machine's steps, or raise `Fault` if it may not run them in this order."""
    cycles, priorities = 0, []
    for _, (*run,) in groupby(steps, lambda step: step.setting):
        length = sum(step.count for step in run)
        need(allows_run(run[0].stock, length), "a run misses min_run or run_multiple")
        cycles += cycles_of(run[0].stock, length)
        priorities += [max(step.priority for step in run)] * len(run)
    open_stacks = _most_open(order, steps, priorities)
    need(not urgent_first or all(a >= b for a, b in pairwise(priorities)), "a run follows one of lower priority")
    return {
        "setups": len({step.setting for step in steps}),
        "cycles": cycles,
        "open_stacks": open_stacks,
        "knife_moves": sum(end not in before.knives for before, step in pairwise(steps) for end in step.knives),
    }
