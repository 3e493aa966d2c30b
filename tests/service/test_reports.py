"""The ledger over gRPC: reports, the progress that they add up to, and replans that start from it."""

import asyncio
import json
import math
import subprocess
import sys
from dataclasses import replace

import pytest
from cutcore_client import ServiceError

import cutcore
from cutcore.v1 import service_pb2 as pb
from tests.held import held_order

from .harness import job_when
from .orders import SHEETS, read, searching

POST = {"id": "post", "length": 50, "quantity": 4, "priority": 1}
RAIL = {"id": "rail", "length": 33, "quantity": 9}


def gates(*items, **fields):
    """The only best plan of the default is two bars of two posts, then three bars of three rails."""
    stocks = [{"id": "bar", "length": 100, "available": 20}]
    return cutcore.parse_order({"kind": "linear", "stocks": stocks, "items": list(items or [POST, RAIL]), **fields})


async def finished(client, job_id):
    return (await client.get(job_id, wait=math.inf)).id


@pytest.fixture
async def job(client):
    return await finished(client, await client.submit(gates()))


async def replanned(client, job_id, *arguments, **terms):
    """The successor's id, once it has ended, and what it is to cut."""
    successor = await finished(client, await client.replan(job_id, *arguments, **terms))
    return successor, {item.id: item.quantity for item in (await client.order(successor)).items}


async def test_reports_add_up_count_once_and_can_be_taken_back(client, job):
    await asyncio.gather(*(client.report(job, pattern=2, count=1, report_id=f"saw/{n % 3}") for n in range(9)))
    await client.report(job, pattern=1, count=1)
    for _ in range(2):
        await client.report(job, pattern=1, count=-1, report_id="the last one back")
    progress = await client.report(job, pattern=2, count=-1)
    assert (progress.cut, progress.made, progress.used) == ([0, 2], {"post": 0, "rail": 6}, {"bar": 2})
    assert (progress.ordered, progress.spoilt, progress.out_of_date) == ({"post": 4, "rail": 9}, {}, False)
    assert progress == await client.progress(job) == (await client.get(job)).progress
    with pytest.raises(ServiceError, match="saw/1") as caught:
        await client.report(job, pattern=1, count=1, report_id="saw/1")
    assert (caught.value.code.name, caught.value.reason) == ("ALREADY_EXISTS", "REPORT_ID_REUSED")


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        ({"pattern": 3, "count": 1}, "no pattern 3; its patterns are 1 to 2"),
        ({"count": 1}, "no pattern 0"),
        ({"pattern": 1}, "count: is required"),
        ({"pattern": 1, "count": -2}, "pattern 1 below zero"),
        ({"pattern": 1, "count": 10**9}, "above 1,000,000,000"),
        ({"pattern": 2, "count": 1, "spoilt": {"rial": 1}}, "no item 'rial'"),
        ({"spoilt": {"post": 2}}, "good 'post' below zero"),
        ({"spoilt": {"post": -2}}, "spoilt 'post' below zero"),
        ({"pattern": 1, "count": -1}, "good 'post' below zero"),
    ],
)
async def test_a_bad_report_is_refused_whole_with_its_cause(client, job, report, cause):
    before = await client.report(job, pattern=1, count=1, spoilt={"post": 1})
    with pytest.raises(ServiceError, match=cause):
        await client.report(job, **report)
    assert await client.progress(job) == before


async def test_a_plan_that_may_still_change_takes_no_report(client):
    running = await job_when(client, await client.submit(held_order(), time_limit=600), searching)
    with pytest.raises(ServiceError, match="may still change") as caught:
        await client.report(running.id, pattern=1, count=1)
    assert (caught.value.code.name, caught.value.reason) == ("FAILED_PRECONDITION", "PLAN_NOT_FINAL")


async def test_a_replan_without_counts_takes_the_reported_ones(client, job):
    await client.report(job, pattern=1, count=2)
    successor, rest = await replanned(client, job)
    assert rest == {"rail": 9}
    progress = await client.progress(successor)
    assert (progress.cut, progress.ordered, progress.made["post"]) == ([0], {"post": 4, "rail": 9}, 4)


async def test_sheets_are_counted_by_all_their_strips(client):
    job = await client.get(await client.submit(SHEETS), wait=math.inf)
    for number, pattern in enumerate(job.plan.patterns, 1):
        progress = await client.report(job.id, pattern=number, count=pattern.count)
    assert progress.made == progress.ordered == {"side": 7, "tall": 3}


async def test_a_spoilt_piece_is_planned_again_while_its_stock_stays_used(client, job):
    progress = await client.report(job, pattern=1, count=2, spoilt={"post": 1})
    assert (progress.made["post"], progress.spoilt, progress.out_of_date) == (3, {"post": 1}, True)
    successor, rest = await replanned(client, job)
    assert (rest, (await client.order(successor)).stocks[0].available) == ({"post": 1, "rail": 9}, 18)
    assert not (await client.get(successor)).out_of_date


async def test_a_finished_item_can_still_be_spoilt(client, job):
    await client.report(job, pattern=1, count=2)
    second, _ = await replanned(client, job)
    await client.report(second, spoilt={"post": 1})
    third, rest = await replanned(client, second)
    assert rest == {"post": 1, "rail": 9} and (await client.order(third)).items[0].priority == 1


async def test_a_late_report_puts_the_newest_job_out_of_date(client, job):
    second, _ = await replanned(client, job)
    third, _ = await replanned(client, second)
    await client.delete(second)
    progress = await client.report(job, pattern=1, count=1)
    assert (progress.cut, progress.newest_job_id, progress.out_of_date) == ([1, 0], third, True)
    newest = await client.get(third)
    assert newest.out_of_date and "out of date" in newest.result.message and not (await client.get(job)).out_of_date
    assert [one.id async for one in client.jobs() if one.out_of_date and one.id in (job, third)] == [third]
    assert not (await client.report(job, pattern=1, count=-1)).out_of_date
    await client.report(job, pattern=2, count=1)
    assert (await replanned(client, third))[1] == {"post": 4, "rail": 6}


async def test_an_overcut_is_a_fact_and_puts_the_job_out_of_date(client, job):
    progress = await client.report(job, pattern=1, count=3)
    assert (progress.made["post"], progress.out_of_date) == (6, True)


async def test_a_repeated_replan_gives_the_same_job_whatever_was_reported_since(client, job):
    successor = await client.replan(job)
    await client.report(job, pattern=1, count=1)
    assert await client.replan(job) == successor


async def test_given_counts_take_the_place_of_the_reported_ones(client, job):
    await client.report(job, pattern=2, count=1)
    (_, rails) = (await client.get(job)).plan.patterns
    second, rest = await replanned(client, job, cut=[replace(rails, count=2)])
    assert rest == {"post": 4, "rail": 3}
    await client.report(second, pattern=1, count=1)
    third, rest = await replanned(client, second, used={"bar": 2})
    assert (rest, (await client.progress(third)).used) == ({"post": 2, "rail": 3}, {"bar": 4})


async def test_an_overdrawn_stock_keeps_its_number_on_hand(client):
    stocks = [{"id": "a", "length": 100, "available": 2, "cost": 1}, {"id": "b", "length": 100, "cost": 5}]
    first = await client.submit(gates(stocks=stocks))
    second = await client.replan(first, whole=True, used={"a": 5})
    third = await client.get(await client.replan(second, whole=True, used={"a": 2}), wait=math.inf)
    assert (await client.order(third.id)).stocks[0].available == 0
    assert {pattern.stock for pattern in third.plan.patterns} == {"b"}


async def test_a_successor_takes_its_own_order_or_the_whole_one_but_not_one_for_the_other(client, job):
    await client.report(job, pattern=1, count=2)
    await client.report(job, pattern=2, count=1)
    second, _ = await replanned(client, job)
    rush = {"id": "rush", "length": 10, "quantity": 1}
    with pytest.raises(ServiceError, match=r"whole: .* would be cut again"):
        await client.replan(second, gates(POST, RAIL, rush))
    as_whole = await client.replan(second, gates(POST, RAIL, rush), whole=True, validate_only=True)
    own = (await client.order(second)).to_dict()
    third, rest = await replanned(client, second, cutcore.parse_order({**own, "items": [*own["items"], rush]}))
    assert rest == as_whole.left == {"rail": 6, "rush": 1}
    assert (await client.progress(third)).ordered == {"post": 4, "rail": 9, "rush": 1}


async def test_validate_only_changes_nothing_and_says_what_would(client, job):
    before = await client.report(job, pattern=1, count=1)
    stocks = [{"id": "long", "length": 120}, {"id": "bar", "length": 100, "available": 5}]
    order = gates({**POST, "length": 55}, {"id": "rush", "length": 10, "quantity": 1}, kerf=1, stocks=stocks)
    changes = await client.replan(job, order, validate_only=True)
    said = {
        kind: [(one.id, one.before, one.after, one.count) for one in getattr(changes, kind)]
        for kind in ("added", "cancelled", "resized", "stocks", "settings")
    }
    assert said == {
        "added": [("rush", "", "1 of 10", 0)],
        "cancelled": [("rail", "9 of 33", "", 0)],
        "resized": [("post", "4 of 50, priority 1", "4 of 55, priority 1", 2)],
        "stocks": [("long", "", "120", 0), ("bar", "available 20", "available 5", 1)],
        "settings": [("kerf", "0", "1", 0)],
    }
    assert (await client.get(job)).successor_id is None and await client.progress(job) == before
    successor, rest = await replanned(client, job, order)
    assert rest == changes.left == {"post": 4, "rush": 1}
    assert (await client.progress(successor)).made == {"post": 0, "post (50)": 2, "rush": 0}


@pytest.mark.parametrize(("answer", "left"), [("pillar", 2), ("", 4)])
async def test_what_cannot_be_matched_for_certain_is_asked(client, job, answer, left):
    await client.report(job, pattern=1, count=1)
    order = gates({**POST, "id": "pillar"}, RAIL)
    (question,) = (await client.replan(job, order, validate_only=True)).questions
    assert (question.about, question.id, question.candidates, question.answer) == ("item", "post", ["pillar"], None)
    with pytest.raises(ServiceError, match=r"'post'.*same_items.*'pillar'") as caught:
        await client.replan(job, order)
    assert (caught.value.code.name, caught.value.reason) == ("FAILED_PRECONDITION", "UNCERTAIN_MATCH")
    with pytest.raises(ServiceError, match="no item 'pilar'"):
        await client.replan(job, order, same_items={"post": "pilar"})
    successor, rest = await replanned(client, job, order, same_items={"post": answer})
    assert rest == {"pillar": left, "rail": 9}
    await client.report(job, pattern=1, count=1)
    assert (await replanned(client, successor))[1].get("pillar") == (None if answer else 4)


async def test_the_successor_starts_from_the_uncut_patterns_under_their_new_ids(client):
    sizes = [(45, 97), (36, 610), (31, 395), (14, 211)]
    items = [{"length": length, "quantity": quantity} for length, quantity in sizes]
    old = await client.get(await client.submit(gates(*items, stocks=[{"length": 100}])), wait=math.inf)
    await client.report(old.id, pattern=1, count=old.plan.patterns[0].count)
    turned = gates(*reversed(items), stocks=[{"length": 100}])
    new = await client.get(await client.replan(old.id, turned, time_limit=0), wait=math.inf)
    assert sorted(one.count for one in new.plan.patterns) == sorted(one.count for one in old.plan.patterns[1:])


async def test_watchers_hear_of_progress_until_the_job_is_replanned(client, job):
    async with client.watch(job, until_replanned=True) as events:
        await read(events, lambda event: event.kind == "done")
        assert events.progress is None
        progress = await client.report(job, pattern=1, count=1)
        await read(events, lambda _: events.progress)
        assert events.progress == progress and events.result.status == "optimal"
        successor = await client.replan(job)
        assert (await read(events))[-1].kind == "done"
    assert events.successor_id == events.progress.newest_job_id == successor


async def test_the_watcher_of_a_running_successor_hears_of_a_late_report(client):
    first = await client.stop((await job_when(client, await client.submit(held_order(), time_limit=600), searching)).id)
    second = await client.replan(first.id)
    async with client.watch(second) as events:
        await anext(events)
        await client.report(first.id, pattern=1, count=1)
        await read(events, lambda _: events.progress)
    job = await client.get(second)
    assert events.progress.out_of_date and job.out_of_date and job.ended is None
    assert (await client.stop(second)).out_of_date


async def test_a_large_progress_is_sent_only_when_asked_for(client, stub):
    items = [{"id": f"{n:x>1000}", "length": 50, "quantity": 1} for n in range(200)]
    large = await client.submit(gates(*items, stocks=[{"length": 100}]), time_limit=0)
    small = await client.submit(gates())
    assert (await stub.GetJob(pb.GetJobRequest(job_id=small))).job.progress.ordered["post"] == 4
    assert not (await stub.GetJob(pb.GetJobRequest(job_id=large))).job.HasField("progress")
    assert len((await client.get(large)).progress.ordered) == 200


async def test_the_command_reports(server, job):
    command = [sys.executable, "-m", "cutcore_client", "--server", server.address]
    report = [*command, "report", job, "--pattern", "1", "--count", "1", "--spoilt", "post", "1"]
    ended = subprocess.run(report, capture_output=True, text=True)
    assert ended.stdout.splitlines()[1].split() == ["post", "4", "1", "1"] and "out of date" in ended.stderr
    assert json.loads(subprocess.run([*command, "progress", job, "--json"], capture_output=True).stdout)["cut"] == [
        1,
        0,
    ]
