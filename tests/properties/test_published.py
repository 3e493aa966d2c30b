"""A few public instances with their published optima, where a folder of them is at hand.

CUTCORE_INSTANCES names the folder; see `benchmarks.suites` for its layout.
"""

import os
from pathlib import Path

import pytest

from benchmarks import suites

from .cases import assert_proved, solved

_FOLDER = Path(os.environ.get("CUTCORE_INSTANCES") or Path(__file__).parents[3] / "shared/instances")


@pytest.mark.parametrize(
    ("suite", "name"),
    [
        ("classic", "Falkenauer_u120_12"),
        ("classic", "Falkenauer_u1000_00"),
        ("triplets", "Falkenauer_t60_00"),
        ("waescher", "Waescher_TEST0022"),
        ("hard28", "Hard28_BPP14"),
        ("value-medium", "2"),
        ("value-large", "ATP30"),
        ("furniture", "A1"),
        ("furniture", "A10"),
    ],
)
def test_the_published_optimum_is_proved(suite, name):
    if not (_FOLDER / suite).is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"no public instances in {_FOLDER}")
    (case,) = suites.load(suite, _FOLDER, f"^{name}$")
    order = case.order.to_dict()
    assert_proved(order, solved(order), int(case.optimum))
