"""A linear order in integers: equal sizes and equal stocks merged, kerf folded into the sizes."""

import math
from collections import defaultdict
from typing import NamedTuple

from ..._exact import micro, show
from ..._fields import brief
from ..._order import LinearOrder, most, stock_cost, usable
from ..._pieces import runs_of
from ..._plan import LinearPattern, Plan
from ..._search.gate import Gate
from ..allot import Member
from ..protocol import search_aside
from ..supply import PLENTY, cheapest_cover

Counts = tuple[tuple[int, int], ...]
"""(size, count) pairs, by rising size index, which is falling length."""
Cut = tuple[int, Counts]
"""A stock and the pieces cut from it: one knife setting."""
Solution = dict[Cut, int]

_LEAN_WORK = 60_000
"""For a plan without surplus, before tolerances are used. Only a cheaper plan replaces it."""


class Stock(NamedTuple):
    length: int
    trim: int
    room: int
    """In grains. Each piece takes its length and a kerf, so there is one kerf more than the usable length."""
    min_used: int
    price: int
    """Its share of the objective: its cost, or its length under `trim`."""
    available: int
    members: list[Member]


class Bars:
    """Lengths are in millionths. `weights` and `room` are in grains: the largest unit that keeps them whole."""

    def __init__(self, order: LinearOrder, tolerant: bool = True) -> None:
        self.order = order
        self._held: Solution | None = None
        self.kerf = micro(order.kerf)
        by_length: dict[int, list[Member]] = defaultdict(list)
        for item in order.items:
            by_length[micro(item.length)].append(Member(item.id, item.quantity, most(item)))
        self.lengths = sorted(by_length, reverse=True)
        self.members = [by_length[length] for length in self.lengths]
        self.least = [sum(member.least for member in group) for group in self.members]
        self.most = [sum(member.most for member in group) for group in self.members]
        self.grain = math.gcd(*(length + self.kerf for length in self.lengths)) or 1
        self.weights = [(length + self.kerf) // self.grain for length in self.lengths]
        self.stocks = self._merge_stocks()
        self.max_pieces = order.max_pieces or PLENTY
        self.min_stocks = order.min_stocks or 0
        self.max_stocks = PLENTY if order.max_stocks is None else order.max_stocks
        self.by_trim = order.objective == "trim"
        self.droppable = not self.min_stocks and not any(stock.min_used for stock in self.stocks)
        """Leaving a piece out never spoils a plan."""
        if not tolerant or (self.droppable and order.objective == "cost"):
            self.most = self.least
        self.rewarded = [i for i, n in enumerate(self.least) if self.by_trim and self.most[i] > n]
        """The sizes whose number moves the objective."""
        self.step = math.gcd(*(s.price for s in self.stocks), *(self.lengths[i] for i in self.rewarded)) or 1
        fixed = zip(self.lengths, self.least, self.most, strict=True)
        self.offset = -sum(length * low for length, low, high in fixed if low == high) if self.by_trim else 0
        """Every plan's value is `offset` plus a multiple of `step`."""

    def _merge_stocks(self) -> list[Stock]:
        order = self.order
        groups: dict[tuple[int, int, int, int, int, str], list[Member]] = defaultdict(list)
        for stock in sorted(order.stocks, key=lambda stock: (-usable(stock.length, stock.trim), stock.cost or 0)):
            length, room = micro(stock.length), (usable(stock.length, stock.trim) + self.kerf) // self.grain
            if stock.available != 0 and self.weights and room >= self.weights[-1]:
                price = length if order.objective == "trim" else stock_cost(order, stock)
                apart = stock.id if order.objective == "setups" else ""  # a setting names its stock
                key = (length, micro(stock.trim), room, micro(stock.min_used), price, apart)
                groups[key].append(Member(stock.id, 0, stock.available or PLENTY))
        return [Stock(*key[:5], min(PLENTY, sum(m.most for m in group)), group) for key, group in groups.items()]

    def filled(self, counts: Counts) -> int:
        return sum([self.lengths[size] * count for size, count in counts])

    def made(self, solution: Solution) -> list[int]:
        made = [0] * len(self.lengths)
        for (_, counts), times in solution.items():
            for size, count in counts:
                made[size] += count * times
        return made

    def value(self, solution: Solution) -> int:
        value = sum(self.stocks[stock].price * times for (stock, _), times in solution.items())
        if self.by_trim:
            value -= sum(self.filled(counts) * times for (_, counts), times in solution.items())
        return value

    def meets_totals(self, solution: Solution) -> bool:
        """Whether quantities and numbers of stocks are within their limits."""
        used = [0] * len(self.stocks)
        for (stock, _), times in solution.items():
            used[stock] += times
        return (
            self.min_stocks <= sum(used) <= self.max_stocks
            and all(n <= stock.available for n, stock in zip(used, self.stocks, strict=True))
            and all(a <= n <= b for a, n, b in zip(self.least, self.made(solution), self.most, strict=True))
        )

    def fewest_stocks(self, quantities: list[int]) -> int:
        """A bound on the stocks for these quantities: by material, by knives, and by pieces that exclude others."""
        room = max((stock.room for stock in self.stocks), default=1)
        sizes = list(zip(self.weights, quantities, strict=True))
        bound = max(-(-sum(w * n for w, n in sizes) // room), -(-sum(quantities) // self.max_pieces))
        pieces = 0
        for weight, quantity in sizes:  # no stock holds more of the pieces so far than of this size alone
            pieces += quantity
            bound = max(bound, -(-pieces // max(1, room // weight)))
        # Martello and Toth's L2: a large piece that leaves less than some small size wastes that room for them.
        large = [(weight, quantity) for weight, quantity in sizes if 2 * weight > room]
        filled = room * sum(quantity for _, quantity in large)
        bound = max(bound, filled // room)
        for weight, quantity in sizes[len(large) :]:
            while large and large[-1][0] + weight <= room:
                other, count = large.pop()
                filled -= (room - other) * count
            filled += weight * quantity
            bound = max(bound, -(-filled // room))
        return bound

    def begin(self, gate: Gate[Solution]) -> None:
        longest = max((stock.room for stock in self.stocks), default=0)
        for weight, group in zip(self.weights, self.members, strict=True):
            for member in group:
                if member.least and weight > longest:
                    return gate.exhaust(f"Item {brief(member.id)} fits no stock that is available.")
        need = sum(weight * n for weight, n in zip(self.weights, self.least, strict=True))
        cover = cheapest_cover(need, [(s.room, s.price, s.available) for s in self.stocks])
        if cover is None:
            held = sum((usable(s.length, s.trim) + self.kerf) * (s.available or 0) for s in self.order.stocks)
            short = need * self.grain - held
            by = f" by at least {show(short)} {self.order.unit}".rstrip() if short > 0 else ""
            return gate.exhaust(f"The available stock is too short in total{by}.")
        count = max(self.min_stocks, self.fewest_stocks(self.least))
        by_count = cheapest_cover(count, [(1, s.price, s.available) for s in self.stocks])
        if by_count is None or count > min(self.max_stocks, sum(self.most)):
            return gate.exhaust(f"The order needs at least {count} stocks, which its limits do not allow.")
        bound = max(cover, by_count)
        if self.by_trim:
            bound = max(bound * 0, bound - sum(a * n for a, n in zip(self.lengths, self.most, strict=True)))
        gate.raise_bound(self.offset + math.ceil((bound - self.offset) / self.step) * self.step)

    def first_plan(self, gate: Gate[Solution]) -> None:
        """A plan with surplus waits for `search`, if there will be one, which first seeks one without."""
        from .first_fit import complete
        from .surplus import drop_surplus

        if (solution := complete(self, {})) is not None:
            tolerant = self.most != self.least  # else first fit has cut no surplus
            solution = drop_surplus(self, solution) if tolerant else solution
            if tolerant and self.order.objective == "cost" and self.made(solution) != self.least and gate.has_time:
                self._held = solution
            else:
                gate.offer(solution, self.value(solution))

    def search(self, gate: Gate[Solution]) -> None:
        from ..._search.tree import Tree
        from .problem import LinearProblem

        if self.order.objective == "cost" and self.most != self.least:
            lean = search_aside(Bars(self.order, tolerant=False), gate, _LEAN_WORK).solution
            for solution in filter(None, (lean, self._held)):
                gate.offer(solution, self.value(solution))
            gate.check()
        gate.paused = gate.paused or Tree(LinearProblem(self, gate))
        gate.paused.run()

    def plan(self, solution: Solution) -> Plan:
        from .layout import lay_out

        return lay_out(self, solution)

    def read(self, plan: Plan) -> Solution:
        """The solution behind a sound plan."""
        sizes = {member.id: size for size, group in enumerate(self.members) for member in group}
        stocks = {member.id: k for k, stock in enumerate(self.stocks) for member in stock.members}
        solution: Solution = defaultdict(int)
        for pattern in plan.patterns:
            assert isinstance(pattern, LinearPattern)
            counts: dict[int, int] = defaultdict(int)
            for run in runs_of(pattern.pieces):
                counts[sizes[run.item]] += run.repeat
            solution[stocks[pattern.stock], tuple(sorted(counts.items()))] += pattern.count
        return dict(solution)
