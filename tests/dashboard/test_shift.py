"""A whole shift against a real server, by gRPC and by HTTP: what the saw makes adds up to the final order."""

import asyncio
import math
from collections import Counter

import pytest

import cutcore
from tests.oracle.checker import check_plan
from tests.service.harness import Server

from .conftest import Site

MORNING = {
    "kind": "linear",
    "kerf": 3,
    "stocks": [{"id": "bar", "length": 6000, "available": 60}],
    "items": [
        {"id": "post", "length": 2350, "quantity": 21},
        {"id": "rail", "length": 1210, "quantity": 34},
        {"id": "brace", "length": 870, "quantity": 26},
        {"id": "cleat", "length": 415, "quantity": 40},
    ],
}
RUSH = {"id": "rush", "length": 655, "quantity": 5, "priority": 1}


class ByGrpc:
    def __init__(self, server):
        self.server = server

    def _ask(self, question):
        async def ask():
            async with self.server.client() as client:
                return await question(client)

        return asyncio.run(ask())

    def submit(self, order):
        return self._ask(lambda client: client.submit(cutcore.parse_order(order)))

    def replan(self, job_id, order, cut=(), **counts):
        return self._ask(
            lambda c: c.replan(job_id, cutcore.parse_order(order), cutcore.parse_plan(list(cut)), **counts)
        )

    def patterns(self, job_id):
        return self._ask(lambda client: client.get(job_id, wait=math.inf)).plan.to_dict()["patterns"]


class ByHttp:
    def __init__(self, server):
        self.server = server

    @property
    def site(self):
        return Site(self.server.dashboard)

    def submit(self, order):
        return self.site.post("api/v1/jobs", order)["id"]

    def replan(self, job_id, order, **history):
        return self.site.post(f"api/v1/jobs/{job_id}/replan", {"order": order, **history})["id"]

    def patterns(self, job_id):
        return self.site.json(self.site.finished(job_id) + "/plan.json")["plan"]["patterns"]


@pytest.mark.parametrize("way", [ByGrpc, ByHttp])
def test_a_shift(way, tmp_path):
    made, used = Counter(), Counter()

    def cut(patterns):
        for pattern in patterns:
            used[pattern["stock"]] += pattern["count"]
            made.update(piece["item"] for piece in pattern["pieces"] * pattern["count"])
        return patterns

    with Server(tmp_path, "--http", "127.0.0.1:0", "--express") as server:
        line = way(server)
        first = line.submit(MORNING)
        done = cut([{**line.patterns(first)[0], "count": 1}])
        cancelled = done[0]["pieces"][0]["item"]
        noon = {**MORNING, "kerf": 4, "items": [item for item in MORNING["items"] if item["id"] != cancelled]}
        second = line.replan(first, noon, cut=done)

        (bar,) = cut([{**line.patterns(second)[0], "count": 1}])
        made[bar["pieces"][0]["item"]] -= 1  # spoilt
        evening = {**noon, "items": [*noon["items"], RUSH]}
        history = {"made": dict(made), "used": dict(used), "whole": True, "request_id": "evening"}
        third = line.replan(second, evening, **history)

        server.kill()
        server.start()
        assert line.replan(second, evening, **history) == third
        rest = line.patterns(third)

    left = [{**item, "quantity": item["quantity"] - made[item["id"]]} for item in evening["items"]]
    check_plan({**evening, "items": left}, {"patterns": rest})
    assert "rush" in [piece["item"] for piece in rest[0]["pieces"]]
    cut(rest)
    del made[cancelled]
    assert made == {item["id"]: item["quantity"] for item in evening["items"]}
