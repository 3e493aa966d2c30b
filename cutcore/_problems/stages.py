"""The stages in which each kind of order is solved."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from .._events import Objective
from .._order import LinearOrder, Order
from .._plan import Plan
from .._search.clock import Clock
from .._search.gate import Scoreboard
from .linear.entry import LinearModel
from .linear.model import Bars
from .model import Model, Outcome
from .setups.entry import SetupsModel
from .sheets.entry import SheetModel

_COST_SHARE = 0.4
"""Of a `setups` run's time, for least cost before it turns to the settings."""
_PREPARING_WORK = 200_000
"""For least cost under `max_stocks`, where it only gives the settings a plan to start from."""


class Stage(NamedTuple):
    """An objective, and the problem that seeks it among the best plans of the stages before."""

    objective: Objective
    model: Callable[[Order, Clock, Outcome | None], Model[Any]]
    share: float = math.inf
    """Once it has a plan, the later stages get their turn after this share of the time limit."""
    work: float = math.inf
    """The same, in work."""
    binding: bool = True
    """False if it only prepares a plan, whose value the later stages need not keep."""


def _least(order: Order, clock: Clock, before: Outcome | None = None) -> Model[Any]:
    return LinearModel(Bars(order), clock) if isinstance(order, LinearOrder) else SheetModel(order, clock)


def _fewest_setups(order: Order, clock: Clock, before: Outcome | None) -> Model[Any]:
    assert isinstance(order, LinearOrder) and before is not None
    return SetupsModel(order, clock, before)


def stages_of(order: Order) -> list[Stage]:
    if not isinstance(order, LinearOrder) or order.objective != "setups":
        return [Stage(order.objective, _least)]
    capped = order.max_stocks is not None
    cost = Stage("cost", _least, _COST_SHARE, _PREPARING_WORK if capped else math.inf, binding=not capped)
    return [cost, Stage("setups", _fewest_setups)]


def solve_aside(order: Order, parent: Scoreboard, work: float) -> tuple[Plan | None, bool]:
    """The first stage's best plan for a variant of the order within so much work, and whether that is proved."""
    model = stages_of(order)[0].model(order, parent.clock, None)
    solution = model.aside(parent, work)
    return None if solution is None else Plan([*model.lay_out(solution)]), model.gate.proved
