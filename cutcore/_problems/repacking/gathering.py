"""Repack a plan at no cost in value: for large offcuts, few third cuts and few layouts."""

from collections import Counter

import numpy as np

from ..._kernels.sheets.repack import Tuning
from ..._search.incumbent import Incumbent
from ..layouts import Layouts
from .order import NO_OFFCUT, RepackOrder
from .window import Picker, Window, without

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


def gather(wares: RepackOrder, incumbent: Incumbent[Layouts]) -> None:
    clock, random, idle = incumbent.clock, np.random.default_rng(incumbent.clock.seed), 0.0
    clock.enter("gathering offcuts" if wares.offcut[0] < NO_OFFCUT else "sparing cuts")
    picker, copies = Picker(wares, random), 1 if wares.counts_layouts or wares.setup_price else _COPIES
    while idle < _PATIENCE and (best := incumbent.solution) and (money := wares.money(best)) is not None:
        incumbent.check()
        small = sum(best.values()) <= _SHEETS and picker.pieces(best) <= _PIECES
        chosen = best if small else picker.pick(best, _SHEETS, _PIECES, copies)
        window = Window(wares, chosen, without(best, chosen), clock, random)
        window.allow(money - wares.setup_price * (len(best) - len(chosen)))
        steps = min(_STEPS_PER_PIECE * window.pieces, int(incumbent.work_limit - clock.work) // 3)
        found = window.advance(
            window.terms(gathers=True), _TUNING._replace(promise=random.choice(_PROMISES)), steps + 1
        )
        improved = found is not None and _trade(wares, incumbent, chosen, found, money)
        idle = 0 if improved else idle + min(1, 2 * sum(chosen.values()) / sum(min(n, _COPIES) for n in best.values()))


def _trade(wares: RepackOrder, incumbent: Incumbent[Layouts], old: Layouts, new: Layouts, money: int) -> bool:
    """Put the new layouts in the place of the old, as often as that is possible and pays."""
    best, change = incumbent.solution or {}, Counter(new)
    change.subtract(old)
    times = min([best[layout] // -n for layout, n in change.items() if n < 0], default=1)
    while times and any(change.values()):
        traded = Counter(best)
        traded.update({layout: n * times for layout, n in change.items()})
        solution, times = dict(+traded), times // 2
        incumbent.clock.work += 10 * len(solution)
        cost = wares.money(solution)
        sound = cost is not None and cost <= money and not (wares.counts_layouts and len(solution) > len(best))
        if sound and incumbent.offer(solution, wares.rank(solution)):
            incumbent.clock.work += 100 + 50 * len(solution)
            return True
    return False
