"""Branch and price over sheets that hold no more of an item than is still to be cut."""

import cutcore
from cutcore._problems.sheets import search
from tests import oracle
from tests.engine.test_refilling import searched, seeks_cost
from tests.properties.cases import cases, known_optimum, solved


@cases(sheets=20, plant_sheets=12, three_stages=20, edges_sheets=10, edges_stages=10, where=seeks_cost)
def test_proper_sheets_alone_never_pass_the_optimum_and_find_it_on_one_stock(family, seed, monkeypatch):
    def alone(panels, incumbent):
        incumbent.work_limit = incumbent.clock.work + 100_000
        search._by_proper_sheets(panels, incumbent)

    monkeypatch.setattr(search, "solve", alone)
    order, optimum = oracle.random_order(family, seed), known_optimum(family, seed)
    oracle.check_result(order, result := solved(order), optimum)
    if len(order["stocks"]) == 1 and optimum is not None:
        assert result["value"] == float(optimum)


def test_proper_sheets_prove_a_sheet_that_the_lp_saves_through_a_surplus(monkeypatch):
    """The two items cross each other. Half a sheet of two pieces would do for each, were two ordered."""
    sides = [(10, 5), (5, 10)]
    items = [{"id": f"{length}x{width}", "length": length, "width": width, "quantity": 1} for length, width in sides]
    order = {"kind": "sheets", "stages": 3, "stocks": [{"length": 10, "width": 10}], "items": items}
    monkeypatch.setattr(search.Tree, "run", lambda tree: tree.bound_root(tree.roots[0]))
    assert oracle.optimum(order) == 2 == cutcore.solve_sync(cutcore.parse_order(order), time_limit=0).value
    assert searched(order, 10**6, search._by_whole_sheets).incumbent.bound == 10**6
    assert searched(order, 10**6, search._by_proper_sheets).incumbent.bound == 2 * 10**6
