"""The most valuable sheet within limits on its pieces, beside enumeration."""

import numpy as np
import pytest

import cutcore
from cutcore._problems.sheets.best_sheets import BeamSetting, BestSheets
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
    worth, limits = np.array(panels.values) / 10**6, np.array(panels.quantities)
    narrow = [BeamSetting(1, 3), BeamSetting(3, 3, trust=0.9), BeamSetting(2, 3, plenty=0.3), BeamSetting(1, 3, 0.9, 2)]
    wide = [BeamSetting(20_000, 3), BeamSetting(20_000, 3, plenty=1)]
    bounds, found = ({setting: [0.0] for setting in narrow + wide} for _ in range(2))
    for axis in panels.axes:
        if not any(panels.holds(axis, block.lead) for block in panels.singles(axis)):
            continue
        best_sheets = BestSheets(panels, axis, clock, side_cells)
        best_sheets = best_sheets if best_sheets.usable else BestSheets(panels, axis, clock)
        for setting in bounds:
            sheets, own_bounds = best_sheets.within_limits(worth, limits, np.zeros(len(panels.stocks)), 0.0, setting)
            bounds[setting] += own_bounds.tolist()
            for sheet, pieces in zip(sheets, best_sheets.count_pieces(sheets), strict=True):
                plan = cutcore.Plan(tuple(lay_out(panels, {best_sheets.layout(sheet): 1})))
                found[setting].append(float(oracle.check_plan(order, plan.to_dict())["value"]))
                assert found[setting][-1] == pytest.approx(pieces @ worth)
    assert all(max(own_bounds) >= optimum * (1 - 1e-9) for own_bounds in bounds.values())
    for setting in wide:
        assert max(found[setting]) == pytest.approx(optimum)
        assert max(bounds[setting]) == pytest.approx(optimum) or side_cells < 100
