"""Separation of superadditive cuts from single rows."""

from ..arrays import Floats, FloatTable
from ..jit import kernel
from .rows import CEILING, MIXED, MIXED_STEPS, row_function

_PARAMETERS = 150
"""So many small parameters are tried for each kind of cut, beside the amounts in use. Larger ones seldom cut deeper."""
_LEAST_EXCESS = 0.01
"""A cut that is violated by less would hardly move the LP."""
_BASE_LENGTH = 0.1
"""This is added to a cut's squared length, so that one nearly parallel to its row does not seem deep."""
_EXACT = 2.0**40
"""Up to this total, a parameter times an amount is exact in a float."""


@kernel
def strongest_cuts(amounts: FloatTable, x: Floats, most: Floats, found: FloatTable) -> None:
    """For each row `amounts[k] * x <= most[k]`, write (depth, kind, parameter) of its deepest cut to `found[k]`.

    CEILING with gamma is Vanderbeck's (22) and (23): ceil(gamma * amount / most) - 1, at most gamma - 1 in all.
    MIXED with a divisor is mixed-integer rounding, which is stronger where the remainder is small. Depth is
    the excess over the length of what the cut adds to its row.
    """
    used, values = x.copy(), x.copy()
    for k in range(len(most)):
        size, total = 0, most[k]
        for j in range(len(x)):
            if amounts[k, j] > 0.0:
                used[size], values[size] = amounts[k, j], x[j]
                size += 1
        small = int(min(total, _PARAMETERS)) - 1 if total < _EXACT else -size
        for turn in range(2 * small + size):
            mixed = turn >= small
            number = used[turn - 2 * small] if turn >= 2 * small else 2.0 + turn - small * mixed
            limit, remainder = total // number if mixed else number - 1.0, total % number
            excess, length = -limit, _BASE_LENGTH
            for j in range(size if remainder or not mixed else 0):
                if mixed:
                    value = row_function(MIXED, used[j], number, remainder) / MIXED_STEPS
                else:
                    value = row_function(CEILING, used[j] * number, total, 0.0)
                excess += value * values[j]
                length += (value - limit / total * used[j]) * (value - limit / total * used[j])
            if excess > _LEAST_EXCESS and excess / length**0.5 > found[k, 0]:
                found[k, 0], found[k, 1], found[k, 2] = excess / length**0.5, MIXED if mixed else CEILING, number
