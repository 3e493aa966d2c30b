"""Better plans by solving a few runs of the best one again, as an order of their own (large neighbourhood search).

The tree is much stronger on such a small order than on the whole: its LP is quick, its cuts know the smaller
quantities, and it often ends with a proof. A neighbourhood grows while its trees end, and shrinks while they do not.
The runs of one length are a neighbourhood too, and a plain order, whose search is far better at mixing stocks.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..._plan import Plan
from ..._search.clock import Halt
from ..._search.incumbent import Incumbent
from ..linear.model import BarPattern, Solution
from .goal import RunGoal
from .layers import joined, order_beside, with_layer_again
from .problem import search_tree


@dataclass(frozen=True)
class NeighbourhoodTuning:
    """Which runs are solved again, and for how long."""

    first_runs: float = 8
    """The first neighbourhood has so many runs."""
    fewest_runs: float = 4
    """None has fewer."""
    growth: float = 1.15
    """It grows by this factor after a proof, and shrinks by it otherwise. More adapt sooner, and overshoot."""
    work: float = 60_000
    """Each gets this work. More allow larger ones, and fewer."""
    layer_chance: float = 0.5
    """With this chance a whole layer is searched instead, if one has changed. More suit orders with several prices."""
    layer_work: float = 100_000
    """It gets this work."""
    kinship: float = 0.5
    """A run that shares a size with a chosen one is drawn with so much more weight."""


TUNING = NeighbourhoodTuning()

_STATING_WORK = 2000
"""Stating a neighbourhood as an order takes this work, beside that for each run of the plan."""
_RUN_WORK = 60


class Neighbourhoods:
    """Improves the incumbent, which must have a plan, until it halts the search."""

    def __init__(self, goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
        self._goal, self._incumbent = goal, incumbent
        self._random = np.random.default_rng(incumbent.clock.seed)
        self._searched: dict[int, Solution] = {}
        """This has each layer as its last search left it, by its length."""

    def run(self) -> None:
        incumbent, runs = self._incumbent, TUNING.first_runs
        while (plan := incumbent.solution) is not None:
            incumbent.clock.work += _STATING_WORK + _RUN_WORK * len(plan)
            incumbent.check()
            if self._random.random() < TUNING.layer_chance and self._solve_a_layer(plan):
                continue
            if runs >= len(plan) and len(plan) <= TUNING.fewest_runs:
                continue
            proved = self._solve_again(plan, self._draw(plan, round(runs)))
            runs = max(TUNING.fewest_runs, min(len(plan), runs * TUNING.growth ** (1 if proved else -1)))

    def _solve_a_layer(self, plan: Solution) -> bool:
        """Search a layer again that has changed since its last search. Returns False if there is none."""
        goal, incumbent = self._goal, self._incumbent
        for length, layer in sorted(goal.layers(plan).items()):
            if len(layer) > 1 and layer != self._searched.get(length):
                if (found := with_layer_again(goal, plan, length, incumbent, TUNING.layer_work)) is not None:
                    goal.offer(incumbent, found)
                self._searched[length] = goal.layers(incumbent.solution or plan).get(length, layer)
                return True
        return False

    def _draw(self, plan: Solution, count: int) -> set[BarPattern]:
        """Choose runs one by one. Wasteful ones, and those that share a size with a chosen one, are likelier."""
        goal, patterns = self._goal, [*plan]
        losses = np.array([goal.loss(pattern, plan[pattern]) for pattern in patterns])
        weights = np.sqrt(losses - losses.min() + 1e-4)
        weights /= weights.sum()
        holders: list[list[int]] = [[] for _ in goal.terms.weights]
        for k, (_, counts) in enumerate(patterns):
            for size, _ in counts:
                holders[size].append(k)
        chosen, kin = list[int](), np.zeros(len(patterns))
        for _ in range(min(count, len(patterns))):
            kin[chosen] = weights[chosen] = 0
            odds = weights / weights.sum() + (TUNING.kinship * kin / kin.sum() if kin.any() else 0)
            chosen.append(int(self._random.choice(len(patterns), p=odds / odds.sum())))
            for size, _ in patterns[chosen[-1]][1]:
                kin[holders[size]] += 1 / len(holders[size])
        return {patterns[k] for k in chosen}

    def _solve_again(self, plan: Solution, chosen: set[BarPattern]) -> bool:
        """Seek better runs in the place of the chosen ones. Returns whether it is proved that none are left."""
        goal, incumbent, clock = self._goal, self._incumbent, self._incumbent.clock
        kept = {pattern: length for pattern, length in plan.items() if pattern not in chosen}
        rest = goal.for_order(order_beside(goal, kept))
        if not rest.terms.weights or not rest.terms.stocks:
            return True
        own = Incumbent[Solution](clock)
        own.work_limit = clock.work + TUNING.work
        known = rest.read(Plan([*goal.lay_out({pattern: plan[pattern] for pattern in plan if pattern in chosen})]))
        if rest.allows(known):
            own.offer(known, rest.value(known))
        own.on_solution = lambda found, _: goal.offer(incumbent, joined(goal, kept, rest, found))
        with suppress(Halt):
            search_tree(rest, own)
        return own.proved
