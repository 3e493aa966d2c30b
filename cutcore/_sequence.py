"""The running order as the last stage of a solve, and for a plan from anywhere."""

import math
from dataclasses import replace

from ._attempt import Verified
from ._errors import PlanError
from ._kernels.runtime.loader import LOADER
from ._options import Options
from ._order import Order
from ._plan import Plan, PlanLike, parse_plan
from ._problems.sequencing import budget
from ._problems.sequencing.effort import INTERPRETED_WORK, Effort, kernels_loaded, request_kernels
from ._problems.sequencing.line import material_of
from ._problems.sequencing.search import Ordered, running_order
from ._search.clock import Clock, Halt, Session
from ._search.settings import Settings
from ._verify import Tally, Verifier

_WORK_A_SECOND = 800_000
"""`sequence` plans so much work for each second. More would often be cut short by the clock, and then not repeat."""
_MOST_WORK = 1e12
"""This stands for no limit, so that shares of the work stay finite."""
_URGENT_WORK = 20_000
"""With more work than this, the last stage takes turns with other solves, and does not go ahead of them."""
_PREPARING_WORK = 20_000
"""After a search of so much work, its kernels are asked for. Sooner, they would hold up those of the search."""


def sequence(order: Order, plan: PlanLike, time_limit: float = 1) -> Plan:
    """Return the patterns of `plan`, whoever made it, in the best running order found within `time_limit` seconds.

    Pieces may move within a bar. The plan need not keep priorities, `max_open`, `min_run` or `run_multiple` as it
    comes. Raises `PlanError` if it is unsound in any other way, or if no order is found that keeps those rules.
    """
    work = min(_WORK_A_SECOND * Options(time_limit).time_limit, _MOST_WORK)
    verifier, patterns = Verifier(order), parse_plan(plan).patterns
    tally = verifier.tally(patterns)
    verifier.add_up(tally, [])  # what no order can mend is refused at once
    named = {step.place: replace(patterns[step.place], material=material_of(step)) for step in tally.steps}
    if work > INTERPRETED_WORK and len(patterns) > 1:
        LOADER.wait(request_kernels, kernels_loaded)
    effort = Effort(Clock(Session(time_limit, 0, Settings())), work)
    ordered = running_order(order, verifier, tally.steps, effort, movable=named, mending=True)
    if ordered.places:
        found = f"is {order.max_open}, but the best running order found has {ordered.places} stacks open at once"
        raise PlanError(f"{found}; solve the order for patterns that keep it", "max_open")
    return _verified(Plan([*named.values()]), tally, ordered, verifier).plan


def _verified(plan: Plan, tally: Tally, ordered: Ordered, verifier: Verifier) -> Verified:
    """Check a plan in its new order. The steps of its tally are in the order of its patterns."""
    patterns = {step.place: pattern for step, pattern in zip(tally.steps, plan.patterns, strict=True)} | ordered.moved
    by_place = [patterns[place] for place in range(len(patterns))]
    if ordered.moved:
        tally = verifier.tally(by_place)
    steps = {step.place: step for step in tally.steps}
    return Verified.from_tally(by_place, tally._replace(steps=[steps[one.place] for one in ordered.steps]), verifier)


class LastStage:
    """Puts the best plan of a solve into its running order. Its session is its own, as the search's may be over."""

    def __init__(self, order: Order, verifier: Verifier, search: Session, must_repeat: bool) -> None:
        """If it `must_repeat`, as after a proof, only its work or a stop ends it, and never the clock."""
        self._order, self._verifier, self._search, self._must_repeat = order, verifier, search, must_repeat
        self.session = Session(math.inf, search.seed, search.settings)
        self.session.phase = "sequencing"

    @staticmethod
    def prepare(searched: float) -> None:
        """Get the kernels ready beside a search that lasts. It may end in a stop, which does not wait for them."""
        if searched > _PREPARING_WORK and not kernels_loaded():
            request_kernels()

    def improve(self, best: Verified, searched: float) -> Verified:
        """Return a plan of the same value in a better order, or else this one. The search has taken so much work."""
        session, steps = self.session, best.tally.steps
        if (work := budget.work_after(searched, steps, self._search)) is None:
            return best
        if work > INTERPRETED_WORK and not self._must_repeat:
            session.limit = max(self._search.left, 0) + budget.overtime(self._search.limit)
        patterns = {step.place: pattern for step, pattern in zip(steps, best.plan.patterns, strict=True)}
        try:
            with session.running():
                if work > _URGENT_WORK:
                    session.begin_search([])
                ordered = running_order(
                    self._order, self._verifier, steps, Effort(Clock(session), work), movable=patterns
                )
                if ordered.steps == steps:
                    return best
                found = _verified(best.plan, best.tally, ordered, self._verifier)
        except Halt:  # it was stopped while it waited for a kernel
            return best
        except PlanError as error:
            raise RuntimeError(f"cutcore made a bad running order ({error}); please report this order") from error
        return found if found.values == best.values else best  # two runs that meet may save a cycle
