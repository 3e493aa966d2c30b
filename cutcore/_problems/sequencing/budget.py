"""How much a solve spends on the running order: at most a tenth more than it has taken, or 30 ms."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..._running import Step
from ..._search.clock import Session
from .effort import INTERPRETED_WORK, kernels_loaded
from .line import size_of


@dataclass(frozen=True)
class BudgetTuning:
    """The work of the last stage. More gives fewer knife moves and open stacks, and delays every result."""

    share: float = 0.07
    """In all it may take this share of the search's work."""
    least_allowance: float = 20_000
    """It may take so much in all, however easy the order was."""
    most_allowance: float = 150_000
    """It never takes more in all, since it may come after the time limit."""
    pattern_work: float = 60
    """Of that, each pattern takes so much to be read, laid out anew and verified. The kernels can have the rest."""
    kernel_share: float = 0.03
    """The kernels get this share of the search's work."""
    work_per_piece: float = 25
    """If it is more, they get so much for each piece of a pattern. Twice as much saves 2% of the knife moves."""
    most_by_pieces: float = 2_500
    """They get no more than this for the pieces, so that a quick proof of many patterns stays quick."""
    piece_share: float = 0.05
    """That limit grows by this share of the search's work."""
    most_after_stop: float = 3_000
    """After a stop they get no more than this."""
    most_interpreted_after_stop: float = 50
    """They get no more than this after a stop if they are not loaded."""
    most_patterns_after_stop: int = 150
    """After a stop, a larger plan stays as it is, since even reading it would hold the stop up."""
    most_patterns_when_late: int = 3_000
    """So does a larger plan than this once the time limit is over."""
    least_overtime: float = 0.03
    """It may end a tenth after the time limit, or so many seconds after it if that is more."""
    most_overtime: float = 0.2
    """It ends within so many seconds of the time limit, however slow the machine is."""


TUNING = BudgetTuning()


def overtime(time_limit: float) -> float:
    """Return the seconds that the last stage may take beyond a time limit. The search has all of the limit itself."""
    return min(max(time_limit / 10, TUNING.least_overtime), TUNING.most_overtime)


def work_after(searched: float, steps: Sequence[Step], search: Session) -> float | None:
    """Return the work for the kernels after a search of so much work, or None if the plan is to stay as it is.

    After a solve that has not searched, it is so little that it waits for no kernel. A plan that is too large for the
    allowance gets none, and is only sorted greedily.
    """
    work = min(TUNING.work_per_piece * size_of(steps), TUNING.most_by_pieces + TUNING.piece_share * searched)
    if search.expired and len(steps) > TUNING.most_patterns_when_late:
        return None
    if search.stopped:
        if len(steps) > TUNING.most_patterns_after_stop:
            return None
        return min(work, TUNING.most_after_stop if kernels_loaded() else TUNING.most_interpreted_after_stop)
    work = max(work, TUNING.kernel_share * searched) if searched else min(work, INTERPRETED_WORK)
    allowance = min(max(TUNING.share * searched, TUNING.least_allowance), TUNING.most_allowance)
    return max(0, min(work, allowance - TUNING.pattern_work * len(steps)))
