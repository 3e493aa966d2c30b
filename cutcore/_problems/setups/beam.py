"""A beam search that adds one run at a time, and keeps the partial plans whose needs and waste weigh least."""

from typing import NamedTuple

import numpy as np

from ..._kernels import extending
from ..._kernels.arrays import Floats, FloatTable, Ints, IntTable
from ..._kernels.extending import COUNT, KEY, LOAD, LOTS, PARENT, RELIEF, RUN, SIZE, STOCK, WASTE, Bench, Level, Task
from ..._search.gate import Scoreboard
from ..linear.model import Bars, Cut

Steps = list[tuple[Cut, int]]

_TRIALS = 30
"""For each place in the beam."""
_LEAST_SLACK = 3e-4
"""Of a stock. It is added to the slack, so that spending the last of it has a finite price."""
_MOST_SIZES = 150
"""A level draws so many from a larger order. More offer better patterns, and slow every trial."""
_EVERY_COUNT, _HIGHER_COUNTS = 40, 20
"""A size has a lot for each count up to the first number, and so many more up to the most that fit."""
_LEVEL_WORK, _TRIAL_WORK, _LOOK_WORK, _CELL_WORK = 150, 0.6, 0.002, 0.01
"""For a level, a trial, a lot that the kernel looks at, and each size of each plan."""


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


class Goal(NamedTuple):
    """Meet these needs from these stocks. What they are charged beyond their pieces is at most the slack."""

    need: list[int]
    allowed: list[int]
    on_hand: list[int]
    charges: list[float]
    slack: float


class _Plans(NamedTuple):
    need: IntTable
    on_hand: IntTable
    slack: Floats
    keys: Ints


class Beam:
    def __init__(self, bars: Bars, gate: Scoreboard, random: np.random.Generator) -> None:
        self._bars, self._gate, self._random = bars, gate, random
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
        task, trail = self._task(goal), list[tuple[IntTable, IntTable]]()
        plans = _Plans(np.array([goal.need]), np.array([goal.on_hand]), np.array([goal.slack], float), np.zeros(1, int))
        while len(trail) < most_runs and (plans.need > 0).any(axis=1).all():
            self._gate.check()
            lots = self._draw_lots(plans.need, task.sizes[extending.TOLERANCE])
            moves, waste = self._best_moves(task, plans, lots, taste, width)
            if not len(moves):
                break
            plans = _after(plans, moves, lots, waste)
            trail.append((moves, lots))
        unfinished = (plans.need > 0).any(axis=1)
        return _trace(trail, int(unfinished.argmin()))

    def _task(self, goal: Goal) -> Task:
        bars, n = self._bars, len(self._weights)
        rooms, widths = zip(*((stock.room, stock.min_used) for stock in bars.stocks), strict=True)
        return Task(
            sizes=np.array([bars.weights, np.subtract(goal.allowed, goal.need), self._hashes[:n]]),
            stocks=np.array([rooms, widths, self._hashes[n:]]),
            charges=np.array(goal.charges, float),
            grain=bars.grain,
            kerf=bars.kerf,
            max_pieces=bars.max_pieces,
            surplus_pays=bars.by_trim,
        )

    def _draw_lots(self, need: IntTable, tolerance: Ints) -> IntTable:
        """Those that some plan can still take. Of many sizes, mostly the ones with much material left."""
        allowed = need.max(axis=0) + tolerance
        if np.count_nonzero(allowed) > _MOST_SIZES:
            rank = need[0].clip(0) * self._weights * self._random.random(len(allowed))
            allowed[np.argsort(-rank, kind="stable")[_MOST_SIZES:]] = 0
        return np.ascontiguousarray(self._lots[:, self._lots[COUNT] <= allowed[self._lots[SIZE]]])

    def _burden(self, need: IntTable, taste: Taste) -> FloatTable:
        """See `Level.burden`. It is scaled to the needs that are open."""
        weights, opened = self._weights, np.count_nonzero(need, axis=0)
        length = weights * opened.sum() / (weights * opened).sum()
        bulk = weights * opened.sum() / (weights * need.sum(axis=0)).sum()
        return np.array([length**taste.length_power, taste.bulk * bulk, taste.imbalance * bulk**2])

    def _best_moves(
        self, task: Task, plans: _Plans, lots: IntTable, taste: Taste, width: int
    ) -> tuple[IntTable, Floats]:
        """Those that lead to different plans, best first; and their waste."""
        clock, need, trials = self._gate.clock, plans.need.clip(0), _TRIALS * width
        burden, thrift = self._burden(need, taste), taste.thrift * np.count_nonzero(need) / len(need)
        slack = plans.slack + _LEAST_SLACK * self._bars.stocks[0].room
        level = Level(plans.need, plans.on_hand, plans.slack, thrift / slack, burden, lots)
        moves, effects = np.empty((trials, LOTS + len(self._bench.best)), np.int64), np.empty((trials, WASTE + 1))
        found, looks = extending.extend(task, level, self._bench, moves, effects, clock.flag)
        clock.work += _LEVEL_WORK + _TRIAL_WORK * trials + _LOOK_WORK * looks + _CELL_WORK * need.size
        parents, relief, waste = moves[:found, PARENT], effects[:found, RELIEF], effects[:found, WASTE]
        before = ((need > 0) * burden[0] + need * (burden[1] + need * burden[2])).sum(axis=1)
        left = plans.slack[parents] - waste + _LEAST_SLACK * self._bars.stocks[0].room
        ranked = np.argsort(before[parents] - relief - thrift * np.log(left), kind="stable")
        firsts = np.unique((plans.keys[parents] + moves[:found, KEY])[ranked], return_index=True)[1]
        chosen = ranked[np.sort(firsts)[:width]]
        return moves[chosen], waste[chosen]


def _lots_of(bars: Bars) -> IntTable:
    weights = np.array(bars.weights)
    fit = np.minimum(np.minimum(bars.stocks[0].room // weights, bars.most), bars.max_pieces)[:, None]
    every = np.minimum(np.arange(1, _EVERY_COUNT + 1), fit)
    higher = every[:, -1:] * (fit / every[:, -1:].clip(1)) ** np.linspace(0, 1, _HIGHER_COUNTS)
    counts = np.hstack([every, np.minimum(higher.round().astype(np.int64), fit)])
    sizes, places = np.nonzero(np.diff(counts, prepend=0))
    lots = np.array([sizes, counts[sizes, places], weights[sizes] * counts[sizes, places]])
    return lots[:, np.argsort(lots[LOAD], kind="stable")]


def _after(plans: _Plans, moves: IntTable, lots: IntTable, waste: Floats) -> _Plans:
    parents, runs = moves[:, PARENT], moves[:, RUN]
    need, on_hand = plans.need[parents], plans.on_hand[parents]
    rows, places = np.nonzero(moves[:, LOTS:] >= 0)
    sizes, counts = lots[[SIZE, COUNT]][:, moves[rows, LOTS + places]]
    need[rows, sizes] -= counts * runs[rows]
    on_hand[np.arange(len(moves)), moves[:, STOCK]] -= runs
    return _Plans(need, on_hand, plans.slack[parents] - waste, plans.keys[parents] + moves[:, KEY])


def _trace(trail: list[tuple[IntTable, IntTable]], plan: int) -> Steps:
    steps = Steps()
    for moves, lots in reversed(trail):
        move = moves[plan].tolist()
        counts = sorted((int(lots[SIZE, lot]), int(lots[COUNT, lot])) for lot in move[LOTS:] if lot >= 0)
        steps.append(((move[STOCK], tuple(counts)), move[RUN]))
        plan = move[PARENT]
    return steps[::-1]
