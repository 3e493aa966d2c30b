"""Repack a plan at no cost in value, for large offcuts, few third cuts and few layouts.

Each walk cools once, over the whole of a small plan or over a window of a large one, with the plan's own cost as its
budget. Whatever it gains is repeated as often as the plan has copies of the window's layouts.
`_kernels.sheets.repack` has the moves and the acceptance rule.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..._kernels.sheets.moves import RepackTuning
from ..._search.incumbent import Incumbent
from ..layouts import Layouts, without
from .order import NO_OFFCUT, RepackOrder
from .window import Picker, Window

_WALK = RepackTuning(
    gap_weight=0.0,
    penalty=1.5,
    urgency_gain=0.02,
    urgency_decay=0.01,
    blink=0.05,
    wildness=0.2,
    removals=5,
    drawn=6,
    whole_sheet=0.15,
    offcut_weight=0.004,
    third_cut_weight=0.002,
)


@dataclass(frozen=True)
class GatheringTuning:
    """The windows and the cooling of the walks that gather offcuts."""

    walk: RepackTuning = _WALK
    gap_weights: tuple[float, ...] = (0.0, 0.05, 0.3)
    """Each walk draws one of these. High ones lead to offcuts where there are none, but away from many short ones."""
    window_sheets: int = 14
    """A window has at most so many sheets. More can gather more, and take longer to."""
    window_pieces: int = 400
    """It has at most so many pieces."""
    window_copies: int = 4
    """It has at most so many copies of one layout. More pool the waste of equal sheets, and leave less variety."""
    length: int = 40
    """A walk has so many steps for each piece. Several short ones find more than one long one."""
    hot: float = 0.08
    """A walk starts at this temperature, as a share of the largest stock. Hotter escapes more, and settles later."""
    cold: float = 0.004
    """It ends at this temperature."""
    patience: int = 12
    """The search ends once so many walks over the whole plan have failed in a row. More find the rarer gains."""
    window_credit: int = 2
    """A walk over a window counts towards that with so many times its share of the plan. More give up sooner."""


TUNING = GatheringTuning()

_STEP_WORK = 3
"""A step takes about so much work. The last walk is shortened to fit the work that is left."""
_COSTING_WORK = 10
"""Costing a changed plan takes so much for each layout."""


def _verifying_work(layouts: int) -> int:
    """Count the laying out and the verification of a better plan."""
    return 100 + 50 * layouts


def gather(order: RepackOrder, incumbent: Incumbent[Layouts]) -> None:
    """Improve the rank of the incumbent's plan, until its work is used up or its walks keep failing."""
    clock, random, failures = incumbent.clock, np.random.default_rng(incumbent.clock.seed), 0.0
    clock.enter("gathering offcuts" if order.offcut[0] < NO_OFFCUT else "sparing cuts")
    picker = Picker(order, random)
    copies = 1 if order.counts_layouts or order.setup_price else TUNING.window_copies
    while failures < TUNING.patience and (plan := incumbent.solution) and (cost := order.cost(plan)) is not None:
        incumbent.check()
        chosen = plan
        if sum(plan.values()) > TUNING.window_sheets or picker.pieces(plan) > TUNING.window_pieces:
            chosen = picker.pick(plan, TUNING.window_sheets, TUNING.window_pieces, copies)
        if not chosen:  # every layout that was drawn has more pieces than a window
            failures += 1
            continue
        window = Window(order, chosen, without(plan, chosen), clock, random)
        window.limit_cost(cost - order.setup_price * (len(plan) - len(chosen)))
        steps = 1 + min(TUNING.length * window.pieces, int(incumbent.work_limit - clock.work) // _STEP_WORK)
        tuning = TUNING.walk._replace(gap_weight=random.choice(TUNING.gap_weights))
        found = window.advance(window.goal(gathers=True), tuning, TUNING.hot, TUNING.cold, steps)
        if found is not None and _exchange(order, incumbent, chosen, found, cost):
            failures = 0
        else:
            distinct_sheets = sum(min(times, TUNING.window_copies) for times in plan.values())
            failures += min(1, TUNING.window_credit * sum(chosen.values()) / distinct_sheets)


def _exchange(order: RepackOrder, incumbent: Incumbent[Layouts], old: Layouts, new: Layouts, most_cost: int) -> bool:
    """Put the new layouts in the place of the old, as often as that is possible and pays. Returns whether it did."""
    plan, change = incumbent.solution or {}, Counter(new)
    change.subtract(old)
    times = min([plan[layout] // -n for layout, n in change.items() if n < 0], default=1)
    while times and any(change.values()):
        counts = Counter(plan)
        counts.update({layout: n * times for layout, n in change.items()})
        changed = dict(+counts)
        incumbent.clock.work += _COSTING_WORK * len(changed)
        cost = order.cost(changed)
        as_good = cost is not None and cost <= most_cost and not (order.counts_layouts and len(changed) > len(plan))
        if as_good and incumbent.offer(changed, order.rank(changed)):
            incumbent.clock.work += _verifying_work(len(changed))
            return True
        times //= 2
    return False
