"""The parts of the search over runs, each against enumeration or the checker."""

import random
from itertools import product

import pytest

import cutcore
from benchmarks import plants
from cutcore._problems.layouts import pieces_in
from cutcore._problems.methods import METHODS
from cutcore._problems.run_rules import RunRules
from cutcore._problems.sheets.layout import lay_out
from cutcore._problems.sheets.listing import list_sheets
from cutcore._problems.sheets.model import Panels
from cutcore._search.settings import Settings
from cutcore._solver import first_result
from cutcore._verify import Verifier
from tests import oracle
from tests.properties.cases import cases, known_optimum

from .test_suspension import last_attempt
from .test_techniques import check

HEURISTICS = {"run_layers", "run_neighbourhoods", "run_repacking", "tight_bulk", "run_mending"}


def test_every_run_is_made_of_short_parts_at_no_cost():
    for min_run, multiple, book in product(range(1, 8), range(1, 5), range(1, 7)):
        rules = RunRules.of(cutcore.LinearStock(length=1, min_run=min_run, run_multiple=multiple, book=book))
        for length in range(1, 100):
            assert rules.allows(length) == (length >= min_run and length % multiple == 0)
            parts = rules.parts(length) if rules.allows(length) else None
            if parts:
                assert all(rules.allows(part) and part <= rules.longest_part for part in parts)
                assert sum(part * times for part, times in parts.items()) == length
                assert sum(-(-part // book) * times for part, times in parts.items()) == -(-length // book)


@cases(sheets=3, three_stages=5, edges_sheets=3, edges_stages=5)
def test_the_list_of_sheets_has_what_fits_one_sheet_and_nothing_else(family, seed):
    data = {**oracle.random_order(family, seed), "objective": "cost"}
    data["stocks"] = [{**data["stocks"][0], "available": 1}]
    fields = ("id", "length", "width", "rotate")
    data["items"] = [{name: item[name] for name in fields if name in item} for item in data["items"][:3]]
    order = cutcore.parse_order(
        {**data, "items": [{**one, "quantity": 2, "shortage_cost": 1} for one in data["items"]]}
    )
    panels = Panels(order)
    listing = list_sheets(panels, [2] * len(panels.members), 1000, lambda: None)
    assert listing.complete
    for (_, pieces), layout in listing.layouts.items():
        assert pieces_in(layout.strips) == dict(pieces)
        Verifier(order).tally(lay_out(panels, {layout: 1}))
    by_id = {item["id"]: item for item in data["items"]}
    for counts in product(range(3), repeat=len(panels.members)):
        if pieces := tuple((item, count) for item, count in enumerate(counts) if count):
            items = [{**by_id[panels.members[item][0].id], "quantity": count} for item, count in pieces]
            assert ((0, pieces) in listing.layouts) == (oracle.optimum({**data, "items": items}) is not None)


def test_a_list_that_is_too_long_says_so():
    panels = Panels(next(plants.orders("factory-books"))[1])
    assert not list_sheets(panels, panels.most, 500, lambda: None).complete


@cases(runs=12, runs_mixed=8, runs_sheets=8)
def test_the_tree_over_runs_proves_the_optimum_whatever_else_is_switched_off(family, seed):
    draw = random.Random(seed)
    others = {name for name in METHODS.keys() - {"sheet_listing"} if draw.random() < 0.4}
    check(family, seed, without=HEURISTICS | others)


@cases(runs_sheets=12)
def test_the_beam_search_for_sheets_gives_nothing_false(family, seed):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    attempt = last_attempt(order, 50_000, most_work=250_000, settings=Settings(without={"sheet_listing"}))
    if attempt.stage.objective == "cost" and best is not None:
        assert attempt.incumbent.bound <= round(best * 10**6) <= attempt.value


@pytest.mark.parametrize(
    ("suite", "method", "changes"),
    [
        ("factory-books", "run_repacking", {}),
        ("factory-books", "run_repacking", {"stages": 3, "first_cut": "any"}),
        ("factory-books", "tight_bulk", {}),
        ("bundles", "run_neighbourhoods", {}),
    ],
)
def test_each_heuristic_beats_the_first_plan(suite, method, changes):
    order = {**[*plants.orders(suite)][2][1].to_dict(), **changes}
    settings = Settings(without=HEURISTICS - {method}, diving=False, rounding=False, pool=False)
    attempt = last_attempt(order, 100_000, most_work=1_200_000 if suite == "bundles" else 700_000, settings=settings)
    oracle.check_plan(order, attempt.best.plan.to_dict())
    assert attempt.best.values["cost"] < first_result(cutcore.parse_order(order)).value * 10**6


def test_a_mills_week_in_least_runs_comes_within_one_percent():
    order = next(plants.orders("mill-week-runs"))[1].to_dict()
    order["items"] = [item for item in order["items"] if item["material"] == order["items"][0]["material"]]
    attempt = last_attempt(order, 100_000, most_work=600_000)
    oracle.check_plan(order, attempt.best.plan.to_dict())
    assert attempt.value <= 1.01 * attempt.incumbent.bound
