"""The comparison must catch wrong answers, and report what it was given."""

import json
import math
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import cutcore
from benchmarks import ablation, compare, curves, performance_profile, plants, suites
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


def test_a_curve_has_a_dot_for_each_different_plan():
    points = [curves.Point(28, 51, "0"), curves.Point(13, 52, "0.1"), curves.Point(13, 52, "0.5")]
    picture = ElementTree.fromstring(curves.draw({"books of 5": points}, "title", "cycles"))
    fewer, thriftier = ((float(dot.get("cx")), float(dot.get("cy"))) for dot in picture.findall(".//{*}circle"))
    assert fewer[0] < thriftier[0] and fewer[1] < thriftier[1]
    assert "0.1" in picture.itertext() and "0.5" not in picture.itertext()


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


def test_a_plan_is_valued_with_its_shortages_settings_and_cycles():
    stocks = [{"length": 10, "cost": 7, "book": 2, "available": 3}]
    items = [{"id": "a", "length": 6, "quantity": 5, "shortage_cost": 100}]
    order = cutcore.LinearOrder(stocks=stocks, items=items, setup_cost=0.5, cycle_cost=0.25)
    plan = {"patterns": [{"stock": "stock-1", "count": 3, "pieces": [{"item": "a", "offset": 0}]}]}
    own, peer = Run(solver="cutcore", bound=111), Run(solver="peer", plan=plan, bound=111)
    judge(suites.Case("short", order, optimum=222), [own, peer], 10)
    assert (peer.value, peer.gap, peer.best_known, peer.beats_own) == (
        3 * 7 + 2 * 100 + 0.5 + 2 * 0.25,
        0.5,
        True,
        True,
    )
    assert (own.gap, own.best_known, own.beats_own) == (1, False, False)


MILL_PLAN = """\
 PRX0 100 : PM Max Width
 PRX0  80 : PM Min Width
 PRX0   4 : PM Max out
 PRX0   2 : PM Max dist
 PRX0 001 : Run number
 PRX1
  50 30 20
 PRX2
  1 1
 PRX3
  3 2
 PRX4
  2 0 0
  0 2 2
"""


def test_the_readers_of_a_folder_of_instances(tmp_path):
    files = {
        "mills/one.PRX": MILL_PLAN,
        "glass/one": "2 3\n500 700 1\n900 400 2\n3000 6000\n3000 6000\n",
        "glass/best.csv": "name,best\none,1\n",
        "gcut/best.csv": "name,2NHO,2NHR\none,9,8.5\n",
        "gcut/one_bins.csv": "ID,WIDTH,HEIGHT,COST\n0,20,10,9\n",
        "gcut/one_items.csv": "ID,WIDTH,HEIGHT,COPIES\n0,8,5,3\n",
        "tight.jsonl": json.dumps({"name": "ladder", "order": bars(), "optimum": 2}),
        "plants.csv": "suite,name,best\nsteel,m10-1,123.5\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (gcut, turned), (glass,), (mill,), (tight,) = (
        suites.load(name, tmp_path) for name in suites.public_names(tmp_path)
    )
    assert [(case.name, case.order.items[0].rotate, case.optimum) for case in (gcut, turned)] == [
        ("one-2NHO", False, 9),
        ("one-2NHR", True, None),
    ]
    assert (glass.order.stages, glass.order.stocks[0].length, glass.order.items[1].quantity, glass.optimum) == (
        3,
        6000,
        2,
        1,
    )
    assert [item.quantity for item in mill.order.items] == [6, 4, 4]
    assert (mill.order.max_stocks, mill.order.max_sizes, cutcore.verify(mill.order, mill.start).setups) == (5, 2, 2)
    assert (tight.order, tight.optimum) == (cutcore.parse_order(bars()), 2)
    assert [case.optimum for case in suites.load("steel", tmp_path, "m10")] == [None, 123.5]
    assert [case.optimum for case in suites.load("steel", tmp_path, "m10", plant_seed=2)] == [None, None]


def test_the_plant_suites_keep_the_orders_that_their_best_known_values_are_for():
    def pieces(suite):
        return sum(item.quantity for _, order in plants.orders(suite) for item in order.items)

    assert {suite: pieces(suite) for suite in PIECES} == PIECES


PIECES = {
    "kitchens": 3221,
    "windows": 11032,
    "steel": 2093,
    "slitter": 5074,
    "mill-week": 26772,
    "factory-books": 28525,
}
