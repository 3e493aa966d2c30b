"""A first plan where first fit finds none, as under a minimum width beside a least run.

The beam search that plans under a cap on stacks keeps every rule on runs as it goes, and mends its own dead ends. So it
gets this order with a cap that the order does not have, until it has a plan.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..._plan import Plan
from ..._search.clock import Halt
from ..._search.incumbent import Incumbent
from ..capped.model import CappedOrder, Criteria, PlannedRun, Sequenced
from ..capped.rebuilding import Rebuilder
from ..linear.model import Solution
from .goal import RunGoal


@dataclass(frozen=True)
class FirstRunsTuning:
    """How the beam search is set, and when it gives up."""

    cap: int = 8
    """It keeps so many stacks open. More give it a wider choice, and slow each node."""
    work: int = 2_000_000
    """It gives up after this work. More find a plan for harder orders, and delay the proof that there is none."""


TUNING = FirstRunsTuning()


def seek_first_runs(goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
    """Search until there is a plan, or the work is spent."""
    order, own = goal.terms.order, Incumbent[Sequenced](incumbent.clock)
    items = tuple(item.model_copy(update={"priority": 0, "stack": ""}) for item in order.items)
    capped = CappedOrder(order.model_copy(update={"max_open": TUNING.cap, "started": (), "items": items}))

    def offer(runs: Sequence[PlannedRun]) -> bool:
        is_allowed = goal.offer(incumbent, goal.read(Plan([*map(capped.lay_out, runs)])))
        if is_allowed:
            own.work_limit = own.clock.work
        return is_allowed

    own.work_limit = own.clock.work + TUNING.work
    with suppress(Halt):
        Rebuilder(capped, own, offer, Criteria()).run()
