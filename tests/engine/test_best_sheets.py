"""The most valuable sheet within limits on its pieces, beside enumeration."""

import numpy as np
import pytest

import cutcore
from cutcore._problems.sheets.best_sheets import BestSheets
from cutcore._problems.sheets.layout import lay_out
from cutcore._problems.sheets.model import Panels
from cutcore._search.clock import Clock, Session
from cutcore._search.settings import Settings
from tests import oracle
from tests.properties.cases import cases, known_optimum


def seeks_value(order):
    return order["objective"] == "value" and len({item.get("material") for item in order["items"]}) == 1


@cases(value=8, three_stages=10, edges_sheets=8, edges_stages=8, where=seeks_value)
@pytest.mark.parametrize("side_cells", [8000, 12])
def test_a_beam_of_any_width_bounds_the_best_sheet_and_a_wide_one_finds_it(family, seed, side_cells):
    order, optimum = oracle.random_order(family, seed), float(known_optimum(family, seed))
    panels, clock = Panels(cutcore.parse_order(order)), Clock(Session(60, 0, Settings()))
    worth, limits, found = np.array(panels.values) / 10**6, np.array(panels.quantities), [0.0]
    bounds = {(1, 1.0): [0.0], (3, 0.9): [0.0], (20_000, 1.0): [0.0]}
    for axis in panels.axes:
        if not any(panels.holds(axis, block.lead) for block in panels.singles(axis)):
            continue
        best_sheets = BestSheets(panels, axis, clock, side_cells)
        best_sheets = best_sheets if best_sheets.usable else BestSheets(panels, axis, clock)
        best_sheets.fill_tables(worth, limits, np.zeros(len(panels.stocks)), 0.0, for_beam=True)
        for stock in range(len(panels.stocks)):
            for (width, trust), own_bounds in bounds.items():
                sheets, bound = best_sheets.search(stock, 0.0, width, 3, trust)
                own_bounds.append(bound)
                for sheet, pieces in zip(sheets, best_sheets.count_pieces(sheets), strict=True):
                    plan = cutcore.Plan(tuple(lay_out(panels, {best_sheets.layout(sheet): 1})))
                    found.append(float(oracle.check_plan(order, plan.to_dict())["value"]))
                    assert found[-1] == pytest.approx(pieces @ worth)
    assert all(max(own_bounds) >= optimum * (1 - 1e-9) for own_bounds in bounds.values())
    assert max(found) == pytest.approx(optimum)
    assert max(bounds[20_000, 1.0]) == pytest.approx(optimum) or side_cells < 100
