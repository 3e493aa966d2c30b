"""The methods for a sheet order, and their shares of the work."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..._search.incumbent import Incumbent
from ..._search.tree import Tree
from ..._search.turns import ScheduledSearch, Share, take_turns
from .. import methods
from ..layouts import Block
from ..repacking.cost import Saver
from .blocks import all_blocks
from .many_sheets import ManySheets
from .model import Panels, Solution
from .offers import offer
from .one_sheet import OneSheet
from .repack_order import sheets_to_repack
from .strips import frames_of
from .whole_sheets import WholeSheets

_FEW_LINKS, _MOST_LINKS = 250, 1500
"""Rows for strip heights, over all frames. With few the LP of strips is quick; past the most nobody waits for it."""
_FEW_STOCKS = 6
"""With more, choosing among them is most of the problem, and the LP of strips is slow at that."""
_MOST_BLOCKS = 3000
"""Beyond this, three stages are not stated block by block."""
_MOST_ITEMS = 1100
"""Beyond this, the LP of whole sheets takes longer than anyone waits."""


class _Shares(NamedTuple):
    strips: Share
    repacking: Share
    whole_sheets: Share
    two_stages: Share = Share(0.0)
    pool: float = 2.0
    """See `Problem.pool_share`, for whole sheets."""


_PLAIN = _Shares(
    Share(methods.STRIP_TREE.share),
    Share(methods.REPACKING.share, after=30_000),
    Share(methods.WHOLE_SHEETS.share, after=300_000),
)
"""The tree of strips proves most such orders at once, so the others wait."""
_PRICED = _Shares(Share(1.0), Share(0.04, after=100_000), Share(0.9, after=60_000), pool=8.0)
"""With a few stocks, the best plans come from the pool of whole sheets."""
_RACK = _Shares(Share(0.3), Share(1.0), Share(1.0), two_stages=Share(0.2))
_THREE_STAGES = _Shares(Share(0.3, after=20_000), Share(1.0), Share(0.8), two_stages=Share(1.0))
_ONE_SHEET = _Shares(Share(1.0), Share(0.3, after=300_000), Share(0.1, after=300_000), two_stages=Share(1.0))


def _saver(panels: Panels, incumbent: Incumbent[Solution]) -> Saver:
    return Saver(sheets_to_repack(panels), incumbent, partial(offer, panels, incumbent), panels.offset)


def _repack(panels: Panels, incumbent: Incumbent[Solution]) -> None:
    if methods.REPACKING.applies(panels.rules, incumbent.clock):
        methods.REPACKING.prepare(incumbent.clock)
        _saver(panels, incumbent).run(lambda: incumbent.solution)


def _by_whole_sheets(panels: Panels, incumbent: Incumbent[Solution], pool_share: float = _RACK.pool) -> None:
    wanted = methods.WHOLE_SHEETS.applies(panels.rules, incumbent.clock) and len(panels.members) <= _MOST_ITEMS
    if wanted and (problem := WholeSheets(panels, incumbent, _saver(panels, incumbent))).usable:
        methods.WHOLE_SHEETS.prepare(incumbent.clock)
        problem.pool_share = pool_share
        Tree(problem).run()


def _links(panels: Panels, blocks: Callable[[int], list[Block]]) -> int:
    heights = {axis: len({block.height for block in blocks(axis)}) for axis in panels.axes}
    return sum(heights[axis] for axis, _ in {(way.axis, way.length) for way in panels.ways})


def _by_strips(panels: Panels, incumbent: Incumbent[Solution]) -> None:
    blocks: dict[int, list[Block]] = {}
    for axis in panels.axes:
        found = panels.singles(axis) if panels.order.stages == 2 else all_blocks(panels, axis, _MOST_BLOCKS)
        if found is None:
            return
        blocks[axis] = found
    if panels.by_value or _links(panels, blocks.__getitem__) <= _MOST_LINKS:
        methods.STRIP_TREE.prepare(incumbent.clock)
        Tree(
            (OneSheet if panels.by_value else ManySheets)(panels, frames_of(panels, blocks.__getitem__), incumbent)
        ).run()


def _shares(panels: Panels) -> _Shares:
    if panels.by_value:
        return _ONE_SHEET
    if len(panels.stocks) > _FEW_STOCKS or (len(panels.stocks) > 1 and _links(panels, panels.singles) > _FEW_LINKS):
        return _RACK
    if panels.order.stages > 2:
        return _THREE_STAGES
    return _PRICED if len(panels.stocks) > 1 else _PLAIN


def solve(panels: Panels, incumbent: Incumbent[Solution]) -> None:
    shares = _shares(panels)
    searches = [
        ScheduledSearch(partial(_by_strips, panels), shares.strips),
        ScheduledSearch(partial(_repack, panels), shares.repacking),
        ScheduledSearch(partial(_by_whole_sheets, panels, pool_share=shares.pool), shares.whole_sheets),
    ]
    if panels.order.stages > 2:
        searches.insert(0, ScheduledSearch(partial(_by_strips, panels.in_two_stages()), shares.two_stages, whole=False))
    take_turns(incumbent, searches)
