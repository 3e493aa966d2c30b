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
    columns: Batch
    """Of negative reduced cost."""
    rate: float
    """No open column's reduced cost is below -rate * its size."""
    complete: bool
    """False if more effort might find a column or lower the rate."""


class OpenColumns(NamedTuple):
    """What a node leaves open to a further column."""

    limit: Floats
    """The most of each feature."""
    waste: Floats | None
    """See `Problem.waste`."""
    waste_left: float
    hashes: Ints
    """By feature: the multipliers behind column keys."""


class Pricer(Protocol):
    """Finds the columns of some families. A family is a feature that each of its columns has."""

    sizes: Floats
    """By feature. In every solution, the sum of size * feature is at most `allowance`."""
    most: Floats
    """By feature: the most that one column has."""
    allowance: tuple[float, float]
    """(a, b) for a + b * the objective, in steps."""

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """Each step of `effort` allows several times the work."""


class Candidate(NamedTuple):
    """A row whose activity is fractional. Among candidates without a history, high merit goes first."""

    row: Row
    value: float
    merit: float = 1.0


class Cutting(NamedTuple):
    """Limits on Gomory cuts. More raise a node's bound further, and slow its pricing."""

    in_force: int = 5
    per_round: int = 2
    rounds: int = 5
    """Each builds on the last."""


class Problem(ABC):
    """The value of a solution is `offset` + `step` * the sum of price * activity over `rows`."""

    incumbent: Bounds
    step: int = 1
    offset: int = 0
    ceiling: int
    """No solution has a higher objective, in steps."""
    features: int
    rows: Sequence[Row]
    pricers: Sequence[Pricer]
    cases: Sequence[Sequence[Decision]] = ((),)
    """The root nodes. Together they cover every solution."""
    stock_rows: Sequence[Row] = ()
    """The rows that count each stock."""
    center: Floats | None = None
    """A guess at the duals of `rows`, in steps, towards which the first duals are smoothed."""
    waste: Floats | None = None
    """By feature. No column's sum is negative, and a solution's sum is within `waste_budget`."""

    awkwardness: Floats | None = None
    """By feature. Dives fix awkward columns first, and keep the easy pieces for the end."""
    awkward_weight = 0.5
    """What a column's rank in awkwardness, from 0 to 1, counts beside its value in the LP."""

    deferred: Floats | None = None
    """By feature. Dives fix the columns with a positive sum only when all others are whole."""

    heuristic_share = 0.5
    """The part of the work that goes into finding plans, at first."""
    root_share = 0.05
    """The same, while a long root LP is still being solved."""
    pool_share = 0.2
    """The work for the integer problem over known columns, as a multiple of all other work."""
    probes = 0
    """How many candidates to try on the LP before choosing a branch."""
    cut_rounds = (0, 0)
    """At the root, and at other nodes."""
    gomory = "off"
    """The kind of Gomory cuts to try at the root: `chvatal`, `mixed` or `off`."""
    cutting = Cutting()
    patience = math.inf
    """The nodes after which the tree counts as stalled, and each further node gets Gomory cuts."""

    def waste_budget(self, objective: int) -> float:
        return math.inf

    @abstractmethod
    def first_columns(self) -> Iterable[Entries]:
        """The columns of the best plan and of the last rounding, to start from. Any, or none, will do."""

    @abstractmethod
    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        """Offer a whole solution to the incumbent. False if, checked exactly, it is none."""

    def presolve(self, objective: int) -> Sequence[tuple[Entries, int]]:
        """Columns, and their values, that some best solution has, if its objective is at most this."""
        return ()

    def round(self, point: Point, effort: int) -> None:  # noqa: B027
        """Offer solutions made from a fractional one. `effort` is 0 for a quick try, and grows with each long one."""

    def finish(self, point: Point) -> None:  # noqa: B027
        """Offer solutions made from one in which only `deferred` columns are fractional."""

    def cuts(self, point: Point) -> Iterable[Row]:
        """Rows, valid everywhere, that the point breaks."""
        return ()

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        """Candidates in tiers, coarse to fine. After the last, the engine branches on a single column."""
        return iter(())
