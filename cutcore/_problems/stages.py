"""The stages in which each kind of order is solved."""

import math
from functools import partial
from typing import Any, NamedTuple

from .._events import Objective
from .._order import LinearOrder, Order, has_idle_books, materials_of, ties_materials, weighs_runs
from .._plan import Plan
from .._search.clock import Clock
from .._search.incumbent import Bounds
from . import methods
from .capped.entry import cap_ties_materials, under_cap
from .finishing import Finishing
from .linear.entry import linear_model
from .linear.model import Bars
from .linear.repack_order import bars_to_repack
from .materials import Maker, Materials
from .model import Model, Outcome
from .rules import rules_of
from .runs.entry import runs_model
from .runs.last_stage import RunFinishing
from .runs.variants import without_idle_books
from .setups.entry import bar_runs_model, settings_model
from .sheets.entry import SheetModel
from .sheets.model import Panels
from .sheets.repack_order import sheets_to_repack

_COST_SHARE = 0.4
"""A `setups` run seeks the least cost for this share of its time, before it turns to the settings."""
_VALUE_SHARE = 0.85
"""The order's objective gets this share of the time before the last stage has its turn."""
_VALUE_SHARE_IN_BOOKS = 0.7
"""It gets this share if that stage also seeks fewer cycles, which takes longer."""
_PREPARING_WORK = 200_000
"""Under `max_stocks` the least cost gets only this work, since it just gives the settings a plan to start from."""


class Stage(NamedTuple):
    """An objective, and the problem that seeks it among the best plans of the stages before."""

    objective: Objective | None
    """This is None for a stage that is no part of value and bound."""
    model: Maker
    share: float = math.inf
    """Once it has a plan, the later stages get their turn after this share of the time limit."""
    work: float = math.inf
    """They also get it after this work."""
    binding: bool = True
    """This is False if it only prepares a plan, whose value the later stages need not keep."""


def _least(order: Order, clock: Clock, before: Outcome | None = None) -> Model[Any]:
    order = without_idle_books(order)
    if isinstance(order, LinearOrder) and order.setup_cost:
        return settings_model(order, clock, before)
    if weighs_runs(order):
        return (bar_runs_model if isinstance(order, LinearOrder) else runs_model)(order, clock, before)
    return linear_model(order, clock, before) if isinstance(order, LinearOrder) else SheetModel(order, clock)


def _has_choices(order: Order) -> bool:
    """Tell whether plans of one value differ in their offcuts or third cuts, and the last stage can see to that."""
    differ = order.min_offcut is not None or getattr(order, "stages", 2) > 2
    return differ and methods.FINISHING.supports(rules_of(order))


def _finishing(order: Order, clock: Clock, before: Outcome | None) -> Model[Any]:
    assert before is not None
    if order.objective == "value":  # it cuts one sheet, in one cycle
        order = without_idle_books(order)
    to_repack = bars_to_repack(Bars(order)) if isinstance(order, LinearOrder) else sheets_to_repack(Panels(order))
    if weighs_runs(order):
        return RunFinishing(order, clock, before, _least, to_repack if _has_choices(order) else None)
    return Finishing(to_repack, clock, before)


def stages_of(order: Order) -> list[Stage]:
    """Return an order's stages, first to last."""
    stages = [Stage(order.objective, _least)]
    if isinstance(order, LinearOrder) and order.objective == "setups":
        capped = order.max_stocks is not None
        cost = Stage("cost", _least, _COST_SHARE, _PREPARING_WORK if capped else math.inf, binding=not capped)
        stages = [cost, Stage("setups", settings_model)]
    saves_cycles = has_idle_books(order) and order.objective != "value"
    if saves_cycles or _has_choices(order):
        share = _VALUE_SHARE_IN_BOOKS if saves_cycles else _VALUE_SHARE
        stages = [*stages[:-1], stages[-1]._replace(share=share), Stage(None, _finishing)]
    return [stage._replace(model=partial(_with_ties, stage)) for stage in stages]


def _with_ties(stage: Stage, order: Order, clock: Clock, before: Outcome | None) -> Model[Any]:
    """Return a stage's model for the whole order: with its materials apart as far as may be, and under its cap."""
    by_material = partial(_by_material, stage.model, stage.objective)
    if order.max_open is None:
        return by_material(order, clock, before)
    capped = partial(under_cap, by_material, stage.objective)
    if cap_ties_materials(order):
        return capped(order, clock, before)
    return _by_material(capped, stage.objective, order, clock, before)


def _by_material(
    make: Maker, objective: Objective | None, order: Order, clock: Clock, before: Outcome | None
) -> Model[Any]:
    """A stage without an objective keeps each material to its stock, so shared stock does not tie it."""
    if len(materials_of(order)) < 2 or (objective and ties_materials(order)):
        return make(order, clock, before)
    return Materials(make, order, clock, before)


def solve_aside(order: Order, parent: Bounds, work: float) -> tuple[Plan | None, bool]:
    """Return the first stage's best plan for a variant of the order within so much work, and whether it is proved."""
    model = stages_of(order)[0].model(order, parent.clock, None)
    solution = model.aside(parent, work)
    return None if solution is None else Plan([*model.lay_out(solution)]), model.incumbent.proved
