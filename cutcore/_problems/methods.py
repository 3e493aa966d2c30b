"""Every method, with the rules that it supports, the kernels that it needs, and its share of the work.

A method that cuts plans off rests on facts about the order, and one that builds plans must keep every rule. A new rule
can break either without a test noticing. So a method is skipped for an order with any rule that its line here does not
name. Only the branch-and-price trees support every rule, since they learn of a rule from `rules` alone.
"""

from dataclasses import dataclass

from .._kernels.runtime.source import KERNELS
from .._search.clock import Clock
from .rules import SEVERAL_STOCKS, SHARED_STOCK, Rules


@dataclass(eq=False)
class Method:
    """One line of the table."""

    name: str
    """Tests and ablations switch a method off by putting this into `Settings.without`."""
    rules: Rules | None
    """These are the rules that it supports. None stands for all, even those that are still to come."""
    kernels: tuple[str, ...]
    """These modules of `_kernels` are compiled for it. Those that it calls first, or that take longest, come first."""
    share: float
    """This is its part of the work where it takes turns with others, before the problem's `search` adapts it."""

    def supports(self, rules: Rules) -> bool:
        """Return whether the method is sound for an order with these rules."""
        return self.rules is None or rules <= self.rules

    def applies(self, rules: Rules, clock: Clock) -> bool:
        """Return whether the method may run in this solve."""
        return self.supports(rules) and self.name not in clock.settings.without

    def prepare(self, clock: Clock) -> None:
        """Have its kernels compiled side by side. Without this, each would be compiled at its first call."""
        clock.session.request_kernels([f"{KERNELS}.{module}" for module in self.kernels])


METHODS: dict[str, Method] = {}


def _method(name: str, rules: Rules | None, *kernels: str, share: float = 0.0) -> Method:
    METHODS[name] = Method(name, rules, kernels, share)
    return METHODS[name]


def all_kernel_modules() -> list[str]:
    """Name the modules of all kernels, with those first that most orders need."""
    return [*dict.fromkeys(f"{KERNELS}.{module}" for method in METHODS.values() for module in method.kernels)]


# The rules, in groups. A new rule joins no group: it is added to one method after another, as each learns it.
_EVERY_RULE = None
_COST = frozenset({"cost objective"})
_BAR_OBJECTIVES = _COST | {"trim objective", "setups objective"}
_SUPPLY = frozenset({"available", "max_stocks"})
_BAR_LIMITS = _SUPPLY | {SEVERAL_STOCKS, "max_pieces", "max_sizes"}
_FLOORS = frozenset({"min_used", "min_stocks"})
_TOLERANCE = frozenset({"max_quantity"})
_SHORTAGE = frozenset({"shortage_cost"})
_SETUP_COST = frozenset({"setup_cost"})
_EDGES = frozenset({"min_edge_piece"})
_SHARED = frozenset({SHARED_STOCK})
_BARS = _BAR_OBJECTIVES | _BAR_LIMITS | _FLOORS | _TOLERANCE | _SHORTAGE | _SETUP_COST
_SHEETS = _COST | _SHORTAGE | {"value objective", SEVERAL_STOCKS, "available", "rotate", "first_cut", "exact", "stages"}
_SHEETS |= _TOLERANCE  # unless runs matter, a sheet's tolerance is ignored, since a surplus earns nothing
_STRIP_SIZES = frozenset({"min_strip", "max_strip"})

_RUNS = frozenset({"book", "cycle_cost", "min_run", "run_multiple"})

_MASTER = ("lp.simplex", "lp.rows", "lp.sums")
_ENGINE = ("pricing.pricing", *_MASTER)
_TREE_EXTRAS = ("lp.pool", "lp.mixes")

# Bars and rolls, at least cost or trim.

BAR_TREE = _method("bar_tree", _EVERY_RULE, *_ENGINE, *_TREE_EXTRAS, share=1.0)
"""Branch and price over patterns. See `linear.problem`."""

OBJECTIVE_STEP = _method("objective_step", _RUNS | _EDGES | _SHARED | _BARS | _SHEETS | _STRIP_SIZES)
"""A plan's value is a sum of prices of stocks, pieces, shortages and settings, so bounds round up to their divisor."""

DROPPING = _method("dropping", _BARS - _FLOORS | _SHARED)
"""Leaving a piece out never spoils a pattern or a plan. So the LP may cut too many, and pricing may skip a piece."""

NO_SURPLUS = _method("no_surplus", _COST | _BAR_LIMITS | _TOLERANCE | _SHORTAGE | _SHARED)
"""The tolerances are ignored, since pieces can be dropped and a surplus earns nothing."""

WASTE_CAP = _method("waste_cap", _RUNS | _BARS | _EDGES | _SHARED)
"""Every plan pays for the weight of all pieces at the best rate or more, so its value limits a pattern's waste."""

PRESOLVE = _method("presolve", _BAR_OBJECTIVES | _SUPPLY)
"""Dominant patterns are fixed. Pieces must be free to trade places, and only the number of stocks may count."""

FIRST_FIT = _method("first_fit", _BARS | _EDGES | _SHARED)
"""First fit decreasing gives the first plan, and finishes rounded LP solutions."""

VALUE_CORRECTION = _method("value_correction", _BARS - _FLOORS, "pricing.pricing")
"""Sequential value correction finishes rounded LP solutions."""

APPROXIMATE_LP = _method(
    "approximate_lp", _BAR_OBJECTIVES | _BAR_LIMITS, "bars.approximate_lp", "bars.best_patterns", "lp.mixes", share=1.0
)
"""An augmented Lagrangian gives bounds and dives. A plan must cut just what is ordered, and cost what its stocks do."""

SWAPPING = _method("swapping", _BAR_OBJECTIVES | _BAR_LIMITS - {"max_sizes"}, "bars.swapping")
"""Overfull bars swap pieces until all fit, to finish a dive. It keeps every rule, but only the capacity steers it."""

MATERIALS_APART = _method("materials_apart", _RUNS | _BARS | _EDGES | _SHARED, share=0.3)
"""Each material is solved with all of a shared stock, for a bound. Nothing but the stock may tie them together."""

MATERIALS_IN_TURN = _method("materials_in_turn", _RUNS | _BARS | _EDGES | _SHARED, share=0.5)
"""Each material is solved with what the others leave of a shared stock, for plans."""

PAIR_BRANCHING = _method("pair_branching", _EVERY_RULE)
"""The tree branches on how many patterns hold two given pieces."""

# Sheets.

STRIP_TREE = _method("strip_tree", _EVERY_RULE, *_ENGINE, "lp.superadditive", *_TREE_EXTRAS, share=1.0)
"""Branch and price over strips. See `sheets.many_sheets` and `sheets.one_sheet`."""

SHEET_FIRST_FIT = _method("sheet_first_fit", _SHEETS | _STRIP_SIZES)
"""First fit by decreasing height gives the first plan, and finishes rounded LP solutions."""

REPACKING = _method("repacking", _SHEETS | _STRIP_SIZES, "sheets.repack", share=0.4)
"""Ruin and recreate seeks cheaper plans."""

WHOLE_SHEETS = _method("whole_sheets", _SHEETS | _STRIP_SIZES, "sheets.nested", *_MASTER, *_TREE_EXTRAS, share=0.2)
"""Branch and price over whole sheets, whose tables know only the sizes of pieces."""

BOUNDED_SHEETS = _method("bounded_sheets", _RUNS | _SHEETS | _STRIP_SIZES, "sheets.nested", "sheets.bounded")
"""A beam search seeks whole sheets that hold no more of an item than is wanted."""

PROPER_SHEETS = _method("proper_sheets", WHOLE_SHEETS.rules, "sheets.bounded", *WHOLE_SHEETS.kernels, share=1.5)
"""Branch and price over the sheets that this beam search finds, for orders of a few sheets."""

REFILLING = _method(
    "refilling",
    _SHEETS - {"value objective"} | _STRIP_SIZES,
    "sheets.filling",
    "sheets.nested",
    "sheets.buying",
    share=2.0,
)
"""Some sheets of a plan are filled anew, one after another, under sequential value correction."""

STRIP_COUNTS = _method("strip_counts", _SHEETS - {"stages", "value objective"} | _STRIP_SIZES)
"""Cuts ask for enough high strips. No two pieces may lie above each other in a strip."""

STACKING = _method("stacking", _SHEETS | _STRIP_SIZES)
"""A dive's strips are stacked as an order of bars, so any strips that fit a sheet must be free to share it."""

EFFECTIVE_WIDTH = _method("effective_width", _SHEETS | _STRIP_SIZES)
"""One sheet counts as only as wide as the heights of pieces can add up to."""

ARC_BRANCHING = _method("arc_branching", _EVERY_RULE)
"""The tree branches on how many strips have a given piece at a given offset."""

SUPERADDITIVE_CUTS = _method("superadditive_cuts", _EVERY_RULE, "lp.superadditive")
"""Cuts round one row, such as a quantity. They serve sheets and settings."""

# The last stage, for bars and sheets.

FINISHING = _method("finishing", _RUNS | _EDGES | _SHARED | _BARS | _SHEETS | _STRIP_SIZES, "sheets.repack")
"""Ruin and recreate gathers offcuts and spares third cuts, at no cost in value."""

# The running order, for bars and sheets. It changes no pattern's pieces, and `verify` has the last word on it.

CLOSING_ORDER = _method("closing_order", _EVERY_RULE, "sequencing.beam")
"""A beam search over the order of runs, or over that in which stacks close, keeps few stacks open."""

ORDER_ANNEALING = _method("order_annealing", _EVERY_RULE, "sequencing.annealing")
"""Simulated annealing moves runs, and the pieces within bars, for few knife moves and open stacks."""

# Books, cycles and limits on runs, for bars and sheets.

RUN_TREE = _method("run_tree", _EVERY_RULE, *_ENGINE, "lp.pool", share=1.0)
"""Branch and price over patterns with the lengths of their runs' parts. See `runs.problem`."""

RUNS_BY_LENGTH = _method("runs_by_length", _EVERY_RULE)
"""The pricer of plain bars serves each run length, and brings many columns at once."""

SHEET_LISTING = _method("sheet_listing", _EVERY_RULE)
"""All patterns of a small sheet order are listed, which makes the tree over runs exact."""

RUN_LAYERS = _method("run_layers", _RUNS | _EDGES | _SHARED | _BARS | _SHEETS | _STRIP_SIZES, share=0.1)
"""The runs of one length are planned as a plain order. Beside the runs, only quantities and stocks tie the layers."""

RUN_NEIGHBOURHOODS = _method("run_neighbourhoods", RUN_LAYERS.rules, share=1.0)
"""A few runs of the best plan are solved again, with what the others leave of the quantities and stocks."""

CYCLE_BOUND = _method("cycle_bound", RUN_LAYERS.rules, share=0.1)
"""One stock of each cycle makes a plan for the quantities over the book. No rule may make fewer pieces harder."""

RUN_REPACKING = _method("run_repacking", _RUNS | _SHEETS | _STRIP_SIZES, "setups.repack_runs", share=0.7)
"""Ruin and recreate packs sheets that each stand for a run, under lengths that cost less than the best plan's."""

TIGHT_BULK = _method("tight_bulk", RUN_REPACKING.rules, share=2.0)
"""The full books of sheets are packed as tightly as the plain search can, and what they leave is repacked."""

# A cap on open stacks, for bars and sheets. The methods above see such an order only without its cap.

_UNDER_CAP = _BARS | _EDGES | _SHARED | _SHEETS | _STRIP_SIZES | _RUNS

UNCAPPED = _method("uncapped", _EVERY_RULE, share=0.4)
"""The order without its cap gives the bound, and those of its plans that can be put in order."""

REBUILDING = _method("rebuilding", _UNDER_CAP, "capped.beam", "capped.strips", "lp.simplex", share=1.0)
"""A beam search builds stretches of the plan anew, a strip at a time, and never opens too many stacks."""

FIRST_RUNS = _method("first_runs", _UNDER_CAP, *REBUILDING.kernels, share=12.0)
"""That beam search gives an order with limits on runs its first plan, where first fit finds none."""

ALL_SEQUENCES = _method("all_sequences", _UNDER_CAP, share=1.5)
"""Every running order of every pattern is tried. It knows each limit on sums and on runs by name."""

# Few knife settings.

SETUPS_TREE = _method("setups_tree", _EVERY_RULE, "setups.runs", *_MASTER, "lp.superadditive", share=1.6)
"""Branch and price over patterns with their run lengths. See `runs.problem`."""

PACKING_BOUND = _method("packing_bound", _RUNS | _BARS | _EDGES | _SHARED)
"""Every size that must be cut needs a place in some setting, so bin packing bounds the settings."""

RUN_ENUMERATION = _method(
    "run_enumeration", _EDGES | _BARS - _SHORTAGE, "setups.fitting", "setups.partitions", share=3.2
)
"""Every set of run lengths is tried. Beside the test of a pattern, it knows limits on quantities, stocks and cost.

Two runs of the same length and stock must be free to swap their patterns.
"""

PATTERN_SUBSETS = _method("pattern_subsets", _EDGES | _BARS - _SHORTAGE, "pricing.listing", "lp.simplex", share=0.7)
"""Every set of patterns is tried. It knows the same limits as `RUN_ENUMERATION`."""

BEAM_SEARCH = _method("beam_search", _RUNS | _EDGES | _BARS, "setups.beam", share=1.3)
"""A beam search builds plans a run at a time. It cedes most of its share to `ANNEALING` while only that one gains."""

RUN_MENDING = _method("run_mending", _RUNS | _EDGES | _SHARED | _BARS, "setups.beam", "setups.annealing", share=4.0)
"""Under limits on runs, `BEAM_SEARCH` and `ANNEALING` turn the plain order's plan into few runs that are allowed."""

BEAM_LEARNING = _method("beam_learning", _RUNS | _EDGES | _BARS - _SHORTAGE, *_ENGINE)
"""The duals that refute a partial plan of the beam search steer its later searches."""

BEAM_COMPLETION = _method("beam_completion", _EDGES | _BARS - _SHORTAGE, *_ENGINE)
"""What a stuck beam search leaves is solved as an order of its own, with less of each quantity and stock."""

ANNEALING = _method("annealing", _RUNS | _EDGES | _BARS, "setups.annealing", share=1.0)
"""Simulated annealing replaces two patterns by others with the same output, within the tolerances."""
