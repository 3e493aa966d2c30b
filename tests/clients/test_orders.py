"""From an order's file to its knife positions, through a real server."""

import json
import re
import uuid

import pytest

import cutcore
from tests.held import held_order
from tests.service.harness import until
from tests.service.orders import INFEASIBLE, KITCHEN, ROLLS, SETUPS, SHEETS, STACKED

BAR = {"kind": "linear", "stocks": [{"id": "bar", "length": 100}]}


def test_the_knives_of_a_known_plan(start, server):
    stocks, items = [{"length": 1, "trim": 0.1}], [{"length": 0.2, "quantity": 6}]
    order = {"$schema": "order.schema.json", "kind": "linear", "kerf": 0.1, "stocks": stocks, "items": items}
    run = start(server.address, "\ufeff" + json.dumps({**order, "max_pieces": None}))
    assert run.wait() == 0, run.remarks
    assert run.knives == '2 x "stock-1"\n  0.1 0.3 "item-1"\n  0.4 0.6 "item-1"\n  0.7 0.9 "item-1"\n'
    assert run.remarks.endswith("optimal: cost 2, bound 2\n")


def test_a_request_id_names_one_job(start, server):
    order, settings = ROLLS.to_dict(), {"request_id": uuid.uuid4().hex}
    first, again = [start(server.address, order, **settings) for _ in range(2)]
    assert first.checked(order)["cost"] == again.checked(order)["cost"] == first.plans[-1][1] == 453
    assert (first.jobs, first.knives) == (again.jobs, again.knives)
    other = start(server.address, {**order, "kerf": 1}, **settings)
    assert (other.wait(), other.knives) == (2, "")
    assert settings["request_id"] in other.remarks


@pytest.mark.parametrize(
    "order",
    [SETUPS.to_dict(), STACKED.to_dict(), *({**SHEETS.to_dict(), "first_cut": side} for side in ("length", "width"))],
    ids=["setups", "three stages", "along length", "along width"],
)
def test_other_kinds_of_order(start, server, order):
    run, objective = start(server.address, order), order.get("objective", "cost")
    value = run.checked(order)[objective]
    assert f"optimal: {objective} {value}, bound {value}\n" in run.remarks


def test_materials_shortages_and_offcuts(start, server):
    run = start(server.address, KITCHEN.to_dict())
    assert run.checked(KITCHEN.to_dict())["cost"] == 113
    assert '1 x "ply" of "ply" along width\n' in run.knives
    assert 'uncut: 2 x "door"\nkeep: 1 x 700 by 500 of "ply"\n' in run.remarks


def test_each_machine_has_its_own_list_and_tags_come_first(start, server):
    stocks = [
        {"id": "wide", "length": 105, "machine": "W1", "cost": 3, "trim_start": 5, "tags": {"bay": 'A "7"\n'}},
        {"id": "narrow", "length": 40, "machine": "W 2", "cost": 1, "max_pieces": 1},
    ]
    items = [
        {"id": "big", "length": 50, "quantity": 4, "tags": {"customer": "Müller", "barcode": "0042"}},
        {"id": "small", "length": 38, "quantity": 3},
    ]
    run = start(server.address, order := {"kind": "linear", "stocks": stocks, "items": items})
    assert run.checked(order)["cost"] == 9
    assert [line for line in run.knives.splitlines() if not line.startswith(" ")] == [
        'item "big" {"barcode": "0042", "customer": "Müller"}',
        'stock "wide" {"bay": "A \\"7\\"\\u000a"}',
        'machine "W1": stocks 2, cost 6, trim loss 10, setups 1',
        '2 x "wide"',
        'machine "W 2": stocks 3, cost 3, trim loss 6, setups 1',
        '3 x "narrow"',
    ]


def test_extreme_numbers_and_ids_arrive_unchanged(start, server):
    name = 'é€"\\\n\x1b[2J\x7f\x9b £'
    items = [{"id": name, "length": 333333333.333333, "quantity": 999_999_999}]
    order = {"kind": "linear", "stocks": [{"id": name, "length": 999999999.999999}], "items": items}
    run = start(server.address, order)
    assert run.checked(order)["cost"] == 333_333_333
    assert "  666666666.666666 999999999.999999 " in run.knives
    assert run.knives.replace("\n", "").isprintable()


def test_a_plan_and_an_order_over_the_message_limit(start, server):
    items = [{"id": f"{n:x>1000}", "length": 50, "quantity": 1} for n in range(4400)]
    order = {**BAR, "items": [*items, {"id": "shim", "length": 0.01, "quantity": 10_000}]}
    run = start(server.address, order, "--time-limit", "5")
    assert run.checked(order)["cost"] == 2201
    assert len(run.knives) > 4 << 20


def test_an_order_without_a_plan(start, server):
    run = start(server.address, INFEASIBLE.to_dict())
    assert (run.wait(), run.knives) == (1, "")
    assert "infeasible: " in run.remarks


async def test_a_replanned_job_gives_way_to_its_successor(start, server):
    run = start(server.address, held_order().to_dict())
    await until(lambda: run.jobs)
    async with server.client() as client:
        successor = await client.replan(run.jobs[0], ROLLS)
    assert run.checked(ROLLS.to_dict())["cost"] == 453
    assert run.jobs[1:] == [successor]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"kref": 3}, "kref"),
        ({"objective": "profit"}, "PROFIT"),
        ({"items": [{"length": 5, "quantity": 1, "lenght": 4}]}, "lenght"),
        ({"items": [{"length": 5, "quantity": 2.5}]}, "2.5"),
        ({"items": [{"length": 5, "quantity": 2**32 + 1}]}, "quantity|4294967297"),
        ({"items": [{"id": "beam", "length": 101, "quantity": 1}]}, "beam"),
    ],
)
def test_a_bad_order_is_refused_and_never_altered(start, server, change, cause):
    order = {**ROLLS.to_dict(), **change}
    with pytest.raises(cutcore.OrderError):
        cutcore.parse_order(order)
    run = start(server.address, order)
    assert (run.wait(), run.knives, run.jobs) == (2, "", [])
    assert re.search(cause, run.remarks)


@pytest.mark.parametrize(
    ("order", "flags", "cause"),
    [
        ('{"kind": ', [], "nd of"),
        (BAR, ["--time-limit", "soon"], "--time-limit"),
        (BAR, ["--colour"], "--colour"),
        (BAR, ["--tls-ca", "absent.pem"], "absent.pem"),
        (BAR, ["--tls-cert", __file__], "--tls-key"),
    ],
    ids=["json", "number", "flag", "file", "key"],
)
def test_bad_arguments(start, server, order, flags, cause):
    run = start(server.address, order, *flags)
    assert run.wait() == 2
    assert cause in run.remarks
