"""What the job manager asks of a back end, and the data that passes between them."""

import asyncio
import json
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, replace
from typing import Protocol, Self

import cutcore
from cutcore._inside import plans

UNSHOWN = "unshown"


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One attempt at a job."""

    order: str
    """In JSON. Further fields, which the job's callers never see, may stand under the key `UNSHOWN`."""
    start: bytes | None
    time_limit: float
    gap: float
    seed: int
    threads: int = 1

    def read(self) -> tuple[cutcore.Order, cutcore.Plan | None]:
        start = None if self.start is None else plans.decode(self.start)
        order = json.loads(self.order)
        unshown = order.pop(UNSHOWN, {})
        return cutcore.parse_order(order | unshown), start


@dataclass(frozen=True, slots=True)
class Report:
    """An event with its plan encoded, so that the server can store and forward it unread."""

    event: cutcore.Event
    plan: bytes | None = None
    setups: int = 0
    """Of the plan."""

    @classmethod
    def of(cls, event: cutcore.Event) -> Self:
        plan = event.result.plan if event.result else event.plan
        bare = replace(event, plan=None, result=event.result and replace(event.result, plan=None))
        if plan is None:
            return cls(bare)
        assert plan.totals is not None
        return cls(bare, plans.encode(plan), plan.totals.setups)


class WorkerLost(Exception):
    """The worker died or failed. The job may be the cause, so this counts against its retries."""


class Interrupted(Exception):
    """The back end itself is unavailable, through no fault of the job."""


class Worker(Protocol):
    async def run(self, task: Task, report: Callable[[Report], None], stop: asyncio.Event) -> None:
        """Solve, reporting at least once a second, until `done` is reported; then be free again.

        `stop` asks for an early `done`. Cancelling ends the solve by force. Nothing is reported
        once this call is over. Raises `WorkerLost` or `Interrupted`.
        """

    def release(self) -> None:
        """Be free again without a `run`."""


class Workers(Protocol):
    def open(self, changed: Callable[[], None]) -> AbstractAsyncContextManager[object]:
        """Provide workers while the block lasts. Calls `changed` when one comes, goes or is free again."""

    @property
    def ready(self) -> int:
        """How many workers are warm, busy or not."""

    def take(self) -> Worker | None:
        """Reserve a free, warm worker for one `run`."""
