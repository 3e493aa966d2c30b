"""What each piece of a segment is worth, by the duals of an LP over strips.

    min  sum price(s) x(s)                                      a strip pays for its part of a stock
    s.t. wanted(i) <= sum a(i, s) x(s) + short(i) <= most(i)    dual y(i)
         the parts of each stock <= available                   dual u

No strip holds more stacks than the cap, but their order is ignored. The pricing is a heuristic, so the LP gives no
bound. Its duals only steer the beam search.
"""

from dataclasses import dataclass
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ..._kernels.arrays import Floats, Matrix
from ..._kernels.capped.segment import Segment
from ..._kernels.capped.strips import MOST_SHAPES, StripRequest, price_strips
from ..._kernels.lp.simplex import COST, VALUE
from ..._search.clock import Clock
from ..._search.incumbent import Bounds
from ..._search.lp import Lp
from ..._search.pool import listed_lp
from .beam import STEPS_PER_WORK, strip_search


@dataclass(frozen=True)
class DualsTuning:
    """How well the LP is solved. More of each gives truer worths, and leaves less work for the beam."""

    most_rows: int = 400
    """With more items and stocks than this there is no LP, and pieces are worth what their size is."""
    rounds: int = 60
    """Pricing ends after so many rounds."""
    stocks: int = 12
    """A round prices so many stocks, in turn."""
    sample: int = 40
    """It looks at so many items for each stock and material."""
    keep: int = 12
    """It adds up to so many strips for each."""
    steps: int = 400
    """Each lead gets so many steps."""
    penalty: float = 3.0
    """A piece that no strip holds costs so many of the dearest stock."""


TUNING = DualsTuning()

_TOLERANCE = 1e-7
_LEAST_GAIN = 1e-5
"""A strip must gain this share of the dearest stock."""
_PRICING_WORK = 50
"""Each call of the pricing takes this work, beside its steps."""
_FIRST_MARKUP = 1.02
"""The first round is priced at this multiple of the worths by size, so that well-filled strips gain something."""
_USED_UP = 0.9
"""A stock is scarce if the LP uses this share of it."""


class Worths(NamedTuple):
    """Prices in millionths, by a segment's items and stocks."""

    pieces: Floats
    """This is what a further piece would add to the charges for stock."""
    rents: Floats
    """This is what a further stock would save."""
    scarce: Floats
    """So many of each stock are used, if that is nearly all of them, and else 0."""


def worths_by_size(segment: Segment) -> Worths:
    """Return worths in proportion to the sizes, but for no piece above the price of leaving it short."""
    items, stocks = segment.items, segment.stocks
    pieces = items["size"] * np.median(_charges(segment) / stocks["area"])
    is_optional, nothing = items["required"] < items["wanted"], np.zeros(len(stocks))
    return Worths(
        np.where(is_optional, np.minimum(pieces, items["shortage"] + items["reward"]), pieces), nothing, nothing
    )


def _charges(segment: Segment) -> Floats:
    charges: Floats = segment.stocks["charge"] + segment.goal.cycle_price / segment.stocks["book"]
    return charges


def lp_worths(segment: Segment, cap: int, bounds: Bounds) -> Worths:
    """Return the worths that the LP gives, or those by size if it would be too large."""
    worths, n, clock = worths_by_size(segment), len(segment.items), bounds.clock
    if n + len(segment.available) > TUNING.most_rows:
        return worths
    charges, priced = _charges(segment), segment._replace(items=segment.items.copy(), stocks=segment.stocks.copy())
    items, supplies = priced.items, priced.stocks["supply"]
    unit = max(charges.max(), (items["reward"] + items["shortage"]).max())
    lp, pricer = _empty_lp(segment, unit, clock), _StripPricer(priced, cap, _LEAST_GAIN * unit, clock)
    rewards = np.pad(items["reward"], (0, lp.rows - n))
    worths, turns = worths._replace(pieces=worths.pieces * _FIRST_MARKUP), cycle(range(len(charges)))
    for done in range(TUNING.rounds):
        items["worth"] = items["surplus_worth"] = worths.pieces
        priced.stocks["charge"], known = charges + worths.rents, lp.columns.size
        for stock in islice(turns, min(len(charges), TUNING.stocks)):
            if len((strips := pricer.price(stock)).rows):
                earned = np.add.reduceat(rewards[strips.rows] * strips.entry, strips.start[:-1].astype(np.int64))
                lp.add_columns(strips, (strips.entry[strips.start[1:] - 1] * charges[stock] - earned) / unit)
        if done and lp.columns.size == known:
            break
        lp.solve(_TOLERANCE)
        bounds.check()
        y, used = lp.y * unit, lp.slacks[VALUE, n + supplies]
        is_scarce = used > _USED_UP * segment.available[supplies]
        worths = Worths(y[:n] + items["reward"], -y[n + supplies] - y[-1], used * is_scarce)
    return worths


def _empty_lp(segment: Segment, unit: float, clock: Clock) -> Lp:
    """Return the LP without strips. Each item's elastic variable stands for its shortage."""
    items, limits = segment.items, [*segment.available, segment.goal.max_stocks]
    nothing = Matrix(np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0))
    low, high = np.pad(items["wanted"], (0, len(limits))), np.append(items["most"], limits)
    lp = listed_lp(clock, nothing, np.empty(0), low.astype(float), high.astype(float))
    is_optional = items["required"] < items["wanted"]
    lp.variables[COST, 1 : 3 * len(items) : 3] = np.where(is_optional, items["shortage"] / unit, TUNING.penalty)
    return lp


class _StripPricer:
    """Finds strips under the worths and charges that stand in a segment."""

    def __init__(self, segment: Segment, cap: int, least_gain: float, clock: Clock) -> None:
        self._segment, self._cap, self._least_gain, self._clock = segment, cap, least_gain, clock
        self._search = strip_search(segment, TUNING.keep, clock.seed)
        self._materials = int(segment.items["material"].max()) + 1
        columns = TUNING.keep * self._materials
        entries = columns * (MOST_SHAPES + 2)
        self._out = Matrix(np.zeros(columns + 1, np.uint32), np.empty(entries, np.uint32), np.empty(entries))

    def price(self, stock: int) -> Matrix:
        """Return the columns for one stock. The next call overwrites them."""
        request = StripRequest(stock, self._cap, False, 0.0, 0.0, TUNING.keep, TUNING.steps)
        start, rows, entry = self._out
        found, steps = price_strips(
            self._segment, self._search, request, self._materials, TUNING.sample, self._least_gain, self._out
        )
        self._clock.work += _PRICING_WORK + steps / STEPS_PER_WORK
        return Matrix(start[: found + 1], rows[: start[found]], entry[: start[found]])
