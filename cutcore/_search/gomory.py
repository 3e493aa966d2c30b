"""Chvátal-Gomory and Gomory mixed-integer cuts from the LP's basis (Belov and Scheithauer, section 4).

A row of the basis inverse only suggests multipliers. They are rounded to whole multiples of 1 / 2^24 and
given the signs that the rows' limits allow, and the cut is then derived in integers; so it is valid
whatever the LP's accuracy. It may build on branching limits, on columns at their limits and on earlier
cuts, which makes it local to its node.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kernels.arrays import Floats
from .._kernels.lp.rows import COLUMN, FLOOR, LINEAR, MIXED, MIXED_STEPS, row_function
from .._kernels.lp.simplex import LOWER, UPPER, VALUE
from .columns import spans
from .master import Master
from .node import Decision
from .rows import INF, Row, Term, scale_for


@dataclass(frozen=True)
class GomoryTuning:
    """Which cuts are derived. `problem.Cutting` says how many a node keeps."""

    sources: int = 12
    """So many of the most fractional basic variables are tried. More find deeper cuts, and slow each round."""
    most_ancestors: int = 12
    """A cut may build on so many earlier ones. More allow higher ranks, but pricing must track them all."""
    least_fraction: float = 0.02
    """A variable that is nearer to a whole number is not tried, as its cut would hardly move the LP."""
    least_excess: float = 0.02
    """A cut that is violated by less is dropped, for the same reason."""


TUNING = GomoryTuning()

_DENOMINATOR = 2**24
"""Multipliers are whole multiples of one over this."""
_AT_LIMIT = 1e-7
"""A row this near a limit counts as tight. Like the next two, this bears on a cut's strength and not its validity."""
_IN_USE = 1e-9
"""A column counts as used from this value on."""
_MULTIPLIER_NOISE = 1e-3
"""A multiplier this little above a whole multiple is not rounded up."""
_LARGEST_LIMIT = 2**40
"""Up to this, a cut's limit stays exact in floats."""
_LARGEST_SUM = 2**50
"""Up to this, a column's sum in a cut does."""
_ROUNDING = 1e-14
"""This much is allowed for floating-point error in a linear estimate, relative to the magnitudes summed."""
_SOURCE_WORK = 70
"""Trying one basic variable takes this work."""
_ROW_WORK = 150
"""Making a row of a cut takes this work, beside its terms."""


class _Draft(NamedTuple):
    """A cut before it is made a row."""

    depth: float
    """This is its violation per unit of length."""
    weights: Floats
    """These are whole numbers, one for each row of the master."""
    columns: list[tuple[Row, int]]
    """These are the weights of the columns at their upper limits."""
    kind: int
    remainder: int
    high: int
    largest: float
    """This is its largest coefficient in the LP's solution."""


def gomory_cuts(master: Master, mixed: bool, most: int) -> list[Decision]:
    """Return at most so many of the most violated cuts for the LP's present solution."""
    lp = master.lp
    if lp.inverse is None:
        return []
    units = np.ones(lp.variables.shape[1])
    units[: 3 * lp.rows : 3] = master.table.scale
    values = (lp.variables[VALUE] / units)[lp.basis]
    distance = np.abs(values - values.round())
    found = []
    for place in np.argsort(-distance, kind="stable")[: TUNING.sources].tolist():
        if distance[place] > TUNING.least_fraction:
            times = 1 if mixed else math.ceil(1 / (values[place] % 1)) - 1  # strengthened, section 4.1
            multipliers = lp.inverse[:, place] * master.table.scale / units[lp.basis[place]] * times
            if (cut := _derive(master, multipliers, mixed)) is not None:
                found.append(cut)
    master.clock.work += _SOURCE_WORK * TUNING.sources
    cuts: dict[Hashable, Decision] = {}
    for draft in sorted(found, key=lambda draft: -draft.depth):
        if len(cuts) < most and (row := _row(master, draft)) is not None:
            cuts[row.key] = Decision(row, -INF, draft.high)
            master.clock.work += _ROW_WORK + len(row.terms)
    return list(cuts.values())


def _derive(master: Master, multipliers: Floats, mixed: bool) -> _Draft | None:
    """Round the multipliers and derive their cut in integers. Returns None if it is too weak or too large."""
    lp, scale, d = master.lp, master.table.scale, _DENOMINATOR
    activity = lp.slacks[VALUE] / scale
    whole = np.ceil(multipliers * d - _MULTIPLIER_NOISE) % d
    at_high, at_low = np.abs(activity - master.high) < _AT_LIMIT, np.abs(activity - master.low) < _AT_LIMIT
    whole = np.where(at_high | (whole == 0), whole, np.where(at_low, whole - d, 0))
    used = np.flatnonzero(whole)
    limits = np.where(whole > 0, master.high, master.low)
    factors = zip(whole[used].tolist(), limits[used].tolist(), master.fixed[used].tolist(), strict=True)
    right_side, columns = sum([int(weight) * (int(limit) - int(fixed)) for weight, limit, fixed in factors]), []
    x, lower, upper = lp.columns[VALUE], lp.columns[LOWER], lp.columns[UPPER]
    support = np.flatnonzero(x > _IN_USE)
    at, sizes = spans(lp.start, support + 3 * lp.rows)
    sums = np.add.reduceat((whole / scale)[lp.index[at]] * lp.entry[at], sizes.cumsum() - sizes)
    for k in np.flatnonzero(((lower < upper) & (upper <= x + _IN_USE))[support]).tolist():
        if extra := int(-sums[k]) % d:
            j = support[k]
            key = int(master.columns.keys[j])
            columns.append((Row(("column", key), (), kind=COLUMN, column=key), extra))
            sums[k] += extra
            right_side += extra * int(upper[j] - lower[j])
    kind, remainder = MIXED if mixed else FLOOR, right_side % d
    coefficients = np.array([row_function(kind, total, d, remainder) for total in sums.tolist()])
    high = right_side // d * (MIXED_STEPS if mixed else 1) + int((coefficients * lower[support]).sum())
    excess = float((coefficients * x[support]).sum()) - high
    if excess < TUNING.least_excess * (MIXED_STEPS if mixed else 1) or abs(high) > _LARGEST_LIMIT:
        return None
    depth, largest = excess / math.hypot(1, *coefficients.tolist()), float(np.abs(coefficients).max())
    return _Draft(depth, whole, columns, kind, remainder, high, largest)


def _ancestors(row: Row) -> set[Row]:
    return {row}.union(*(_ancestors(parent) for parent, _ in row.parents))


def _slopes(master: Master, weights: Floats) -> tuple[Floats, Floats, Floats, float]:
    """Return by feature the weighted sum of the linear rows, and the estimates from above and from below.

    The last result bounds the magnitudes that one column sums in them.
    """
    terms, features = master.table.arrays.terms, master.problem.features
    owners, factors, own, high, low = (
        terms["feature"],
        weights[terms["row"]],
        terms["weight"],
        terms["upper"],
        terms["lower"],
    )
    linear = master.table.arrays.records["kind"][terms["row"]] == LINEAR
    most = sum(pricer.most for pricer in master.problem.pricers)
    slopes = own * linear, np.where(factors > 0, high, low), np.where(factors > 0, low, high)
    exact, upper, lower = (np.asarray(np.bincount(owners, factors * slope, features), float) for slope in slopes)
    sizes = np.abs(factors) * np.maximum(np.abs(high), np.abs(low))
    return exact, upper, lower, float((sizes * np.asarray(most)[owners]).sum())


def _row(master: Master, draft: _Draft) -> Row | None:
    """Make a row of the cut, with linear estimates (Propositions 1 and 2). Returns None if it is too large."""
    _, whole, columns, kind, remainder, _, largest = draft
    terms = [(master.table.rows[r], int(whole[r])) for r in np.flatnonzero(whole).tolist()] + columns
    parents = [(row, float(weight)) for row, weight in terms if row.kind != LINEAR]
    (weights, upper, lower, magnitude), constants = _slopes(master, whole), [0.0, 0.0]
    for row, weight in terms:
        constants[0] += weight * row.constants[weight < 0]
        constants[1] += weight * row.constants[weight > 0]
        magnitude += abs(weight) * (1 + max(map(abs, row.constants)))
    if (
        magnitude > _LARGEST_SUM
        or len(set[Row]().union(*(_ancestors(row) for row, _ in parents))) > TUNING.most_ancestors
    ):
        return None
    factor = (MIXED_STEPS if kind == MIXED else 1) / _DENOMINATOR
    error = _ROUNDING * magnitude * factor
    shortfall = 1 + (remainder * factor if kind == MIXED else 0)
    features = np.flatnonzero((weights != 0) | (upper != 0) | (lower != 0))
    slopes = np.array([weights, upper * factor, lower * factor])[:, features].T.tolist()
    return Row(
        ("gomory", kind, remainder * (kind == MIXED), *((row.key, weight) for row, weight in terms)),
        [Term(f, weight, INF, high, low) for f, (weight, high, low) in zip(features.tolist(), slopes, strict=True)],
        scale=scale_for(largest),
        kind=kind,
        p=_DENOMINATOR,
        q=remainder,
        constants=(constants[0] * factor + error, constants[1] * factor - shortfall - error),
        parents=parents,
    )
