"""One solve from order to result, synchronously: the first plan, the search, and the events they cause."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ._errors import PlanError
from ._events import Event, Kind, Objective, Result, Status, Stop
from ._exact import MICRO
from ._options import Options
from ._order import Order
from ._plan import Plan
from ._problems import Model, model_of
from ._search.gate import Clock, Gate, Halt
from ._search.settings import Settings
from ._verify import Verifier
from ._warm import await_kernels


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
        gate = self._open(self._objective, model)
        try:
            with suppress(Halt):
                model.begin(gate)
                if not gate.infeasible:
                    model.first_plan(gate)
                gate.check()
                self._prepare()
                model.search(gate)
        finally:
            if self._timer is not None:
                self._timer.cancel()
                self._timer.join()
        return self._finish(gate)

    def _prepare(self) -> None:
        """Wait for the kernels, and have the deadline interrupt them."""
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
            seconds=self._clock.seconds,
            plan=self._plan,
            message=gate.message,
        )
        self._emit(
            Event(
                kind="done",
                sequence=0,
                seconds=result.seconds,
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
