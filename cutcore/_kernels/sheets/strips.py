"""The one statement of what a strip may hold, and of how high it counts. Python code calls it without compiling it.

The first cuts divide a sheet into strips, the second a strip into blocks, and the third a block into pieces. Lengths
run along the strips and heights across them. Both are in millionths, and include a kerf. How much of a sheet the
strips may use is stated in `_problems.sheets.stocks`.
"""

from typing import NamedTuple

from ..jit import inlined

ANY_HEIGHT = 2**62
"""This stands for a height without a limit."""


class GuillotineRules(NamedTuple):
    """An order's rules on its strips and blocks."""

    stages: int = 2
    """In two stages, a block is a single piece."""
    exact: bool = False
    """Whether the last stage must free each piece, so that no waste is trimmed off it afterwards."""
    min_height: int = 0
    """A strip takes at least this height, however low its blocks are."""
    max_height: int = ANY_HEIGHT


@inlined
def strip_height(rules: GuillotineRules, highest_block: int) -> int:
    """Return how much of the sheet a strip takes whose highest block is so high. It never falls as the block grows."""
    return max(highest_block, rules.min_height)


@inlined
def strip_fits(rules: GuillotineRules, highest_block: int, free: int) -> bool:
    """Return whether a strip whose highest block is so high may be cut where a sheet has so much height free."""
    if needs_equal_heights(rules) and highest_block < rules.min_height:
        return False  # the pieces would have to be trimmed
    return strip_height(rules, highest_block) <= min(free, rules.max_height)


@inlined
def needs_equal_heights(rules: GuillotineRules) -> bool:
    """Return whether all blocks of a strip must be as high as the strip."""
    return rules.exact and rules.stages == 2


@inlined
def may_share_block(rules: GuillotineRules, block_length: int, piece_length: int) -> bool:
    """Return whether a piece may lie above the others of a block."""
    return rules.stages > 2 and (not rules.exact or piece_length == block_length)
