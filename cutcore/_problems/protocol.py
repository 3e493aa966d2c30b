"""What the solver needs of an order's model."""

from contextlib import suppress
from typing import Any, Protocol

from .._plan import Plan
from .._search.gate import Gate, Halt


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


def search_aside(model: Model, parent: Gate[Any], work: float) -> Gate[Any]:
    """Search for so much work, on the parent's clock but unreported. With no work, it needs no kernels."""
    gate = Gate[Any](parent.clock)
    gate.work_limit = min(parent.clock.work + work, parent.work_limit)
    with suppress(Halt):
        model.begin(gate)
        if not gate.infeasible:
            model.first_plan(gate)
        gate.check()
        model.search(gate)
    gate.close()
    return gate
