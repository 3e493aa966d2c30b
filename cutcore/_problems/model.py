"""What the solver needs of a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from .._plan import Pattern, Plan
from .._search.clock import Clock, Halt
from .._search.incumbent import Bounds, Incumbent
from .._search.suspend import Suspendable

S = TypeVar("S")


class Outcome(NamedTuple):
    """What a stage hands to the next."""

    plan: Plan
    gap: int
    """Its value may be this far from the best."""
    work: float
    """All stages so far have taken this work."""
    part: float = 1.0
    """If the plan is for one of several materials, it has this share of the whole order's patterns."""


class Model(ABC, Generic[S]):
    """One search on one order, in integers. Values are millionths, negated where more is better."""

    def __init__(self, clock: Clock) -> None:
        self.incumbent = Incumbent[S](clock)

    @abstractmethod
    def begin(self) -> None:
        """Report a simple bound, or plain infeasibility. Needs no kernels."""

    def first_plan(self, *, provisional: bool = False) -> None:
        """Offer a quick solution, if there is one; or only preview it. Needs no kernels."""

    @abstractmethod
    def search(self) -> None:
        """Search until `Halt` is raised, or nothing is left to try."""

    @abstractmethod
    def lay_out(self, solution: S) -> Iterable[Pattern]:
        """Yield a solution's patterns, with ids and offsets, one at a time so that a stop need not wait for all."""

    @abstractmethod
    def read(self, plan: Plan) -> S:
        """Return the solution behind a sound plan."""

    @abstractmethod
    def measure(self, solution: S) -> int:
        """Return a solution's value."""

    def adopt(self, plan: Plan, value: int | None = None) -> None:
        """Offer a sound plan from elsewhere. Without its `value`, that of the solution behind it counts."""
        solution = self.read(plan)
        self.incumbent.offer(solution, self.measure(solution) if value is None else value)

    def run(self) -> None:
        self.incumbent.check()
        self.search()

    def run_for(self, parent: Bounds, take_results: Callable[[], None]) -> None:
        """Run on behalf of another search, which is charged the work and takes the results at each checkpoint."""
        clock = self.incumbent.clock
        running = Suspendable(clock, self.run)
        try:
            while not running.ended:
                before = clock.work
                running.advance(lambda before=before: clock.work > before)  # type: ignore[misc]
                parent.clock.work += clock.work - before
                if running.ended:
                    self.catch_up()
                take_results()
                parent.check()
        finally:
            running.close()

    def catch_up(self) -> None:
        """Report whatever a search that is suspended, or out of time, has held back."""

    def aside(self, parent: Bounds, work: float) -> S | None:
        """Return the best solution found within so much of the parent's work. With none, it needs no kernels."""
        incumbent = self.incumbent
        incumbent.work_limit = min(parent.clock.work + work, parent.work_limit)
        with suppress(Halt):
            self.begin()
            if not incumbent.infeasible:
                self.first_plan()
            self.run()
        self.catch_up()
        incumbent.release()
        return incumbent.solution
