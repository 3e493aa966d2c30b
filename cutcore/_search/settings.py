"""Switches for tests and ablations. Users get no such flags."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Settings:
    """Each of the engine's own techniques has a field here. The problems' methods are switched off by name."""

    without: frozenset[str] = frozenset()
    """These methods of `_problems.methods` are skipped."""
    dense_simplex: bool = True
    """Without it, HiGHS solves every master LP, and not only the large and the troubled ones."""
    many_columns: bool = True
    """Without it, a round of pricing brings only the best column."""
    smoothing: bool = True
    """Without it, the root is priced at the LP's own duals."""
    integer_bounding: bool = True
    """Without it, columns stay open that do not fit beside the fixed ones."""
    rounding: bool = True
    diving: bool = True
    pool: bool = True
    """Without it, the integer problem over the known columns is not searched."""
    gomory: str = "auto"
    """This is `chvatal`, `mixed`, `off`, or `auto` for the problem's own choice."""
    mixes: bool = True
    """Without it, the tree branches on the counts of stocks, and does not list their mixes."""
    count_branching: bool = True
    strong_branching: bool = True
