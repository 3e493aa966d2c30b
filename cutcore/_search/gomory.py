"""Chvátal-Gomory and Gomory mixed-integer cuts from the LP's basis (Belov and Scheithauer, section 4).

A row of the basis inverse only suggests multipliers. They are rounded to whole multiples of 1 / 2^24 and
given the signs that the rows' limits allow, and the cut is then derived in integers; so it is valid
whatever the LP's accuracy. It may build on branching limits, on columns at their limits and on earlier
cuts, which makes it local to its node.
"""

import math

import numpy as np

from .._kernels.arrays import Floats
from .._kernels.rows import COLUMN, FLOOR, LINEAR, MIXED, MIXED_STEPS, shape
from .columns import spans
from .lp import LOWER, UPPER, VALUE
from .master import Master
from .node import Decision
from .rows import INF, Row, Term, scale_for

_DENOMINATOR = 2**24
_SOURCES, _SOURCE_WORK = 12, 200
"""The most fractional basic variables that are tried, and the work for each."""
_MOST_ANCESTORS = 12
"""Earlier cuts that one may build on. Pricing must track them all."""
_LEAST_FRACTION, _LEAST_EXCESS = 0.02, 0.02
"""A source that is nearer to whole, or a cut that is broken by less, would hardly move the LP."""
_AT_LIMIT, _IN_USE, _MULTIPLIER_NOISE = 1e-7, 1e-9, 1e-3
"""Tolerances for reading the LP's solution. They bear on a cut's strength, never on its validity."""
_LARGEST_LIMIT, _LARGEST_SUM = 2**40, 2**50
"""Up to these, a cut's limit and a column's sum stay exact in floats."""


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
    best = {cut.target.key: cut for _, cut in sorted(found, key=lambda entry: -entry[0])}
    return list(best.values())[:most]


def _derive(master: Master, multipliers: Floats, mixed: bool) -> tuple[float, Decision] | None:
    """A cut and its violation per unit of length."""
    lp, scale, d = master.lp, master.table.scale, _DENOMINATOR
    activity = lp.slacks[VALUE] / scale
    whole = np.ceil(multipliers * d - _MULTIPLIER_NOISE) % d
    at_high, at_low = np.abs(activity - master.high) < _AT_LIMIT, np.abs(activity - master.low) < _AT_LIMIT
    whole = np.where(at_high | (whole == 0), whole, np.where(at_low, whole - d, 0))
    used = np.flatnonzero(whole).tolist()
    terms = [(master.table.rows[r], int(whole[r])) for r in used]
    room = sum(
        int(whole[r]) * (int(master.high[r] if whole[r] > 0 else master.low[r]) - int(master.fixed[r])) for r in used
    )
    x, lower, upper = lp.columns[VALUE], lp.columns[LOWER], lp.columns[UPPER]
    support = np.flatnonzero(x > _IN_USE)
    at, sizes = spans(lp.start, support + 3 * lp.rows)
    sums = np.add.reduceat((whole / scale)[lp.index[at]] * lp.entry[at], sizes.cumsum() - sizes)
    for k, j in enumerate(support.tolist()):
        if lower[j] < upper[j] <= x[j] + _IN_USE and (extra := int(-sums[k]) % d):
            key = int(master.columns.keys[j])
            terms.append((Row(("column", key), (), kind=COLUMN, column=key), extra))
            sums[k] += extra
            room += extra * int(upper[j] - lower[j])
    kind, remainder = MIXED if mixed else FLOOR, room % d
    coefficients = np.array([shape.py_func(kind, total, d, remainder) for total in sums.tolist()])  # type: ignore[attr-defined]
    high = room // d * (MIXED_STEPS if mixed else 1) + int((coefficients * lower[support]).sum())
    excess = float((coefficients * x[support]).sum()) - high
    if excess < _LEAST_EXCESS * (MIXED_STEPS if mixed else 1) or abs(high) > _LARGEST_LIMIT:
        return None
    row = _row(master, terms, kind, remainder, float(np.abs(coefficients).max()))
    return None if row is None else (excess / math.hypot(1, *coefficients), Decision(row, -INF, high))


def _ancestors(row: Row) -> set[Row]:
    return {row}.union(*(_ancestors(parent) for parent, _ in row.parents))


def _row(master: Master, terms: list[tuple[Row, int]], kind: int, remainder: int, largest: float) -> Row | None:
    """The cut as a row, with linear estimates of its coefficient (Propositions 1 and 2). None if it is too large."""
    weights, upper, lower = np.zeros((3, master.problem.features))
    parents = [(row, float(weight)) for row, weight in terms if row.kind != LINEAR]
    most = sum(pricer.most for pricer in master.problem.pricers)
    constants, reach = [0.0, 0.0], 0.0
    for row, weight in terms:
        for feature, own, _, high, low in row.terms:
            if row.kind == LINEAR:
                weights[feature] += weight * own
            upper[feature] += weight * (high if weight > 0 else low)
            lower[feature] += weight * (low if weight > 0 else high)
            reach += abs(weight) * max(abs(high), abs(low)) * most[feature]  # type: ignore[index]
        constants[0] += weight * row.constants[weight < 0]
        constants[1] += weight * row.constants[weight > 0]
        reach += abs(weight) * (1 + max(map(abs, row.constants)))
    if reach > _LARGEST_SUM or len(set[Row]().union(*(_ancestors(row) for row, _ in parents))) > _MOST_ANCESTORS:
        return None
    factor = (MIXED_STEPS if kind == MIXED else 1) / _DENOMINATOR
    error = 1e-14 * reach * factor
    shortfall = 1 + (remainder * factor if kind == MIXED else 0)
    features = np.flatnonzero((weights != 0) | (upper != 0) | (lower != 0)).tolist()
    return Row(
        ("gomory", kind, remainder * (kind == MIXED), *((row.key, weight) for row, weight in terms)),
        [Term(f, weights[f], INF, upper[f] * factor, lower[f] * factor) for f in features],
        scale=scale_for(largest),
        kind=kind,
        p=_DENOMINATOR,
        q=remainder,
        constants=(constants[0] * factor + error, constants[1] * factor - shortfall - error),
        parents=parents,
    )
