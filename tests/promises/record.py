"""Stores what `test_stored.py` reads, if the released version is on PYTHONPATH. The files never change."""

import asyncio
import json
import pickle
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import cutcore
from tests.service.harness import Server

HERE = Path(__file__).parent
ORDERS = {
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


async def record(folder):
    objects = {}
    with Server(folder) as server:
        async with server.client() as client:
            for name, data in ORDERS.items():
                order = cutcore.parse_order(data)
                async with cutcore.stream(order) as run:
                    events = [event async for event in run]
                job = await client.get(await client.submit(order, request_id=name, time_limit=20), wait=60)
                await client.get(
                    await client.replan(job.id, cut=job.plan.patterns[:1], request_id=f"{name} 2"), wait=60
                )
                objects[name] = {"order": order, "result": run.result, "event": events[0], "job": job}
    (HERE / "objects.pickle").write_bytes(pickle.dumps(objects))
    forms = {name: {key: value.to_dict() for key, value in found.items()} for name, found in objects.items()}
    (HERE / "objects.json").write_text(json.dumps(forms) + "\n")
    with closing(sqlite3.connect(server.data / "jobs.sqlite3")) as store:
        store.execute("VACUUM INTO ?", [str(HERE / "jobs.sqlite3")])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(record(folder))
