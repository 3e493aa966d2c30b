"""The comparison must catch wrong answers, and report what it was given."""

import math
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import cutcore
from benchmarks import ablation, compare, performance_profile, suites
from benchmarks.runs import Run, judge
from benchmarks.solvers import arcflow
from benchmarks.tables import shifted_mean
from cutcore._problems.methods import METHODS
from cutcore._search.settings import Settings
from tests import oracle

from .samples import bar_plan, bars, edited


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ({"plan": bar_plan(), "bound": 2}, ""),
        ({"plan": bar_plan(), "bound": 3}, "cuts off"),
        ({"plan": edited(bar_plan(), "patterns.0.count", 1)}, "plan is wrong"),
        ({"plan": None}, "is possible"),
        ({"plan": bar_plan(), "seconds": 12}, "time limit"),
    ],
)
def test_a_faulty_answer_is_no_proof(answer, fault):
    run = Run(solver="cutcore", proved=True, **answer)
    judge(suites.Case("ladder", cutcore.parse_order(bars()), optimum=2), [run], 10)
    assert fault in run.fault
    assert run.proved == (not fault) == (not run.fault)


def test_the_table_and_the_profile():
    runs = [
        *(Run(time, True, solver="cutcore", case=case) for case, time in {"a": 0.1, "b": 0.7, "c": 5}.items()),
        Run(0.3, True, solver="peer", case="a"),
        Run(4, False, solver="peer", case="b"),
        Run(declined="cannot state it", solver="peer", case="c"),
    ]
    assert shifted_mean([0.1, 0.7]) == pytest.approx(0.3)
    peer = [cell.strip() for cell in compare.table(runs, 10).splitlines()[-1].split("|")]
    assert peer[2:6] == ["peer", "1/2", "1.91 s", f"{(math.sqrt(0.4 * 10.1) - 0.1) / 0.3:.2f}"]
    assert performance_profile.ratios(runs) == ({"cutcore": [1, 1], "peer": [pytest.approx(3)]}, 2)
    assert "2 orders" in "".join(ElementTree.fromstring(performance_profile.draw(runs, 10)).itertext())


@pytest.mark.parametrize("objective", ["cost", "value"])
def test_the_arc_flow_program_finds_the_optimum_of_sheets(objective):
    items = [{"length": a, "width": b, "quantity": n} for a, b, n in [(7, 3, 5), (4, 5, 4), (9, 6, 3), (3, 3, 2)]]
    order = cutcore.SheetOrder(
        stocks=[{"length": 16, "width": 11}], items=items, first_cut="length", objective=objective
    ).to_dict()
    answer = arcflow.solve(order, 60)
    assert oracle.check_plan(order, answer.plan)[objective] == oracle.optimum(order) == round(answer.bound)


def test_every_ablation_switches_something_off():
    for word in " ".join(ablation.TRIALS.values()).split():
        settings = ablation.settings_without(word.split("+"))
        assert settings.without & METHODS.keys() or replace(settings, without=frozenset()) != Settings()
