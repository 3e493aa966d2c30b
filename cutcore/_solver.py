"""One solve from order to result, synchronously: the first plan, the search, and the events they cause."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ._errors import PlanError
from ._events import Event, Kind, Objective, Result, Status, Stop
from ._exact import MICRO
from ._options import Options
from ._order import LinearOrder, Order
from ._plan import Plan
from ._problems import model_of
from ._problems.explain import explain
from ._problems.linear.model import Bars
from ._problems.protocol import Model
from ._problems.restart import Restart
from ._problems.setups.model import Setups
from ._search.gate import Clock, Gate, Halt
from ._search.settings import Settings
from ._verify import Verifier
from ._warm import await_kernels, is_warm

_COST_SHARE = 0.4
"""Of a `setups` run's time, for least cost before it turns to the settings."""
_SIDE_WORK = 200_000
"""For what only prepares the search: cutting the rest of an earlier plan, or least cost under `max_stocks`."""


class Solver:
    """`emit` is called in the thread of `run`, with events whose sequence is not yet set."""

    def __init__(
        self,
        order: Order,
        options: Options,
        emit: Callable[[Event], None] = lambda event: None,
        settings: Settings | None = None,
    ) -> None:
        self._order, self._options, self._emit = order, options, emit
        self._clock = Clock(options.time_limit, int(options.seed), settings or Settings())
        self._objective: Objective = "cost" if order.objective == "setups" else order.objective
        self._latest = Event(kind="progress", sequence=0, seconds=0, phase="", objective=self._objective)
        self._plan: Plan | None = None
        self._start: Plan | None = None
        self._gates: list[Gate[Any]] = []
        self._timer: threading.Timer | None = None

    def stop(self) -> None:
        self._clock.stop()

    def progress(self) -> Event:
        """The state as last emitted. Safe from any thread."""
        now = self._clock
        return replace(self._latest, kind="progress", plan=None, seconds=now.seconds, phase=now.phase)

    def run(self) -> Result:
        self._verifier = Verifier(self._order)
        model = model_of(self._order)
        gate, settled = self._open(self._objective, model), True
        if isinstance(self._order, LinearOrder) and self._order.objective == "setups":
            gate.pause_share = _COST_SHARE
            gate.pause_work = math.inf if self._order.max_stocks is None else _SIDE_WORK
        try:
            self._search(model, gate)
            if gate.value is None and not gate.infeasible:  # a first plan that was held back
                model.first_plan(gate)
            if isinstance(model, Bars) and self._order.objective == "setups" and gate.value is not None:
                gate, settled = self._fewest_setups(model, gate)
            if gate.infeasible:
                with suppress(Halt):
                    self._prepare()
                self._clock.phase = "explaining"
                gate.message = explain(self._order, gate)
        finally:
            for opened in self._gates:
                opened.close()
            self._clock.scratch = ()
            if self._timer is not None:
                self._timer.cancel()
                self._timer.join()
        return self._finish(gate, settled)

    def _search(self, model: Model, gate: Gate[Any]) -> None:
        """An earlier plan is offered first, so that only a strictly better one replaces it."""
        start = self._options.start
        with suppress(Halt):
            model.begin(gate)
            if gate.infeasible:
                return
            restart = None if start is None else Restart(self._order, start, self._verifier)
            if restart is not None:
                self._start = restart.plan(gate, 0)
                self._offer(gate, self._start)
                if restart.partial and not gate.proved and not self._clock.expired:
                    if self._start is None and not is_warm():  # the first plan does not wait for the compiler
                        model.first_plan(gate)
                    self._prepare()
                    self._offer(gate, restart.plan(gate, _SIDE_WORK))
            model.first_plan(gate)
            gate.check()
            self._prepare()
            model.search(gate)

    def _offer(self, gate: Gate[Any], plan: Plan | None) -> None:
        if plan is not None:
            value = self._verifier.audit(plan).values[self._objective]
            gate.offer(plan, -value if self._objective == "value" else value)

    def _fewest_setups(self, bars: Bars, cost: Gate[Any]) -> tuple[Gate[Any], bool]:
        """The second phase: its gate, and whether the limit on cost that it works under is the true one."""
        assert self._plan is not None and cost.bound is not None
        setups = Setups(bars, bars.read(self._plan), cost.bound)
        cheapest, self._objective = self._plan, "setups"
        gate = self._open("setups", setups)
        with suppress(Halt):
            setups.begin(gate)
            self._offer(gate, self._start if setups.money is None else None)
            self._offer(gate, cheapest)
            gate.check()
            self._prepare()
            setups.search(gate)
        if setups.money is None or cost.proved:
            return gate, True
        if gate.proved and not cost.within_gap:  # the time left goes to the proof of the cost
            cost.mute()
            self._clock.phase = "proving cost"
            with suppress(Halt):
                bars.search(cost)
        gate.message = "" if cost.bound == setups.money else "A plan of lower cost may exist."
        return gate, not gate.message

    def _prepare(self) -> None:
        """Wait for the kernels, and have the deadline interrupt them."""
        if self._clock.expired:
            raise Halt
        if self._timer is None:
            await_kernels(self._clock)
            left = self._clock.deadline - self._clock.started - self._clock.seconds
            self._timer = threading.Timer(min(left, threading.TIMEOUT_MAX), self._clock.expire)
            self._timer.start()

    def _open(self, objective: Objective, model: Model) -> Gate[Any]:
        """A gate whose solutions are verified, as plans, and streamed."""
        sign = -1 if objective == "value" else 1

        def publish(solution: Any, value: int) -> None:
            plan = solution if isinstance(solution, Plan) else model.plan(solution)
            try:
                audit = self._verifier.audit(plan)
            except PlanError as error:
                raise RuntimeError(f"cutcore made a bad plan ({error}); please report this order") from error
            if sign * audit.values[objective] != value:
                raise RuntimeError("cutcore misjudged a plan's value; please report this order")
            self._plan = Plan(plan.patterns, audit.totals)
            report("plan", value)

        def report(kind: Kind, value: int | None) -> None:
            self._latest = Event(
                kind=kind,
                sequence=0,
                seconds=self._clock.seconds,
                phase=self._clock.phase,
                objective=objective,
                value=None if value is None else sign * value / MICRO,
                bound=None if gate.bound is None else sign * gate.bound / MICRO,
                plan=self._plan if kind == "plan" else None,
            )
            if value is not None or self._timer is not None:  # the first bound comes with the first plan
                self._emit(self._latest)

        gate: Gate[Any] = Gate(self._clock, publish, lambda: report("bound", gate.value), self._options.gap)
        self._gates.append(gate)
        return gate

    def _finish(self, gate: Gate[Any], settled: bool = True) -> Result:
        status: Status = "unknown" if gate.value is None else "feasible"
        stop: Stop = "stopped" if self._clock.stopped else "time_limit"
        if gate.infeasible or (gate.proved and settled):
            status, stop = "infeasible" if gate.infeasible else "optimal", "proved"
        elif gate.within_gap and (settled or not self._clock.expired):
            stop = "gap"
        known = self._latest.objective == self._order.objective and not gate.infeasible
        result = Result(
            status=status,
            stop=stop,
            objective=self._order.objective,
            value=self._latest.value if known else None,
            bound=self._latest.bound if known else None,
            seconds=self._clock.seconds - self._clock.waited,
            plan=self._plan,
            message=gate.message,
        )
        self._emit(
            Event(
                kind="done",
                sequence=0,
                seconds=self._clock.seconds,
                phase="done",
                objective=result.objective,
                value=result.value,
                bound=result.bound,
                result=result,
            )
        )
        return result


def first_result(order: Order, start: Plan | None = None) -> Result:
    """A first plan and a simple bound, in milliseconds and without kernels."""
    return Solver(order, Options(time_limit=0, start=start)).run()
