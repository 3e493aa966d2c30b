"""Chvátal-Gomory and Gomory mixed-integer cuts from the LP's basis (Belov and Scheithauer, section 4).

A row of the basis inverse only suggests multipliers. They are rounded to whole multiples of 1 / 2^24 and
given the signs that the rows' limits allow, and the cut is then derived in integers; so it is valid
whatever the LP's accuracy. It may build on branching limits, on columns at their limits and on earlier
cuts, which makes it local to its node.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from .._kernels.arrays import Floats
from .._kernels.lp.rows import COLUMN, FLOOR, LINEAR, MIXED, MIXED_STEPS, row_function
from .columns import spans
from .lp import LOWER, UPPER, VALUE
from .master import Master
from .node import Decision
from .rows import INF, Row, Term, scale_for

_DENOMINATOR = 2**24
_SOURCES, _SOURCE_WORK, _ROW_WORK = 12, 70, 150
"""The most fractional basic variables that are tried; the work for each, and for making a row."""
_MOST_ANCESTORS = 12
"""Earlier cuts that one may build on. Pricing must track them all."""
_LEAST_FRACTION, _LEAST_EXCESS = 0.02, 0.02
"""A source that is nearer to whole, or a cut that is broken by less, would hardly move the LP."""
_AT_LIMIT, _IN_USE, _MULTIPLIER_NOISE = 1e-7, 1e-9, 1e-3
"""Tolerances for reading the LP's solution. They bear on a cut's strength, never on its validity."""
_LARGEST_LIMIT, _LARGEST_SUM = 2**40, 2**50
"""Up to these, a cut's limit and a column's sum stay exact in floats."""


class _Draft(NamedTuple):
    """A cut before it is made a row."""

    depth: float
    """Its violation per unit of length."""
    weights: Floats
    """Whole, by row of the master."""
    columns: list[tuple[Row, int]]
    """The weights of columns at their upper limits."""
    kind: int
    remainder: int
    high: int
    largest: float
    """Of its coefficients in the LP's solution."""


def gomory_cuts(master: Master, mixed: bool, most: int) -> list[Decision]:
    """The most violated cuts for the LP's present solution."""
    lp = master.lp
    if lp.inverse is None:
        return []
    units = np.ones(lp.variables.shape[1])
    units[: 3 * lp.rows : 3] = master.table.scale
    values = (lp.variables[VALUE] / units)[lp.basis]
    distance = np.abs(values - values.round())
    found = []
    for place in np.argsort(-distance, kind="stable")[:_SOURCES].tolist():
        if distance[place] > _LEAST_FRACTION:
            times = 1 if mixed else math.ceil(1 / (values[place] % 1)) - 1  # strengthened, section 4.1
            multipliers = lp.inverse[:, place] * master.table.scale / units[lp.basis[place]] * times
            if (cut := _derive(master, multipliers, mixed)) is not None:
                found.append(cut)
    master.clock.work += _SOURCE_WORK * _SOURCES
    cuts: dict[Hashable, Decision] = {}
    for draft in sorted(found, key=lambda draft: -draft.depth):
        if len(cuts) < most and (row := _row(master, draft)) is not None:
            cuts[row.key] = Decision(row, -INF, draft.high)
            master.clock.work += _ROW_WORK + len(row.terms)
    return list(cuts.values())


def _derive(master: Master, multipliers: Floats, mixed: bool) -> _Draft | None:
    lp, scale, d = master.lp, master.table.scale, _DENOMINATOR
    activity = lp.slacks[VALUE] / scale
    whole = np.ceil(multipliers * d - _MULTIPLIER_NOISE) % d
    at_high, at_low = np.abs(activity - master.high) < _AT_LIMIT, np.abs(activity - master.low) < _AT_LIMIT
    whole = np.where(at_high | (whole == 0), whole, np.where(at_low, whole - d, 0))
    used = np.flatnonzero(whole)
    limits = np.where(whole > 0, master.high, master.low)
    factors = zip(whole[used].tolist(), limits[used].tolist(), master.fixed[used].tolist(), strict=True)
    room, columns = sum([int(weight) * (int(limit) - int(fixed)) for weight, limit, fixed in factors]), []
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
            room += extra * int(upper[j] - lower[j])
    kind, remainder = MIXED if mixed else FLOOR, room % d
    coefficients = np.array([row_function(kind, total, d, remainder) for total in sums.tolist()])
    high = room // d * (MIXED_STEPS if mixed else 1) + int((coefficients * lower[support]).sum())
    excess = float((coefficients * x[support]).sum()) - high
    if excess < _LEAST_EXCESS * (MIXED_STEPS if mixed else 1) or abs(high) > _LARGEST_LIMIT:
        return None
    depth, largest = excess / math.hypot(1, *coefficients.tolist()), float(np.abs(coefficients).max())
    return _Draft(depth, whole, columns, kind, remainder, high, largest)


def _ancestors(row: Row) -> set[Row]:
    return {row}.union(*(_ancestors(parent) for parent, _ in row.parents))


def _slopes(master: Master, weights: Floats) -> tuple[Floats, Floats, Floats, float]:
    """By feature: the weighted sum of the linear rows, and the estimates from above and below. Last, their reach."""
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
    """The cut as a row, with linear estimates of its coefficient (Propositions 1 and 2). None if it is too large."""
    _, whole, columns, kind, remainder, _, largest = draft
    terms = [(master.table.rows[r], int(whole[r])) for r in np.flatnonzero(whole).tolist()] + columns
    parents = [(row, float(weight)) for row, weight in terms if row.kind != LINEAR]
    (weights, upper, lower, reach), constants = _slopes(master, whole), [0.0, 0.0]
    for row, weight in terms:
        constants[0] += weight * row.constants[weight < 0]
        constants[1] += weight * row.constants[weight > 0]
        reach += abs(weight) * (1 + max(map(abs, row.constants)))
    if reach > _LARGEST_SUM or len(set[Row]().union(*(_ancestors(row) for row, _ in parents))) > _MOST_ANCESTORS:
        return None
    factor = (MIXED_STEPS if kind == MIXED else 1) / _DENOMINATOR
    error = 1e-14 * reach * factor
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
