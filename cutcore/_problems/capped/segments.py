"""Cut a stretch out of a list of runs, and state for the kernels what may take its place.

Whatever replaces the stretch must leave the rest of the plan sound. A stack with pieces on both sides stays open all
through. One that has pieces on one side only may not be kept open towards the stretch for longer than it was.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels.arrays import Ints, records, zeroed
from ..._kernels.capped.segment import (
    BARRED,
    NONE,
    OPEN,
    STAYS,
    WAITING,
    Segment,
    SegmentGoal,
    SegmentItem,
    SegmentShape,
    SegmentStock,
)
from ..._kernels.fits import NO_LIMIT, PatternRules
from ..._order import materials_of, most
from ..._search.columns import hashes
from ..layouts import PieceShape
from ..run_rules import RunRules
from .model import NO_STACK, CappedOrder, PlannedRun

_ANY_PRIORITY = -(2**62)
_LEAST_CHARGE = 0.01
"""A stock is charged at least this share of the dearest rate, so that the search fills free stock too."""


class Stretch(NamedTuple):
    """A segment, and how its numbers relate to the order's."""

    segment: Segment
    items: Ints
    shapes: list[PieceShape]


class RunSums(NamedTuple):
    """What some runs add up to."""

    made: Ints
    used: Ints
    touched: NDArray[np.bool_]
    """This says, by machine and stack, whether they have a piece there."""


class Segments:
    """Holds a whole order in the kernels' form, and takes parts of it."""

    def __init__(self, capped: CappedOrder) -> None:
        self.capped, order = capped, capped.order
        materials = {material: k for k, material in enumerate(materials_of(order))}
        shapes = [
            (shape, axis) for k in range(len(order.items)) for axis in capped.axes for shape in capped.shapes(k, axis)
        ]
        shapes.sort(reverse=True)
        self._shapes = [shape for shape, _ in shapes]
        self._shape_table = records(SegmentShape, [(one.item, axis, one.length, one.height) for one, axis in shapes])

        multipliers = hashes(len(order.items) + len(order.stocks))
        self.items = items = zeroed(SegmentItem, len(order.items))
        items["required"], items["stack"], items["priority"] = capped.required, capped.stacks, capped.priorities
        items["wanted"], items["most"] = [item.quantity for item in order.items], [*map(most, order.items)]
        items["material"], items["hash"] = [materials[item.material] for item in order.items], multipliers[: len(items)]
        items["size"][self._shape_table["item"]] = (
            self._shape_table["length"].astype(float) * self._shape_table["height"]
        )
        items["reward"], items["shortage"] = [*map(float, capped.rewards)], [*map(float, capped.shortages)]

        self.available = np.array([NO_LIMIT if stock.available is None else stock.available for stock in order.stocks])
        blanks = [blank for blank in capped.blanks if blank.rules.capacity > 0]
        blanks = [blank for blank in blanks if order.stocks[blank.stock].material in ("", *materials)]
        blanks.sort(key=lambda blank: -self.available[blank.stock])  # the first are tried most often
        self._rules = records(PatternRules, [blank.rules for blank in blanks])
        self.stocks = zeroed(SegmentStock, len(blanks))
        for record, (number, axis, height, rules) in zip(self.stocks, blanks, strict=True):
            stock = order.stocks[number]
            record["supply"], record["axis"], record["height"] = number, axis, height
            record["machine"], record["material"] = (
                capped.machines[number],
                materials[stock.material] if stock.material else NONE,
            )
            record["min_run"], record["run_multiple"], record["book"] = RunRules.of(stock)
            record["hash"] = multipliers[len(items) + number] if stock.available else 0
            record["area"], record["price"] = float(rules.capacity * height), float(capped.prices[number])
        rate = (self.stocks["price"] / self.stocks["area"]).max(initial=0) or 1 / self.stocks["area"].max(initial=1)
        self.stocks["charge"] = np.maximum(self.stocks["price"], _LEAST_CHARGE * rate * self.stocks["area"])

    def add_up(self, runs: Sequence[PlannedRun]) -> RunSums:
        """Add up these runs."""
        capped = self.capped
        made, used = [0] * len(self.items), [0] * len(self.available)
        touched = np.zeros((max(capped.machines) + 1, capped.stack_count + 1), bool)  # the last is for `NO_STACK`
        for stock, times, pieces, _ in runs:
            used[stock] += times
            own = touched[capped.machines[stock]]
            for item, count in pieces:
                made[item] += count * times
                own[capped.stacks[item]] = True
        touched[:, NO_STACK] = False
        return RunSums(np.array(made), np.array(used), touched)

    def stretch(self, runs: Sequence[PlannedRun], first: int, end: int, extra: Sequence[int]) -> Stretch:
        """Return the segment that may replace runs[first:end]. It may cut the `extra` items too."""
        capped, (before, inside, after) = self.capped, map(self.add_up, (runs[:first], runs[first:end], runs[end:]))
        items, made = self.items.copy(), before.made + after.made
        for field in ("required", "wanted", "most"):
            items[field] = (items[field] - made).clip(0)
        highest = min(map(capped.priority, runs[:first]), default=-_ANY_PRIORITY)
        lowest = max(map(capped.priority, runs[end:]), default=_ANY_PRIORITY)
        may_join = np.isin(np.arange(len(items)), extra) & (items["size"] > 0) & (items["priority"] <= highest)
        chosen = np.flatnonzero((inside.made > 0) | (may_join & (items["most"] > 0)))
        items = items[chosen]

        is_open = before.touched & (inside.touched | after.touched)
        is_barred = (before.touched ^ after.touched) & ~inside.touched
        is_waiting, urgency = np.zeros_like(is_open), np.zeros(capped.stack_count + 1, np.int64)
        urgency[[*capped.started]], is_waiting[:, [*capped.started]] = [*capped.started.values()], True
        is_waiting &= ~before.touched & (urgency >= lowest)
        flags = OPEN * is_open + STAYS * after.touched + WAITING * is_waiting + BARRED * is_barred
        stacks = np.unique(items["stack"][items["stack"] != NO_STACK])
        passing = is_open | (is_waiting & after.touched)
        passing[:, stacks] = False
        items["stack"] = np.where(items["stack"] == NO_STACK, NONE, stacks.searchsorted(items["stack"]))

        numbers = np.full(len(self.items), NONE)
        numbers[chosen] = np.arange(len(chosen))
        kept = np.flatnonzero(numbers[self._shape_table["item"]] != NONE)
        shapes = self._shape_table[kept]
        shapes["item"] = numbers[shapes["item"]]
        items["shape"][shapes["item"]] = np.arange(len(shapes))

        used = before.used + after.used
        goal = SegmentGoal(
            min_stocks=(capped.min_stocks or 0) - int(used.sum()),
            max_stocks=NO_LIMIT if capped.max_stocks is None else capped.max_stocks - int(used.sum()),
            least_priority=lowest,
            cycle_price=float(capped.cycle_price),
            setup_price=float(capped.setup_price),
            cost_limit=np.inf,
            counts_runs=False,
            counts_cycles=False,
        )
        segment = Segment(
            items=items,
            shapes=shapes,
            stocks=self.stocks.copy(),
            rules=self._rules,
            strip_rules=capped.strip_rules,
            available=self.available - used,
            flags=np.ascontiguousarray(flags[:, stacks], np.int64),
            urgency=urgency[stacks],
            places=capped.cap - passing.sum(axis=1),
            goal=goal,
        )
        return Stretch(segment, chosen, [self._shapes[k] for k in kept.tolist()])
