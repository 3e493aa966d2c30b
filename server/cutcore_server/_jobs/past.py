"""Gather from the store what a replan needs to know."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from cutcore import Order

from .._errors import JobNotFound
from .._lanes import in_lane
from .._ledger import Keys, Ledger
from .job import Job
from .ledger_tables import History, read_history
from .lines import Line
from .requests import read_order, read_unshown_started
from .store import Store

_LONGEST_PAST = 200
"""The most orders of a job's line that a pattern is checked against. Each takes time and memory."""


class Past(NamedTuple):
    """What is known of a job when it is replanned."""

    job: Job
    orders: Sequence[tuple[Order, Keys]]
    """The job's own order; and for counts of the whole line, those of its predecessors that are still kept."""
    ledger: Ledger
    cuts: Mapping[int, int]
    """How often each of its patterns has been reported as cut."""
    history: History | None
    """What a store of format 1 said was cut before the job."""


async def read_past(store: Store, line: Line, job: Job, *, with_predecessors: bool) -> Past:
    """Call it with the line's lock held."""
    orders, earlier = [(await stored_order(store, job.id), await line.keys(job))], job
    with suppress(JobNotFound):
        while with_predecessors and earlier.predecessor and len(orders) < _LONGEST_PAST:
            if (found := await store.get(earlier.predecessor)) is None:
                break
            earlier = found
            orders.append((await stored_order(store, earlier.id), await line.keys(earlier)))
    history = await store.transact(lambda database: read_history(database, job.id))
    return Past(job, orders, await line.ledger(), await line.cuts(job), history)


async def stored_order(store: Store, job_id: str) -> Order:
    if (inputs := await store.inputs(job_id)) is None:
        raise JobNotFound(job_id)
    return await in_lane("write", len(inputs.order), lambda: read_order(inputs))


async def unshown_started(store: Store, job: Job) -> tuple[str, ...]:
    """Return the items whose stacks earlier jobs left open, if the job's order does not show them."""
    if job.predecessor is None or (inputs := await store.inputs(job.id)) is None:
        return ()
    return await in_lane("write", len(inputs.order), lambda: read_unshown_started(inputs))
