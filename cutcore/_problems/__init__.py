"""The problems: each turns an order into integers, finds first plans, and states itself to the engine."""

from typing import Any

from .._order import LinearOrder, Order
from .._plan import Plan
from .._search.gate import Gate
from .linear.model import Bars
from .protocol import Model, search_aside
from .sheets.model import Panels


def model_of(order: Order) -> Model:
    """The model for the order's objective; for `setups`, that of its first phase, least cost."""
    return Bars(order) if isinstance(order, LinearOrder) else Panels(order)


def solve_aside(order: Order, parent: Gate[Any], work: float) -> tuple[Plan | None, bool]:
    """The best plan for a variant of the order within so much work, and whether that is proved."""
    model = model_of(order)
    gate = search_aside(model, parent, work)
    return None if gate.solution is None else model.plan(gate.solution), gate.proved
