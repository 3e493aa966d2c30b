"""Put a plan's patterns into their running order."""

from collections.abc import Sequence

from ..._order import Order
from ..._plan import Pattern
from ..._running import runs_in, started_stacks
from ..._search.clock import Clock
from ..._verify import Verifier
from .effort import Effort
from .line import Line, steps_of
from .stacks import with_few_stacks


def within_cap(
    order: Order, verifier: Verifier, patterns: Sequence[Pattern], clock: Clock, work: float
) -> list[Pattern] | None:
    """Return sound patterns in an order that keeps priorities and `max_open`, or None if none is found.

    They need not meet the order. Runs stay whole, and no piece moves. With no more than `INTERPRETED_WORK` it waits
    for no kernel.
    """
    effort, ordered, started = Effort(clock, work), [], started_stacks(order)
    for steps in verifier.by_machine(verifier.by_priority(verifier.tally(patterns).steps)).values():
        line = Line(order, steps, started)
        for by_material in (True, False):
            if order.max_open is not None and line.places(steps) > order.max_open:
                blocks = line.blocks(runs_in(line.steps), by_material=by_material)
                steps = steps_of(with_few_stacks(line, blocks, effort, order.max_open)[0])
        if order.max_open is not None and line.places(steps) > order.max_open:
            return None
        ordered += [patterns[step.place] for step in steps]
    return ordered
