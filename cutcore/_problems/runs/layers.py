"""Plans in layers. A layer has the runs of one length, and is a plain order for the quantities over that length.

The longest runs come first. Where shorter ones can take any quantity, a layer keeps only its well-filled patterns and
hands the other pieces down. Under a `min_run` they cannot, so each quantity is taken apart beforehand. With no work to
spend, first fit cuts each layer, which needs no kernels.
"""

import math
from collections import Counter
from dataclasses import dataclass

from ..._exact import MICRO
from ..._kernels.fits import NO_LIMIT
from ..._order import Order
from ..._plan import Pattern, Plan
from ..._search.incumbent import Bounds
from ..._verify import pieces_of
from ..linear.model import BarPattern, Solution
from ..run_rules import RunRules
from .goal import RunGoal
from .variants import without_runs


@dataclass(frozen=True)
class LayerTuning:
    """How many layers there are, and which patterns they keep."""

    rule_sets: int = 3
    """Where stocks differ in their runs, so many of their rules are tried, and one that keeps all. More take longer."""
    layers: int = 8
    """A book is lowered to one stock in about so many layers. More save cycles in high books, and take longer."""
    least_fill: float = 0.85
    """A pattern stays if it fills this share of its stock, or pays in cycles. More save stock, and cost cycles."""


TUNING = LayerTuning()

_LAYER_WORK = 500
"""Stating a layer and cutting it by first fit takes this work, beside that for each size."""
_SIZE_WORK = 40


def leading_rules(goal: RunGoal) -> list[RunRules]:
    """Return the rules that layers may follow: those of the most plentiful stocks, and last one that keeps them all."""
    usable = [k for k, rules in enumerate(goal.runs) if goal.on_hand[k] >= rules.shortest]
    usable.sort(key=lambda k: -goal.on_hand[k])
    leads = [*dict.fromkeys(goal.parts[k] for k in usable)][: TUNING.rule_sets]
    if len(leads) > 1:
        multiple = math.lcm(*[rules.multiple for rules in leads])
        shortest = RunRules(multiple, multiple).at_least(max(rules.shortest for rules in leads))
        leads.append(RunRules(shortest, multiple, leads[0].book))
    return [*dict.fromkeys(leads)]


def in_layers(goal: RunGoal, parent: Bounds, work: float = 0) -> Solution | None:
    """Return the best plan in layers, each of which is searched for so much work; or None if none keeps the limits."""
    plans = [{}] if goal.allows({}) else list[Solution]()
    for lead in leading_rules(goal):
        for with_optional in (True, False) if goal.terms.shortage.tiers else (True,):
            if (plan := Layers(goal, lead, with_optional).cut(parent, work)) is not None and goal.allows(plan):
                plans.append(plan)
                break
    return min(plans, key=goal.value, default=None)


def completed(goal: RunGoal, kept: Solution, parent: Bounds, work: float = 0) -> Solution | None:
    """Return a partial plan with layers for what it leaves, or None if there are none."""
    rest = goal.for_order(order_beside(goal, kept))
    found = in_layers(rest, parent, work)
    return None if found is None else joined(goal, kept, rest, found)


def with_layer_again(goal: RunGoal, plan: Solution, length: int, parent: Bounds, work: float) -> Solution | None:
    """Return a plan whose parts of this length have been searched again as one layer, or None if that finds none."""
    layer = goal.layers(plan)[length]
    kept = {pattern: run - length * layer.get(pattern, 0) for pattern, run in plan.items()}
    kept = {pattern: run for pattern, run in kept.items() if run}
    rest = goal.for_order(order_beside(goal, kept))
    found = Layers(rest, RunRules(length, length), with_optional=True).cut(parent, work)
    return None if found is None else joined(goal, kept, rest, found)


def joined(goal: RunGoal, kept: Solution, rest: RunGoal, found: Solution) -> Solution:
    """Return a partial plan together with a solution for the `rest` of the order."""
    return dict(Counter(kept) + Counter(goal.read(Plan([*rest.lay_out(found)]))))


def order_beside(goal: RunGoal, kept: Solution) -> Order:
    """Return what a partial plan leaves of the order, at least cost or trim and without a price on settings."""
    order, made, used = goal.terms.order, Counter[str](), Counter[str]()
    for pattern in goal.lay_out(kept):
        used[pattern.stock] += pattern.count
        for name, count in pieces_of(pattern):
            made[name] += count * pattern.count
    open_sizes = [group for group in goal.terms.members if any(member.most > made[member.id] for member in group)]
    limits = {member.id: member.most - made[member.id] for group in open_sizes for member in group}
    items = [
        item.model_copy(update={"quantity": max(0, item.quantity - made[item.id]), "max_quantity": limits[item.id]})
        for item in order.items
        if item.id in limits
    ]
    stocks = [
        stock if stock.available is None else stock.model_copy(update={"available": stock.available - used[stock.id]})
        for stock in order.stocks
    ]
    counts = _stock_counts(goal, used.total(), 1, True)
    return order.model_copy(update={"items": (*items,), "stocks": (*stocks,), **counts})


def _stock_counts(goal: RunGoal, used: int, length: int, is_last: bool) -> dict[str, object]:
    """Return the fields that differ for a further part of a linear order, whose stocks each stand for so many."""
    terms = goal.terms
    if terms.order.kind != "linear":
        return {}
    return {
        "objective": "trim" if terms.order.objective == "trim" else "cost",
        "setup_cost": 0,
        "min_stocks": -(-max(0, terms.min_stocks - used) // length) if is_last else 0,
        "max_stocks": None if terms.max_stocks == NO_LIMIT else (terms.max_stocks - used) // length,
    }


class Layers:
    """One pass through the layers, whose lengths follow the `lead` rules. A stock joins each layer that it allows."""

    def __init__(self, goal: RunGoal, lead: RunRules, with_optional: bool) -> None:
        self._goal, self._lead, terms = goal, lead, goal.terms
        self._hands_down = lead.shortest == lead.multiple
        self._plain = without_runs(terms.order)
        by_id = {item.id: item for item in terms.order.items}
        self._items = [by_id[group[0].id] for group in terms.members]
        self._size_of = {item.id: size for size, item in enumerate(self._items)}
        self._stock_of = {stock.id: k for k, stock in enumerate(terms.stocks)}
        self._need, self._spare = list[int](), list[int]()
        """Each size is to get so many more pieces, and may get so many beyond those."""
        wanted = terms.shortage.wanted if with_optional else terms.shortage.required
        for group, quantity in zip(terms.members, wanted, strict=True):
            most, total = sum(member.most for member in group), lead.at_least(quantity)
            self._need.append(total if total <= most else lead.at_most(most))
            self._spare.append(most - self._need[-1])
        self._used, self._solution = Counter[str](), Counter[BarPattern]()

    def cut(self, parent: Bounds, work: float) -> Solution | None:
        """Return the layers together, which may not meet the order; or None if a layer that must be cut cannot."""
        lengths = self._lengths()
        for length in lengths:
            pieces, is_last = self.pieces_in(length), length == lengths[-1]
            if not any(pieces) and not (is_last and self._goal.terms.min_stocks):
                continue
            model = self._goal.plain_model(self.order_for(pieces, length, is_last), parent.clock)
            parent.clock.work += _LAYER_WORK + _SIZE_WORK * len(pieces)
            if (found := model.aside(parent, work)) is not None:
                patterns = model.lay_out(found)
                may_drop = self._hands_down and not is_last
                self._take([one for one in patterns if not may_drop or self._pays(one, length)], pieces, length)
            elif is_last or not self._hands_down:
                return None
        return dict(self._solution)

    def _lengths(self) -> list[int]:
        lead = self._lead
        if not self._hands_down:
            parts = {part for need in self._need if need for part in lead.parts(need)}
            return sorted(parts, key=lambda part: (part == lead.period, -part)) or [lead.shortest]
        lengths = [max(lead.shortest, min(lead.period, max(self._need, default=0)))]
        shrink = (lead.multiple / lengths[0]) ** (1 / TUNING.layers)
        while lengths[-1] > lead.multiple:
            lengths.append(lead.at_most(min(lengths[-1] - 1, math.ceil(shrink * lengths[-1]))))
        return lengths

    def pieces_in(self, length: int) -> list[int]:
        """Return how many pieces of each size belong into the layer of this length, if it comes next."""
        if self._hands_down:
            return [need // length for need in self._need]
        return [need and self._lead.parts(need).get(length, 0) for need in self._need]

    def order_for(self, pieces: list[int], length: int, is_last: bool) -> Order:
        """Return the plain order for a layer with these pieces."""
        goal, shortage, items, stocks = self._goal, self._goal.terms.shortage, [], []
        for size, (item, quantity) in enumerate(zip(self._items, pieces, strict=True)):
            if most := quantity + self._spare[size] // length:
                tiers = () if shortage.required[size] else shortage.by_size.get(size, ())
                price = max((member.shortage or 0 for member in goal.terms.members[size]), default=0) / MICRO
                changes = {"quantity": quantity, "max_quantity": most, "shortage_cost": price if tiers else None}
                items.append(item.model_copy(update=changes))
        for stock in self._plain.stocks:
            allowed = stock.id in self._stock_of and goal.runs[self._stock_of[stock.id]].allows(length)
            left = None if stock.available is None else (stock.available - self._used[stock.id]) // length
            cost = self._cost_with_cycles(stock.id, length) if allowed and goal.cycle_price else stock.cost
            stocks.append(stock.model_copy(update={"available": left if allowed else 0, "cost": cost}))
        counts = _stock_counts(goal, self._used.total(), length, is_last)
        return self._plain.model_copy(update={"items": (*items,), "stocks": (*stocks,), **counts})

    def _cost_with_cycles(self, name: str, length: int) -> float:
        """Return a stock's cost with its share of a run's cycles, in the cost's own steps so that those stay coarse."""
        goal, stock, step = self._goal, self._stock_of[name], self._goal.terms.step
        share = goal.cycle_price * goal.runs[stock].cycles(length) // (length * step) * step
        return (goal.terms.stocks[stock].price + share) / MICRO

    def _pays(self, pattern: Pattern, length: int) -> bool:
        """Return whether a pattern is well filled, or costs less than its pieces would in the shortest full runs."""
        goal, k = self._goal, self._stock_of[pattern.stock]
        stock, rules, shortest = goal.terms.stocks[k], goal.runs[k], self._lead.shortest
        fill = sum(goal.terms.weights[self._size_of[name]] * n for name, n in pieces_of(pattern)) / stock.capacity
        here, below = (stock.price + goal.cycle_price * rules.cycles(run) / run for run in (length, shortest))
        return fill >= TUNING.least_fill or here <= fill * below

    def _take(self, patterns: list[Pattern], wanted: list[int], length: int) -> None:
        """Cut each pattern so many times as often, and take its pieces off the needs, or else off the tolerances."""
        made = Counter[int]()
        for pattern in patterns:
            self._used[pattern.stock] += pattern.count * length
            for name, count in pieces_of(pattern):
                made[self._size_of[name]] += count * pattern.count
        for size, count in made.items():
            self._spare[size] -= max(0, count - wanted[size]) * length
            if self._hands_down:
                self._need[size] -= min(count, wanted[size]) * length
        self._solution.update({key: times * length for key, times in self._goal.read(Plan(patterns)).items()})
