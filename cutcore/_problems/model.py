"""What the solver needs of a problem."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from .._plan import Plan
from .._search.clock import Clock, Halt
from .._search.gate import Gate, Scoreboard

S = TypeVar("S")


class Outcome(NamedTuple):
    """What a stage hands to the next."""

    plan: Plan
    gap: int
    """How far its value may be from the best."""
    work: float


class Model(ABC, Generic[S]):
    """One search on one order, in integers. Values are millionths, negated where more is better."""

    def __init__(self, clock: Clock) -> None:
        self.gate = Gate[S](clock)
        self._adopted: tuple[S, Plan] | None = None

    @abstractmethod
    def begin(self) -> None:
        """Report a simple bound, or plain infeasibility. Needs no kernels."""

    def first_plan(self, *, provisional: bool = False) -> None:
        """Offer a quick solution, if there is one; or only preview it. Needs no kernels."""

    @abstractmethod
    def search(self) -> None:
        """Search until the gate raises `Halt`, or nothing is left to try."""

    @abstractmethod
    def lay_out(self, solution: S) -> Plan:
        """Give a solution its ids and offsets."""

    @abstractmethod
    def read(self, plan: Plan) -> S:
        """The solution behind a sound plan."""

    def adopt(self, plan: Plan, value: int) -> None:
        """Offer a sound plan from elsewhere. It stays as it is, unless something strictly better is found."""
        if self.gate.improves(value):
            self._adopted = self.read(plan), plan
            self.gate.offer(self._adopted[0], value)

    def plan_of(self, solution: S) -> Plan:
        return self._adopted[1] if self._adopted and self._adopted[0] is solution else self.lay_out(solution)

    def aside(self, parent: Scoreboard, work: float) -> S | None:
        """The best solution within so much of the parent's work, unreported. With none, it needs no kernels."""
        gate = self.gate
        gate.work_limit = min(parent.clock.work + work, parent.work_limit)
        with suppress(Halt):
            self.begin()
            if not gate.infeasible:
                self.first_plan()
            gate.check()
            self.search()
        gate.release()
        return gate.solution
