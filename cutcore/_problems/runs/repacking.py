"""Better runs of sheets by ruin and recreate. `_kernels.setups.repack_runs` has the moves.

A race takes a window of the best plan, and draws several outlines for it that cost a little less. Each gets a short
walk from the plan's own sheets, which tries to place every piece. The half that came closest walks on for longer, and
so on, until one succeeds or all have failed. Races that fail are followed by longer ones.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._kernels.setups.repack_runs import RunPacking, repack_runs
from ..._kernels.sheets.moves import RepackTuning, RepackWalk
from ..._kernels.sheets.packing import Packing, PackingOrder, PieceKind
from ..._order import MAX_PIECES
from ..._search.incumbent import Incumbent
from ..linear.model import BarPattern, Solution
from ..repacking.window import empty_walk, load_sheet, packing_order, read_sheet
from ..sheets.repack_order import sheets_to_repack
from .outlines import MORE_PARTS, Outlines, RunPart
from .sheets import SheetRuns, layout_of

_WALK = RepackTuning(
    gap_weight=1.0,
    penalty=1.0,
    urgency_gain=0.0003,
    urgency_decay=0.00005,
    blink=0.06,
    wildness=0.0,
    removals=6,
    drawn=8,
    whole_sheet=0.005,
)


@dataclass(frozen=True)
class RunRepackTuning:
    """The windows, the races and the cooling."""

    walk: RepackTuning = _WALK
    window_sheets: int = 32
    """A window has at most so many parts of runs. More pool more waste, and take longer to cool."""
    window_pieces: int = 1000
    """Their sheets have at most so many pieces."""
    outlines: int = 6
    """A race has so many outlines. More miss fewer, and leave each less work."""
    first_length: float = 2
    """The first walks have so many steps for each piece. Short ones pick up the easy gains."""
    growth: float = 1.4
    """A race that fails makes the next of its kind so much longer."""
    most_length: float = 100
    """No race begins with more steps for each piece. Longer ones settle better, and try fewer outlines."""
    lengthening: float = 3
    """Within a race, each walk is so many times as long as the one before. More trust the first ones sooner."""
    near_miss: float = 0.05
    """A race that leaves this share of a sheet open makes its kind half as likely as a success does."""
    hot: float = 0.15
    """A walk starts at this temperature, as a share of a mean piece's area in a mean run. Hotter escapes more."""
    cold: float = 0.02
    """It ends at this temperature."""
    least_scale: float = 0.2
    """Each race scales both by a random factor from this to 1, since orders differ widely."""
    steps_per_call: int = 2000
    """The incumbent is looked at after so many steps. More spare calls, and hear later of better plans."""


TUNING = RunRepackTuning()

_WINDOW_WORK = 1500
"""Choosing a window takes this work, beside that for loading and reading its pieces."""
_PIECE_WORK = 8
_HOPELESS = 2.0
"""A race counts as leaving at most so many sheets open, so that its kind is still tried now and then."""


def _walking_work(steps: int, searches: int, sheets: int, kinds: int) -> float:
    """Count a call of the kernel. Each step goes through the kinds and the sheets, and so does each search."""
    return 60 + steps * (1.2 + kinds / 200 + sheets / 50) + searches * (0.12 + sheets / 250)


class _Trial(NamedTuple):
    """An outline, with the packing that its walks have reached."""

    walk: RepackWalk
    runs: RunPacking


@dataclass
class _Race:
    """One kind of race, whose outlines either all have less area than the plan's, or all have as much or more."""

    shrinks: bool
    length: float = TUNING.first_length
    """Its first walks have so many steps for each piece."""
    open_area: float = 0
    """The last race of this kind left so many sheets open, at best."""

    @property
    def promise(self) -> float:
        return 1 / (TUNING.near_miss + self.open_area)


class RunRepacker:
    """Improves the incumbent, which must have a plan, until it halts the search."""

    def __init__(self, goal: SheetRuns, incumbent: Incumbent[Solution], seed: int, *, may_grow: bool = True) -> None:
        """Unless it `may_grow`, no plan takes more stock, by its area, to save cycles."""
        self._goal, self._incumbent, self._order = goal, incumbent, sheets_to_repack(goal.panels)
        self._random = np.random.default_rng(seed)
        self._outlines = Outlines(goal, incumbent.clock, seed, may_grow)

    def run(self) -> None:
        incumbent, races = self._incumbent, (_Race(shrinks=True), _Race(shrinks=False))
        while (plan := incumbent.solution) is not None:
            incumbent.clock.enter("repacking")
            incumbent.clock.work += _WINDOW_WORK
            incumbent.check()
            race = races[self._random.random() * (races[0].promise + races[1].promise) > races[0].promise]
            window = self._choose_window(plan)
            race.open_area = min(_HOPELESS, self._race(race, plan, window) if window else math.inf)
            growth = TUNING.growth if race.open_area else 1 / TUNING.growth
            race.length = max(TUNING.first_length, min(TUNING.most_length, race.length * growth))

    def _choose_window(self, plan: Solution) -> list[tuple[BarPattern, int]]:
        """Draw some parts of the plan's runs, longest first. Those that lose most are drawn most often."""
        parts = [
            (pattern, part)
            for pattern, length in plan.items()
            for part, times in self._goal.parts[pattern[0]].parts(length).items()
            for _ in range(min(times, TUNING.window_sheets))
        ]
        losses = np.array([self._goal.loss(*part) for part in parts]).clip(0)
        is_odd = np.array([part != self._goal.parts[stock].period for (stock, _), part in parts])
        ranks = is_odd + np.sqrt(losses) * self._random.random(len(parts))
        sheets = min(TUNING.window_sheets, is_odd.sum() + round(TUNING.window_sheets ** self._random.uniform(0.3, 1.2)))
        window, pieces = list[tuple[BarPattern, int]](), 0
        for k in np.argsort(-ranks)[:sheets].tolist():
            (_, counts), _ = parts[k]
            if (more := pieces + sum(count for _, count in counts)) <= TUNING.window_pieces:
                window.append(parts[k])
                pieces = more
        return sorted(window, key=lambda part: -part[1])

    def _race(self, race: _Race, plan: Solution, window: list[tuple[BarPattern, int]]) -> float:
        """Race some outlines for the window. Returns the least area left open, or 0 once the incumbent has changed."""
        goal, incumbent = self._goal, self._incumbent
        rest, made = Counter(plan), Counter[int]()
        for pattern, part in window:
            rest[pattern] -= part
            made.update({item: count * part for item, count in pattern[1]})
        on_hand, need, most = goal.panels.on_hand(goal.layouts_of(+rest)), *self._quantities(plan, made)
        area = sum(goal.panels.areas[item] * n for item, n in need.items())
        parts = [RunPart(stock, part) for (stock, _), part in window]
        if not (outlines := self._outlines.draw(parts, on_hand, area, race.shrinks, TUNING.outlines)):
            return math.inf
        kinds, order, start = self._load(window, need, most)
        trials = [self._with_outline(start, outline) for outline in outlines]
        pieces, value = int(start.walk.packing.sheets["pieces"].sum()), incumbent.value
        incumbent.clock.work += _PIECE_WORK * pieces
        scale = (area or 1) * order.area_unit / pieces * TUNING.least_scale ** self._random.random()
        steps, open_areas = race.length * pieces, list[float]()
        while trials:
            open_areas = []
            for trial in trials:
                open_areas.append(self._walk(order, trial, scale, steps))
                if not open_areas[-1]:
                    goal.offer(incumbent, dict(+rest + self._read(kinds, trial)))
                if incumbent.value != value:
                    return 0
            trials = [trials[k] for k in np.argsort(open_areas, kind="stable")[: len(trials) // 2].tolist()]
            steps *= TUNING.lengthening
        return min(open_areas) or math.inf

    def _walk(self, order: PackingOrder, trial: _Trial, scale: float, steps: float) -> float:
        """Cool once, and return the least area that was open. It ends early if another method finds a better plan."""
        incumbent, clock, value = self._incumbent, self._incumbent.clock, self._incumbent.value
        calls, least_open = math.ceil(steps / TUNING.steps_per_call), math.inf
        order.kinds["urgency"] = 1
        for hot, cold in pairwise((scale * np.geomspace(TUNING.hot, TUNING.cold, calls + 1)).tolist()):
            each = math.ceil(steps / calls)
            open_area, taken, searches = repack_runs(order, TUNING.walk, *trial, hot, cold, each, clock.flag)
            clock.work += _walking_work(taken, searches, len(trial.runs.lengths), len(order.kinds))
            least_open = min(least_open, open_area)
            if not open_area:
                break
            incumbent.check()
            if incumbent.value != value:
                break
        return least_open

    def _quantities(self, plan: Solution, made: Counter[int]) -> tuple[dict[int, int], dict[int, int]]:
        """Return how many pieces a window must and may cut of each item that it has. It need not cut the surplus."""
        goal = self._goal
        surplus, places = goal.surplus(plan), goal.places(plan)
        need = {item: max(0, made[item] - max(0, surplus[item])) for item in sorted(made)}
        return need, {item: made[item] + goal.terms.most[item] - places[item] for item in need}

    def _load(
        self, window: list[tuple[BarPattern, int]], need: dict[int, int], most: dict[int, int]
    ) -> tuple[list[PieceKind], PackingOrder, _Trial]:
        """Return a kind for each item that the window cuts, the order for the kernel, and the window's sheets."""
        order, areas = self._order, self._goal.panels.areas
        largest, sheets = max(map(math.prod, order.capacities)), len(window) + MORE_PARTS
        kinds = [PieceKind(*order.sides[i], order.turns[i], i, 0, areas[i] / largest, math.inf) for i in need]
        described = packing_order(order, kinds, order.available)
        in_a_sheet = [min(most[item], largest // areas[item], MAX_PIECES) for item in need]
        walk = empty_walk(described, in_a_sheet, sheets, len(order.sides), self._random)
        memory = len(kinds) + TUNING.walk.drawn + TUNING.walk.removals * walk.packing.pieces.shape[1]
        walk = walk._replace(pool=np.empty(memory, np.int64), hand=np.empty(memory, np.int64), keys=np.empty(memory))
        walk.packing.sheets["axis"], kind_of = order.axes[0], {item: k for k, item in enumerate(need)}
        for s, (pattern, _) in enumerate(window):
            load_sheet(walk.packing, s, layout_of(pattern), {item: [kind_of[item]] * n for item, n in pattern[1]})
        needed = np.array([*need.values()])
        runs = RunPacking(
            lengths=np.zeros(sheets, np.int64),
            shortest=min(rules.shortest for rules in self._goal.runs),
            need=needed,
            tolerance=np.array([*most.values()]) - needed,
            left=np.empty_like(needed),
            left_before=np.empty_like(needed),
            spare=np.empty(sheets),
        )
        return kinds, described, _Trial(walk, runs)

    def _with_outline(self, start: _Trial, outline: list[RunPart]) -> _Trial:
        """Return a copy of the window's packing under other lengths. A sheet whose stock changes is emptied."""
        packing, lengths = Packing(*[table.copy() for table in start.walk.packing]), start.runs.lengths.copy()
        stocks, lengths[: len(outline)] = np.array(outline).T
        sheets = packing.sheets[: len(outline)]
        moved = sheets["stock"] != stocks
        sheets["pieces"][moved], sheets["stock"] = 0, stocks
        return _Trial(start.walk._replace(packing=packing), start.runs._replace(lengths=lengths))

    def _read(self, kinds: list[PieceKind], trial: _Trial) -> Counter[BarPattern]:
        (walk, runs), found = trial, Counter[BarPattern]()
        for s, length in enumerate(runs.lengths.tolist()):
            if walk.packing.sheets["pieces"][s]:
                found[self._goal.pattern_of(read_sheet(self._order, kinds, walk.packing, s))] += length
        return found
