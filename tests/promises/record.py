"""Stores what the tests here read, in a folder for each release. The files never change.

With that release's packages first on PYTHONPATH: python -P -m tests.promises.record COMMIT
"""

import asyncio
import json
import pickle
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import cutcore
from tests.dashboard.conftest import Site
from tests.service.harness import Server

HERE = Path(__file__).parent
_FIRST_ORDERS = {
    "bars": {
        "kind": "linear",
        "name": "Geländer",
        "kerf": 3,
        "max_pieces": 5,
        "stocks": [{"id": "bar", "length": 6000, "trim": 10, "min_used": 2000}, {"length": 2500, "available": 1}],
        "items": [{"id": "post", "length": 2350, "quantity": 5}, {"length": 1210.5, "quantity": 2, "max_quantity": 3}],
    },
    "setups": {
        "kind": "linear",
        "objective": "setups",
        "stocks": [{"length": 100}],
        "items": [{"length": 45, "quantity": 9}, {"length": 31, "quantity": 12}, {"length": 14, "quantity": 7}],
    },
    "sheets": {
        "kind": "sheets",
        "kerf": 3,
        "stocks": [{"id": "board", "length": 2440, "width": 1220, "trim": 5}],
        "items": [
            {"id": "side", "length": 1100, "width": 580.5, "quantity": 7, "rotate": True},
            {"id": "slat", "length": 2000, "width": 40, "quantity": 30},
        ],
    },
}
_LATER_ORDERS = {
    "shop": {
        "kind": "linear",
        "unit": "mm",
        "setup_cost": 2,
        "min_offcut": 500,
        "max_sizes": 2,
        "notes": ["read with care"],
        "stocks": [
            {"id": "steel", "material": "S235", "length": 6000, "cost": 40},
            {"id": "alu", "material": "AlMg3", "length": 3000, "cost": 25, "available": 1},
        ],
        "items": [
            {"id": "beam", "material": "S235", "length": 2600, "quantity": 3},
            {"id": "rush", "material": "S235", "length": 700, "quantity": 2, "priority": 2},
            {"id": "trim", "material": "AlMg3", "length": 1400, "quantity": 3, "shortage_cost": 90},
        ],
    },
    "blocks": {
        "kind": "sheets",
        "stages": 3,
        "min_offcut": 300,
        "min_offcut_width": 100,
        "stocks": [{"id": "board", "length": 1000, "width": 1200}],
        "items": [
            {"id": "band", "length": 1000, "width": 400, "quantity": 1},
            {"id": "large", "length": 600, "width": 600, "quantity": 1},
            {"id": "small", "length": 400, "width": 300, "quantity": 2},
        ],
    },
}
ORDERS = {"044fcc5": _FIRST_ORDERS, "2ab74c6": _FIRST_ORDERS | _LATER_ORDERS}
"""By release."""

GATES = {
    "kind": "linear",
    "stocks": [{"id": "bar", "length": 100, "available": 20}, {"id": "rest", "length": 30, "available": 2}],
    "items": [{"id": "post", "length": 50, "quantity": 4, "priority": 1}, {"id": "rail", "length": 33, "quantity": 9}],
}
"""Its only best plan is two bars of two posts, then three bars of three rails."""
OVERDRAWN = {"whole": True, "made": {"post": 2}, "used": {"bar": 1, "rest": 5}, "request_id": "overdrawn 2"}
RESTATED = {"whole": True, "made": {"post": 3}, "used": {"bar": 2, "rest": 5}, "request_id": "overdrawn 3"}


def record_lines(site):
    """Lines of jobs with ticks and history. Returns each line's jobs, with what the page showed of them."""

    def submit():
        return site.post("api/v1/jobs", GATES)["id"]

    def tick(job, pattern, count):
        site.finished(job)
        assert site.fetch(f"page/jobs/{job}/ticks/{pattern}/{count}", None, None, "PUT")[0] == 204
        return job

    def replan(job, request=None):
        site.finished(job)
        route = f"page/jobs/{job}/replan" if request is None else f"api/v1/jobs/{job}/replan"
        return site.json(route, b"" if request is None else json.dumps(request).encode())["id"]

    lines = {"ticked": [tick(submit(), 2, 1)]}
    for name in ("replanned", "orphaned"):
        first = tick(tick(submit(), 1, 2), 2, 1)
        lines[name] = [first, tick(replan(first), 1, 1)]
    site.fetch(f"api/v1/jobs/{lines['orphaned'].pop(0)}", None, None, "DELETE")
    lines["ticks passed over"] = [first := tick(submit(), 1, 2), replan(first, {})]
    lines["overdrawn"] = [first := submit(), second := replan(first, OVERDRAWN), replan(second, RESTATED)]

    def shown(job):
        site.finished(job)
        return {"id": job, **site.json(f"page/jobs/{job}/ticks")}

    return {name: [shown(job) for job in jobs] for name, jobs in lines.items()}


async def record(release, folder):
    objects, target = {}, HERE / release
    with Server(folder, "--http", "127.0.0.1:0") as server:
        async with server.client() as client:
            for name, data in ORDERS[release].items():
                order = cutcore.parse_order(data)
                async with cutcore.stream(order) as run:
                    events = [event async for event in run]
                job = await client.get(await client.submit(order, request_id=name, time_limit=20), wait=60)
                await client.get(
                    await client.replan(job.id, cut=job.plan.patterns[:1], request_id=f"{name} 2"), wait=60
                )
                objects[name] = {"order": order, "result": run.result, "event": events[0], "job": job}
        if release != "044fcc5":  # which had no ticks
            (target / "lines.json").write_text(json.dumps(record_lines(Site(server.dashboard))) + "\n")
    (target / "objects.pickle").write_bytes(pickle.dumps(objects))
    forms = {name: {key: value.to_dict() for key, value in found.items()} for name, found in objects.items()}
    (target / "objects.json").write_text(json.dumps(forms) + "\n")
    with closing(sqlite3.connect(server.data / "jobs.sqlite3")) as store:
        store.execute("VACUUM INTO ?", [str(target / "jobs.sqlite3")])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(record(sys.argv[1], folder))
