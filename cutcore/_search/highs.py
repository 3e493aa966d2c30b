"""HiGHS, for large or troubled master LPs and for integer programs over listed columns."""

import itertools
import threading
from typing import TYPE_CHECKING, Any, NamedTuple

import highspy
import numpy as np

from .._kernels.jit import Floats
from .gate import Clock, Halt
from .lp import COST, EDGE, LOWER, REDUCED, UPPER, VALUE, Matrix

if TYPE_CHECKING:
    from .lp import Lp

_STATUS = (highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kUpper)


class Program(NamedTuple):
    """min cost * x, with low <= matrix x <= high and lower <= x <= upper. The matrix goes by columns."""

    matrix: Matrix
    cost: Floats
    lower: Floats
    upper: Floats
    low: Floats
    high: Floats


def _load(program: Program, whole: bool, options: dict[str, object]) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", **options}.items():
        highs.setOptionValue(name, value)
    (start, index, entry), n = program.matrix, len(program.cost)
    highs.passModel(
        n, len(program.low), len(index), int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0,
        program.cost, program.lower, program.upper, program.low, program.high,
        start[:n].astype(np.int32), index.astype(np.int32), entry, np.full(n, whole, np.int32),
    )  # fmt: skip
    return highs


def _watch(callback: Any, clock: Clock, most_calls: float = np.inf) -> None:
    calls = itertools.count()

    def interrupt(event: Any) -> None:
        if clock.flag[0] or next(calls) > most_calls:
            event.interrupt()

    callback.subscribe(interrupt)


def solve_lp(lp: "Lp", tolerance: float) -> int:
    """Solve from the LP's basis, and write basis, values and duals back. Returns the number of pivots."""
    v, m = lp.variables, lp.rows
    slack = np.zeros(v.shape[1], bool)
    slack[: 3 * m : 3] = True
    others = np.flatnonzero(~slack)
    kept = ~slack.repeat(np.diff(lp.start))
    start = np.concatenate([[0], np.diff(lp.start)[others].cumsum()]).astype(np.uint32)
    matrix = (start, lp.index[kept], lp.entry[kept])
    program = Program(matrix, v[COST, others], v[LOWER, others], v[UPPER, others], v[LOWER, slack], v[UPPER, slack])
    status = np.where((v[VALUE] >= v[UPPER]) | (v[LOWER] == -np.inf), 2, 0)
    status[lp.basis] = 1
    feasible = bool(np.all((v[VALUE] >= v[LOWER] - 1e-7) & (v[VALUE] <= v[UPPER] + 1e-7)))
    pivots = 0
    for warm in (True, False):
        options: dict[str, object] = {
            "presolve": "off",
            "simplex_strategy": 4 if feasible and warm else 1,  # primal after new columns, else dual
            "dual_feasibility_tolerance": max(tolerance, 1e-10),
            "primal_feasibility_tolerance": 1e-9,
        }
        highs = _load(program, False, options)
        if warm:
            basis = highspy.HighsBasis()
            basis.col_status = [_STATUS[k] for k in status[others].tolist()]
            basis.row_status = [_STATUS[k] for k in status[slack].tolist()]
            highs.setBasis(basis)
        _watch(highs.cbSimplexInterrupt, lp.clock)
        highs.run()
        pivots += max(0, highs.getInfo().simplex_iteration_count)
        if lp.clock.expired:
            raise Halt
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution, basic = highs.getSolution(), highs.getBasicVariables()[1].astype(np.int64)
            v[VALUE, others], v[VALUE, slack] = solution.col_value, solution.row_value
            v[REDUCED, others], v[REDUCED, slack] = solution.col_dual, solution.row_dual
            lp.y, lp.basis = (
                np.array(solution.row_dual),
                np.where(basic < 0, -3 * (basic + 1), others[basic.clip(0)]),
            )
            break
    else:
        v[VALUE], v[REDUCED] = np.clip(0, v[LOWER], v[UPPER]), v[COST]
        lp.y, lp.basis = np.zeros(m), 3 * np.arange(m)
    v[EDGE] = 0
    return pivots


def solve_mip(program: Program, below: float, effort: int, clock: Clock) -> Floats | None:
    """The best whole solution found with a cost under `below`.

    `effort` is the number of times that HiGHS may look at its limits; unlike time, that repeats from run to run.
    """
    options: dict[str, object] = {
        "mip_rel_gap": 0.0,
        "objective_bound": below,
        "mip_allow_restart": False,
        "random_seed": clock.seed % 2**31,
    }
    highs = _load(program, True, options)
    _watch(highs.cbMipInterrupt, clock, effort)
    thread = threading.Thread(target=highs.run, name="cutcore-mip")  # it can take 0.3 s to notice a stop
    thread.start()
    try:
        while thread.is_alive():
            thread.join(0.01)
            if clock.expired:
                raise Halt
    except BaseException:
        clock.expire()
        raise
    info = highs.getInfo()
    clock.work += 20_000 + max(0, info.simplex_iteration_count) * 150
    found = info.primal_solution_status == 2 and info.objective_function_value < below
    return np.round(highs.getSolution().col_value) if found else None
