"""Two searches for orders whose materials share their stock. Both plan a material at a time, with every method.

The master problem over all materials is exact, but few of the fast methods know that a pattern holds one material. So
these run beside it:

- Giving each material all the stock is a relaxation. Its bound holds, and its plan does where the stock suffices.
- Giving a material what the incumbent's other materials leave is a restriction. Its plans hold, and its bound does not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..._order import Order
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..._search.incumbent import Incumbent
from ..._search.turns import ScheduledSearch, Share
from .. import methods
from ..materials import Maker, Materials, plans_by_material, split
from ..model import Model, Outcome
from ..rules import SHARED_STOCK
from . import layout
from .model import Bars, Solution


@dataclass(frozen=True)
class SharedStockTuning:
    """How long a material is searched on what the others leave."""

    first_work: int = 30_000
    """Each material gets so much work in the first round. Less gives each its turn sooner, and more often in vain."""
    growth: float = 2.0
    """Each round has this multiple of the work of the one before, since its searches begin anew."""


TUNING = SharedStockTuning()

_WAITING_WORK = 3000
"""Dividing the stock for a material is charged this work, also where there is then nothing to do."""


class MaterialSearches:
    """Runs a stage's own model, which `make` builds, on the materials of a shared stock.

    `offer` takes a solution for the whole order to an incumbent, and returns whether it keeps all limits. `cost_gap`
    is the gap that the stage before has left, if there is one. The objective is then no sum over the materials.
    """

    def __init__(
        self,
        bars: Bars,
        make: Maker,
        offer: Callable[[Incumbent[Solution], Solution], object],
        cost_gap: int | None = None,
    ) -> None:
        self._bars, self._make, self._offer, self._cost_gap = bars, make, offer, cost_gap

    def scheduled(self, clock: Clock) -> list[ScheduledSearch[Solution]]:
        """Return the searches that apply. There are none unless the order's materials share stock."""
        searches, rules = list[ScheduledSearch[Solution]](), self._bars.rules
        if SHARED_STOCK in rules and self._cost_gap is None and methods.MATERIALS_APART.applies(rules, clock):
            searches.append(ScheduledSearch(self._relax, Share(methods.MATERIALS_APART.share)))
        if SHARED_STOCK in rules and methods.MATERIALS_IN_TURN.applies(rules, clock):
            searches.append(ScheduledSearch(self._improve, Share(methods.MATERIALS_IN_TURN.share)))
        return searches

    def _relax(self, incumbent: Incumbent[Solution]) -> None:
        """Solve each material as if it had all the stock, and no least number of stocks to cut."""
        model = Materials(self._make, self._bars.order.model_copy(update={"min_stocks": None}), incumbent.clock, None)
        relaxed = model.incumbent
        relaxed.on_solution = lambda plans, _: self._offer_patterns(incumbent, [*model.lay_out(plans)])
        relaxed.on_bound = partial(self._pass_bound_on, model, incumbent)
        model.aside(incumbent, float("inf"))
        if relaxed.infeasible:
            incumbent.exhaust(relaxed.message)

    @staticmethod
    def _pass_bound_on(model: Model[Any], incumbent: Incumbent[Solution]) -> None:
        assert model.incumbent.bound is not None
        incumbent.raise_bound(model.incumbent.bound)

    def _improve(self, incumbent: Incumbent[Solution]) -> None:
        """Go round the materials with ever more work. One that is proved waits until what it is left changes."""
        work, proved = float(TUNING.first_work), dict[str, Order]()
        while True:
            began = incumbent.clock.work
            for material in self._bars.sizes_of:
                incumbent.clock.work += _WAITING_WORK
                incumbent.check()
                if incumbent.solution is not None:
                    self._improve_material(incumbent, material, work, proved)
            work *= TUNING.growth if incumbent.clock.work - began > work else 1

    def _improve_material(
        self, incumbent: Incumbent[Solution], material: str, work: float, proved: dict[str, Order]
    ) -> None:
        assert incumbent.solution is not None
        plan = Plan([*layout.lay_out(self._bars, incumbent.solution)])
        part = split(self._bars.order, plan, favoured=material)[material]
        if proved.get(material) == part:
            return
        own = plans_by_material(plan).get(material, Plan([]))
        model = self._make(part, incumbent.clock, Outcome(own, self._cost_gap or 0, incumbent.clock.work))
        model.adopt(own)
        others = [pattern for pattern in plan.patterns if pattern.material != material]
        model.incumbent.on_solution = lambda found, _: self._offer_patterns(incumbent, [*others, *model.lay_out(found)])
        model.aside(incumbent, work)
        if model.incumbent.proved:
            proved[material] = part

    def _offer_patterns(self, incumbent: Incumbent[Solution], patterns: list[Pattern]) -> None:
        self._offer(incumbent, layout.read(self._bars, Plan(patterns)))
