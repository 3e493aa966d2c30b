"""What the two master problems for many sheets share: the stocks' prices and rows, and the limits that follow."""

from collections.abc import Sequence

from ..._kernels.fits import NO_LIMIT
from ..._search import rows
from ..._search.rows import Row
from ..short_columns import ShortColumns
from ..supply import farley_sizes
from .model import Panels


class StockLimits:
    """The stocks' prices in steps, and how many sheets of each a solution can use."""

    def __init__(self, panels: Panels, short: ShortColumns) -> None:
        pieces = sum(panels.quantities)
        self.prices = [stock.price // panels.step for stock in panels.stocks]
        self._most = [min(stock.available, pieces) for stock in panels.stocks]
        self.ceiling = short.ceiling + min(pieces * max(self.prices), sum(map(int.__mul__, self.prices, self._most)))
        """See `Problem.ceiling`."""
        scarce = bool(short.rows) and all(stock.available < NO_LIMIT for stock in panels.stocks)
        self.sizes, self.allowance = farley_sizes(self.prices, self._most, scarce=scarce)
        """See `Pricer`. The sizes go by stock."""

    def row(self, stock: int, features: Sequence[int]) -> Row:
        """Return the row that limits and prices a stock, whose sheets these features count."""
        return rows.count(("stock", stock), features, 0, self._most[stock], self.prices[stock])
