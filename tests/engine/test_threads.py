"""Real orders in several threads: the same optimum, and a proof that repeats whatever the machine does."""

import math
import random
import threading
import time
from dataclasses import replace

import pytest

import cutcore
from benchmarks import generated
from cutcore._options import Options
from cutcore._search import lanes, turns
from cutcore._search.cores import CORES
from cutcore._search.incumbent import Bounds
from cutcore._solver import Solver
from tests import oracle
from tests.held import held_order
from tests.properties.cases import TIME_LIMIT, assert_proved, cases, known_optimum
from tests.properties.test_optimum import check_events


@pytest.fixture(autouse=True)
def opened(monkeypatch):
    """Let even small orders spread over four cores, with every search from the start, and list the lanes."""
    opened, open_lane = [], lanes.Lanes.open
    monkeypatch.setattr(lanes, "TUNING", replace(lanes.TUNING, first_work=0, share=3, kernel_work=0))
    monkeypatch.setattr(turns, "TUNING", replace(turns.TUNING, shortest=300))
    monkeypatch.setattr(turns._Entrant, "share", lambda one, _: one.scheduled.share.weight * one.scheduled.promise())
    monkeypatch.setattr("cutcore._problems.materials._TURN", 500)
    monkeypatch.setattr(CORES, "count", 4)
    monkeypatch.setattr(lanes.Lanes, "open", lambda self: opened.append(1) or open_lane(self))
    yield opened
    assert "cutcore-lane" not in [thread.name for thread in threading.enumerate()]


@cases(
    cost=4,
    remnants=4,
    setups=8,
    setups_capped=4,
    priced=6,
    sheets=8,
    value=4,
    three_stages=8,
    plant=10,
    plant_sheets=10,
)
def test_the_optimum_is_proved(family, seed):
    order, best, events = oracle.random_order(family, seed), known_optimum(family, seed), []
    result = Solver(cutcore.parse_order(order), Options(TIME_LIMIT, threads=2 + seed % 3), events.append).run()
    assert_proved(order, result.to_dict(), best)
    check_events(order, [event.to_dict() for event in events], {"cost": None, order.get("objective", "cost"): best})


ORDERS = {
    "sheets": lambda: generated.panels(15, "cost", 0),
    "three stages": lambda: generated.panels_and_rack(5, 2, 0, stages=3),
    "setups": lambda: generated.setups(10, 0.2, 0.8, 10, 0),
    "bars": lambda: generated.beams(25, 1),
    "materials": lambda: generated.by_material(
        [generated.panels(10, "cost", seed, min_offcut=400) for seed in range(3)]
    ),
}


@pytest.mark.parametrize(("name", "threads"), [*((name, 2) for name in ORDERS), ("materials", 5)])
def test_a_proof_repeats_on_any_machine(name, threads, opened, monkeypatch):
    order, check, draw = ORDERS[name](), Bounds.check, random.Random(name)

    def proof():
        solver = Solver(order, Options(1000, threads=threads))
        result = solver.run()
        assert result.status == "optimal"
        return result.plan, [attempt.clock.work for attempt in solver._attempts]

    usual = proof()
    assert opened
    with monkeypatch.context() as patch:
        patch.setattr(Bounds, "check", lambda self: time.sleep(0.003 * (draw.random() < 0.02)) or check(self))
        assert proof() == usual, "under load"
    monkeypatch.setattr(CORES, "count", 1)
    assert proof() == usual, "on one core"
    monkeypatch.setattr(lanes, "try_thread", lambda *_, **__: None)
    assert proof() == usual, "where no thread can be started"


@pytest.mark.parametrize("ending", ["stopped", "time_limit"])
async def test_an_open_order_ends_with_its_best_plan(ending, opened):
    order, values = held_order("setups"), []
    async with cutcore.stream(order, time_limit=1 if ending == "time_limit" else 1000, threads=3) as run:
        async for event in run:
            values += [event.value] * (event.objective == "setups" and event.value is not None)
            if ending == "stopped" and values and opened:
                run.stop()
    assert (run.result.status, run.result.stop) == ("feasible", ending)
    assert cutcore.verify(order, run.result.plan).setups == run.result.value == min(values)


@pytest.mark.parametrize("threads", [0, -1, 1.5, 2.0, True, "2", None])
def test_a_bad_value_is_refused(threads):
    for entry in (cutcore.stream, cutcore.solve_sync):
        with pytest.raises(cutcore.OrderError, match=r"threads.*whole number of at least 1"):
            entry(held_order(), threads=threads)


@pytest.mark.parametrize("name", ["sheets", "setups", "materials"])
def test_until_there_is_a_lag_the_search_is_that_of_one_thread(name, opened, monkeypatch):
    monkeypatch.setattr(lanes, "TUNING", replace(lanes.TUNING, first_work=math.inf))
    one, three = (cutcore.solve_sync(ORDERS[name](), time_limit=1000, threads=threads) for threads in (1, 3))
    assert opened and one.plan == three.plan
