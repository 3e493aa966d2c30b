"""Sequential building, and the engine's finish of what it leaves."""

import numpy as np

import cutcore
from benchmarks import generated
from cutcore._options import Options
from cutcore._problems.linear import layout
from cutcore._problems.linear.first_fit import Residue
from cutcore._problems.linear.model import Bars
from cutcore._problems.setups import search
from cutcore._problems.setups.building import Builder
from cutcore._problems.setups.rest import finish
from cutcore._solver import Solver
from tests import oracle
from tests.properties.cases import cases, known_optimum

from .listing import problem_of


@cases(cost=25, remnants=15)
def test_part_of_a_best_plan_is_finished_to_the_optimum(family, seed):
    order = oracle.random_order(family, seed)
    if (best := known_optimum(family, seed)) is None or (problem := problem_of(order)) is None:
        return
    bars = Bars(cutcore.parse_order(order))
    whole = layout.read(bars, cutcore.solve_sync(bars.order).plan)
    rest = Residue(bars, {next(iter(whole)): 1})
    if max(rest.need) > 0 and all(need > 0 or not more for need, more in zip(rest.need, rest.allowed, strict=True)):
        solution = finish(rest, problem.gate, 1e7)
        assert bars.meets_totals(solution)
        assert bars.value(solution) == best * 10**6


def test_plans_are_built_where_next_to_no_waste_is_to_spare(monkeypatch):
    built, cheapest = [], []

    def only_build(setups, gate, plain=None):
        builder = Builder(setups.bars, gate, np.random.default_rng(0))
        cheapest.append(len(gate.solution))
        built.extend(builder.build(gate.solution, setups.limit, setups.allows) for _ in range(12))

    monkeypatch.setattr(search, "solve", only_build)
    Solver(generated.film(45, 2, objective="setups"), Options()).run()
    assert min(len(plan) for plan in built if plan) < 0.6 * cheapest[0]
