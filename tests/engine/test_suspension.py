"""Searches that are halted, or suspended and resumed, at any amount of work."""

import math

import pytest

import cutcore
from cutcore._attempt import Attempt
from cutcore._options import Options
from cutcore._problems.stages import stages_of
from cutcore._search.clock import Session
from cutcore._search.settings import Settings
from cutcore._solver import Solver
from cutcore._verify import Verifier
from tests import oracle
from tests.properties.cases import cases, known_optimum, linear
from tests.properties.test_optimum import check_events

every_problem = cases(graph=2, cost=4, trim=4, remnants=4, setups=5, setups_capped=4, sheets=4, value=4, mid_cost=2)


def last_attempt(data, turn, most_work=math.inf, settings=None):
    """Every stage to its end or to `most_work`, suspended after each `turn` of work."""
    order, before, best = cutcore.parse_order(data), None, None
    session = Session(60, 0, settings or Settings())
    for stage in stages_of(order):
        attempt = Attempt(stage, order, Verifier(order), session, before, True)
        attempt.model.begin()
        if before:
            attempt.adopt(best)
        elif not attempt.incumbent.infeasible:
            attempt.model.first_plan()
        while not attempt.settled and attempt.clock.work < most_work:
            end = attempt.clock.work + turn
            attempt.advance(lambda attempt=attempt, end=end: attempt.clock.work >= end)
        if (best := attempt.best) is None:
            break
        before = attempt.outcome() if stage.objective else None
    return attempt


@every_problem
def test_suspending_changes_nothing(family, seed):
    order = oracle.random_order(family, seed)
    if "max_stocks" in order and order.get("objective") == "setups":
        del order["max_stocks"]  # or its first stage would end at the first pause
    whole, *suspended = (last_attempt(order, turn) for turn in (1e18, 0, 700, 9000))
    assert whole.proved
    assert all((one.best, one.clock.work) == (whole.best, whole.clock.work) for one in suspended)


def solve_by_checkpoints(order, checkpoints, monkeypatch):
    """Solve on a clock that ticks a second at each checkpoint, so that every time limit can be met exactly."""
    ticks, events, check = [0], [], cutcore._search.incumbent.Bounds.check

    def tick(incumbent):
        ticks[0] += 1
        check(incumbent)

    with monkeypatch.context() as patch:
        patch.setattr(Session, "seconds", property(lambda session: ticks[0]))
        patch.setattr(cutcore._search.incumbent.Bounds, "check", tick)
        result = Solver(cutcore.parse_order(order), Options(time_limit=checkpoints), events.append).run()
    assert result.stop == "proved" or result.seconds >= checkpoints, "it gave up before its limit"
    return result, [event.to_dict() for event in events]


@every_problem
def test_any_time_limit_gives_a_sound_result(family, seed, monkeypatch):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    objective = order.get("objective", "cost")
    optima = {"cost": oracle.optimum({**order, "objective": "cost"})} if objective == "setups" else {}
    proofs = set()
    for limit in (1, 2, 3, 5, 8, 13, 21, 34, 55, 90, 150, 400):
        result, events = solve_by_checkpoints(order, limit, monkeypatch)
        oracle.check_result(order, result.to_dict(), best)
        check_events(order, events, {**optima, objective: best})
        proofs |= {result.value} if result.stop == "proved" else set()
    assert len(proofs) <= 1


LENGTHS = [32205, 29846, 20001, 33724, 23809, 25217, 37014, 21059, 36649, 27311, 30450, 22870, 34018, 28133]
MIXED_STOCK = linear(
    [100000, {"length": 106036, "available": 3}, 95292, 97131, {"length": 91628, "trim": 4, "available": 4}],
    [(f"i{k}", length, 1) for k, length in enumerate(LENGTHS)],
    objective="setups",
)


@pytest.mark.parametrize("limit", range(4, 200, 5))
def test_the_cheapest_plan_that_was_found_wins(limit, monkeypatch):
    found, keep = [], Attempt._keep
    monkeypatch.setattr(
        Attempt, "_keep", lambda self, *news: keep(self, *news) or found.append(self.best.values["cost"])
    )
    result, events = solve_by_checkpoints(MIXED_STOCK, limit, monkeypatch)
    assert result.plan.totals.cost == min(found) / 10**6
    check_events(MIXED_STOCK, events, {"cost": None, "setups": None})
    assert bool(result.message) == (events[-1]["result"]["status"] == "feasible" and not cost_proved(events))


def cost_proved(events):
    return any(event["objective"] == "cost" and event["value"] == event["bound"] for event in events)
