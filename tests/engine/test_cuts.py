"""Each kind of cut removes the fractional point that it was made for, and no integer solution.

The second half is shown by maximising the cut's violation in an integer program over every column.
"""

import math
from contextlib import suppress

import highspy
import pytest

from cutcore._kernels.lp import rows as kinds
from cutcore._search import tree
from cutcore._search.clock import Halt
from cutcore._search.node import Decision
from cutcore._search.rows import Row
from tests import oracle

from .listing import all_columns, coefficient, keys_of, problem_of


def violation(cut, activity):
    return max(activity - cut.high, cut.low - activity)


def worst_violation(cut, limits, columns, keys):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    x = [highs.addIntegral(0, 10_000) for _ in columns]

    def activity(target):
        if not isinstance(target, Row):
            return 1 * x[keys.index(target.key)] if target.key in keys else 0 * x[0]
        return highs.qsum(coefficient(target, c, key) * v for c, key, v in zip(columns, keys, x, strict=True))

    for target, low, high in limits:
        highs.addConstr(low <= activity(target) <= high)
    (highs.maximize if cut.high < math.inf else highs.minimize)(activity(cut.target))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return 0
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return violation(cut, round(highs.getObjectiveValue()))


def cuts_made(family, seed, gomory, monkeypatch):
    """The cuts of a short search, each with the point that it was made for and the limits that it may rest on."""
    problem = problem_of(
        oracle.random_order(family, seed),
        diving=False,
        rounding=False,
        count_branching=seed % 2 == 0,
        gomory=gomory,
    )
    if problem is None:
        return None, None, []
    search, made, nodes = tree.Tree(problem), [], []
    master, own, general = search.relaxation.master, problem.cuts, tree.gomory_cuts
    activate = master.activate

    def own_cuts(point):
        rows = list(own(point))
        made.extend((Decision(row, row.low, row.high), point, []) for row in rows if gomory == "off")
        return rows

    def general_cuts(*arguments):
        cuts = general(*arguments)
        made.extend((cut, master.point(0), list(nodes[-1].path())) for cut in cuts)
        return cuts

    problem.cuts, problem.incumbent.work_limit = own_cuts, 40_000
    master.activate = lambda node, allowed: nodes.append(node) or activate(node, allowed)
    with monkeypatch.context() as patch, suppress(Halt):
        patch.setattr(tree, "gomory_cuts", general_cuts)
        search.run()
    return problem, master, made


def builds_on(kind):
    return lambda row: any(parent.kind == kind for parent, _ in row.parents)


@pytest.mark.parametrize(
    ("family", "gomory", "wanted"),
    [
        pytest.param("sheets", "off", lambda row: row.key[0] == "strips", id="strip counts"),
        pytest.param("setups", "off", lambda row: row.kind == kinds.CEILING, id="superadditive"),
        pytest.param("setups", "off", lambda row: row.kind == kinds.MIXED, id="rounding of one row"),
        pytest.param("value", "chvatal", lambda row: not row.parents, id="Chvatal-Gomory"),
        pytest.param("value", "chvatal", builds_on(kinds.FLOOR), id="Chvatal-Gomory of higher rank"),
        pytest.param("value", "mixed", lambda row: not row.parents, id="mixed-integer"),
        pytest.param("value", "mixed", builds_on(kinds.MIXED), id="mixed-integer of higher rank"),
        pytest.param("trim", "chvatal", lambda row: True, id="Chvatal-Gomory on bars"),
        pytest.param("trim", "mixed", lambda row: True, id="mixed-integer on bars"),
        pytest.param("value", "chvatal", builds_on(kinds.COLUMN), id="local, on a column at its limit"),
    ],
)
def test_a_cut_removes_its_point_and_no_solution(family, gomory, wanted, monkeypatch):
    checked = 0
    for seed in range(400):
        problem, master, made = cuts_made(family, seed, gomory, monkeypatch)
        chosen = [entry for entry in made if wanted(entry[0].target)]
        if not chosen or len(columns := all_columns(problem)) > 600:
            continue
        for cut, point, local in (chosen[0], chosen[-1]):
            used = zip(point.entries, point.columns.keys.tolist(), point.x, strict=True)
            assert violation(cut, sum(coefficient(cut.target, c, key) * x for c, key, x in used)) > 1e-3
            limits = [(row, row.low, row.high) for row in problem.rows] + local
            assert worst_violation(cut, limits, columns, keys_of(columns, master)) <= 0
        if (checked := checked + 1) == 4:
            break
    assert checked
