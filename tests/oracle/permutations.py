"""The best running order of a small plan, by trying all permutations. Seven patterns on a machine are affordable."""

from functools import cache
from itertools import accumulate, permutations, product

import numpy as np

from .running import by_machine, check_machine, steps_of
from .terms import Fault, exact, span_of


def _knife_sets(order, step):
    """Return the knives for each order of a bar's pieces, laid a kerf apart from the trim on."""
    if order["kind"] == "sheets":
        return [frozenset()]
    (start, _), kerf = span_of(step.stock, "length"), exact(order.get("kerf", 0))
    _, _, *lengths = step.setting
    rows = {()}
    for length in lengths:
        rows = {(*row[:place], length, *row[place:]) for row in rows for place in range(len(row) + 1)}
    allowed = [row for row in rows if min(row[0], row[-1]) >= exact(order.get("min_edge_piece", 0))]
    return [
        frozenset(int((start - kerf + end) * 10**6) for end in accumulate(n + kerf for n in row)) for row in allowed
    ]


def _outcomes(order, steps):
    """Return the cycles, open stacks and fewest knife moves of each order in which a machine may run these steps."""
    knives, settings = [_knife_sets(order, step) for step in steps], [step.setting for step in steps]
    plain = [step._replace(setting=settings.index(step.setting), knives=()) for step in steps]  # quicker to compare

    @cache
    def between(first, second):
        return np.array([[len(after - before) for after in knives[second]] for before in knives[first]])

    @cache
    def moves(sequence):
        """Return the fewest moves along a sequence, for each set of knives that its last step can have."""
        if len(sequence) < 2:
            return np.zeros(1, int)
        return (moves(sequence[:-1])[:, None] + between(*sequence[-2:])).min(axis=0)

    outcomes = set()
    for sequence in permutations(range(len(steps))):
        try:
            figures = check_machine(order, [plain[place] for place in sequence])
        except Fault:
            continue
        outcomes.add((figures["cycles"], figures["open_stacks"], int(moves(sequence).min())))
    return outcomes


def best_running_order(order, plan):
    """Return the `cycles`, `open_stacks` and `knife_moves` of the best order of these patterns, or None.

    It keeps priorities, the cap and the rules on runs. It seeks the fewest cycles, and then what `running_order` says.
    Each pattern stays whole. The pieces of a bar may change places, but no gaps are left between them.
    """
    aims = ["open_stacks", "knife_moves"][:: 1 if order.get("running_order") == "stacks" else -1]
    totals = []
    for choice in product(*(_outcomes(order, steps) for steps in by_machine(order, steps_of(order, plan)).values())):
        cycles, stacks, moves = zip(*choice, strict=True)
        totals.append({"cycles": sum(cycles), "open_stacks": max(stacks), "knife_moves": sum(moves)})
    return min(totals, key=lambda figures: [figures[aim] for aim in ("cycles", *aims)], default=None)
