"""Branch and price as a whole: first the root, and then the tree in turns with the heuristics."""

import heapq
import itertools
import math
from dataclasses import dataclass

from .branching import Brancher
from .clock import Halt
from .columns import Batch
from .dive import Diver
from .gomory import gomory_cuts
from .mixes import Mixes
from .node import Decision, Node, Point
from .pool import Pool
from .problem import Problem
from .relax import HASTY, Relaxation
from .turns import spread


@dataclass(frozen=True)
class TreeTuning:
    """How the tree shares its work between bounding, cutting and seeking plans."""

    inherited_cut_rounds: int = 1
    """A node that has inherited Gomory cuts gets so many rounds. More cost more than the nodes that they save."""
    gomory_nodes: int = 8
    """Gomory cuts are first tried at the root after so many nodes, since most orders are proved sooner."""
    gomory_retry: int = 4
    """They are tried again once the tree has grown by this factor."""
    idle_gain: float = 0.01
    """A round of cuts is idle if it closes less than this share of the gap."""
    idle_rounds: int = 4
    """Cutting ends after so many idle rounds in a row."""
    pool_turn: int = 30_000
    """A turn of the pool takes at least this work. Shorter ones lose more to the two LPs that each begins with."""
    pool_growth: float = 0.3
    """It also takes at least this share of all its turns so far."""
    long_root: int = 200_000
    """After this work, the root's unfinished LP is rounded now and then. Less gives plans sooner, and bounds later."""
    fade: int = 4
    """The heuristics' share falls to a half after the square of so many attempts."""
    dive_share: float = 0.3
    """A dive may back up for this share of the heuristics' work. More give fewer and more thorough dives."""
    dive_work: int = 10_000
    """It gets this work too, times the heuristics' share."""
    early_dive_factor: int = 3
    """Early on it gets at most this multiple of the heuristics' work."""
    plunge_slack: float = 0.3
    """A plunge goes on within this share of the gap above the least bound. More finds plans, and delays the bound."""
    plunge_patience: float = 0.7
    """It is broken off for the heuristics once they have fallen to this part of their share."""
    mix_gap: int = 10
    """Mixes are listed from a gap of so many steps. Within less, too many mixes cost the same."""
    rounding_share: float = 0.1
    """While the heuristics have had less than this share of the work, each node's solution is rounded."""


TUNING = TreeTuning()


class Tree:
    """Takes the node of least bound, and plunges down its children while they stay near that bound."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._incumbent, self._clock = problem, problem.incumbent, problem.incumbent.clock
        self.relaxation = Relaxation(problem)
        self._brancher, self._diver = Brancher(self.relaxation), Diver(self.relaxation)
        self._pool: Pool | None = None
        self.roots = [Node(None, decisions) for decisions in problem.cases]
        self._open: list[tuple[float, int, Node, float]] = []
        self._serial = itertools.count(0, -1)
        self._stuck = math.inf
        """This is the least bound among the nodes that floating point cannot resolve. They stay open for good."""
        self._rooted = False
        self._mixes: Mixes | None = None
        self._presolved: int | None = None
        self._began = self._clock.work
        self._heuristic_work, self._attempts = 0.0, 0
        self._pool_work, self._pool_turns = 0.0, 0
        self.nodes = 0
        chosen = self._clock.settings.gomory if problem.prices_cuts else "off"
        self._gomory = problem.gomory if chosen == "auto" else chosen
        self._gomory_due = TUNING.gomory_nodes if chosen == "auto" and self._gomory != "off" else math.inf
        self._local_cuts_due = problem.patience if chosen == "auto" else 0

    def run(self) -> None:
        """Search until the incumbent is proved, or the search is halted. It always ends by raising `Halt`."""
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
        """This is the bound of what is still to be searched."""
        return min(self._open[0][0] if self._open else math.inf, self._mixes.bound if self._mixes else math.inf)

    def _dive_start(self) -> Node:
        """Choose in turn a root, the best open node, and one of its ancestors; or else a generous mix."""
        turn, node = self._attempts, self._open[0][2]
        if self._mixes and turn % 3 and (generous := self._mixes.generous(spread(turn) ** 2)):
            return generous
        if turn % 3 == 1:
            return self.roots[turn // 3 % len(self.roots)]
        for _ in range(int(node.depth * spread(turn)) if turn % 3 else 0):
            node = node.parent or node
        return node

    def _plans_due(self, part: float) -> bool:
        """Return whether the heuristics have had less than this part of their share."""
        share = part * self._problem.heuristic_share * TUNING.fade / (TUNING.fade + math.sqrt(self._attempts))
        return self._heuristic_work < share * (self._clock.work - self._began)

    def bound_root(self, root: Node) -> Point | None:
        """Solve a root's LP, without cuts."""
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
        if spent > TUNING.long_root and self._heuristic_work < self._problem.root_share * spent:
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
        """Return a listing of mixes to take the root's place, if several priced stocks make up the objective."""
        priced = [row for row in self._problem.rows if row.price]
        by_stocks = len(priced) > 1 and set(priced) <= set(self._problem.stock_rows) and len(self.roots) == 1
        wide = self.relaxation.cutoff - self.roots[0].bound >= TUNING.mix_gap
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
        """Round a node's solution, and dive from it."""
        self._clock.enter("diving")
        before, spent = self._clock.work, self._heuristic_work
        self._attempts += 1
        if (point := self.relaxation.solve(node)) is not None:
            self._round(point, self._attempts)
            if self._clock.settings.diving and self._problem.heuristic_share:
                budget = self._problem.heuristic_share * (self._clock.work - self._began)
                wanted = TUNING.dive_share * budget + TUNING.dive_work * self._problem.heuristic_share
                self._diver.dive(node, self._problem.dive_patience * min(wanted, TUNING.early_dive_factor * budget))
        self._heuristic_work = spent + self._clock.work - before

    def tighten(self, node: Node) -> Point | None:
        """Solve a node, with rounds of the problem's own cuts for as long as they move its LP."""
        master, point, stalled = self.relaxation.master, self.relaxation.solve(node), 0
        for _ in range(self._problem.cut_rounds[node.depth > 0]):
            if not self._rooted:
                self._report_roots()
            if point is None or not len(point.fractional) or stalled == TUNING.idle_rounds:
                break
            rows, before = master.lp.rows, point.value
            master.add_rows(self._problem.cuts(point))
            if master.lp.rows == rows:
                break
            point = self.relaxation.solve(node)
            idle = point is not None and point.value - before <= TUNING.idle_gain * (self.relaxation.cutoff - before)
            stalled = stalled + 1 if idle else 0
        if self._gomory != "off" and self.nodes >= self._local_cuts_due:
            point = self._cut_locally(
                node, point, TUNING.inherited_cut_rounds if node.cuts else self._problem.cutting.rounds
            )
        return point

    def _cut_locally(self, node: Node, point: Point | None, rounds: int) -> Point | None:
        """Add rounds of Gomory cuts, which the node's children inherit while they stay tight."""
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
        """Give the pool a turn, if one is due."""
        clock, problem, before = self._clock, self._problem, self._clock.work
        due = self._pool_work + TUNING.pool_turn < problem.pool_share * (before - self._began - self._pool_work)
        if due and clock.settings.pool and Pool.suits(problem):
            clock.enter("searching known patterns")
            self._pool, self._pool_turns = self._pool or Pool(self.relaxation), self._pool_turns + 1
            root = self.roots[self._pool_turns % len(self.roots)]
            self._pool.search(root, max(TUNING.pool_turn, TUNING.pool_growth * self._pool_work))
            self._pool_work += max(clock.work - before, TUNING.pool_turn)

    def _try_gomory(self) -> None:
        """Cut a copy of the root. Some LP bounds are whole and yet cannot be met, which one Gomory cut often shows."""
        self._clock.enter("cutting planes")
        self._gomory_due = TUNING.gomory_retry * self.nodes
        trial = self.roots[0].child()
        self._cut_locally(trial, self.relaxation.solve(trial), self._problem.cutting.rounds)
        self.relaxation.report(trial.bound)

    def _push(self, node: Node, parent_value: float) -> None:
        """Leave a node for later. Its parent's value, which may be NaN for none, serves the pseudocosts."""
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
            strayed = node.bound > least + TUNING.plunge_slack * (self.relaxation.cutoff - least)
            if strayed or self._plans_due(TUNING.plunge_patience):
                return self._push(node, parent_value)

    def _expand(self, node: Node, parent_value: float) -> tuple[list[Node], float]:
        """Solve a node, and return its children and its LP's value."""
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
            if self._heuristic_work < TUNING.rounding_share * (self._clock.work - self._began):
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
