"""Large neighbourhood search: the beam search builds a stretch of the plan anew, or all of it, again and again.

The current plan may lack pieces that the beam got stuck on. Any plan that lacks fewer replaces it, and so does one that
lacks as few and costs no more. At equal cost the waste should gather on few stocks, since that is how one is saved. A
plan keeps its cap when it is run backwards, so half of the passes rebuild it from its end.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from random import Random
from typing import NamedTuple

import numpy as np

from ..._kernels.arrays import Ints
from ..._search.incumbent import Incumbent
from . import beam, steering
from .duals import Worths, lp_worths
from .model import NO_STACK, CappedOrder, Criteria, PlannedRun, Sequenced, joined
from .segments import Segments, Stretch
from .steering import Range, between


@dataclass(frozen=True)
class RebuildingTuning:
    """Which stretches are rebuilt, and with how much work."""

    whole_share: float = 0.05
    """This share of the work rebuilds the whole plan. Only that moves pieces past other materials."""
    material_share: float = 0.45
    """This share rebuilds all runs of one material that follow each other, which mends a bad order of stacks."""
    stretch_share: float = 0.5
    """This share rebuilds a shorter stretch, which gives quick small gains."""
    most_items: int = 800
    """A larger order that has a plan gets only those stretches, since a pass takes the square of its items."""
    lengths: Range = (4, 60)
    """Such a stretch has so many runs."""
    long_plan: int = 150
    """In a plan of more runs than this, stretches grow in proportion, up to half of `most_items`."""
    at_the_end: float = 0.4
    """So many of them reach the end of their material, where the beam leaves most waste."""
    own_lp: float = 0.25
    """So many get an LP of their own. That suits their pieces better, and takes as long as a narrow pass."""
    extra_items: int = 40
    """A stretch may take up so many items that it does not hold: short ones and fillers. More slow the beam."""
    first_nodes: int = 300
    """A pass expands about so many nodes at first. More give a better first plan, and later."""
    work_per_node: int = 1000
    """It may get one more for so much of all the work so far. Less gives fewer and wider passes."""
    most_nodes: int = 60_000
    """It never gets more, since each takes about 500 bytes."""
    nodes_per_run: Range = (4, 60)
    """A stretch gets so many nodes for each of its runs."""
    offer_work: int = 500
    """Between two offers lies this work for each run of the plan. Less spends more of the time on verifying."""
    correction: float = 0.3
    """An item's worth rises by this multiple of its share of the losses in a pass. More learn faster, and overshoot."""
    worst_loss: float = 0.1
    """A loss counts as no more than this share of the item's worth."""
    fading: float = 0.9
    """So much of a correction is left after the next pass."""


TUNING = RebuildingTuning()

_STRETCH_WORK = 700
"""Cutting out a stretch, steering it and judging the result take this work."""
_RUN_WORK = 10
"""Each run of the plan adds this work."""


class _Scope(Enum):
    WHOLE = auto()
    MATERIAL = auto()
    STRETCH = auto()


class _Standing(NamedTuple):
    """How good a plan is. Less is better, field by field."""

    missing: int
    runs: int
    """These are the runs or the cycles if the fewest of them are sought, and else 0."""
    cost: int
    scatter: float
    """This is minus the sum of the squares of each stock's wasted share."""

    def beats(self, other: "_Standing") -> bool:
        """Return whether it is better in more than its scatter."""
        return self._replace(scatter=0) < other._replace(scatter=0)


class Rebuilder:
    """Runs the search. `offer` takes a complete plan, and returns False if that breaks a rule."""

    def __init__(
        self,
        capped: CappedOrder,
        incumbent: Incumbent[Sequenced],
        offer: Callable[[Sequence[PlannedRun]], bool],
        criteria: Criteria,
    ) -> None:
        self._capped, self._incumbent, self._offer, self._cost_limit = capped, incumbent, offer, criteria.cost_limit
        self._criteria = criteria
        self._segments, self._random = Segments(capped), Random(incumbent.clock.seed)
        self._tuning = steering.BARS if capped.order.kind == "linear" else steering.SHEETS
        self._areas = dict(zip(self._segments.stocks["supply"].tolist(), self._segments.stocks["area"], strict=True))
        self._reversible = len(set(capped.priorities)) == 1 and not capped.started
        self._runs: list[PlannedRun] = []
        self._standing = self._judge([])
        self._known: Sequenced | None = None
        self._is_news, self._next_offer = False, 0.0
        self._corrections = np.zeros(len(capped.stacks))

    def run(self) -> None:
        """Search until the incumbent halts it."""
        clock, items = self._incumbent.clock, self._segments.items
        whole = self._segments.stretch([], 0, 0, range(len(items)))
        if not len(whole.items) or not len(whole.segment.stocks):
            return
        own, pieces = lp_worths(whole.segment, self._capped.cap, self._incumbent), np.zeros(len(items))
        pieces[whole.items] = own.pieces
        self._worths = own._replace(pieces=pieces)
        shares = dict(zip(_Scope, (TUNING.whole_share, TUNING.material_share, TUNING.stretch_share), strict=True))
        if len(set(self._capped.priorities)) > 1:  # a material then comes back at each priority
            shares[_Scope.WHOLE], shares[_Scope.MATERIAL] = TUNING.material_share, TUNING.whole_share
        debts = dict.fromkeys(_Scope if len(items) <= TUNING.most_items else [_Scope.STRETCH], 0.0)
        while True:
            clock.enter("rebuilding")
            self._take_incumbent()
            scope, before = min(debts, key=debts.__getitem__) if self._runs else _Scope.WHOLE, clock.work
            self._rebuild(scope)
            if scope in debts:
                debts[scope] += (clock.work - before) / shares[scope]
            self._offer_if_due()
            self._incumbent.check()

    def _take_incumbent(self) -> None:
        """Go on from the incumbent if it is new, and better than the current plan."""
        if (solution := self._incumbent.solution) is not None and solution is not self._known:
            runs = sorted(self._capped.read(solution), key=lambda run: -self._capped.priority(run))
            standing, self._known = self._judge(runs), solution
            if standing.beats(self._standing) or (self._cost_limit and self._standing.cost > self._cost_limit()):
                self._runs, self._standing = runs, standing

    def _judge(self, runs: Sequence[PlannedRun]) -> _Standing:
        capped, items, made = self._capped, self._segments.items, self._segments.add_up(runs).made
        short, sizes = (items["wanted"] - made).clip(0).tolist(), items["size"].tolist()
        fills = [sum([sizes[item] * count for item, count in run.pieces]) / self._areas[run.stock] for run in runs]
        too_few = max(0, (capped.min_stocks or 0) - sum(run.times for run in runs))
        return _Standing(
            missing=int((items["required"] - made).clip(0).sum()) + too_few,
            runs=sum(map(capped.cycles, runs)) if self._criteria.counts_cycles else len(runs) * bool(self._cost_limit),
            cost=capped.cost(runs) + sum(map(int.__mul__, short, capped.shortages)),
            scatter=-sum([run.times * (1 - fill) ** 2 for run, fill in zip(runs, fills, strict=True)]),
        )

    def _rebuild(self, scope: _Scope) -> None:
        """Make one pass of the beam search, and keep its plan if that is no worse."""
        random, clock = self._random, self._incumbent.clock
        runs = self._runs[::-1] if self._reversible and random.random() < 0.5 else self._runs
        first, end = self._choose(runs, scope)
        stretch = self._segments.stretch(runs, first, end, self._extra_items(runs, first, scope))
        clock.work += _STRETCH_WORK + _RUN_WORK * len(runs)
        if self._cost_limit:
            stretch = self._within(stretch, self._cost_limit() - self._cost_outside(runs, first, end, stretch.items))
        if scope is _Scope.STRETCH:
            nodes = (end - first) * between(random, TUNING.nodes_per_run) / self._tuning.level
            corrections = np.zeros(len(stretch.items))
        else:
            most_nodes = min(TUNING.first_nodes + clock.work / TUNING.work_per_node, TUNING.most_nodes)
            nodes, corrections = between(random, (TUNING.first_nodes, most_nodes)), self._corrections[stretch.items]
        worths = self._worths_for(stretch, scope)
        how, levels = steering.steer(stretch.segment, worths, corrections, nodes, self._tuning, random)
        built = beam.build(self._capped, stretch, how, levels, random.getrandbits(62), self._incumbent)
        if built is not None:
            if scope is not _Scope.STRETCH:
                self._correct(stretch, built)
            self._consider(joined([*runs[:first], *built, *runs[end:]]))

    def _within(self, stretch: Stretch, cost: float) -> Stretch:
        """Return the stretch with the goal of the fewest runs or cycles within this cost."""
        goal = stretch.segment.goal._replace(cost_limit=float(cost), counts_runs=True)
        goal = goal._replace(counts_cycles=self._criteria.counts_cycles)
        return stretch._replace(segment=stretch.segment._replace(goal=goal))

    def _choose(self, runs: Sequence[PlannedRun], scope: _Scope) -> tuple[int, int]:
        """Return where the stretch that is to be rebuilt begins and ends."""
        if scope is _Scope.WHOLE:
            return 0, len(runs)
        first = end = at = self._random.randrange(len(runs))
        material = self._capped.material(runs[at])
        while first and self._capped.material(runs[first - 1]) == material:
            first -= 1
        while end < len(runs) and self._capped.material(runs[end]) == material:
            end += 1
        if scope is _Scope.MATERIAL:
            return first, end
        longest = TUNING.most_items * len(runs) / len(self._capped.stacks) / 2
        length = math.ceil(min(between(self._random, TUNING.lengths) * max(1, len(runs) / TUNING.long_plan), longest))
        if self._random.random() < TUNING.at_the_end:
            return max(first, end - length), end
        return max(first, at - length // 2), min(end, at + (length + 1) // 2)

    def _extra_items(self, runs: Sequence[PlannedRun], first: int, scope: _Scope) -> Sequence[int]:
        """Return items that the stretch may cut beside its own: fillers, and those that the plan leaves short."""
        items = self._segments.items
        if scope is _Scope.WHOLE:
            return range(len(items))
        is_short = self._segments.add_up(runs).made < items["wanted"]
        is_alike = items["material"] == items["material"][runs[first].pieces[0][0]]
        extra = np.flatnonzero(is_alike & (is_short | (items["stack"] == NO_STACK))).tolist()
        return self._random.sample(extra, min(len(extra), TUNING.extra_items)) if scope is _Scope.STRETCH else extra

    def _cost_outside(self, runs: Sequence[PlannedRun], first: int, end: int, inside: Ints) -> int:
        """Return the cost of the runs beside a stretch, and of the shortages of the items that are not `inside` it."""
        short = (self._segments.items["wanted"] - self._segments.add_up(runs).made).clip(0)
        short[inside] = 0
        shortage: int = sum(map(int.__mul__, short.tolist(), self._capped.shortages))
        return self._capped.cost([*runs[:first], *runs[end:]]) + shortage

    def _worths_for(self, stretch: Stretch, scope: _Scope) -> Worths:
        """Return the whole order's worths, or now and then those of the stretch's own LP."""
        if scope is not _Scope.WHOLE and self._random.random() < TUNING.own_lp:
            return lp_worths(stretch.segment, self._capped.cap, self._incumbent)
        segment, known = stretch.segment, self._worths
        on_hand = segment.available[segment.stocks["supply"]]
        return Worths(known.pieces[stretch.items], known.rents, np.where(known.scarce > 0, on_hand, 0))

    def _correct(self, stretch: Stretch, built: Sequence[PlannedRun]) -> None:
        """Raise the worths of the items that a pass has left short, or cut in runs of a high reduced cost."""
        worth, wanted = self._worths.pieces.clip(0), self._segments.items["wanted"]
        made, losses = self._segments.add_up(built).made, np.zeros(len(worth))
        losses[stretch.items] = (stretch.segment.items["required"] - made[stretch.items]).clip(0) * worth[stretch.items]
        useful = (worth * np.minimum(1, wanted / made.clip(1))).tolist()
        for stock, times, pieces, _ in built:
            if (held := sum([useful[item] * count for item, count in pieces])) > 0:
                for item, count in pieces:
                    losses[item] += times * (self._capped.prices[stock] / held - 1) * useful[item] * count
        shares = (losses / (worth * wanted).clip(1)).clip(0, TUNING.worst_loss)[stretch.items]
        self._corrections[stretch.items] = TUNING.fading * self._corrections[stretch.items] + TUNING.correction * shares

    def _consider(self, runs: list[PlannedRun]) -> None:
        """Make this the current plan if it is no worse."""
        standing = self._judge(runs)
        if standing <= self._standing and not (self._cost_limit and standing.cost > self._cost_limit()):
            gains = standing < self._standing if self._criteria.gathers_waste else standing.beats(self._standing)
            self._is_news |= gains and not standing.missing
            self._runs, self._standing = runs, standing

    def _offer_if_due(self) -> None:
        """Offer the current plan if it has gained, and the last offer is long enough ago."""
        clock = self._incumbent.clock
        if self._is_news and clock.work >= self._next_offer:
            self._is_news, self._next_offer = False, clock.work + TUNING.offer_work * len(self._runs)
            if not self._offer(self._runs):
                # It stems from another method's plan, whose order this search cannot keep. So that one is taken anew.
                self._runs, self._standing, self._known = [], self._judge([]), None
