"""Which methods search a sheet order, and their shares of the work.

The tree of strips is exact, and supports every rule. Repacking finds plans, and so does refilling where sheets hold
many pieces of many items. The tree of whole sheets gives bounds and plans where strips would need too many rows. A
three-stage order is also searched by strips in two stages, since those plans are its own too. No method is best on all
orders, so they take turns.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

from ..._kernels.sheets.strips import strip_height
from ..._search.clock import Clock
from ..._search.incumbent import Incumbent
from ..._search.tree import Tree
from ..._search.turns import Beside, ScheduledSearch, Share, take_turns
from .. import methods
from ..layouts import Block, Layouts
from ..repacking.cost import CostRepacker
from .blocks import all_blocks
from .many_sheets import ManySheets
from .model import Panels
from .offers import offer
from .one_sheet import OneSheet
from .refilling import Refiller
from .repack_order import sheets_to_repack
from .strips import strip_groups
from .whole_sheets import ProperSheets, WholeSheets


@dataclass(frozen=True)
class SheetSearchTuning:
    """The sizes of order up to which each method is worth its work."""

    few_stocks: int = 6
    """With more stocks than this, choosing among them is most of the problem, and the tree of strips gets less work."""
    few_height_rows: int = 250
    """It also gets less with several stocks and more rows for strip heights than this, which slow its LP."""
    most_height_rows: int = 1500
    """With more such rows, it runs only once no other method is left. More let it take time and memory from them."""
    most_blocks: int = 3000
    """Three stages are searched by strips up to so many blocks in a direction. More prove more, and slow pricing."""
    most_items: int = 1100
    """Whole sheets are used up to so many items. With more, their LP takes longer than anyone waits."""
    proper_pieces: int = 160
    """Proper sheets serve one stock and up to so many pieces. With more, they take time from refilling in vain."""
    proper_after: int = 400_000
    """They wait for this work, in which the other methods prove most such orders."""
    refilled_pieces: float = 6
    """Refilling runs from so many pieces to a sheet on. With fewer, the trees and repacking find the plans sooner."""
    most_refilled_pieces: int = 400
    """No sheet may have the area for more pieces, since the time to fill one grows with their square."""
    refilled_sheets: float = 2
    """It runs up to so many sheets for each item. With more, the runs are long, and rounding the LP does better."""
    refilling_ramp: int = 500_000
    """Its share grows to the full one over so much work. More leaves the trees longer to prove easy orders."""
    first_refilling: float = 0.25
    """It begins with this part of its share."""
    repacking_beside_refilling: float = 0.3
    """Beside it, repacking keeps this part of its share, for the small gains on a rack."""
    pool_beside_refilling: float = 0.2
    """This is then the pool share of whole sheets, most of which hold pieces too often to be of use in a plan."""


TUNING = SheetSearchTuning()


class SheetShares(NamedTuple):
    """Each method's share of the work, for one kind of order."""

    strips: Share
    repacking: Share
    whole_sheets: Share
    refilling: Share = Share(methods.REFILLING.share, after=10_000)
    """This holds where refilling runs at all."""
    two_stages: Share = Share(1.0)
    """This is for the strips in two stages, where the order has three."""
    pool: float = 2.0
    """This is the `Problem.pool_share` of whole sheets."""


_ONE_STOCK = SheetShares(
    strips=Share(methods.STRIP_TREE.share),
    repacking=Share(methods.REPACKING.share, after=30_000),
    whole_sheets=Share(methods.WHOLE_SHEETS.share, after=300_000),
    refilling=Share(methods.REFILLING.share, after=150_000),
)
"""The tree of strips proves most such orders at once, so the others wait."""
_FEW_STOCKS = SheetShares(
    strips=Share(1.0),
    repacking=Share(0.04, after=100_000),
    whole_sheets=Share(0.9, after=60_000),
    pool=8.0,
)
"""The best plans come from the pool of whole sheets."""
_MANY_STOCKS = SheetShares(
    strips=Share(0.3),
    repacking=Share(1.0),
    whole_sheets=Share(1.0),
    two_stages=Share(0.2),
)
"""Repacking chooses among remnants best, and whole sheets give the bound."""
_THREE_STAGES = SheetShares(
    strips=Share(0.3, after=20_000),
    repacking=Share(1.0),
    whole_sheets=Share(0.8),
)
"""Listing the blocks pays only for small orders, so it waits for the quick gains of the others."""
_ONE_SHEET = SheetShares(
    strips=Share(1.0),
    repacking=Share(0.3, after=300_000),
    whole_sheets=Share(0.1, after=300_000),
)
"""The others help only where the tree of strips is slow to prove."""

_SEEDED = Beside[Layouts](seeded=True)


def solve(panels: Panels, incumbent: Incumbent[Layouts]) -> None:
    """Let the methods that apply take turns. If all of them end, a tree of strips that was too large runs after all."""
    shares, clock, searches = _shares(panels), incumbent.clock, []

    three_stages = panels.strip_rules.stages > 2
    two_stages = panels.in_two_stages() if three_stages else panels
    strips_in_two_stages = partial(_by_strips, two_stages)
    too_large = _is_too_large(panels, {axis: panels.singles(axis) for axis in panels.axes})
    if three_stages and not too_large:
        searches.append(ScheduledSearch(strips_in_two_stages, shares.two_stages, whole=False))
        searches.append(ScheduledSearch(partial(_by_strips_of_blocks, panels), shares.strips, beside=Beside()))
    elif not too_large:
        searches.append(ScheduledSearch(strips_in_two_stages, shares.strips))

    required_pieces = sum(panels.required)

    def can_repack() -> bool:
        return CostRepacker.can_start(incumbent.solution, required_pieces)

    def refilling_promise() -> float:
        ramp = min(1.0, TUNING.first_refilling + clock.work / TUNING.refilling_ramp)
        return ramp * Refiller.can_start(incumbent.solution, required_pieces)

    if _refills(panels, clock):
        refill = partial(_refill, panels)
        searches.append(ScheduledSearch(refill, shares.refilling, promise=refilling_promise, beside=_SEEDED))
        repacking = shares.repacking._replace(weight=shares.repacking.weight * TUNING.repacking_beside_refilling)
        shares = shares._replace(repacking=repacking, pool=TUNING.pool_beside_refilling)

    if methods.REPACKING.applies(panels.rules, clock):
        searches.append(ScheduledSearch(partial(_repack, panels), shares.repacking, promise=can_repack, beside=_SEEDED))

    if methods.WHOLE_SHEETS.applies(panels.rules, clock) and len(panels.members) <= TUNING.most_items:
        share = shares.whole_sheets if can_repack() else Share(shares.whole_sheets.weight)  # a first plan cannot wait
        by_whole_sheets = partial(_by_whole_sheets, panels, pool_share=shares.pool)
        searches.append(ScheduledSearch(by_whole_sheets, share, beside=Beside()))

    is_small = len(panels.stocks) == 1 and sum(panels.quantities) <= TUNING.proper_pieces and not panels.by_value
    if is_small and methods.PROPER_SHEETS.applies(panels.rules, clock):
        share = Share(methods.PROPER_SHEETS.share, TUNING.proper_after)
        searches.append(ScheduledSearch(partial(_by_proper_sheets, panels), share, beside=Beside()))

    take_turns(incumbent, searches)
    if too_large:
        take_turns(incumbent, [ScheduledSearch(strips_in_two_stages, shares.strips, whole=not three_stages)])


def _shares(panels: Panels) -> SheetShares:
    if panels.by_value:
        return _ONE_SHEET
    if len(panels.stocks) > 1:
        height_rows = _height_rows(panels, {axis: panels.singles(axis) for axis in panels.axes})
        if len(panels.stocks) > TUNING.few_stocks or height_rows > TUNING.few_height_rows:
            return _MANY_STOCKS
    if panels.strip_rules.stages > 2:
        return _THREE_STAGES
    return _FEW_STOCKS if len(panels.stocks) > 1 else _ONE_STOCK


def _refills(panels: Panels, clock: Clock) -> bool:
    """Return whether refilling runs, which it does where a sheet holds many pieces and a layout is seldom repeated."""
    if not methods.REFILLING.applies(panels.rules, clock) or not panels.members or not panels.stocks:
        return False
    largest = max(stock.area for stock in panels.stocks)
    smallest_first = sorted(zip(panels.areas, panels.quantities, strict=True))
    areas = list(islice((area for area, n in smallest_first for _ in range(n)), TUNING.most_refilled_pieces + 1))
    if len(areas) > TUNING.most_refilled_pieces and sum(areas) <= largest:
        return False
    sheets = sum(area * n for area, n in smallest_first) / largest
    has_many_pieces = sum(panels.quantities) >= TUNING.refilled_pieces * sheets
    return has_many_pieces and sheets <= TUNING.refilled_sheets * len(panels.members)


def _height_rows(panels: Panels, blocks: Mapping[int, Sequence[Block]]) -> int:
    """Estimate the rows that link strips to stacks, from the blocks of each axis."""
    rules = panels.strip_rules
    heights = {axis: len({strip_height(rules, block.height) for block in blocks[axis]}) for axis in panels.axes}
    return sum(heights[axis] for axis, _ in {(sheet.axis, sheet.length) for sheet in panels.oriented_stocks})


def _is_too_large(panels: Panels, blocks: Mapping[int, Sequence[Block]]) -> bool:
    return not panels.by_value and _height_rows(panels, blocks) > TUNING.most_height_rows


def _by_strips(
    panels: Panels, incumbent: Incumbent[Layouts], blocks: Mapping[int, Sequence[Block]] | None = None
) -> None:
    """Run the tree of strips, whatever its size, over these blocks of each axis or else over single pieces."""
    methods.STRIP_TREE.prepare(incumbent.clock)
    groups = strip_groups(panels, blocks)
    problem = OneSheet(panels, groups, incumbent) if panels.by_value else ManySheets(panels, groups, incumbent)
    if isinstance(problem, ManySheets) and not methods.SHEET_FIRST_FIT.supports(panels.rules):
        problem.first_plan()
    Tree(problem).run()


def _by_strips_of_blocks(panels: Panels, incumbent: Incumbent[Layouts]) -> None:
    """Run the tree of strips in three stages, if the blocks are few enough."""
    blocks = {}
    for axis in panels.axes:
        if (found := all_blocks(panels, axis, TUNING.most_blocks, incumbent.clock.check)) is None:
            return
        blocks[axis] = found
    if not _is_too_large(panels, blocks):
        _by_strips(panels, incumbent, blocks)


def _repacker(panels: Panels, incumbent: Incumbent[Layouts]) -> CostRepacker:
    return CostRepacker(sheets_to_repack(panels), incumbent, partial(offer, panels, incumbent), panels.offset)


def _repack(panels: Panels, incumbent: Incumbent[Layouts]) -> None:
    methods.REPACKING.prepare(incumbent.clock)
    _repacker(panels, incumbent).run()


def _refill(panels: Panels, incumbent: Incumbent[Layouts]) -> None:
    methods.REFILLING.prepare(incumbent.clock)
    Refiller(panels, incumbent).run()


def _by_whole_sheets(panels: Panels, incumbent: Incumbent[Layouts], pool_share: float = _MANY_STOCKS.pool) -> None:
    mender: CostRepacker | Refiller | None = None
    if _refills(panels, incumbent.clock):
        mender = Refiller(panels, incumbent)
    elif methods.REPACKING.applies(panels.rules, incumbent.clock):
        mender = _repacker(panels, incumbent)
    problem = WholeSheets(panels, incumbent, mender)
    if problem.usable:
        methods.WHOLE_SHEETS.prepare(incumbent.clock)
        problem.pool_share = pool_share
        tree = Tree(problem)
        problem.round_up_new_sheets(tree)
        tree.run()


def _by_proper_sheets(panels: Panels, incumbent: Incumbent[Layouts]) -> None:
    problem = ProperSheets(panels, incumbent, None)
    if problem.usable:
        methods.PROPER_SHEETS.prepare(incumbent.clock)
        Tree(problem).run()
