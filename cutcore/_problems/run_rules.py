"""The lengths that a run may have on one stock, the cycles that it takes, and the few lengths that make up all."""

import math
from typing import NamedTuple, Self

from .._entries import BaseStock
from .._running import cycles_of


class RunRules(NamedTuple):
    """A run is a multiple of `multiple`, and at least `shortest`, which is such a multiple itself.

    Joining two runs of one setting keeps both rules, and never adds a cycle. Any run can be taken apart, at no cost in
    cycles, into some of the length `period` and one of at most `longest_part`. So unless settings count, a master
    problem needs no longer columns.
    """

    shortest: int = 1
    multiple: int = 1
    book: int = 1

    @classmethod
    def of(cls, stock: BaseStock) -> Self:
        return cls(_round_up(stock.min_run, stock.run_multiple), stock.run_multiple, stock.book)

    @property
    def period(self) -> int:
        """The shortest run that fills all its books."""
        return _round_up(self.shortest, math.lcm(self.multiple, self.book))

    @property
    def longest_part(self) -> int:
        return self.period + self.shortest - self.multiple

    def allows(self, length: int) -> bool:
        return length >= self.shortest and not length % self.multiple

    def cycles(self, length: int) -> int:
        return cycles_of(length, self.book)

    def at_least(self, length: int) -> int:
        """Return the shortest run that is at least so long, or 0 for a length of 0."""
        return max(self.shortest, _round_up(length, self.multiple)) if length > 0 else 0

    def at_most(self, length: int) -> int:
        """Return the longest run that is at most so long, or 0 if there is none."""
        return length - length % self.multiple if length >= self.shortest else 0

    def parts(self, length: int) -> dict[int, int]:
        """Take a run apart, and return how many parts of each length it has."""
        periods = (length - self.shortest) // self.period
        parts = {self.period: periods} if periods else {}
        rest = length - periods * self.period
        return parts | {rest: parts.get(rest, 0) + 1}


def _round_up(length: int, multiple: int) -> int:
    return length + -length % multiple
