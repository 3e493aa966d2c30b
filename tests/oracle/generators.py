"""The families of seeded random orders, which between them mix every field."""

from functools import partial

from .draws import Draw, draw_bars, draw_dear, draw_graph, draw_sheets
from .lines import CAPPED_FAMILIES, RUN_FAMILIES
from .plants import draw_mill, draw_plant, draw_saws, draw_winders

_SMALL = {"items": (3, 8), "most": 12, "cells": 100_000}
_MID = {"items": (9, 20), "most": 60}
FAMILIES = {
    "tiny": lambda draw: draw_bars(draw, draw.choice(["cost", "trim"]), items=(1, 3), most=3, cells=100, rules=1.6),
    "plain": partial(draw_bars, objective="cost", items=(5, 11), most=6, cells=60_000, stocks=[1], rules=0),
    "graph": partial(draw_graph, vertices=8),
    "cost": partial(draw_bars, objective="cost", **_SMALL),
    "trim": partial(draw_bars, objective="trim", **_SMALL),
    "dear": draw_dear,
    "remnants": lambda draw: draw_bars(
        draw, draw.choice(["cost", "cost", "trim"]), items=(4, 9), most=4, cells=30_000, stocks=range(5, 13)
    ),
    "setups": partial(draw_bars, objective="setups", items=(3, 7), most=18, cells=150_000, capped=False),
    "setups-capped": partial(draw_bars, objective="setups", items=(3, 6), most=18, cells=100_000, capped=True),
    "sheets": partial(draw_sheets, objective="cost", items=(2, 6), most=7, cells=4000, smallest=0.18),
    "value": partial(draw_sheets, objective="value", items=(3, 9), most=5, cells=20_000, smallest=0.12),
    "plant": partial(
        draw_plant,
        make=partial(draw_bars, items=(3, 7), most=9, cells=30_000),
        objectives=["cost", "cost", "trim", "setups"],
    ),
    "plant-sheets": partial(
        draw_plant,
        make=partial(draw_sheets, items=(2, 6), most=6, cells=3000, smallest=0.18),
        objectives=["cost"] * 4 + ["value"],
    ),
    "three-stages": partial(
        draw_plant,
        make=partial(draw_sheets, items=(2, 6), most=5, cells=500, smallest=0.15),
        objectives=["cost", "cost", "value"],
        shortages=0.2,
        offcuts=0.2,
        materials=0.2,
        stacks=1,
    ),
    "short": partial(
        draw_plant, make=partial(draw_bars, **_SMALL), objectives=["cost"], shortages=1, offcuts=0, materials=0
    ),
    "offcuts": partial(
        draw_plant,
        make=partial(draw_bars, items=(3, 6), most=5, cells=1500),
        objectives=["cost"] * 3 + ["trim"],
        shortages=0.15,
        offcuts=1,
        materials=0,
    ),
    "priced": partial(
        draw_mill, objectives=["cost", "trim"], priced=1, few_sizes=0.3, shortages=0.25, offcuts=0.15, materials=0.15
    ),
    "few-sizes": partial(
        draw_mill,
        objectives=["cost", "trim", "setups"],
        priced=0,
        few_sizes=1,
        shortages=0.2,
        offcuts=0.2,
        materials=0.2,
    ),
    "edges": partial(
        draw_winders, objectives=["cost", "cost", "trim", "setups"], ties=False, priced=0.2, shortages=0.2
    ),
    "shared": partial(
        draw_winders, objectives=["cost", "cost", "trim", "setups"], ties=True, priced=0.2, shortages=0.2, offcuts=0.25
    ),
    "edges-sheets": partial(
        draw_saws,
        make=partial(draw_sheets, items=(2, 6), most=6, cells=3000, smallest=0.18),
        objectives=["cost"] * 3 + ["value"],
        shortages=0.25,
        materials=0.2,
    ),
    "edges-stages": partial(
        draw_saws,
        make=partial(draw_sheets, items=(2, 6), most=5, cells=500, smallest=0.15),
        objectives=["cost", "cost", "value"],
        shortages=0.2,
        offcuts=0.3,
        materials=0.2,
        stacks=1,
    ),
    # Often beyond enumeration.
    "mid-graph": partial(draw_graph, vertices=10),
    "mid-cost": partial(draw_bars, objective="cost", **_MID),
    "mid-trim": partial(draw_bars, objective="trim", **_MID),
    "mid-sheets": partial(draw_sheets, objective="cost", items=(4, 6), most=40, smallest=0.27),
    "mid-value": partial(draw_sheets, objective="value", items=(10, 14), most=4, smallest=0.17),
}


def random_order(family, seed):
    """A well-formed order of one of the `FAMILIES`, `CAPPED_FAMILIES` or `RUN_FAMILIES`; the same for the same seed."""
    return (FAMILIES | CAPPED_FAMILIES | RUN_FAMILIES)[family](Draw(f"{family}/{seed}"))
