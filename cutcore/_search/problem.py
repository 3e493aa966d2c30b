"""What a problem supplies to the engine."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from .._kernels.arrays import Floats, Ints
from .._kernels.pricing.pricing import Duals
from .columns import Batch, Entries
from .incumbent import Bounds
from .node import Decision, Point
from .rows import Row


class Priced(NamedTuple):
    """What one call of a pricer has found."""

    columns: Batch
    """These have a negative reduced cost."""
    rate: float
    """No open column's reduced cost is below minus this times its size."""
    complete: bool
    """This is False if more effort might find a column or lower the rate."""


class OpenColumns(NamedTuple):
    """What a node leaves open to a further column."""

    limit: Floats
    """This has the most of each feature."""
    waste: Floats | None
    """See `Problem.waste`."""
    waste_left: float
    hashes: Ints
    """These are the features' multipliers behind column keys."""


class Pricer(Protocol):
    """Finds the columns of some families. A family is a feature that each of its columns has."""

    sizes: Floats
    """This has a number for each feature. In every solution, the sum of size * feature is at most `allowance`."""
    most: Floats
    """This has the most of each feature that one column can have."""
    allowance: tuple[float, float]
    """The pair (a, b) stands for a + b * the objective, in steps."""

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """Seek columns of negative reduced cost. Each rise in `effort` allows several times the work."""


class Candidate(NamedTuple):
    """A row whose activity is fractional. Among candidates without a history, high merit goes first."""

    row: Row
    value: float
    merit: float = 1.0


class Cutting(NamedTuple):
    """Limits on Gomory cuts. More raise a node's bound further, and slow its pricing."""

    in_force: int = 5
    """A node keeps at most so many cuts."""
    per_round: int = 2
    """A round adds at most so many."""
    rounds: int = 5
    """A node gets so many rounds, each of which builds on the last."""


class Problem(ABC):
    """A master problem, with its pricers, cuts, branches and ways to round.

    The value of a solution is `offset` + `step` * the sum of price * activity over `rows`. The attributes from
    `heuristic_share` on tune the tree for this problem.
    """

    incumbent: Bounds
    step: int = 1
    offset: int = 0
    ceiling: int
    """No solution has a higher objective, in steps."""
    features: int
    rows: Sequence[Row]
    pricers: Sequence[Pricer]
    cases: Sequence[Sequence[Decision]] = ((),)
    """Each of these gives a root node, and together they cover every solution."""
    stock_rows: Sequence[Row] = ()
    """These are the rows that count each stock."""
    center: Floats | None = None
    """This guesses the duals of `rows`, in steps. The first duals are smoothed towards it."""
    waste: Floats | None = None
    """This has a waste for each feature. No column's is negative, and a solution's is within `waste_budget`."""

    awkwardness: Floats | None = None
    """This has a number for each feature. Dives fix awkward columns first, and keep easy pieces for the end."""
    awkward_weight = 0.5
    """A column's rank in awkwardness, from 0 to 1, counts so much beside its value in the LP."""

    deferred: Floats | None = None
    """This has a number for each feature. Dives fix columns with a positive sum only when all others are whole."""

    heuristic_share = 0.5
    """This part of the work goes into finding plans at first. More finds them sooner, and delays the bound."""
    dive_patience = 1.0
    """A dive may back up for this multiple of the usual work. More give fewer and more thorough dives."""
    root_share = 0.05
    """This part does while a long root LP is still being solved."""
    pool_share = 0.2
    """The integer problem over the known columns gets this multiple of all other work."""
    probes = 0
    """So many candidates are tried on the LP before a branch is chosen. More give fewer and dearer nodes."""
    prices_lazily = False
    """With this, pricing gets more effort only while the LP is above the cutoff, where that may close the node."""
    cut_rounds = (0, 0)
    """The problem's own cuts get so many rounds at the root, and so many at other nodes."""
    gomory = "off"
    """This kind of Gomory cuts is tried at the root: `chvatal`, `mixed` or `off`."""
    prices_cuts = True
    """This is False if its pricers know only linear rows. No setting then switches Gomory cuts on."""
    cutting = Cutting()
    patience = math.inf
    """After so many nodes the tree counts as stalled, and each further node gets Gomory cuts."""

    def waste_budget(self, objective: int) -> float:
        """Return the most waste that a solution of at most this objective can have."""
        return math.inf

    @abstractmethod
    def first_columns(self) -> Iterable[Entries]:
        """Return columns to start from, such as the incumbent's. Any, or none, will do."""

    @abstractmethod
    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        """Offer a whole solution to the incumbent. Returns False if, checked exactly, it is no solution."""

    def presolve(self, objective: int) -> Sequence[tuple[Entries, int]]:
        """Return columns and values that some best solution has, if its objective is at most this."""
        return ()

    def round(self, point: Point, effort: int) -> None:  # noqa: B027
        """Offer solutions made from a fractional one. `effort` is 0 for a quick try, and grows with each long one."""

    def finish(self, point: Point) -> None:  # noqa: B027
        """Offer solutions made from one in which only `deferred` columns are fractional."""

    def cuts(self, point: Point) -> Iterable[Row]:
        """Return rows that hold everywhere, and that the point violates."""
        return ()

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        """Yield lists of candidates, from coarse to fine. After the last, the engine branches on a single column."""
        return iter(())
