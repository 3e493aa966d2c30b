"""The search as a whole: the root, then the tree, in turns with the heuristics."""

import heapq
import itertools
import math

from .branching import Brancher
from .clock import Halt
from .columns import Batch
from .dive import Diver
from .gomory import gomory_cuts
from .mixes import Mixes
from .node import Decision, Node, Point
from .pool import MOST_ROWS, Pool
from .problem import Problem
from .relax import HASTY, Relaxation
from .turns import spread

_NODE_ROUNDS = 1
"""At a node that has inherited cuts. More make each node dearer than the nodes that they save."""
_GOMORY_NODES = 8
"""Gomory cuts are first tried after so many nodes, since most orders are proved sooner."""
_RETRY_FACTOR = 4
"""Gomory cuts are tried again once the search has grown by this factor."""
_POOL_TURN, _POOL_GROWTH = 30_000, 0.3
"""The pool's turns take at least this work, and this share of all its turns so far. Each begins with two LPs."""
_LONG_ROOT = 200_000
"""After this work, the root's unfinished LP is rounded now and then."""
_FADE = 4
"""The heuristics' share falls to a half after this number squared of attempts."""
_DIVE_SHARE, _DIVE_WORK, _EARLY_DIVE_FACTOR = 0.3, 10_000, 3
"""A dive may back up for a share of the heuristics' work and a little more, but early on only for a multiple of it."""
_IDLE_GAIN, _IDLE_ROUNDS = 0.01, 4
"""Cutting ends after so many rounds in a row that each close less than this share of the gap."""
_PLUNGE_SLACK = 0.3
"""A plunge goes on within this share of the gap above the least bound. More finds plans, less raises the bound."""
_PLUNGE_PATIENCE = 0.7
"""A plunge is broken off for the heuristics once they have fallen to this part of their share."""
_MIX_GAP = 10
"""In steps. Within a smaller gap prices are coarse, so that too many mixes cost the same."""
_ROUNDING_SHARE = 0.1
"""While the heuristics have had less of the work, each node's solution is rounded."""


class Tree:
    """Takes the node of least bound, and follows its children down while they stay near that bound.

    It ends by raising `Halt`, for good.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._incumbent, self._clock = problem, problem.incumbent, problem.incumbent.clock
        self.relaxation = Relaxation(problem)
        self._brancher, self._diver = Brancher(self.relaxation), Diver(self.relaxation)
        self._pool: Pool | None = None
        self.roots = [Node(None, decisions) for decisions in problem.cases]
        self._open: list[tuple[float, int, Node, float]] = []
        self._serial = itertools.count(0, -1)
        self._stuck = math.inf
        """The least bound among nodes that floating point cannot resolve. They stay open for good."""
        self._rooted = False
        self._mixes: Mixes | None = None
        self._presolved: int | None = None
        self._began = self._clock.work
        self._heuristic_work, self._attempts = 0.0, 0
        self._pool_work, self._pool_turns = 0.0, 0
        self.nodes = 0
        chosen = self._clock.settings.gomory
        self._gomory = problem.gomory if chosen == "auto" else chosen
        self._gomory_due = _GOMORY_NODES if chosen == "auto" and self._gomory != "off" else math.inf
        self._local_cuts_due = problem.patience if chosen == "auto" else 0

    def run(self) -> None:
        self._solve_root()
        while self._least <= self.relaxation.cutoff:
            self._clock.enter("branching")
            if self._open and self._open[0][0] <= self._least:
                self._plunge()
            elif self._mixes and (node := self._mixes.advance()):
                self._push(node, math.nan)
            self._report()
            if self.nodes >= self._gomory_due and len(self.roots) == 1:
                self._try_gomory()
            self._search_pool()
            if self._open and self._plans_due(1):
                self._seek_plans(self._dive_start())
        self._report()
        raise Halt

    @property
    def _least(self) -> float:
        """The bound of what is still to be searched."""
        return min(self._open[0][0] if self._open else math.inf, self._mixes.bound if self._mixes else math.inf)

    def _dive_start(self) -> Node:
        """In turn a root, the best open node, and one of its ancestors."""
        turn, node = self._attempts, self._open[0][2]
        if self._mixes and turn % 3 and (roomy := self._mixes.roomy(spread(turn) ** 2)):
            return roomy
        if turn % 3 == 1:
            return self.roots[turn // 3 % len(self.roots)]
        for _ in range(int(node.depth * spread(turn)) if turn % 3 else 0):
            node = node.parent or node
        return node

    def _plans_due(self, part: float) -> bool:
        share = part * self._problem.heuristic_share * _FADE / (_FADE + math.sqrt(self._attempts))
        return self._heuristic_work < share * (self._clock.work - self._began)

    def bound_root(self, root: Node) -> Point | None:
        """A root's LP, without cuts."""
        self._clock.enter("column generation")
        guess = self._problem.center if self._clock.settings.smoothing else None
        point = self.relaxation.solve(root, guess=guess, watch=self._watch_root)
        self._report_roots()
        return point

    def _report_roots(self) -> None:
        self.relaxation.report(min(root.bound for root in self.roots))

    def _watch_root(self) -> None:
        self._report_roots()
        spent = self._clock.work - self._began
        if spent > _LONG_ROOT and self._heuristic_work < self._problem.root_share * spent:
            self._round(self.relaxation.master.point(math.inf), 0)

    def _solve_root(self) -> None:
        self._presolve()
        for root in self.roots:
            self.bound_root(root)
        for root in sorted(self.roots, key=lambda root: root.bound):
            self._seek_plans(root)
            self._presolve()
            self._clock.enter("cutting planes")
            self.tighten(root)
        self._mixes = self._split_by_mix()
        for root in () if self._mixes else self.roots:
            self._push(root, math.nan)
        self._rooted = True

    def _split_by_mix(self) -> Mixes | None:
        priced = [row for row in self._problem.rows if row.price]
        by_stocks = len(priced) > 1 and set(priced) <= set(self._problem.stock_rows) and len(self.roots) == 1
        wide = self.relaxation.cutoff - self.roots[0].bound >= _MIX_GAP
        if self._clock.settings.mixes and by_stocks and wide and Mixes.suits(self.relaxation, self.roots[0]):
            return Mixes(self.relaxation, self.roots[0], priced)
        return None

    def _presolve(self) -> None:
        """Fix columns at the roots. A better plan may allow more, but only until the tree has begun."""
        if self._presolved != (cutoff := self.relaxation.cutoff):
            self._presolved, fixed = cutoff, self._problem.presolve(cutoff)
            columns = Batch.of([entries for entries, _ in fixed], self.relaxation.master.hashes)
            decisions = [Decision(columns.column(j), times, math.inf) for j, (_, times) in enumerate(fixed)]
            for root, case in zip(self.roots, self._problem.cases, strict=True):
                root.decisions = [*case, *decisions]

    def _round(self, point: Point, effort: int) -> None:
        if self._clock.settings.rounding:
            before = self._clock.work
            self._problem.round(point, effort)
            self._heuristic_work += self._clock.work - before

    def _seek_plans(self, node: Node) -> None:
        self._clock.enter("diving")
        before, spent = self._clock.work, self._heuristic_work
        self._attempts += 1
        if (point := self.relaxation.solve(node)) is not None:
            self._round(point, self._attempts)
            if self._clock.settings.diving and self._problem.heuristic_share:
                budget = self._problem.heuristic_share * (self._clock.work - self._began)
                wanted = _DIVE_SHARE * budget + _DIVE_WORK * self._problem.heuristic_share
                self._diver.dive(node, min(wanted, _EARLY_DIVE_FACTOR * budget))
        self._heuristic_work = spent + self._clock.work - before

    def tighten(self, node: Node) -> Point | None:
        """Solve a node, with rounds of the problem's own cuts for as long as they move its LP."""
        master, point, stalled = self.relaxation.master, self.relaxation.solve(node), 0
        for _ in range(self._problem.cut_rounds[node.depth > 0]):
            if not self._rooted:
                self._report_roots()
            if point is None or not len(point.fractional) or stalled == _IDLE_ROUNDS:
                break
            rows, before = master.lp.rows, point.value
            master.add_rows(self._problem.cuts(point))
            if master.lp.rows == rows:
                break
            point = self.relaxation.solve(node)
            idle = point is not None and point.value - before <= _IDLE_GAIN * (self.relaxation.cutoff - before)
            stalled = stalled + 1 if idle else 0
        if self._gomory != "off" and self.nodes >= self._local_cuts_due:
            point = self._cut_locally(node, point, _NODE_ROUNDS if node.cuts else self._problem.cutting.rounds)
        return point

    def _cut_locally(self, node: Node, point: Point | None, rounds: int) -> Point | None:
        """Rounds of Gomory cuts, which the node's children inherit while they stay tight."""
        master = self.relaxation.master
        for _ in range(rounds):
            if point is None or not len(point.fractional):
                break
            y = master.duals()
            tight = [cut for cut in node.cuts if y[master.table.index[cut.target.key]]]
            most = min(self._problem.cutting.per_round, self._problem.cutting.in_force - len(tight))
            if not (new := gomory_cuts(master, self._gomory == "mixed", most)):
                break
            node.cuts = tight + new
            point = self.relaxation.solve(node, HASTY)
        return point

    def _search_pool(self) -> None:
        """If it is the pool's turn."""
        clock, problem, before = self._clock, self._problem, self._clock.work
        due = self._pool_work + _POOL_TURN < problem.pool_share * (before - self._began - self._pool_work)
        if due and clock.settings.pool and len(problem.rows) <= MOST_ROWS:
            clock.enter("searching known patterns")
            self._pool, self._pool_turns = self._pool or Pool(self.relaxation), self._pool_turns + 1
            root = self.roots[self._pool_turns % len(self.roots)]
            self._pool.search(root, max(_POOL_TURN, _POOL_GROWTH * self._pool_work))
            self._pool_work += max(clock.work - before, _POOL_TURN)

    def _try_gomory(self) -> None:
        """Some orders have an LP bound that is whole, yet cannot be met. One Gomory cut often shows that."""
        self._clock.enter("cutting planes")
        self._gomory_due = _RETRY_FACTOR * self.nodes
        trial = self.roots[0].child()
        self._cut_locally(trial, self.relaxation.solve(trial), self._problem.cutting.rounds)
        self.relaxation.report(trial.bound)

    def _push(self, node: Node, parent_value: float) -> None:
        if node.bound <= self.relaxation.cutoff:
            key = math.ceil(node.bound) if node.bound > -math.inf else node.bound
            heapq.heappush(self._open, (key, next(self._serial), node, parent_value))

    def _report(self) -> None:
        self.relaxation.report(min(self._least, self._stuck))
        self._incumbent.check()

    def _plunge(self) -> None:
        _, _, node, parent_value = heapq.heappop(self._open)
        while node.bound <= self.relaxation.cutoff:
            children, parent_value = self._expand(node, parent_value)
            if not children:
                return
            node.basis = node.basis if node.depth == 0 or node is children[0] else None
            node = children[0]
            for child in children[1:]:
                self._push(child, parent_value)
            least = self._least
            strayed = node.bound > least + _PLUNGE_SLACK * (self.relaxation.cutoff - least)
            if strayed or self._plans_due(_PLUNGE_PATIENCE):
                return self._push(node, parent_value)

    def _expand(self, node: Node, parent_value: float) -> tuple[list[Node], float]:
        point = self.tighten(node)
        self.nodes += 1
        cutoff = self.relaxation.cutoff
        if not math.isnan(parent_value):
            self._brancher.learn(node, min(point.value if point else math.inf, cutoff + 1) - parent_value)
        if point is not None and not len(point.fractional):
            self._problem.accept(point.whole_part())
            point = self.relaxation.solve(node, math.inf)  # against the better plan, and to the end
        if point is None:
            return [], 0
        if len(point.fractional):
            if self._heuristic_work < _ROUNDING_SHARE * (self._clock.work - self._began):
                self._round(point, 0)
            return self._brancher.split(node, point), point.value
        cutoff, sound = self.relaxation.cutoff, self._problem.accept(point.whole_part())
        if max(node.bound, self.relaxation.master.plain_bound()) > self.relaxation.cutoff:
            return [], 0
        if self.relaxation.cutoff < cutoff:  # solve it again, against the better plan
            return [node], math.nan
        children = self._brancher.split_whole(node, point, sound)
        if children is None:
            self._stuck = min(self._stuck, node.bound)
        return children or [], math.nan
