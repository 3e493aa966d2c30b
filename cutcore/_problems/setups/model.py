"""The objective and the limits of a search for few knife settings.

There are two problems. Without a price on settings, a plan's value is its number of settings, and it must keep a limit
on its cost or on its stocks. With a price, its value is its cost plus that price for each setting. `RunGoal` has both.
"""

from ..._exact import MICRO
from ..._search.incumbent import Bounds
from ..linear.model import Bars
from ..runs.bars import BarRuns

UNFIT_RUN = 2
"""To the heuristics, a run of a length that is not allowed counts as so many more settings. More trap them sooner."""


class Setups(BarRuns):
    """What all methods for few settings share: the values of plans, and what is known of those that beat a value."""

    def __init__(self, bars: Bars, packs: bool) -> None:
        """With `packs`, the settings are bounded by packing one piece of each size that must be cut."""
        super().__init__(bars, counts_settings=True)
        self.setting_value = self.price or MICRO
        """One setting adds this much to a plan's value."""
        if packs:
            self.fewest_settings = max(self.fewest_settings, self.fewest_stocks([min(1, n) for n in bars.required]))

    def proven_settings(self, bounds: Bounds) -> int:
        """Return how many settings a plan needs at least, as far as the dual bound shows."""
        return 0 if self.price else (bounds.bound or 0) // MICRO
