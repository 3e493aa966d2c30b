"""The oracle's two methods agree, and its checker sees what is wrong with a sheet."""

import pytest

from . import Fault, check_plan, enumerated_optimum, programmed_optimum, random_order


@pytest.mark.parametrize(
    "family", ["tiny", "cost", "trim", "remnants", "setups", "setups-capped", "sheets", "value", "shared"]
)
@pytest.mark.parametrize("seed", range(4))
def test_enumeration_and_the_integer_program_agree(family, seed):
    order = random_order(family, seed)
    assert enumerated_optimum(order) == programmed_optimum(order)


_ORDER = {
    "kind": "sheets",
    "kerf": 1,
    "stocks": [{"id": "s", "length": 13, "width": 11, "trim": 1}],
    "items": [{"id": "a", "length": 5, "width": 4, "quantity": 4}],
}


def _grid(columns=(1, 7), rows=(1, 6), size=4, first_cut="length", rotated=False):
    pieces = [{"item": "a", "offset": offset, "rotated": rotated} for offset in columns]
    strips = [{"offset": offset, "size": size, "pieces": pieces} for offset in rows]
    return {"patterns": [{"stock": "s", "count": 1, "first_cut": first_cut, "strips": strips}]}


def test_a_tight_sheet_passes_either_way():
    assert check_plan(_ORDER, _grid())["trim"] == 13 * 11 - 80
    assert check_plan(_ORDER, _grid((1, 6), (1, 7), 5, "width"))["cost"] == 1


@pytest.mark.parametrize(
    "fault",
    [
        {"columns": (1, 6.999999)},
        {"columns": (0.999999, 7)},
        {"columns": (1, 7.000001)},
        {"rows": (1, 5.999999)},
        {"rows": (1, 6.000001)},
        {"rows": (1,)},
        {"size": 3.999999},
        {"size": 4.000001},
        {"first_cut": "width"},
        {"rotated": True},
    ],
)
def test_a_broken_sheet_fails(fault):
    with pytest.raises(Fault):
        check_plan(_ORDER, _grid(**fault))
