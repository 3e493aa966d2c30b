"""One search of one stage. Every plan that it finds is verified here."""

from collections.abc import Callable
from typing import Self

from ._errors import PlanError
from ._order import Order
from ._plan import Plan
from ._problems.model import Outcome
from ._problems.stages import Stage
from ._search.clock import Clock, Session
from ._search.suspend import Suspendable
from ._verify import Verifier


class Attempt:
    """It builds on the outcome of the stage `before`. It is `final` if no earlier stage was still searching then."""

    def __init__(
        self, stage: Stage, order: Order, verifier: Verifier, session: Session, before: Outcome | None, final: bool
    ) -> None:
        self.stage, self.before, self.final = stage, before, final
        self.clock, self._verifier = Clock(session), verifier
        self.model = stage.model(order, self.clock, before)
        self.gate = self.model.gate
        self.gate.on_solution = self._verify
        self.plan: Plan | None = None
        self.values: dict[str, int] = {}
        """The plan's value under each objective."""
        self.on_plan: Callable[[], None] = lambda: None
        self.rehearsal: Self | None = None
        """An attempt from the same plan that was not final. What it found counts if this one is cut short."""
        self._search = Suspendable(self.clock, self._run)

    @property
    def value(self) -> int | None:
        return self.values.get(self.stage.objective)

    @property
    def proved(self) -> bool:
        return self.gate.infeasible or (self.value is not None and self.value == self.gate.bound)

    @property
    def settled(self) -> bool:
        """Whether it has no more to search."""
        ran_out = self._search.ended and not self.clock.session.expired
        return self.gate.proved or self.gate.within_gap or ran_out or (self.overdue and not self.stage.binding)

    @property
    def overdue(self) -> bool:
        """Whether it is time for the later stages' turn."""
        session, stage = self.clock.session, self.stage
        late = session.seconds - session.waited >= stage.share * session.limit
        return self.plan is not None and (late or self.clock.work >= stage.work)

    def outcome(self) -> Outcome:
        assert self.plan is not None and self.value is not None and self.gate.bound is not None
        return Outcome(self.plan, self.value - self.gate.bound, self.clock.work)

    def adopt(self, plan: Plan, values: dict[str, int]) -> None:
        self.model.adopt(plan, values[self.stage.objective])

    def advance(self, due: Callable[[], bool]) -> None:
        self._search.advance(due)

    def close(self) -> None:
        """Let go of the search, so that its memory is freed without waiting for the garbage collector."""
        self._search.close()
        self.on_plan = self.gate.on_bound = lambda: None
        self.gate.on_solution = lambda solution, value: None

    def _run(self) -> None:
        self.gate.check()
        self.model.search()

    def _verify(self, solution: object, value: int) -> None:
        plan = self.model.plan_of(solution)
        try:
            audit = self._verifier.audit(plan)
        except PlanError as error:
            raise RuntimeError(f"cutcore made a bad plan ({error}); please report this order") from error
        if audit.values[self.stage.objective] != value:
            raise RuntimeError("cutcore misjudged a plan's value; please report this order")
        self.plan, self.values = Plan(plan.patterns, audit.totals), audit.values
        self.on_plan()
