"""Run a solver over cases in a process of its own, and judge its answers."""

import json
import select
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cutcore

from .solvers.protocol import Answer, value_of
from .suites import Case

OWN = "cutcore"
_START_SECONDS = 300


class Contender(NamedTuple):
    """A solver, and how its process is started."""

    name: str
    module: str
    """This is its module in `benchmarks.solvers`."""
    python: str
    checkout: Path = Path(__file__).parent.parent
    """The module is taken from here, and so is cutcore."""
    threads: int | None = None
    """Only today's cutcore has this, and only it is given an order's start plan."""


@dataclass
class Run(Answer):
    """An answer, with what checking it showed."""

    suite: str = ""
    case: str = ""
    solver: str = ""
    value: float | None = None
    best_known: bool | None = None
    """Whether the plan reaches the order's best known value, if there is one."""
    beats_own: bool = False
    """Whether the plan is better than cutcore's."""
    record_seconds: float | None = None
    fault: str = ""
    """What is wrong with the answer. A peer that gives none has merely not proved the order."""

    @property
    def gap(self) -> float:
        """This lies between value and bound, as a share of the larger. It is 1 if either is missing."""
        if self.proved or self.value is None or self.bound is None:
            return float(not self.proved)
        return abs(self.value - self.bound) / (max(abs(self.value), abs(self.bound)) or 1)


class Process:
    """A solver's process. It starts when needed, and anew after it has died or overrun."""

    def __init__(self, contender: Contender) -> None:
        self._contender = contender
        self._child: subprocess.Popen[str] | None = None

    def solve(self, case: Case, limit: float) -> Run:
        name, module, python, checkout, threads = self._contender
        if self._child is None:
            command, pipe = [python, "-m", f"benchmarks.solvers.{module}"], subprocess.PIPE
            self._child = subprocess.Popen(command, cwd=checkout, stdin=pipe, stdout=pipe, text=True)
            if not self._reply(_START_SECONDS):
                raise SystemExit(f"{name} did not start in {python}")
        options = [{"threads": threads, "start": case.start and case.start.to_dict()}] if threads else []
        print(json.dumps([case.order.to_dict(), limit, *options]), file=self._child.stdin, flush=True)
        if reply := self._reply(1.5 * limit + 10):
            run = Run(**json.loads(reply))
        else:
            run = Run(limit, fault="died, or ran far past its time limit" if name == OWN else "")
            self.close()
        run.case, run.solver, run.record_seconds = case.name, name, case.record_seconds
        return run

    def _reply(self, seconds: float) -> str:
        assert self._child is not None and self._child.stdout is not None
        return self._child.stdout.readline() if select.select([self._child.stdout], [], [], seconds)[0] else ""

    def close(self) -> None:
        if self._child is not None:
            with suppress(BrokenPipeError), self._child:
                self._child.kill()
            self._child = None


def _value(order: cutcore.Order, totals: cutcore.Totals) -> float:
    if isinstance(order, cutcore.SheetOrder) and order.objective == "value":
        return sum(value_of(item.to_dict()) * totals.made[item.id] for item in order.items)
    if order.objective == "setups":
        return totals.setups
    shortages = sum((item.shortage_cost or 0) * totals.short.get(item.id, 0) for item in order.items)
    settings = order.setup_cost * totals.setups if isinstance(order, cutcore.LinearOrder) else 0
    material = totals.cost + shortages if order.objective == "cost" else totals.trim_loss
    return round(material + settings + order.cycle_cost * (totals.cycles or 0), 6)


def _slack(value: float) -> float:
    """Return how far another value may lie from this one, and still be the same."""
    return 1e-6 + 1e-9 * abs(value)


def judge(case: Case, runs: Sequence[Run], limit: float) -> None:
    """Verify each plan; then hold each bound and proof against all plans and the published optimum.

    A faulty answer, or one that came after the time limit, is no proof.
    """
    for run in runs:
        try:
            run.value = _value(case.order, cutcore.verify(case.order, run.plan)) if run.plan else None
        except cutcore.PlanError as error:
            run.fault = f"its plan is wrong: {error}"
        run.plan = None
    sign = -1 if case.order.objective == "value" else 1
    values = [value for value in (case.optimum, *(run.value for run in runs)) if value is not None]
    if values:
        best = min(values, key=lambda value: sign * value)
        slack = _slack(best)
        for run in runs:
            if run.proved and (run.value is None or abs(run.value - best) > slack):
                run.fault = run.fault or f"it proved {run.value}, but {best} is possible"
            elif run.bound is not None and sign * (run.bound - best) > slack:
                run.fault = run.fault or f"its bound {run.bound} cuts off {best}"

    def reaches(value: float | None, other: float | None) -> bool:
        return other is None or (value is not None and sign * (value - other) <= _slack(other))

    own_value = next((run.value for run in runs if run.solver == OWN), None)
    for run in runs:
        run.best_known = None if case.optimum is None else reaches(run.value, case.optimum)
        run.beats_own = not reaches(own_value, run.value)
        if run.solver == OWN and run.seconds > limit + 1:
            run.fault = run.fault or "ran past its time limit"
        run.proved = run.proved and not run.fault and run.seconds <= limit + 1
