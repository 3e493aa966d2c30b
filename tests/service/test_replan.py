import asyncio
import math
from dataclasses import replace

import pytest
from cutcore_client import ServiceError

import cutcore
from tests.held import held_order

from .harness import job_when
from .orders import ROLLS, SHEETS, read


async def finished(client, order):
    return await client.get(await client.submit(order), wait=math.inf)


async def test_a_rush_order_joins_what_is_left(client):
    old = await finished(client, ROLLS)
    cut = [replace(old.plan.patterns[0], count=1)]
    data = ROLLS.to_dict()
    changed = cutcore.parse_order({**data, "items": [*data["items"], {"id": "rush", "length": 52, "quantity": 3}]})
    new = await client.get(await client.replan(old.id, changed, cut), wait=math.inf)
    assert cutcore.verify(changed, [*cut, *new.plan.patterns]).made["rush"] == 3
    assert (new.predecessor_id, new.result.status) == (old.id, "optimal")
    assert await client.order(new.id) == cutcore.remaining(changed, cut)
    async with client.watch(old.id) as events:
        await read(events)
    assert (events.successor_id, events.result.plan) == (new.id, old.plan)


@pytest.mark.parametrize("order", [ROLLS, SHEETS], ids=["rolls", "sheets"])
async def test_the_successor_starts_from_the_rest_of_the_old_plan(client, order):
    old = await finished(client, order)
    first, *others = old.plan.patterns
    new = await client.get(await client.replan(old.id, cut=[first], time_limit=0), wait=math.inf)
    assert set(new.plan.patterns) == set(others)


async def test_nothing_is_left(client):
    old = await finished(client, ROLLS)
    new = await client.get(await client.replan(old.id, cut=old.plan), wait=math.inf)
    assert (new.result.status, new.value, new.plan.patterns) == ("optimal", 0, ())


async def test_a_job_has_one_successor(client):
    job = await job_when(client, await client.submit(held_order(), time_limit=600), lambda job: job.plan)
    cut = job.plan.patterns[:1]
    (successor,) = set(await asyncio.gather(*(client.replan(job.id, cut=cut) for _ in range(3))))
    with pytest.raises(ServiceError, match=successor) as caught:
        await client.replan(job.id, cut=job.plan.patterns[:2])
    assert caught.value.reason == "ALREADY_REPLANNED"


async def test_a_refused_replan_leaves_the_job_running(client):
    await client.submit(ROLLS, request_id="taken")
    job = await job_when(
        client, await client.submit(held_order(), time_limit=600), lambda job: job.seconds and job.plan
    )
    with pytest.raises(cutcore.PlanError, match="the order allows"):
        await client.replan(job.id, cut=[replace(job.plan.patterns[0], count=1000)])
    with pytest.raises(ServiceError, match="another payload"):
        await client.replan(job.id, request_id="taken")
    job = await client.get(job.id)
    assert (job.state, job.successor_id) == ("running", None)
