"""Repack a plan at no cost in value: for large offcuts, few third cuts and few layouts."""

from collections import Counter

import numpy as np

from .._kernels.repack import Tuning
from .._search.gate import Gate
from .layouts import Layout, Layouts, pieces_in
from .wares import Wares
from .window import Window

_SHEETS, _PIECES = 14, 400
"""In a window. Larger ones can gather more, and take longer to."""
_COPIES = 4
"""Of one layout in the window of a larger plan. A gain is then repeated as often as the plan allows."""
_STEPS_PER_PIECE = 40
"""For one cooling. Several short ones find more than one long one."""
_PATIENCE = 12
"""Coolings of a whole plan in a row that bring nothing, after which it is left as it is."""
_PROMISES = (0.0, 0.05, 0.3)
"""Drawn for each cooling. Large gaps lead to offcuts where there are none, but away from many short ones."""
_TUNING = Tuning(
    hot=0.08,
    cold=0.004,
    promise=0.3,
    pressure=0.02,
    relief=0.01,
    blink=0.05,
    spread=0.2,
    removals=5,
    drawn=6,
    whole_sheet=0.15,
    penalty=1.5,
    offcut_weight=0.004,
    third_weight=0.002,
)


def gather(wares: Wares, gate: Gate[Layouts]) -> None:
    clock, random, idle = gate.clock, np.random.default_rng(gate.clock.seed), 0.0
    clock.enter("gathering offcuts")
    fullness: dict[Layout, tuple[int, float]] = {}
    while idle < _PATIENCE and (best := gate.solution) and (money := wares.money(best)) is not None:
        gate.check()
        chosen = _choose(wares, best, fullness, random)
        rest = {layout: n for layout, times in best.items() if (n := times - chosen.get(layout, 0))}
        window = Window(wares, chosen, rest, clock, random)
        window.allow(money - wares.setup_price * (len(best) - len(chosen)))
        steps = min(_STEPS_PER_PIECE * window.pieces, int(gate.work_limit - clock.work) // 3)
        found = window.advance(
            window.terms(gathers=True), _TUNING._replace(promise=random.choice(_PROMISES)), steps + 1
        )
        improved = found is not None and _trade(wares, gate, chosen, found, money)
        idle = 0 if improved else idle + min(1, 2 * sum(chosen.values()) / sum(min(n, _COPIES) for n in best.values()))
        clock.work += 2 * len(best)


def _choose(
    wares: Wares, plan: Layouts, known: dict[Layout, tuple[int, float]], random: np.random.Generator
) -> Layouts:
    """The whole plan if it is small; else mostly layouts with much waste."""
    for layout in plan.keys() - known.keys():
        pieces, (length, width) = pieces_in(layout.strips), wares.rooms[layout.stock]
        filled = sum(wares.sides[item][0] * wares.sides[item][1] * n for item, n in pieces.items())
        known[layout] = pieces.total(), 1 - filled / (length * width)
    if sum(plan.values()) <= _SHEETS and sum(known[layout][0] * n for layout, n in plan.items()) <= _PIECES:
        return plan
    keys = np.array([known[layout][1] for layout in plan]) ** 0.5 * random.random(len(plan))
    layouts, chosen, sheets, pieces_left = list(plan), {}, _SHEETS, _PIECES
    for layout in (layouts[k] for k in np.argsort(-keys, kind="stable")[: 2 * _SHEETS].tolist()):
        copies = 1 if wares.counts_layouts or wares.setup_price else int(random.integers(_COPIES)) + 1
        if copies := min(copies, plan[layout], sheets, pieces_left // known[layout][0]):
            chosen[layout], sheets, pieces_left = copies, sheets - copies, pieces_left - copies * known[layout][0]
    return chosen


def _trade(wares: Wares, gate: Gate[Layouts], old: Layouts, new: Layouts, money: int) -> bool:
    """Put the new layouts in the place of the old, as often as that is possible and pays."""
    best, change = gate.solution or {}, Counter(new)
    change.subtract(old)
    times = min([best[layout] // -n for layout, n in change.items() if n < 0], default=1)
    while times and any(change.values()):
        traded = Counter(best)
        traded.update({layout: n * times for layout, n in change.items()})
        solution, times = dict(+traded), times // 2
        gate.clock.work += 10 * len(solution)
        cost = wares.money(solution)
        sound = cost is not None and cost <= money and not (wares.counts_layouts and len(solution) > len(best))
        if sound and gate.offer(solution, wares.rank(solution)):
            gate.clock.work += 100 + 50 * len(solution)
            return True
    return False
