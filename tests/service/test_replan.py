import asyncio
import math
import random
from dataclasses import replace

import pytest
from cutcore_client import ServiceError

import cutcore
from tests.held import held_order

from .harness import job_when
from .orders import ROLLS, SHEETS, linear, read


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
    with pytest.raises(cutcore.PlanError, match="no-such-bar"):
        await client.replan(job.id, cut=[replace(job.plan.patterns[0], stock="no-such-bar")])
    with pytest.raises(ServiceError, match="another payload"):
        await client.replan(job.id, request_id="taken")
    job = await client.get(job.id)
    assert (job.state, job.successor_id) == ("running", None)


def changed(order, **fields):
    return cutcore.parse_order({**order.to_dict(), **fields})


async def rest_after(client, job, *arguments, **counts):
    """The quantities of the successor's order, which must have a plan."""
    successor = await client.get(await client.replan(job.id, *arguments, **counts), wait=math.inf)
    order = await client.order(successor.id)
    cutcore.verify(order, successor.plan)
    return successor, {item.id: item.quantity for item in order.items}


FULL_BARS = linear(100, [(60, 4), (40, 4)])
"""Its only best plan is four bars with one of each, and no room for a kerf."""


@pytest.mark.parametrize(
    ("fields", "bars", "rest"),
    [
        ({"items": [{"id": "i0", "length": 60, "quantity": 4}]}, 1, {"i0": 3}),
        ({"kerf": 3}, 1, {"i0": 3, "i1": 3}),
        (
            {"items": [{"id": "i0", "length": 60, "quantity": 9}, {"id": "i1", "length": 40, "quantity": 4}]},
            6,
            {"i0": 3},
        ),
        ({"stocks": [{"id": "other", "length": 120}]}, 2, {"i0": 2, "i1": 2}),
    ],
    ids=["cancelled", "new blade", "overcut", "other stock"],
)
async def test_history_is_checked_against_the_order_it_was_cut_under(client, fields, bars, rest):
    old = await finished(client, FULL_BARS)
    (pattern,) = old.plan.patterns
    assert (await rest_after(client, old, changed(FULL_BARS, **fields), [replace(pattern, count=bars)]))[1] == rest


async def test_plain_counts_take_a_spoilt_piece(client):
    old = await finished(client, changed(FULL_BARS, stocks=[{"id": "bar", "length": 100, "available": 9}]))
    new, rest = await rest_after(client, old, made={"i0": 2, "i1": 1}, used={"bar": 2})
    assert rest == {"i0": 2, "i1": 3}
    assert (await client.order(new.id)).stocks[0].available == 7


@pytest.mark.parametrize("counts", [{"made": {"typo": 1}}, {"used": {"typo": 1}}, {"made": {"i0": -1}}])
async def test_bad_counts_are_named(client, counts):
    old = await finished(client, FULL_BARS)
    with pytest.raises(cutcore.PlanError, match=r"typo|i0"):
        await client.replan(old.id, **counts)


@pytest.mark.parametrize("order", [FULL_BARS, None], ids=["stated", "kept"])
async def test_the_whole_order_does_not_cut_finished_work_again(client, order):
    second, _ = await rest_after(client, await finished(client, FULL_BARS), made={"i0": 1, "i1": 1})
    assert (await rest_after(client, second, order, made={"i0": 3, "i1": 2}, whole=True))[1] == {"i0": 1, "i1": 2}


@pytest.mark.parametrize("seed", range(3))
async def test_given_counts_come_off_the_given_order_by_id_whatever_went_before(client, seed):
    """As the releases without a ledger had it. Equal sizes, tolerances, overcuts and returning items too."""
    draw = random.Random(seed)

    def some_order():
        items = [
            {"id": f"item-{n}", "length": 20 + n // 2, "quantity": (quantity := draw.randint(1, 6))}
            | ({"max_quantity": quantity + 2} if draw.random() < 0.3 else {})
            for n in draw.sample(range(6), draw.randint(1, 6))
        ]
        stocks = [{"id": "bar", "length": 100}, {"id": "rest", "length": 60, "available": draw.randint(0, 3)}]
        return changed(FULL_BARS, items=items, stocks=stocks, min_stocks=draw.randint(0, 2))

    job = await client.submit(some_order(), time_limit=0)
    for _ in range(15):
        whole, own = draw.random() < 0.3, await client.order(job)
        order = some_order() if whole or draw.random() < 0.6 else None
        made = {item.id: draw.randint(0, 7) for item in (order or own).items if draw.random() < 0.5}
        used = {"rest": draw.randint(0, 4)} if draw.random() < 0.5 else {}
        job = await client.replan(job, order, made=made, used=used, whole=whole)
        assert await client.order(job) == cutcore.remaining(order or own, made=made, used=used)


async def test_a_deleted_successor_is_not_named(client):
    old = await finished(client, ROLLS)
    await client.delete(successor := await client.replan(old.id))
    with pytest.raises(ServiceError, match="deleted") as caught:
        await client.replan(old.id, made={"i0": 1})
    assert caught.value.reason == "ALREADY_REPLANNED" and successor not in str(caught.value)


async def test_an_ended_job_can_be_followed_until_it_is_replanned(client):
    old = await finished(client, ROLLS)
    follower = asyncio.create_task(client.get(old.id, wait=math.inf, until_replanned=True))
    assert (await client.get(old.id, wait=0.1, until_replanned=True)).successor_id is None
    assert await client.replan(old.id) == (await follower).successor_id
