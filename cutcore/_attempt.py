"""One search of one stage. Every plan that it finds is verified here."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self

from ._errors import PlanError
from ._order import Order
from ._plan import Pattern, Plan
from ._problems.model import Outcome
from ._problems.stages import Stage
from ._search.clock import Clock, Session
from ._search.suspend import Suspendable
from ._verify import Tally, Verifier

_PATTERNS_AT_ONCE = 500
"""So many patterns are verified between two looks at the clock. A plan with fewer is never lost to a stop."""


class Verified(NamedTuple):
    """A sound plan with its totals, and its value under each objective."""

    plan: Plan
    values: dict[str, int]
    tally: Tally
    """Its steps are in the order of the plan's patterns, whatever their places say."""

    @classmethod
    def of(cls, plan: Plan, verifier: Verifier) -> Self:
        return cls.from_tally(plan.patterns, verifier.tally(plan.patterns), verifier)

    @classmethod
    def from_tally(cls, patterns: Sequence[Pattern], tally: Tally, verifier: Verifier) -> Self:
        """Sort the patterns behind this tally by machine and priority, and check them in that order."""
        steps = verifier.by_priority(tally.steps)
        totals, values = verifier.add_up(tally, steps)
        return cls(Plan([patterns[step.place] for step in steps], totals), values, tally._replace(steps=steps))


class Attempt:
    """A stage's search, from the outcome `before` it. It is `final` if no earlier stage was still searching then."""

    def __init__(
        self, stage: Stage, order: Order, verifier: Verifier, session: Session, before: Outcome | None, final: bool
    ) -> None:
        self.stage, self.before, self.final = stage, before, final
        self.clock, self._verifier = Clock(session, session.threads), verifier
        self.model = stage.model(order, self.clock, before)
        self.incumbent = self.model.incumbent
        self.incumbent.on_solution = self._keep
        self.best: Verified | None = None
        self.value: int | None = None
        self._adopted: Verified | None = None
        self.on_plan: Callable[[], None] = lambda: None
        self.trial: Self | None = None
        """This earlier attempt from the same plan was not final. What it found counts if this one is cut short."""
        self._search = Suspendable(self.clock, self.model.run)

    @property
    def proved(self) -> bool:
        return self.incumbent.infeasible or (self.value is not None and self.value == self.incumbent.bound)

    @property
    def settled(self) -> bool:
        """Whether it has no more to search."""
        ran_out = self._search.ended and not self.clock.session.expired
        return (
            self.incumbent.proved or self.incumbent.within_gap or ran_out or (self.overdue and not self.stage.binding)
        )

    @property
    def overdue(self) -> bool:
        """Whether it is time for the later stages' turn."""
        session, stage = self.clock.session, self.stage
        late = session.seconds - session.waited >= stage.share * session.limit
        return self.best is not None and (late or self.clock.work >= stage.work)

    @property
    def work(self) -> float:
        """The work of this stage and of those before."""
        return self.clock.work + (self.before.work if self.before else 0)

    def outcome(self) -> Outcome:
        assert self.best is not None and self.value is not None and self.incumbent.bound is not None
        return Outcome(self.best.plan, self.value - self.incumbent.bound, self.work)

    def adopt(self, other: Verified | None) -> None:
        """Offer a plan from elsewhere. It stays as it is, unless something strictly better is found."""
        value = other.values[self.stage.objective] if other and self.stage.objective else None
        if other is not None and (value is None or self.incumbent.improves(value)):
            self._adopted = other
            self.model.adopt(other.plan, value)
            self._adopted = None

    def advance(self, due: Callable[[], bool]) -> None:
        self._search.advance(due)
        self.model.catch_up()

    def close(self) -> None:
        """Let go of the search, so that its memory is freed without waiting for the garbage collector."""
        self._search.close()
        self.on_plan = self.incumbent.on_bound = lambda: None
        self.incumbent.on_solution = lambda solution, value: None

    def _keep(self, solution: object, value: int) -> None:
        found = self._adopted or self._verify(solution)
        if self.stage.objective and found.values[self.stage.objective] != value:
            raise RuntimeError("cutcore misjudged a plan's value; please report this order")
        self.best, self.value = found, value
        self.on_plan()

    def _verify(self, solution: object) -> Verified:
        patterns: list[Pattern] = []

        def laid_out() -> Iterator[Pattern]:
            for pattern in self.model.lay_out(solution):
                patterns.append(pattern)
                if self.best is not None and len(patterns) % _PATTERNS_AT_ONCE == 0:
                    self.clock.check()
                yield pattern

        try:
            return Verified.from_tally(patterns, self._verifier.tally(laid_out()), self._verifier)
        except PlanError as error:
            raise RuntimeError(f"cutcore made a bad plan ({error}); please report this order") from error
