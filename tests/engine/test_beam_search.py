"""The beam search, and the completion of what a stuck one leaves."""

import random

import numpy as np
import pytest

import cutcore
from benchmarks import generated
from cutcore._options import Options
from cutcore._plan import Plan
from cutcore._problems.linear import layout
from cutcore._problems.linear.first_fit import Residue
from cutcore._problems.linear.model import Bars
from cutcore._problems.setups import search
from cutcore._problems.setups.heuristics.beam_search import BeamSearch
from cutcore._problems.setups.heuristics.residual import complete_at_least_cost
from cutcore._search.settings import Settings
from cutcore._solver import Solver
from tests import oracle
from tests.properties.cases import TIME_LIMIT, assert_proved, cases, known_optimum

from .listing import problem_of
from .test_run_lengths import planted


@cases(cost=25, remnants=15)
def test_part_of_a_best_plan_is_completed_to_the_optimum(family, seed):
    order = oracle.random_order(family, seed)
    if (best := known_optimum(family, seed)) is None or (problem := problem_of(order)) is None:
        return
    bars = Bars(cutcore.parse_order(order))
    whole = layout.read(bars, cutcore.solve_sync(bars.order).plan)
    rest = Residue(bars, {next(iter(whole)): 1})
    if max(rest.need) > 0 and all(need > 0 or not more for need, more in zip(rest.need, rest.allowed, strict=True)):
        solution = complete_at_least_cost(rest, problem.incumbent, 1e7)
        assert bars.meets_totals(solution)
        assert bars.value(solution) == best * 10**6


def built_for(order, monkeypatch, work, plans):
    """The order's cheapest plan, then those built from it. Nothing filters out a bad pattern."""
    found = []

    def only_build(setups, incumbent, *others, **named):
        if incumbent.solution is None:
            return
        beam, known = BeamSearch(setups, incumbent, np.random.default_rng(0)), incumbent.solution
        most_cost = setups.bars.value(known) + setups.price if setups.price else setups.cost_limit
        built = [beam.rebuild(known, most_cost, work) for _ in range(plans * bool(known))]
        found.extend(Plan([*layout.lay_out(setups.bars, one)]) for one in (known, *built) if one is not None)

    monkeypatch.setattr(search, "solve", only_build)
    Solver(order, Options()).run()
    return found


@cases(setups=20, setups_capped=20, priced=40, few_sizes=30)
def test_every_built_plan_passes_the_checker(family, seed, monkeypatch):
    order = oracle.random_order(family, seed)
    if len(oracle.by_material(order)) == 1:
        parsed = cutcore.parse_order(order)
        for plan in built_for(parsed, monkeypatch, 3000, 6):
            oracle.check_plan(order, Plan(plan.patterns, cutcore.verify(parsed, plan)).to_dict())


@pytest.mark.parametrize("tolerant", [False, True])
def test_built_plans_match_the_planted_ones(tolerant, monkeypatch):
    orders = [cutcore.parse_order(planted(random.Random(seed), 5, tolerant)) for seed in range(10)]
    rows = [[len(plan.patterns) for plan in built_for(order, monkeypatch, 20_000, 6)] for order in orders]
    assert sum(row[0] > 5 for row in rows if row) >= 8
    assert all(min(row) <= 5 for row in rows if row)


def test_plans_are_built_where_next_to_no_waste_is_to_spare(monkeypatch):
    cheapest, *built = built_for(generated.film(60, 0, objective="setups"), monkeypatch, 50_000, 6)
    assert min(len(plan.patterns) for plan in built) < 0.4 * len(cheapest.patterns)


@pytest.mark.parametrize("settings", [Settings(), Settings(without={"beam_search"}), Settings(without={"annealing"})])
def test_an_empty_plan_does_not_hold_up_the_proof(settings):
    order = oracle.random_order("priced", 58)  # one material is best left uncut
    result = Solver(cutcore.parse_order(order), Options(time_limit=TIME_LIMIT), settings=settings).run()
    assert_proved(order, result.to_dict(), known_optimum("priced", 58))
