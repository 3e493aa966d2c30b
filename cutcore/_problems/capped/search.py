"""Which methods search under a cap on stacks, and their shares of the work.

Rebuilding finds the plans, and the order without the cap gives the bound. On a small order, the search of all running
orders closes the gap between them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ..._search.incumbent import Bounds, Incumbent
from ..._search.turns import Beside, ScheduledSearch, Share, take_turns
from .. import methods
from ..rules import rules_of
from . import exact
from .listing import list_patterns
from .model import CappedOrder, Criteria, PlannedRun, Sequenced
from .rebuilding import Rebuilder


@dataclass(frozen=True)
class CappedSharesTuning:
    """How the shares in `methods` are adapted."""

    least_promise: float = 0.1
    """The uncapped order's share goes by its own part of the gap, and is at least this part of the full one."""
    exact_after: int = 30_000
    """The search of all running orders waits for so much work of the others, which settle most small orders."""


TUNING = CappedSharesTuning()


class CappedTask(NamedTuple):
    """What a stage gives its searches."""

    capped: CappedOrder
    uncapped: Bounds
    run_uncapped: Callable[[Incumbent[Sequenced]], None]
    offer: Callable[[Incumbent[Sequenced], Sequence[PlannedRun]], bool]
    """This returns False for runs that break a rule."""
    criteria: Criteria | None
    """Without one, only the uncapped model runs."""
    wants_proof: bool


def solve(task: CappedTask, incumbent: Incumbent[Sequenced]) -> None:
    """Search until `Halt` is raised, or nothing is left to try."""
    clock, order = incumbent.clock, task.capped.order
    rules, promise = rules_of(order), partial(_promise, task.uncapped, incumbent) if task.wants_proof else lambda: 1.0
    searches = [ScheduledSearch(task.run_uncapped, Share(methods.UNCAPPED.share), promise=promise)]
    if task.criteria and methods.REBUILDING.applies(rules, clock):
        methods.REBUILDING.prepare(clock)
        has_limit = task.criteria.cost_limit or not task.wants_proof  # each plan may move it
        beside = None if has_limit else Beside[Sequenced](seeded=True)
        searches.append(
            ScheduledSearch(partial(_rebuild, task, task.criteria), Share(methods.REBUILDING.share), beside=beside)
        )
    is_small = len(order.items) <= exact.TUNING.most_items
    if task.criteria and task.wants_proof and is_small and methods.ALL_SEQUENCES.applies(rules, clock):
        share = Share(methods.ALL_SEQUENCES.share, after=TUNING.exact_after)
        searches.append(ScheduledSearch(partial(_search_all, task, task.criteria), share))
    methods.CLOSING_ORDER.prepare(clock)
    take_turns(incumbent, searches)


def _promise(uncapped: Bounds, capped: Bounds) -> float:
    """Return the part of the gap that the uncapped order could still close."""
    if capped.value is None or uncapped.value is None or uncapped.bound is None or capped.value <= uncapped.value:
        return 1.0
    return max(TUNING.least_promise, (uncapped.value - uncapped.bound) / (capped.value - uncapped.bound))


def _rebuild(task: CappedTask, criteria: Criteria, incumbent: Incumbent[Sequenced]) -> None:
    Rebuilder(task.capped, incumbent, partial(task.offer, incumbent), criteria).run()


def _search_all(task: CappedTask, criteria: Criteria, incumbent: Incumbent[Sequenced]) -> None:
    incumbent.clock.enter("trying all running orders")
    if (listed := list_patterns(task.capped, exact.TUNING.most_patterns, incumbent)) is not None:
        exact.SequenceSearch(task.capped, listed, incumbent, partial(task.offer, incumbent), criteria.cost_limit).run()
