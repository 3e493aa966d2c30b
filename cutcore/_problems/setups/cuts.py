"""Superadditive cuts from one row (Vanderbeck, section 4)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._kernels.jit import Floats
from ..._kernels.rows import CEILING, MIXED, MIXED_STEPS
from ..._search.rows import INF, Row, Term, scale_for

_PARAMETERS = 200


class Source(NamedTuple):
    """These features sum to at most `most` over a solution."""

    features: Sequence[int]
    most: int


def strongest_cut(source: Source, amounts: Floats, x: Floats) -> tuple[float, Row] | None:
    """The cut that the columns, with these sums of the source's features, break furthest.

    The first kind is his (22) and (23): ceil(gamma * amount / most) - 1, at most gamma - 1 in all. The
    second is mixed-integer rounding by a divisor, which is stronger where the remainder is small.
    """
    most, used = source.most, amounts > 0
    amounts, x = amounts[used], x[used]
    if not 2 <= most < 2**40 or np.abs(x - x.round()).max(initial=0) < 1e-6:
        return None
    gammas = np.arange(2, min(most, _PARAMETERS) + 1)
    ceilings = np.ceil(gammas[:, None] * amounts / most) - 1
    divisors = np.unique(np.concatenate([gammas, amounts]))
    divisors = divisors[most % divisors > 0][:, None]
    whole, rest = np.divmod(amounts, divisors)
    steps = np.floor(MIXED_STEPS * np.maximum(0, rest - most % divisors) / (divisors - most % divisors))
    table = np.concatenate([ceilings, whole + steps / MIXED_STEPS])
    limits = np.concatenate([gammas - 1, most // divisors[:, 0]])
    # Measure each cut by the part that the source row does not already imply.
    own = table - (limits / most)[:, None] * amounts
    excess = (table * x).sum(axis=1) - limits
    depth = np.where(excess > 0.01, excess / np.sqrt((own * own).sum(axis=1) + 0.1), 0)
    best = int(depth.argmax())
    if not depth[best]:
        return None
    if best < len(gammas):
        kind, weight, p, q, high = CEILING, int(gammas[best]), most, 0, int(limits[best])
    else:
        p = int(divisors[best - len(gammas), 0])
        kind, weight, q, high = MIXED, 1, most % p, MIXED_STEPS * int(limits[best])
    terms = [Term(feature, weight, INF, 0, 0) for feature in source.features]
    key = ("superadditive", source.features[0], len(source.features), kind, weight, p)
    return float(depth[best]), Row(key, terms, high=high, scale=scale_for(high), kind=kind, p=p, q=q)
