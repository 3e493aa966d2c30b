"""Switches for tests and ablations. Users get no such flags."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Settings:
    presolve: bool = True
    dense_simplex: bool = True
    """Off: HiGHS solves every master LP, not only the large and the troubled ones."""
    many_columns: bool = True
    smoothing: bool = True
    waste_cap: bool = True
    integer_bounding: bool = True
    value_correction: bool = True
    repacking: bool = True
    whole_sheets: bool = True
    rough: bool = True
    swapping: bool = True
    rounding: bool = True
    diving: bool = True
    pool: bool = True
    subset_rows: bool = True
    gomory: str = "auto"
    """`chvatal`, `mixed`, `off`, or `auto` for the problem's own choice."""
    mixes: bool = True
    count_branching: bool = True
    pair_branching: bool = True
    strong_branching: bool = True
    effective_width: bool = True
    strip_cuts: bool = True
    stacking: bool = True
    arc_branching: bool = True
    superadditive_cuts: bool = True
    packing_bound: bool = True
    trading: bool = True
    thinning: bool = True
    merging: bool = True
    lessons: bool = True
    run_enumeration: bool = True
    pattern_subsets: bool = True
