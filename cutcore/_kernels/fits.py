"""The one test of what a pattern may hold. Every kernel uses it, and so does Python code, without compiling it.

A pattern is summed up in a `Load`, which starts as `empty_load()` and changes only through `add` and `remove`.
`can_add` keeps a growing pattern within the limits that no further piece could mend, and `fits` judges a finished one.
A new rule on patterns gets a field in `PatternRules`, perhaps a sum in `Load`, and a line in these functions.
"""

from typing import NamedTuple

from .jit import inlined

NO_LIMIT = 10**15
"""This stands for a count without a limit. No order has as many pieces."""


class PatternRules(NamedTuple):
    """What a pattern on one stock may hold. Kernels get these as an array of records, with one for each stock.

    A piece's weight is its length and one kerf, divided by the granularity. Lengths are in millionths.
    """

    capacity: int
    """The most that the pieces may weigh. It includes one kerf, since none is lost after the last piece."""
    max_pieces: int = NO_LIMIT
    max_sizes: int = NO_LIMIT
    min_used: int = 0
    """The least sum of the pieces' lengths."""
    edge_weight: int = 0
    """The first and the last piece weigh at least this. Pieces can lie in any order, so two such must be among them."""
    granularity: int = 1
    kerf: int = 0


class Load(NamedTuple):
    """The sums over a pattern's pieces that its rules depend on."""

    weight: int
    pieces: int
    sizes: int
    edge_pieces: int


@inlined
def empty_load() -> Load:
    """Return the load of a pattern without pieces."""
    return Load(0, 0, 0, 0)


@inlined
def add(rules: PatternRules, load: Load, weight: int, count: int, new_size: bool) -> Load:
    """Return the load with `count` more pieces of this weight. `new_size` says that it had none of them before."""
    edge_pieces = load.edge_pieces + (count if weight >= rules.edge_weight else 0)
    return Load(load.weight + count * weight, load.pieces + count, load.sizes + new_size, edge_pieces)


@inlined
def remove(rules: PatternRules, load: Load, weight: int, count: int, whole_size: bool) -> Load:
    """Undo `add`. `whole_size` says that no piece of this weight remains."""
    rest = add(rules, load, weight, -count, False)
    return Load(rest.weight, rest.pieces, rest.sizes - whole_size, rest.edge_pieces)


@inlined
def can_add(rules: PatternRules, load: Load, weight: int, wanted: int, new_size: bool) -> int:
    """Return how many of the `wanted` pieces of this weight the pattern can still take, which may be none."""
    free = rules.capacity - load.weight
    count = min(wanted, rules.max_pieces - load.pieces)
    if count <= 0 or weight > free or (new_size and load.sizes >= rules.max_sizes):
        return 0
    if count > 1 and count * float(weight) >= free:  # dividing is slow, and a product of ints could overflow
        count = min(count, free // weight)
    return count


@inlined
def is_full(rules: PatternRules, load: Load) -> bool:
    """Return whether the pattern can take no piece of a new size, however light. A search may then stop early."""
    return load.pieces >= rules.max_pieces or load.sizes >= rules.max_sizes


@inlined
def may_follow(rules: PatternRules, load: Load, weight: int) -> bool:
    """Return False if no pieces of this weight or less can make the pattern fit. A search may then stop early."""
    return weight >= rules.edge_weight or load.edge_pieces >= 2


@inlined
def used_length(rules: PatternRules, load: Load) -> int:
    """Return the sum of the pieces' lengths, without kerfs."""
    return load.weight * rules.granularity - load.pieces * rules.kerf


@inlined
def within_limits(rules: PatternRules, load: Load) -> bool:
    """Return whether a pattern keeps the rules that `can_add` guards. More pieces may then still make it fit."""
    return load.weight <= rules.capacity and load.pieces <= rules.max_pieces and load.sizes <= rules.max_sizes


@inlined
def fits(rules: PatternRules, load: Load) -> bool:
    """Return whether a finished pattern may be cut."""
    has_edges = load.edge_pieces >= min(2, load.pieces)
    return load.pieces > 0 and has_edges and within_limits(rules, load) and used_length(rules, load) >= rules.min_used
