"""HiGHS, which solves the master LPs that are too large for the dense kernel, or that it gives up on."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._host import try_thread
from .._kernels.arrays import Floats, Ints, Matrix
from .._late import late
from .clock import Clock

if TYPE_CHECKING:
    import highspy
else:
    highspy = late("highspy", for_search=False)  # most solves never need it

AT_LOWER, BASIC, AT_UPPER = range(3)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
"""These are HiGHS's codes for its two strategies."""
_TIGHTEST_DUAL = 1e-10
"""HiGHS accepts no lower dual tolerance."""
_PRIMAL_TOLERANCE = 1e-9
"""This matches the dense kernel's."""
_POLL = 0.01
"""The clock is looked at after every so many seconds while HiGHS runs."""


class HighsProgram(NamedTuple):
    """The LP min cost * x, with low <= matrix x <= high and lower <= x <= upper."""

    matrix: Matrix
    cost: Floats
    lower: Floats
    upper: Floats
    low: Floats
    high: Floats


class HighsBasis(NamedTuple):
    """A basis to start from. It has AT_LOWER, BASIC or AT_UPPER for each column and each row."""

    columns: Ints
    rows: Ints
    feasible: bool


class Optimum(NamedTuple):
    """An LP's solution."""

    values: Floats
    activity: Floats
    reduced: Floats
    duals: Floats
    basic: Ints
    """In this list of the basic variables, column j is j and row r is -1 - r."""


def _load(program: HighsProgram, options: dict[str, object]) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    (start, index, entry), n = program.matrix, len(program.cost)
    highs.passModel(
        n, len(program.low), len(index), int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0,
        program.cost, program.lower, program.upper, program.low, program.high,
        start[:n].astype(np.int32), index.astype(np.int32), entry, np.zeros(n, np.int32),
    )  # fmt: skip
    return highs


def _run(highs: Any, clock: Clock) -> None:
    """Run in a thread of its own, which is left to wind down alone once the time is over.

    HiGHS keeps a scheduler for each thread that has run it, and then refuses another `threads` option there. So it
    must never run in the host's thread.
    """

    def interrupt(event: Any) -> None:
        if clock.flag[0]:
            event.interrupt()

    def run() -> None:
        try:
            highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(False)  # or the thread's end can deadlock on Windows

    highs.cbSimplexInterrupt.subscribe(interrupt)
    if (thread := try_thread(run, "cutcore-highs")) is None:
        return run()
    try:
        while thread.is_alive():
            thread.join(_POLL)
            clock.check()
    except BaseException:
        clock.session.expire()
        raise


def solve_lp(
    program: HighsProgram, start: HighsBasis | None, tolerance: float, clock: Clock
) -> tuple[Optimum | None, int]:
    """Return the optimum, if HiGHS finds it, and the number of pivots."""
    options: dict[str, object] = {
        "presolve": "off",
        "simplex_strategy": _PRIMAL_SIMPLEX if start and start.feasible else _DUAL_SIMPLEX,
        "dual_feasibility_tolerance": max(tolerance, _TIGHTEST_DUAL),
        "primal_feasibility_tolerance": _PRIMAL_TOLERANCE,
    }
    highs = _load(program, options)
    if start:
        basis, kinds = highspy.HighsBasis(), highspy.HighsBasisStatus
        status = {AT_LOWER: kinds.kLower, BASIC: kinds.kBasic, AT_UPPER: kinds.kUpper}
        basis.col_status = [status[k] for k in start.columns.tolist()]
        basis.row_status = [status[k] for k in start.rows.tolist()]
        highs.setBasis(basis)
    _run(highs, clock)
    pivots = max(0, highs.getInfo().simplex_iteration_count)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None, pivots
    found = highs.getSolution()
    numbers = map(np.array, (found.col_value, found.row_value, found.col_dual, found.row_dual))
    values, activity, reduced, duals = numbers
    return Optimum(values, activity, reduced, duals, highs.getBasicVariables()[1].astype(np.int64)), pivots
