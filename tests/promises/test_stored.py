"""What users stored with the released version opens whole. `record.py` made the files."""

import json
import pickle
import shutil

import pytest

import cutcore
from tests.service.harness import Server

from .record import HERE, ORDERS

FORMS = json.loads((HERE / "objects.json").read_text())


def holds(new, old):
    """Whether a JSON form has all that the old one had."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ORDERS)
def test_pickles_are_as_good_as_new(name, tmp_path):
    objects = pickle.loads((HERE / "objects.pickle").read_bytes())[name]
    order, result = objects["order"], objects["result"]
    for key, stored in objects.items():
        assert holds(stored.to_dict(), FORMS[name][key])
        assert pickle.loads(pickle.dumps(stored)) == stored
        assert repr(stored)
    assert order == cutcore.parse_order(ORDERS[name])
    assert hash(order) == hash(cutcore.parse_order(ORDERS[name]))
    assert result.plan == cutcore.parse_plan(FORMS[name]["result"])
    assert cutcore.verify(order, result.plan) == result.plan.totals
    assert cutcore.solve_sync(order, start=result.plan).plan == result.plan
    assert cutcore.remaining(order, result.plan).items == () or name == "bars"
    for suffix in ("html", "xlsx", "txt", "csv", "svg"):
        cutcore.write_result(tmp_path / f"plan.{suffix}", order, result)


@pytest.mark.parametrize("name", ORDERS)
def test_orders_and_plans_in_json_keep_their_form(name):
    order = cutcore.parse_order(FORMS[name]["order"])
    assert order.to_dict() == FORMS[name]["order"]
    assert holds(cutcore.verify(order, FORMS[name]["result"]).to_dict(), FORMS[name]["result"]["plan"]["totals"])


async def test_a_job_store_keeps_its_jobs_and_request_ids(tmp_path):
    server = Server(tmp_path, "--retention", "100000")
    server.data.mkdir()
    shutil.copy(HERE / "jobs.sqlite3", server.data)
    with server:
        async with server.client() as client:
            for name, data in ORDERS.items():
                order, old = cutcore.parse_order(data), FORMS[name]["job"]
                assert await client.submit(order, request_id=name, time_limit=20) == old["id"]
                job = await client.get(old["id"])
                assert await client.order(job.id) == order
                assert holds(job.plan.to_dict(), old["result"]["plan"])
                assert (
                    await client.replan(job.id, cut=job.plan.patterns[:1], request_id=f"{name} 2") == job.successor_id
                )
            assert len([job async for job in client.jobs()]) == 2 * len(ORDERS)
