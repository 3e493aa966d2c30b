"""Plans of sheets whose full books are planned as a plain order, and packed as tightly as its search can.

That search packs much tighter than ruin and recreate, but it counts only whole sheets. So it spreads up to a sheet of
slack over a layer, and a book multiplies that. Here the layer loses its emptiest sheet, and then gets back ever more of
its pieces, for as long as the search can fit them. What is left makes a small order of short runs, which is repacked.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from ..._order import Order
from ..._plan import Plan
from ..._search.clock import Halt
from ..._search.incumbent import Incumbent
from ..linear.model import BarPattern, Solution
from .layers import Layers, in_layers, joined, leading_rules, order_beside
from .repacking import RunRepacker
from .sheets import SheetRuns
from .variants import without_runs


@dataclass(frozen=True)
class BulkTuning:
    """How the slack is lowered, and the work for each part."""

    first_work: float = 500_000
    """The whole layer is first searched for up to this work. More suit larger orders, and delay the first round."""
    work: float = 100_000
    """In that round each search gets at least this work. More pack the layer tighter, and try fewer times."""
    margin: float = 1.3
    """It also gets at least this multiple of the work that the first search needed."""
    growth: float = 1.2
    """Each round has this multiple of the work of the one before."""
    first_stride: float = 0.4
    """The first search tries to lose this share of the slack."""
    boldness: float = 1.4
    """A success multiplies that share by this, and a failure divides it. More adapt sooner, and overshoot."""
    least_stride: float = 0.06
    """It never falls below this."""
    tightening: float = 4
    """A round spends this multiple of a search's work on the layer, and less as the stride falls. More pack tighter."""
    patience: tuple[float, float] = (4, 1.5)
    """Repacking ends after this multiple of a search's work without a gain: from a plain plan, and from layers."""
    most_cycles: float = 2.2
    """A plain plan is repacked if it has at most this multiple of the other's cycles. More seldom catch up."""


TUNING = BulkTuning()

_STATING_WORK = 3000
"""Stating a layer as an order, and reading its plan, takes this work."""


class TightBulk:
    """Offers a plan after each round, until the incumbent halts it. It ends at once if no layer can be cut."""

    def __init__(self, goal: SheetRuns, incumbent: Incumbent[Solution]) -> None:
        self._goal, self._incumbent, self._random = goal, incumbent, Random(incumbent.clock.seed)
        self._stride = TUNING.first_stride
        self._work_to_best = 0.0
        """The last search took this work to find its best plan."""

    def run(self) -> None:
        goal = self._goal
        for lead in leading_rules(goal)[:1]:
            layers, length = Layers(goal, lead, with_optional=True), lead.period
            pieces = layers.pieces_in(length)
            if not (whole := self._solve(layers.order_for(pieces, length, False), goal, TUNING.first_work)):
                return
            work = max(TUNING.work, TUNING.margin * self._work_to_best)
            layer = self._without_emptiest(whole)
            while layer:
                tight = self._tighten(layers, pieces, length, layer, work)
                self._finish({pattern: times * length for pattern, times in tight.items()}, work)
                layer, work = self._random.choice([tight, self._without_emptiest(tight) or tight]), work * TUNING.growth

    def _slack(self, layer: Solution) -> int:
        return sum(self._waste(pattern) * times for pattern, times in layer.items())

    def _waste(self, pattern: BarPattern) -> int:
        terms, (stock, counts) = self._goal.terms, pattern
        return terms.stocks[stock].capacity - sum(terms.weights[item] * count for item, count in counts)

    def _without_emptiest(self, layer: Solution) -> Solution:
        return dict(Counter(layer) - Counter([max(layer, key=self._waste)]))

    def _tighten(self, layers: Layers, pieces: list[int], length: int, layer: Solution, work: float) -> Solution:
        """Return the fullest packing of the layer's own sheets that is found, with at most these pieces."""
        stocks, mix, clock = self._goal.terms.stocks, Counter[str](), self._incumbent.clock
        for (stock, _), times in layer.items():
            mix[stocks[stock].id] += times
        capacity = sum(stock.capacity * mix[stock.id] for stock in stocks)
        end = clock.work + TUNING.tightening * work * self._stride / TUNING.first_stride
        while clock.work < end:
            chosen = self._choose_pieces(pieces, capacity - int(self._slack(layer) * (1 - self._stride)))
            order = layers.order_for(chosen, length, False)
            own_sheets = [stock.model_copy(update={"available": mix[stock.id]}) for stock in order.stocks]
            found = self._solve(order.model_copy(update={"stocks": (*own_sheets,)}), self._goal, work)
            if found and self._slack(found) < self._slack(layer):
                layer, self._stride = found, min(TUNING.first_stride, self._stride * TUNING.boldness)
            else:
                self._stride = max(TUNING.least_stride, self._stride / TUNING.boldness)
        return layer

    def _choose_pieces(self, pieces: list[int], area: int) -> list[int]:
        """Leave out random pieces until the others have at most this area, and put back those that then still fit."""
        weights, chosen, left_out = self._goal.terms.weights, [*pieces], list[int]()
        excess = sum(map(int.__mul__, weights, pieces)) - area
        while excess > 0:
            [item] = self._random.choices(range(len(chosen)), chosen)
            chosen[item] -= 1
            excess -= weights[item]
            left_out.append(item)
        for item in left_out:
            if excess + weights[item] <= 0:
                chosen[item] += 1
                excess += weights[item]
        return chosen

    def _solve(self, order: Order, goal: SheetRuns, work: float) -> Solution | None:
        """Return the best plan for a plain order within this work, as this goal reads it."""
        incumbent, model = self._incumbent, goal.plain_model(order, self._incumbent.clock)
        began = incumbent.clock.work

        def note_work(solution: object, value: int) -> None:
            self._work_to_best = incumbent.clock.work - began

        model.incumbent.on_solution = note_work
        found = model.aside(incumbent, work)
        incumbent.clock.work += _STATING_WORK
        incumbent.check()
        return None if found is None else goal.read(Plan([*model.lay_out(found)]))

    def _finish(self, bulk: Solution, work: float) -> None:
        """Repack the rest, starting from layers. If a plain plan needs less stock, also join that one's runs.

        Repacking seldom saves a sheet where they are all nearly full, but it readily saves one cycle after another.
        """
        goal, incumbent = self._goal, self._incumbent
        rest = goal.for_order(order_beside(goal, bulk))
        if (repacked := self._repack(bulk, rest, in_layers(rest, incumbent), work, may_grow=True)) is None:
            return
        plain = self._solve(without_runs(rest.terms.order), rest, work)
        if plain is None or not rest.allows(plain) or rest.cost(plain) >= rest.cost(repacked):
            return
        if rest.cycles(plain) <= TUNING.most_cycles * rest.cycles(repacked):
            self._repack(bulk, rest, plain, work, may_grow=False)

    def _repack(
        self, bulk: Solution, rest: SheetRuns, first: Solution | None, work: float, *, may_grow: bool
    ) -> Solution | None:
        """Improve a plan for the rest, and offer each gain together with the bulk. Returns the best."""
        goal, incumbent, own = self._goal, self._incumbent, Incumbent[Solution](self._incumbent.clock)

        def take(found: Solution, _: int) -> None:
            goal.offer(incumbent, joined(goal, bulk, rest, found))
            own.work_limit = incumbent.clock.work + TUNING.patience[may_grow] * work

        if first is not None:
            own.on_solution = take
            own.offer(first, rest.value(first))
            own.raise_bound(rest.bound(0))
            with suppress(Halt):
                RunRepacker(rest, own, self._random.getrandbits(63), may_grow=may_grow).run()
        incumbent.check()
        return own.solution
