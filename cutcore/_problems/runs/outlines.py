"""The stocks and lengths of a plan's runs decide what it costs, whatever their patterns. They are its outline.

A cheaper outline is drawn by replacing a few parts with random others, which then grow until they have used up all but
a little of what the old ones cost. So it is among the easiest to fill.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from random import Random
from typing import NamedTuple

from ..._search.clock import Clock
from .goal import RunGoal


@dataclass(frozen=True)
class OutlineTuning:
    """How far an outline strays from the plan's."""

    changed: int = 8
    """It changes at most so many parts. More reach further, and keep less of the plan's packing."""
    other_stock: float = 0.3
    """A changed part goes to a random stock with this chance."""
    draws: int = 25
    """So many are drawn for each that is wanted, since most repeat or break a limit. More find the rare ones."""


TUNING = OutlineTuning()

MORE_PARTS = 3
"""An outline has at most so many more parts than the plan."""
_DRAW_WORK = 40
"""Drawing an outline takes this work."""


class RunPart(NamedTuple):
    """A run, or a part of one, without its pattern. One of length 0 only keeps the others in their places."""

    stock: int
    length: int


class Outlines:
    """Draws outlines for the parts of one goal's plans."""

    def __init__(self, goal: RunGoal, clock: Clock, seed: int, may_grow: bool) -> None:
        self._goal, self._clock, self._may_grow, self._random = goal, clock, may_grow, Random(seed)

    def draw(
        self, parts: list[RunPart], on_hand: Sequence[int], need: int, shrinks: bool, wanted: int
    ) -> list[list[RunPart]]:
        """Return different outlines that cost less than these parts, are on hand, and have the capacity in `need`.

        If it `shrinks`, each has less capacity than the parts, and else as much or, if outlines may grow, more.
        """
        outlines, capacity = dict[tuple[RunPart, ...], list[RunPart]](), self._capacity(parts)
        usable = [stock for stock, left in enumerate(on_hand) if left >= self._goal.runs[stock].shortest]
        for _ in range(TUNING.draws * wanted):
            self._clock.work += _DRAW_WORK
            outline, used = self._changed(parts, usable, on_hand), Counter[int]()
            own = self._capacity(outline)
            if outline and need <= own and (own < capacity) == shrinks and (self._may_grow or own <= capacity):
                for stock, length in outline:
                    used[stock] += length
                if all(count <= on_hand[stock] for stock, count in used.items()):
                    outlines.setdefault(tuple(sorted(part for part in outline if part.length)), outline)
            if len(outlines) == wanted:
                break
        return [*outlines.values()]

    def _capacity(self, parts: list[RunPart]) -> int:
        return sum([self._goal.terms.stocks[stock].capacity * length for stock, length in parts])

    def _price(self, stock: int, length: int) -> int:
        goal = self._goal
        return goal.terms.stocks[stock].price * length + goal.cycle_price * goal.runs[stock].cycles(length)

    def _changed(self, parts: list[RunPart], usable: list[int], on_hand: Sequence[int]) -> list[RunPart]:
        """Replace a few parts, mostly short ones, by others that cost less. Returns no parts if that fails."""
        random, count = self._random, min(len(parts), self._random.randint(1, TUNING.changed))
        chosen = sorted(sorted(range(len(parts)), key=lambda k: parts[k].length ** 2 * random.random())[:count])
        stocks = [parts[k].stock for k in chosen]
        stocks = (stocks + stocks[-1:] * MORE_PARTS)[: random.randint(0, count + MORE_PARTS)]
        stocks = [random.choice(usable) if random.random() < TUNING.other_stock else stock for stock in stocks]
        if (new := self._grown(stocks, sum([self._price(*parts[k]) for k in chosen]) - 1, on_hand)) is None:
            return []
        outline = parts + new[count:]
        for k, part in zip_longest(chosen, new[:count]):
            outline[k] = part or parts[k]._replace(length=0)
        return outline

    def _grown(self, stocks: list[int], budget: int, on_hand: Sequence[int]) -> list[RunPart] | None:
        """Return parts on these stocks, longest first, that cannot grow within the budget; or None if it is short."""
        random, rules = self._random, self._goal.parts
        lengths = [rules[stock].shortest for stock in stocks]
        if (budget := budget - sum(map(self._price, stocks, lengths))) < 0:
            return None
        for takes_all in (False, True):  # each first takes a random share of what it could
            for k in random.sample(range(len(stocks)), len(stocks)):
                stock, paid = stocks[k], self._price(stocks[k], lengths[k])
                longer = range(lengths[k], min(rules[stock].longest_part, on_hand[stock]) + 1, rules[stock].multiple)
                affordable = bisect_right(longer, budget + paid, key=partial(self._price, stock))
                lengths[k] = longer[affordable - 1 if takes_all else random.randrange(affordable)]
                budget -= self._price(stock, lengths[k]) - paid
        return sorted(map(RunPart, stocks, lengths), key=lambda part: -part.length)
