"""Run a solver over cases in a process of its own, and judge its answers."""

import json
import select
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import cutcore

from .solvers.protocol import Answer, value_of
from .suites import Case

OWN = "cutcore"
MODULES = {OWN: "own", "PackingSolver": "peer", "arc-flow": "arcflow"}
_START_SECONDS = 300


@dataclass
class Run(Answer):
    """An answer, with what checking it showed."""

    suite: str = ""
    case: str = ""
    solver: str = ""
    value: float | None = None
    record_seconds: float | None = None
    fault: str = ""
    """What is wrong with the answer. A peer that gives none has merely not proved the order."""


class Process:
    """A solver's process. It starts when needed, and anew after it has died or overrun."""

    def __init__(self, solver: str, python: str) -> None:
        self._solver, self._python = solver, python
        self._child: subprocess.Popen[str] | None = None

    def solve(self, case: Case, limit: float) -> Run:
        if self._child is None:
            command = [self._python, "-m", f"benchmarks.solvers.{MODULES[self._solver]}"]
            root, pipe = Path(__file__).parent.parent, subprocess.PIPE
            self._child = subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe, text=True)
            if not self._reply(_START_SECONDS):
                raise SystemExit(f"{self._solver} did not start in {self._python}")
        print(json.dumps([case.order.to_dict(), limit]), file=self._child.stdin, flush=True)
        if reply := self._reply(1.5 * limit + 10):
            run = Run(**json.loads(reply))
        else:
            run = Run(limit, fault="died, or ran far past its time limit" if self._solver == OWN else "")
            self.close()
        run.case, run.solver, run.record_seconds = case.name, self._solver, case.record_seconds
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
    return {"cost": totals.cost, "trim": totals.trim_loss, "setups": totals.setups}[order.objective]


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
        slack = 1e-6 + 1e-9 * abs(best)
        for run in runs:
            if run.proved and (run.value is None or abs(run.value - best) > slack):
                run.fault = run.fault or f"it proved {run.value}, but {best} is possible"
            elif run.bound is not None and sign * (run.bound - best) > slack:
                run.fault = run.fault or f"its bound {run.bound} cuts off {best}"
    for run in runs:
        if run.solver == OWN and run.seconds > limit + 1:
            run.fault = run.fault or "ran past its time limit"
        run.proved = run.proved and not run.fault and run.seconds <= limit + 1
