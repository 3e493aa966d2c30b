"""What users stored with a released version opens whole. `record.py` made the files."""

import json
import pickle
import shutil
from dataclasses import replace

import pytest

import cutcore
from tests.service.harness import Server

from .record import HERE, ORDERS

FORMS = {release: json.loads((HERE / release / "objects.json").read_text()) for release in ORDERS}
LINES = json.loads((HERE / "2ab74c6/lines.json").read_text())
CASES = [(release, name) for release, orders in ORDERS.items() for name in orders]


def holds(new, old):
    """Whether a JSON form has all that the old one had."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize(("release", "name"), CASES)
def test_pickles_are_as_good_as_new(release, name, tmp_path):
    objects = pickle.loads((HERE / release / "objects.pickle").read_bytes())[name]
    order, result = objects["order"], objects["result"]
    for key, stored in objects.items():
        assert holds(stored.to_dict(), FORMS[release][name][key])
        assert pickle.loads(pickle.dumps(stored)) == stored
        assert repr(stored)
    assert order == cutcore.parse_order(ORDERS[release][name])
    assert hash(order) == hash(cutcore.parse_order(ORDERS[release][name]))
    assert result.plan == cutcore.parse_plan(FORMS[release][name]["result"])
    totals = cutcore.verify(order, result.plan)
    assert replace(totals, cycles=None, open_stacks=None, knife_moves=None) == result.plan.totals
    assert totals.cycles == totals.stocks_used
    assert cutcore.solve_sync(order, start=result.plan).plan == result.plan
    assert cutcore.remaining(order, result.plan).items == () or name in ("bars", "shop")
    for suffix in ("html", "xlsx", "txt", "csv", "svg"):
        cutcore.write_result(tmp_path / f"plan.{suffix}", order, result)


@pytest.mark.parametrize(("release", "name"), CASES)
def test_orders_and_plans_in_json_keep_their_form(release, name):
    order = cutcore.parse_order(FORMS[release][name]["order"])
    assert order.to_dict() == FORMS[release][name]["order"]
    assert holds(
        cutcore.verify(order, FORMS[release][name]["result"]).to_dict(),
        FORMS[release][name]["result"]["plan"]["totals"],
    )


def server_on(release, folder):
    """A server, not yet started, whose data folder holds a copy of a release's store."""
    server = Server(folder, "--retention", "100000", "--http", "127.0.0.1:0")
    server.data.mkdir()
    shutil.copy(HERE / release / "jobs.sqlite3", server.data)
    return server


@pytest.mark.parametrize("release", ORDERS)
async def test_a_job_store_keeps_its_jobs_and_request_ids(release, tmp_path):
    with server_on(release, tmp_path) as server:
        async with server.client() as client:
            for name, data in ORDERS[release].items():
                order, old = cutcore.parse_order(data), FORMS[release][name]["job"]
                assert await client.submit(order, request_id=name, time_limit=20) == old["id"]
                tagged = cutcore.parse_order({**data, "items": [{**i, "tags": {"bay": "7"}} for i in data["items"]]})
                assert await client.submit(tagged, request_id=name, time_limit=20) == old["id"]
                job = await client.get(old["id"])
                assert await client.order(job.id) == order
                assert holds(job.plan.to_dict(), old["result"]["plan"])
                assert (
                    await client.replan(job.id, cut=job.plan.patterns[:1], request_id=f"{name} 2") == job.successor_id
                )
            in_lines = sum(map(len, LINES.values())) if release == "2ab74c6" else 0
            assert len([job async for job in client.jobs()]) == 2 * len(ORDERS[release]) + in_lines
