"""Cuts on the number of high strips (Macedo et al.).

In two stages, some pieces need a strip that is at least h high, however they lie. Each takes a share of a strip's
length, so the number of such strips is at least the sum of those shares, rounded up.
"""

from collections.abc import Sequence
from itertools import groupby

from ..._search import rows
from ..._search.rows import Row
from .model import Panels
from .strips import StripColumns

_SHARE_BITS = 80
"""A piece's share of a strip has so many binary places. It is rounded down, which can only weaken a cut."""


def strip_count_cuts(panels: Panels, groups: Sequence[StripColumns]) -> list[Row]:
    """Return a cut for each height at which the number of strips that are needed rises."""
    lowest: dict[int, int] = {}
    least_share: dict[int, int] = {}
    for strips in groups:
        for block, item, level in zip(strips.blocks, strips.items, strips.levels, strict=True):
            height, share = strips.heights[level], (block.length << _SHARE_BITS) // strips.length
            lowest[item] = min(height, lowest.get(item, height))
            least_share[item] = min(share, least_share.get(item, share))
    heights = [pair for strips in groups for pair in zip(strips.height_features, strips.heights, strict=True)]
    cuts, shares, needed = [], 0, 0
    for height, items in groupby(sorted(lowest, key=lambda item: -lowest[item]), lowest.__getitem__):
        shares += sum(least_share[item] * panels.required[item] for item in items)
        if (rounded_up := -(-shares >> _SHARE_BITS)) > needed:
            needed = rounded_up
            high_enough = [feature for feature, own in heights if own >= height]
            cuts.append(rows.count(("strips", height), high_enough, low=needed))
    return cuts
