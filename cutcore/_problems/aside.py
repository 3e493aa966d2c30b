"""Small searches on the side of a solve: on a variant of its order, and with limited work."""

from contextlib import suppress
from typing import Any

from .._order import Order
from .._plan import Plan
from .._search.gate import Gate, Halt
from . import model_of


def solve_aside(order: Order, parent: Gate[Any], work: float) -> tuple[Plan | None, bool]:
    """The best plan within so much work, and whether that is proved. With no work, it needs no kernels."""
    model, gate = model_of(order), Gate[Any](parent.clock)
    gate.work_limit = parent.clock.work + work
    with suppress(Halt):
        model.begin(gate)
        if not gate.infeasible:
            model.first_plan(gate)
        gate.check()
        model.search(gate)
    return None if gate.solution is None else model.plan(gate.solution), gate.proved
