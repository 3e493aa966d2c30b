"""Toy searches in several threads: what runs where and when, and how it all ends."""

import threading
import time
from contextlib import suppress

import pytest

from cutcore._kernels.runtime.loader import LOADER
from cutcore._search import lanes
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.cores import CORES, Ticket
from cutcore._search.incumbent import Incumbent
from cutcore._search.settings import Settings
from cutcore._search.turns import Beside, ScheduledSearch, Share, take_turns

PATIENCE = 60
"""A wait that must succeed fails after so many seconds, so that a fault cannot hang the tests."""


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    monkeypatch.setattr(CORES, "count", 4)
    yield
    assert "cutcore-lane" not in [thread.name for thread in threading.enumerate()]
    assert not CORES._searches.running


def run(searches, threads=2, session=None):
    session = session or Session(1000, 0, Settings(), threads)
    incumbent = Incumbent(Clock(session, session.threads))
    with session.running(), suppress(Halt):
        session.begin_search([])
        take_turns(incumbent, searches)
    return incumbent


def steps(count, act=lambda incumbent, step: None):
    """A search that acts, counts 5,000 work and lets the others have their turn, so many times."""

    def search(incumbent):
        for step in range(count):
            act(incumbent, step)
            incumbent.clock.work += 5000
            incumbent.check()

    return search


def home(search, weight=1.0):
    return ScheduledSearch(search, Share(weight))


def beside(search, weight=1.0, **declared):
    return ScheduledSearch(search, Share(weight), beside=Beside(**declared))


class Crowd:
    """Notes the most searches that were between two checkpoints at once."""

    def __init__(self):
        self.inside, self.most = set(), 0

    def act(self, incumbent, step):
        self.inside.add(incumbent)
        time.sleep(0.0002)
        self.most = max(self.most, len(self.inside))
        self.inside.discard(incumbent)


def test_a_search_beside_runs_at_the_same_time():
    begun, met = threading.Event(), threading.Event()

    def long_call(incumbent, step):
        if step == 200:
            begun.set()
            assert met.wait(PATIENCE)

    def other(incumbent, step):
        if step == 215:  # this lies within the lag of the other's step, wherever turns end
            assert begun.wait(PATIENCE)
            met.set()

    run([home(steps(300, other)), beside(steps(300, long_call))])
    assert met.is_set()


@pytest.mark.parametrize(("threads", "cores", "most"), [(2, 4, 2), (4, 1, 1), (4, 3, 3)])
def test_no_more_compute_at_once_than_threads_and_cores_allow(threads, cores, most, monkeypatch):
    monkeypatch.setattr(CORES, "count", cores)
    crowd = Crowd()
    run([home(steps(100, crowd.act)), *(beside(steps(100, crowd.act)) for _ in range(5))], threads)
    assert 1 <= crowd.most <= most


@pytest.mark.parametrize("threads", [1, 3])
def test_only_declared_searches_leave_the_callers_thread(threads):
    places = {name: set() for name in ("first", "second", "declared")}

    def noted(name):
        return steps(100, lambda incumbent, step: places[name].add(threading.get_ident()))

    run([home(noted("first")), beside(noted("declared")), home(noted("second"))], threads)
    assert places["first"] == places["second"] == {threading.get_ident()}
    assert len(places["declared"]) == 1 and (places["declared"] == places["first"]) == (threads == 1)


@pytest.mark.parametrize(("threads", "copies"), [(1, 0), (2, 1), (4, 3)])
def test_idle_threads_get_copies_with_other_seeds(threads, copies):
    seeds = set()
    endless = steps(10**9, lambda incumbent, step: seeds.add(incumbent.clock.seed))
    run([home(steps(300)), ScheduledSearch(endless, Share(1.0), beside=Beside(seeded=True), spare=True)], threads)
    assert copies <= len(seeds) <= 2 * copies and 0 not in seeds


def test_what_a_search_hears_does_not_depend_on_who_is_slow():
    def heard(slow):
        log = [[], [], []]

        def search(k):
            def act(incumbent, step):
                log[k].append((incumbent.value, incumbent.bound))
                time.sleep(0.0003 * (k == slow))
                if step % 7 == k:
                    incumbent.offer((k, step), (incumbent.value or 10**6) - 1 - k)
                    incumbent.raise_bound(step * (k + 1))

            return steps(150, act)

        incumbent = run([home(search(0)), beside(search(1)), beside(search(2), 2.0)])
        return log, incumbent.solution, incumbent.bound, incumbent.clock.work

    assert heard(0) == heard(1) == heard(2)


def test_a_stop_keeps_what_a_lane_has_found():
    def find_and_stop(incumbent, step):
        if step == 200:
            incumbent.offer("plan", 5)
            incumbent.raise_bound(3)
            incumbent.clock.session.stop()

    incumbent = run([home(steps(10**9)), beside(steps(10**9, find_and_stop))])
    assert (incumbent.solution, incumbent.value, incumbent.bound) == ("plan", 5, 3)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("place", [home, beside])
def test_an_error_in_any_search_reaches_the_caller(place, error):
    def fail(incumbent, step):
        if step == 100:
            raise error

    with pytest.raises(error):
        run([home(steps(10**9)), beside(steps(10**9)), place(steps(10**9, fail))])


def test_plans_under_a_stale_limit_go_through_the_offer_and_bring_no_bound():
    def find(incumbent, step):
        if step in (50, 100):
            incumbent.offer(f"step {step}", 1000 - step)
        if step == 100:
            incumbent.exhaust()

    def offer(incumbent, solution):
        return solution == "step 50" and incumbent.offer(solution, 950)

    incumbent = run([beside(None, fork=lambda: steps(200, find), offer=offer)])
    assert (incumbent.solution, incumbent.bound) == ("step 50", None)


def test_another_solve_gets_the_spare_core_for_as_long_as_it_likes(monkeypatch):
    monkeypatch.setattr(CORES, "count", 2)
    other, crowd, let_in = Ticket(), Crowd(), threading.Event()
    arrival = threading.Thread(target=lambda: CORES.enter_search(other, lambda: PATIENCE) or let_in.set())
    session, after = Session(1000, 0, Settings(), 2), []

    def act(incumbent, step):
        if let_in.is_set():
            crowd.act(incumbent, step)
            after.append(step)
            if len(after) > 100:
                session.stop()

    def arrive(incumbent, step):
        if step == 200:
            arrival.start()
        act(incumbent, step)

    try:
        run([home(steps(10**9, arrive)), beside(steps(10**9, act))], session=session)
    finally:
        arrival.join()
        CORES.leave(other)
    assert crowd.most == 1


def test_the_clock_stands_while_a_lane_waits_for_a_kernel(monkeypatch):
    session, now, seen = Session(1000, 0, Settings(), 2), time.perf_counter, []

    def compile_for_an_hour(ask, done):
        monkeypatch.setattr(time, "perf_counter", lambda: now() + 3600)
        done()
        seen.append((session.phase, session.expired))

    def call_kernel(incumbent, step):
        if step == 200:
            monkeypatch.setattr(LOADER, "wait", compile_for_an_hour)
            incumbent.clock.session.request_kernels(["not yet requested"])
        if step == 299:
            incumbent.offer("plan", 1)

    assert run([home(steps(300)), beside(steps(300, call_kernel))], session=session).solution == "plan"
    assert seen == [("loading", False)] and session.waited >= 3600


def test_nothing_overlaps_early_in_a_search():
    assert lanes.lag_after(lanes.TUNING.first_work, 8) == lanes.lag_after(1e9, 1) == 0 < lanes.lag_after(1e9, 2)


def test_a_search_that_is_mostly_python_is_not_repeated():
    def python(incumbent):
        while incumbent.clock.work < 10 * lanes.TUNING.first_work:
            incumbent.clock.work += lanes.TUNING.kernel_work / 2
            incumbent.check()

    started = []
    run([home(python), ScheduledSearch(started.append, Share(1.0), beside=Beside(seeded=True), spare=True)])
    assert not started
