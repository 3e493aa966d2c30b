"""The options of a solve, checked once."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from ._errors import OrderError
from ._fields import brief
from ._plan import Plan


@dataclass(frozen=True, slots=True)
class Options:
    time_limit: float = 60.0
    gap: float = 0.0
    seed: int = 0
    start: Plan | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        for name in ("time_limit", "gap"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= math.inf:
                raise OrderError(f"must be a number of at least 0, not {brief(value)}", name)
        if self.gap > 1:
            raise OrderError(f"is a share from 0 to 1, such as 0.01 for 1%, not {brief(self.gap)}", "gap")
        if isinstance(self.seed, bool) or not isinstance(self.seed, Integral):
            raise OrderError(f"must be a whole number, not {brief(self.seed)}", "seed")
        if isinstance(self.threads, bool) or not isinstance(self.threads, Integral) or self.threads < 1:
            raise OrderError(f"must be a whole number of at least 1, not {brief(self.threads)}", "threads")
