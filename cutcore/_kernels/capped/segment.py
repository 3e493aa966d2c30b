"""A stretch of a plan that is to be built anew, as kernels see it.

Bars and sheets share this form: a bar is a sheet of height 1, which holds one strip. Sizes are in millionths, and
include a kerf. Prices and worths are floats, which only steer the search.
"""

from typing import Annotated, NamedTuple

from ..arrays import Ints, IntTable, Records, RulesTable
from ..sheets.strips import GuillotineRules

NONE = -1
"""This stands for no stack, no stock, or a stock's lack of a material."""

OPEN = 1
"""These are the flags of a stack on a machine. This one says that it is open when the segment begins."""
STAYS = 2
"""Once it is open, it stays so beyond the segment's end."""
WAITING = 4
"""It was started before the plan, and has had no piece since."""
BARRED = 8
"""It gets no piece on this machine."""


class SegmentItem(NamedTuple):
    """What the rest of the plan leaves of an item."""

    required: int
    wanted: int
    """Each piece below this number is short."""
    most: int
    stack: int
    priority: int
    material: int
    shape: int
    """This is one of its shapes."""
    hash: int
    size_class: int
    size: float
    """This is a piece's length or area."""
    reward: float
    """Each piece takes this off the plan's value, as its length does under `trim`."""
    shortage: float
    """Each piece that is short adds this to the plan's value."""
    worth: float
    """This estimates what a wanted piece would cost to cut later."""
    surplus_worth: float
    forfeit: float
    """Giving up on a piece adds this to the score."""


class SegmentShape(NamedTuple):
    """An item as it lies in the strips of one axis. Shapes are listed by falling height, and then falling length."""

    item: int
    axis: int
    length: int
    height: int


class SegmentStock(NamedTuple):
    """A stock with its strips along one axis."""

    supply: int
    """This is its place in `Segment.available`."""
    axis: int
    height: int
    machine: int
    material: int
    book: int
    min_run: int
    """This is a multiple of `run_multiple`."""
    run_multiple: int
    hash: int
    is_scarce: int
    area: float
    price: float
    charge: float
    """The search is steered by this price, which includes a rent for scarce stock."""


class SegmentGoal(NamedTuple):
    """What a finished segment must keep, and how it is judged."""

    min_stocks: int
    max_stocks: int
    least_priority: int
    """Every run holds a piece that is at least this urgent."""
    cycle_price: float
    setup_price: float
    cost_limit: float
    counts_runs: bool
    """This says that the fewest runs are sought within `cost_limit`, and not the least cost."""
    counts_cycles: bool
    """Each of a run's cycles then counts as a run."""


class Segment(NamedTuple):
    """The pieces to cut, the stock for them, and the state of the stacks at both ends."""

    items: Annotated[Records, SegmentItem, 1]
    shapes: Annotated[Records, SegmentShape, 1]
    stocks: Annotated[Records, SegmentStock, 1]
    rules: RulesTable
    """This says what a strip of each stock may hold."""
    strip_rules: GuillotineRules
    available: Ints
    flags: IntTable
    """These go by machine and stack."""
    urgency: Ints
    """This has the priority of each stack's most urgent item."""
    places: Ints
    """So many of the segment's stacks may be open on each machine."""
    goal: SegmentGoal
