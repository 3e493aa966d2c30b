"""One solve from order to result, synchronously: the order's stages in turn, and the events they cause.

A stage seeks its objective among the best plans of the one before. If that one is not settled within its share of the
time, the later ones make a trial run on its best plan, unseen, and it then goes on. So a better plan from an earlier
stage always wins, and events never run back. Last of all, the best plan is put into its running order.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ._attempt import Attempt, Verified
from ._events import Event, Kind, Objective, Result, Status, Stop
from ._exact import MICRO
from ._late import SEARCH_MODULES
from ._options import Options
from ._order import Order, cautions_of
from ._plan import Plan
from ._problems.explain import explain
from ._problems.restart import Restart
from ._problems.stages import stages_of
from ._search.clock import Halt, Session
from ._search.settings import Settings
from ._sequence import LastStage
from ._verify import Verifier

_RESTART_WORK = 200_000
"""Cutting what a start plan leaves gets this work. It only prepares the search, which more would delay."""
_READING = 1e-4
"""Taking over a plan, which cannot be interrupted, lasts about so many seconds for each of its patterns."""


class Solver:
    """Runs one solve. `emit` is called in the thread of `run`, with events whose sequence is not yet set."""

    def __init__(
        self,
        order: Order,
        options: Options,
        emit: Callable[[Event], None] = lambda event: None,
        settings: Settings | None = None,
    ) -> None:
        self._order, self._options, self._emit = order, options, emit
        self._session = Session(options.time_limit, int(options.seed), settings or Settings(), int(options.threads))
        self._stages = stages_of(order)
        self._attempts: list[Attempt] = []
        self._seen = 0
        """The news of this stage goes out as events."""
        self._latest = Event(
            kind="progress", sequence=0, seconds=0, phase="", objective=self._stages[0].objective or "cost"
        )
        self._sent: tuple[Objective, Plan] | None = None
        self._start: Verified | None = None
        self._given_order: Plan | None = None
        """A start plan that meets the order as it is keeps this running order, if nothing better is found."""
        self._last_stage: LastStage | None = None

    def stop(self) -> None:
        self._session.stop()
        if self._last_stage is not None:
            self._last_stage.session.stop()

    def progress(self) -> Event:
        """Return the state as it was last emitted. Any thread may call this."""
        phase = (self._last_stage.session if self._last_stage else self._session).phase
        return replace(self._latest, kind="progress", plan=None, seconds=self._session.seconds, phase=phase)

    def run(self) -> Result:
        with self._session.running():
            self._verifier = Verifier(self._order)
            try:
                with suppress(Halt):
                    self._begin()
                    while (attempt := self._next_turn()) is not None:
                        self._session.begin_search(SEARCH_MODULES)
                        self._advance(attempt)
                self._wind_up()
            finally:
                for attempt in self._attempts:
                    attempt.close()
        return self._finish()

    def _begin(self) -> None:
        """Make the first plan. A start plan is offered before it, so that only a strictly better one replaces that."""
        first, start = self._attempt(0), self._options.start
        if first.incumbent.infeasible:
            return
        if start is not None:
            restart = Restart(self._order, start, self._verifier)
            if (plan := restart.plan(first.incumbent, 0)) is not None:
                self._start = Verified.of(plan, self._verifier)
                self._given_order = None if restart.partial else self._start.plan
                first.adopt(self._start)
            if restart.partial and not first.proved and not self._session.expired:
                if plan is None:  # the first plan does not wait for the search on the rest
                    first.model.first_plan(provisional=True)
                self._session.begin_search(SEARCH_MODULES)
                if (plan := restart.plan(first.incumbent, _RESTART_WORK)) is not None:
                    first.adopt(Verified.of(plan, self._verifier))
        first.model.first_plan()

    def _next_turn(self) -> Attempt | None:
        """Return the first stage that is within its share of the time, or else the last that has more to search."""
        for k in range(len(self._stages)):
            if self._forgo(k):
                break
            attempt = self._attempt(k)
            if attempt.settled and attempt.best is None:
                return None
            if not attempt.settled and not attempt.overdue:
                return attempt
        return next((attempt for attempt in reversed(self._attempts) if not attempt.settled), None)

    def _advance(self, attempt: Attempt) -> None:
        """Search until its share is over, or until a plan changes that other attempts build on."""
        overdue = attempt.overdue
        watched = [(other, other.best) for other in self._attempts[: self._attempts.index(attempt) + overdue]]
        attempt.advance(lambda: attempt.overdue != overdue or any(other.best is not best for other, best in watched))

    def _forgo(self, k: int) -> bool:
        """Give up a stage without an objective if there is no time left for it to take over the best plan."""
        if self._stages[k].objective:
            return False
        plan, known = self._attempts[k - 1].outcome().plan, self._attempts[k:]
        if known and known[0].before is not None and known[0].before.plan is plan:
            return False
        if not self._session.expired and self._session.left > _READING * len(plan.patterns):
            return False
        self._drop_from(k)
        self._seen = min(self._seen, k - 1)
        return True

    def _drop_from(self, k: int) -> None:
        while len(self._attempts) > k:
            self._attempts.pop().close()

    def _attempt(self, k: int) -> Attempt:
        """Return stage k's attempt. One that has been overtaken by the stage before makes way for a new one."""
        earlier = self._attempts[:k]
        before = earlier[-1].outcome() if earlier else None
        final, trial = all(other.settled for other in earlier), None
        if k < len(self._attempts):
            known = self._attempts[k]
            same_plan = before is None or (known.before is not None and known.before.plan is before.plan)
            if same_plan and (known.final or not final or self._session.expired):
                return known
            trial = known if same_plan else None
            self._drop_from(k)
        attempt = Attempt(self._stages[k], self._order, self._verifier, self._session, before, final)
        attempt.trial, attempt.incumbent.gap = trial, self._options.gap if attempt.stage.objective else 0
        attempt.on_plan, attempt.incumbent.on_bound = lambda: self._found(k), lambda: self._report(k, "bound")
        self._attempts.append(attempt)
        if final:
            self._seen = k
        attempt.model.begin()
        if before is not None:
            if self._start is not None and self._keeps(self._start, earlier):
                attempt.adopt(self._start)
            attempt.adopt(earlier[-1].best)
        return attempt

    @staticmethod
    def _keeps(found: Verified, attempts: list[Attempt]) -> bool:
        """Return whether a plan is as good as those of these attempts, under each one's objective."""
        return all(
            found.values[one.stage.objective] <= one.value
            for one in attempts
            if one.stage.binding and one.stage.objective and one.value is not None
        )

    def _found(self, k: int) -> None:
        """Report stage k's new plan. If it beats an earlier stage that is still open, that one gets it."""
        attempt = self._attempts[k]
        assert attempt.best is not None
        if not self._keeps(attempt.best, self._attempts[:k]):
            raise RuntimeError("cutcore gave up what an earlier stage had gained; please report this order")
        self._report(k, "plan")
        for other in self._attempts[self._streamed(self._seen) : k]:
            if other.stage.binding:
                other.adopt(attempt.best)

    def _wind_up(self) -> None:
        """Show what the trial runs have found, stage by stage; or say why there can be no plan."""
        first = self._attempts[0]
        if first.incumbent.infeasible:
            with suppress(Halt):
                self._session.begin_search(SEARCH_MODULES)
            self._session.phase = "explaining"
            first.incumbent.message = explain(self._order, first.incumbent)
        for k in range(1, len(self._stages) if first.best else 0):
            if self._forgo(k):
                break
            attempt = self._attempt(k)
            if trial := attempt.trial:
                attempt.adopt(trial.best)
                if trial.incumbent.bound is not None:
                    attempt.incumbent.raise_bound(trial.incumbent.bound)
            if self._seen < k:
                self._seen = k
                self._report(k, "plan")

    def _put_in_order(self) -> Plan | None:
        """Return the best plan in its running order, and report it if that is a new one."""
        last = self._attempts[-1]
        if last.best is None or last.best.plan == self._given_order:
            return last.best.plan if last.best else None
        must_repeat = self._verdict()[1] == "proved"
        self._last_stage = LastStage(self._order, self._verifier, self._session, must_repeat)
        if (ordered := self._last_stage.improve(last.best, last.work)) is not last.best:
            self._latest = replace(self.progress(), kind="plan", plan=ordered.plan)
            self._emit(self._latest)
        return ordered.plan

    def _streamed(self, k: int) -> int:
        """Return the stage whose value and bound go with stage k's plans."""
        return k if self._stages[k].objective else k - 1

    def _report(self, k: int, kind: Kind) -> None:
        attempt, best = self._attempts[self._streamed(k)], self._attempts[k].best
        objective = attempt.stage.objective
        LastStage.prepare(attempt.work)
        if k != self._seen or objective is None:
            return
        sign = -1 if objective == "value" else 1
        value = None if best is None else sign * best.values[objective] / MICRO
        bound = None if attempt.incumbent.bound is None else sign * attempt.incumbent.bound / MICRO
        if kind == "plan" and best and (objective, best.plan) == self._sent:
            return
        self._sent = (objective, best.plan) if kind == "plan" and best else self._sent
        self._latest = Event(
            kind=kind,
            sequence=0,
            seconds=self._session.seconds,
            phase=self._session.phase,
            objective=objective,
            value=value,
            bound=bound,
            plan=best.plan if best and kind == "plan" else None,
        )
        if value is not None or (k == 0 and self._session.searching):  # the first bound comes with the first plan
            self._emit(self._latest)

    def _verdict(self) -> tuple[Status, Stop, str]:
        binding = [attempt for attempt in self._attempts if attempt.stage.binding and attempt.stage.objective]
        first = self._attempts[0]
        stop: Stop = "stopped" if self._session.stopped else "time_limit"
        if first.incumbent.infeasible:
            return "infeasible", "proved", first.incumbent.message
        if first.best is None:
            return "unknown", stop, ""
        if all(attempt.proved for attempt in binding):
            return "optimal", "proved", ""
        if all(attempt.proved or attempt.incumbent.within_gap for attempt in binding):
            stop = "gap"
        doubts = [f"A plan of lower {one.stage.objective} may exist." for one in binding[:-1] if not one.proved]
        return "feasible", stop, " ".join(doubts)

    def _finish(self) -> Result:
        plan = self._put_in_order()
        status, stop, message = self._verdict()
        waited = self._session.waited + (self._last_stage.session.waited if self._last_stage else 0)
        known = self._latest.objective == self._order.objective and status != "infeasible"
        result = Result(
            status=status,
            stop=stop,
            objective=self._order.objective,
            value=self._latest.value if known else None,
            bound=self._latest.bound if known else None,
            seconds=self._session.seconds - waited,
            plan=plan,
            message=" ".join(filter(None, [message, *cautions_of(self._order)])),
        )
        self._emit(
            Event(
                kind="done",
                sequence=0,
                seconds=self._session.seconds,
                phase="done",
                objective=result.objective,
                value=result.value,
                bound=result.bound,
                result=result,
            )
        )
        return result


def first_result(order: Order, start: Plan | None = None) -> Result:
    """Return a first plan and a simple bound, in milliseconds and without kernels."""
    return Solver(order, Options(time_limit=0, start=start)).run()
