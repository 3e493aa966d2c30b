"""A beam search that adds one run at a time, and keeps the partial plans whose needs and waste weigh least."""

from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats, FloatTable, Ints, IntTable
from ...._kernels.setups import extending
from ...._kernels.setups.extending import (
    COUNT,
    KEY,
    LOAD,
    LOTS,
    PARENT,
    RELIEF,
    RUN,
    SIZE,
    STOCK,
    WASTE,
    Bench,
    Level,
    Task,
)
from ...._search.incumbent import Bounds
from ...linear.model import BarPattern, Bars

Steps = list[tuple[BarPattern, int]]

_TRIALS = 30
"""For each place in the beam."""
_LEAST_SLACK = 3e-4
"""Of a stock. It is added to the slack, so that spending the last of it has a finite price."""
_CUSHION, _LEAST_BALANCE = 0.2, 1e-3
"""Likewise an account is given this share of its first balance, which counts as at least so much."""
_OVERDRAFT = 1e-6
"""Of an account, allowed for rounding."""
_MOST_SIZES = 500
"""A level draws so many from a larger order. More offer better patterns, and slow every trial."""
_EVERY_COUNT, _HIGHER_COUNTS = 40, 20
"""A size has a lot for each count up to the first number, and so many more up to the most that fit."""
_LEVEL_WORK, _SIZE_WORK, _CELL_WORK = 200, 0.3, 0.01
"""For a level, each size in it, and each size of each plan."""
_TRIAL_WORK, _LOOK_WORK, _ACCOUNT_WORK = 0.6, 0.002, 0.015
"""For a trial, a lot that it looks at, and each account of a move."""


class Taste(NamedTuple):
    """What weighs on a partial plan. An open size of mean length counts 1."""

    length_power: float
    """Longer sizes count more by this power, since they fit worse later."""
    bulk: float
    """For a size's open material, over the level's mean."""
    imbalance: float
    """For the square of that. A size with much left has few partners at the end."""
    thrift: float
    """For each open size, times the logarithm of the slack."""
    heed: float
    """The same for the mean logarithm of the accounts' balances."""


class Accounts(NamedTuple):
    """Each stock that is cut pays every account a toll for its pieces and itself. No balance may fall below 0."""

    tolls: FloatTable
    """By account, then by size and stock."""
    balances: Floats


class Goal(NamedTuple):
    """Meet these needs from these stocks. What they are charged beyond their pieces is at most the slack."""

    need: list[int]
    allowed: list[int]
    on_hand: list[int]
    charges: list[float]
    slack: float
    accounts: Accounts


class _Plans(NamedTuple):
    need: IntTable
    on_hand: IntTable
    slack: Floats
    balances: FloatTable
    keys: Ints


class _Runs(NamedTuple):
    """The last run of each plan in a level; then, for each lot of those, its plan, size and count."""

    parents: Ints
    stocks: Ints
    lengths: Ints
    plans: Ints
    sizes: Ints
    counts: Ints


class Beam:
    def __init__(self, bars: Bars, incumbent: Bounds, random: np.random.Generator) -> None:
        self._bars, self._incumbent, self._random = bars, incumbent, random
        self._weights, self._lots = np.array(bars.weights, float), _lots_of(bars)
        self._hashes = random.integers(-(2**63), 2**63, len(bars.weights) + len(bars.stocks))
        held, lots = min(len(bars.weights), _MOST_SIZES, bars.max_sizes, bars.most_pieces()), self._lots.shape[1]
        self._bench = Bench(
            lots=np.zeros((extending.LOT + 1, lots), np.int64),
            worth=np.zeros(lots),
            taken=np.zeros(len(bars.weights), np.int64),
            pattern=np.zeros(held, np.int64),
            best=np.zeros(held, np.int64),
            random=random.integers(2**62, size=1),
        )

    def search(self, goal: Goal, taste: Taste, width: int, most_runs: int) -> Steps:
        """The runs of the first plan to meet the goal; or else of the best that the last level had."""
        self._task, self._taste, self._accounts = self._task_for(goal), taste, goal.accounts
        start = goal.need, goal.on_hand, float(goal.slack), goal.accounts.balances, 0
        plans, trail = _Plans(*(np.array([part]) for part in start)), list[_Runs]()
        while len(trail) < most_runs and (plans.need > 0).any(axis=1).all():
            self._incumbent.check()
            runs, following = self._next_level(plans, self._draw_lots(plans.need), width)
            if not len(runs.parents):
                break
            plans = following
            trail.append(runs)
        unfinished = (plans.need > 0).any(axis=1)
        return _trace(trail, int(unfinished.argmin()))

    def _task_for(self, goal: Goal) -> Task:
        bars, n = self._bars, len(self._weights)
        rooms, widths = zip(*((stock.capacity, stock.min_used) for stock in bars.stocks), strict=True)
        return Task(
            sizes=np.array([bars.weights, np.subtract(goal.allowed, goal.need), self._hashes[:n]]),
            stocks=np.array([rooms, widths, self._hashes[n:]]),
            charges=np.array(goal.charges, float),
            granularity=bars.granularity,
            kerf=bars.kerf,
            max_pieces=bars.max_pieces,
            surplus_pays=bars.by_trim,
        )

    def _draw_lots(self, need: IntTable) -> IntTable:
        """Those that some plan can still take. Of many sizes, mostly the ones with high needs."""
        allowed = need.max(axis=0) + self._task.sizes[extending.TOLERANCE]
        if np.count_nonzero(allowed) > _MOST_SIZES:
            rank = need[0].clip(0) * self._random.random(len(allowed))
            allowed[np.argsort(-rank, kind="stable")[_MOST_SIZES:]] = 0
        return np.ascontiguousarray(self._lots[:, self._lots[COUNT] <= allowed[self._lots[SIZE]]])

    def _burden(self, need: IntTable) -> FloatTable:
        """See `Level.burden`. It is scaled to the needs that are open."""
        weights, taste, opened = self._weights, self._taste, np.count_nonzero(need, axis=0)
        length = weights * opened.sum() / (weights * opened).sum()
        bulk = weights * opened.sum() / (weights * need.sum(axis=0)).sum()
        return np.array([length**taste.length_power, taste.bulk * bulk, taste.imbalance * bulk**2])

    def _next_level(self, plans: _Plans, lots: IntTable, width: int) -> tuple[_Runs, _Plans]:
        """The best next runs, and the plans that they lead to, best first."""
        need, tolls = plans.need.clip(0), self._accounts.tolls
        burden, opened = self._burden(need), np.count_nonzero(need) / len(need)
        thrift, least_slack = self._taste.thrift * opened, _LEAST_SLACK * self._bars.stocks[0].capacity
        heed = self._taste.heed * opened / max(1, len(tolls))
        cushions = _CUSHION * self._accounts.balances.clip(_LEAST_BALANCE)
        bonus = np.einsum("pa,as->ps", -heed / (plans.balances + cushions), tolls[:, : len(self._weights)], order="C")
        level = Level(plans.need, plans.on_hand, plans.slack, thrift / (plans.slack + least_slack), bonus, burden, lots)
        moves, effects = self._extend(level, _TRIALS * width)

        parents = moves[:, PARENT]
        slack, keys = plans.slack[parents] - effects[:, WASTE], plans.keys[parents] + moves[:, KEY]
        balances = plans.balances[parents] - self._tolls(moves, lots)
        weight = ((need > 0) * burden[0] + need * (burden[1] + need * burden[2])).sum(axis=1)[parents]
        weight -= effects[:, RELIEF] + thrift * np.log(slack + least_slack)
        weight -= heed * np.log(balances.clip(0) + cushions).sum(axis=1)
        chosen = _choose(weight, balances, keys, width)
        runs = _runs_of(moves[chosen], lots)
        return runs, _Plans(*_left_after(plans, runs), slack[chosen], balances[chosen].clip(0), keys[chosen])

    def _extend(self, level: Level, trials: int) -> tuple[IntTable, FloatTable]:
        clock = self._incumbent.clock
        moves, effects = np.empty((trials, LOTS + len(self._bench.best)), np.int64), np.empty((trials, WASTE + 1))
        found, looks = extending.extend(self._task, level, self._bench, moves, effects, clock.flag)
        clock.work += _LEVEL_WORK + _TRIAL_WORK * trials + _LOOK_WORK * looks + _CELL_WORK * level.need.size
        clock.work += _SIZE_WORK * len(self._weights) + _ACCOUNT_WORK * found * len(self._accounts.tolls)
        return moves[:found], effects[:found]

    def _tolls(self, moves: IntTable, lots: IntTable) -> FloatTable:
        """By move and account."""
        by_feature, held = self._accounts.tolls.T, moves[:, LOTS:]
        by_lot = np.vstack([by_feature[lots[SIZE]] * lots[COUNT, :, None], 0 * by_feature[:1]])  # the last is for -1
        tolls: FloatTable = by_feature[len(self._weights) + moves[:, STOCK]]
        for place in held.T[(held >= 0).any(axis=0)]:
            tolls += by_lot[place]
        return tolls * moves[:, RUN, None]


def _lots_of(bars: Bars) -> IntTable:
    weights = np.array(bars.weights)
    fit = np.minimum(np.minimum(bars.stocks[0].capacity // weights, bars.most), bars.max_pieces)[:, None]
    every = np.minimum(np.arange(1, _EVERY_COUNT + 1), fit)
    higher = every[:, -1:] * (fit / every[:, -1:].clip(1)) ** np.linspace(0, 1, _HIGHER_COUNTS)
    counts = np.hstack([every, np.minimum(higher.round().astype(np.int64), fit)])
    sizes, places = np.nonzero(np.diff(counts, prepend=0))
    lots = np.array([sizes, counts[sizes, places], weights[sizes] * counts[sizes, places]])
    return lots[:, np.argsort(lots[LOAD], kind="stable")]


def _choose(weight: Floats, balances: FloatTable, keys: Ints, width: int) -> Ints:
    """The lightest moves that overdraw no account, one for each plan that they lead to."""
    solvent = np.flatnonzero((balances >= -_OVERDRAFT).all(axis=1))
    ranked = solvent[np.argsort(weight[solvent], kind="stable")]
    firsts = np.unique(keys[ranked], return_index=True)[1]
    return ranked[np.sort(firsts)[:width]]


def _runs_of(moves: IntTable, lots: IntTable) -> _Runs:
    plans, places = np.nonzero(moves[:, LOTS:] >= 0)
    sizes, counts = lots[[SIZE, COUNT]][:, moves[plans, LOTS + places]]
    return _Runs(moves[:, PARENT].copy(), moves[:, STOCK].copy(), moves[:, RUN].copy(), plans, sizes, counts)


def _left_after(plans: _Plans, runs: _Runs) -> tuple[IntTable, IntTable]:
    """The needs, and the stocks on hand."""
    need, on_hand = plans.need[runs.parents], plans.on_hand[runs.parents]
    need[runs.plans, runs.sizes] -= runs.counts * runs.lengths[runs.plans]
    on_hand[np.arange(len(on_hand)), runs.stocks] -= runs.lengths
    return need, on_hand


def _trace(trail: list[_Runs], plan: int) -> Steps:
    steps = Steps()
    for runs in reversed(trail):
        own = runs.plans == plan
        counts = sorted(zip(runs.sizes[own].tolist(), runs.counts[own].tolist(), strict=True))
        steps.append(((int(runs.stocks[plan]), tuple(counts)), int(runs.lengths[plan])))
        plan = runs.parents[plan]
    return steps[::-1]
