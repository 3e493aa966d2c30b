"""Turn a bar's pieces into a row of the annealing, and the row that it finds back into pieces."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate

from ..._exact import micro
from ..._order import LinearOrder, usable_span
from ..._pieces import PieceRun, from_runs, runs_of
from ..._plan import LinearPattern, Pattern
from ..._running import Step

MOST_MOVED = 64
"""A bar with more pieces keeps them where they are. Refitting one takes the square of their number."""


class Knives:
    """The pieces of a plan's bars. All lengths are in millionths."""

    def __init__(self, order: LinearOrder, patterns: Mapping[int, Pattern]) -> None:
        self._patterns, self._kerf = patterns, micro(order.kerf)
        self._lengths = {item.id: micro(item.length) for item in order.items}
        self._origins = {stock.id: usable_span(stock)[0] for stock in order.stocks}
        self.edge_pitch = micro(order.min_edge_piece) + self._kerf if order.min_edge_piece else 0

    def row_of(self, step: Step) -> tuple[int | None, list[int]]:
        """Return where a step's pieces begin, or None if they may not move, and where the kerf after each ends."""
        if len(step.knives) > MOST_MOVED:
            return None, sorted([knife + self._kerf for knife in step.knives])
        origin = self._origins[step.stock]
        pitches = [self._lengths[item] + self._kerf for item in self._items_of(step)]
        return origin, [*accumulate(pitches, initial=origin)][1:]

    def offsets(self, ends: Iterable[int]) -> frozenset[int]:
        """Return the knives of a row with these ends."""
        return frozenset([end - self._kerf for end in ends])

    def lay_out(self, step: Step) -> LinearPattern:
        """Return a step's pattern with its pieces side by side, so that they end at the step's knives."""
        by_length: dict[int, list[str]] = defaultdict(list)
        for item in reversed(self._items_of(step)):
            by_length[self._lengths[item]].append(item)
        offset, runs = self._origins[step.stock], list[PieceRun]()
        for knife in sorted(step.knives):
            item, pitch = by_length[knife - offset].pop(), knife - offset + self._kerf
            if runs and runs[-1].item == item:
                runs[-1] = PieceRun(item, runs[-1].offset, runs[-1].repeat + 1, pitch)
            else:
                runs.append(PieceRun(item, offset, 1, 0))
            offset += pitch
        return LinearPattern(step.stock, step.times, from_runs(runs), self._patterns[step.place].material)

    def _items_of(self, step: Step) -> list[str]:
        pattern = self._patterns[step.place]
        assert isinstance(pattern, LinearPattern)
        items: list[str] = []
        for run in runs_of(pattern.pieces):
            items += [run.item] * run.repeat
        return items
