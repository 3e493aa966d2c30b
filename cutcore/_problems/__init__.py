"""The problems: each turns an order into integers, finds first plans, and states itself to the engine."""

from typing import Any, Protocol

from .._order import LinearOrder, Order
from .._plan import Plan
from .._search.gate import Gate
from .linear.model import Bars
from .sheets.model import Panels


class Model(Protocol):
    """An order in integers, with equal sizes merged. Values are millionths, negated where more is better."""

    def begin(self, gate: Gate[Any]) -> None:
        """Report a simple bound, or plain infeasibility. Needs no kernels."""

    def first_plan(self, gate: Gate[Any]) -> None:
        """Offer a quick solution, if there is one. Needs no kernels."""

    def search(self, gate: Gate[Any]) -> None:
        """Search until the gate raises `Halt`."""

    def plan(self, solution: Any) -> Plan:
        """Give a solution its ids and offsets back."""


def model_of(order: Order) -> Model:
    """The model for the order's objective; for `setups`, that of its first phase, least cost."""
    return Bars(order) if isinstance(order, LinearOrder) else Panels(order)
