"""Replans on a real server: they begin with the stacks that are open, and keep the rules on stacks and runs."""

import json

import pytest

import cutcore
from tests.held import held_order
from tests.oracle import check_plan
from tests.service.harness import Server, job_when

SIZES = {f"i{k}": 1000 + 10 * k for k in range(8)}
PLAIN = {
    "kind": "linear",
    "max_pieces": 1,
    "stocks": [{"id": "bar", "length": 1200}],
    "items": [{"id": name, "length": length, "quantity": 6} for name, length in SIZES.items()],
}
"""Each item has a pattern of its own, so any order of them moves as many knives."""
RUSH = {"id": "more", "length": 900, "quantity": 6}
RULES = {
    **PLAIN,
    "max_open": 2,
    "running_order": "stacks",
    "cycle_cost": 0.5,
    "started": ["i7"],
    "stocks": [{"id": "bar", "length": 1200, "book": 2, "min_run": 3}],
    "items": [{**item, "stack": "door"} if item["id"] in ("i0", "i1") else item for item in PLAIN["items"]],
}


def submitted(site, order):
    job = site.submit(json.dumps(order).encode(), "").rpartition("/")[2]
    return job, site.patterns(job)


def item_of(pattern):
    return pattern["pieces"][0]["item"]


def report(site, job, patterns, item, count):
    number = 1 + [*map(item_of, patterns)].index(item)
    assert "cut" in site.post(f"api/v1/jobs/{job}/reports", {"pattern": number, "count": count})


def by_page(site, job, body=b"", query=""):
    return site.json(f"page/jobs/{job}/replan?{query}", body)


@pytest.mark.parametrize("way", ["http", "page"])
def test_a_replan_of_a_plain_order_begins_with_the_open_stack_and_shows_no_new_field(site, way):
    job, patterns = submitted(site, PLAIN)
    report(site, job, patterns, "i4", 2)
    changed = {**PLAIN, "items": [*PLAIN["items"], RUSH]}
    if way == "http":
        new = site.post(f"api/v1/jobs/{job}/replan", {"order": changed})["id"]
    else:
        new = by_page(site, job, json.dumps(changed).encode())["id"]
    assert item_of(site.patterns(new)[0]) == "i4"
    assert site.order(new) == cutcore.remaining(cutcore.parse_order(changed), made={"i4": 2}).to_dict()
    text, table = (site.fetch(f"api/v1/jobs/{new}/plan.{name}")[1].decode() for name in ("txt", "csv"))
    assert "  Completes: i4.\n" in text and "Opens and completes: more." in text
    assert "stack" not in table


async def test_the_open_stacks_of_a_queued_replan_outlast_a_restart(tmp_path):
    order, changed = map(cutcore.parse_order, (PLAIN, {**PLAIN, "items": [*PLAIN["items"], RUSH]}))
    with Server(tmp_path) as server:
        async with server.client() as client:
            old = await client.get(await client.submit(order), wait=float("inf"))
            held = await client.submit(held_order(), time_limit=600)
            await job_when(client, held, lambda job: job.state == "running")
            new = await client.replan(old.id, changed, made={"i4": 2}, request_id="again")
        server.kill()
        async with server.start().client() as client:
            await client.delete(held)
            job = await client.get(new, wait=float("inf"))
            assert job.plan.patterns[0].pieces[0].item == "i4"
            assert await client.order(new) == cutcore.remaining(changed, made={"i4": 2})
            assert await client.replan(old.id, changed, made={"i4": 2}, request_id="again") == new


def test_the_rules_survive_a_new_list_and_only_what_changes_is_previewed(site):
    job, patterns = submitted(site, RULES)
    report(site, job, patterns, "i0", 6)
    rows = "".join(f"{item['id']},{item['length']},6\n" for item in [*PLAIN["items"], RUSH])
    body = f"label,length,qty\n{rows}".encode()
    preview = by_page(site, job, body, "file=list.csv&max_open=3&validate_only=true")
    assert [(one["id"], one["before"], one["after"]) for one in preview["settings"]] == [("max_open", "2", "3")]
    assert (preview["changed"], preview["stocks"], preview["notes"]) == ([], [], [])

    new = by_page(site, job, body, "file=list.csv&max_open=3")["id"]
    expected = cutcore.parse_order({**RULES, "max_open": 3, "items": [*RULES["items"], RUSH]})
    assert site.order(new) == cutcore.remaining(expected, made={"i0": 6}).to_dict()
    assert site.order(new)["started"] == ["i1", "i7"]
    check_plan(site.order(new), {"patterns": site.patterns(new)})

    report(site, new, site.patterns(new), "i7", 6)
    third = by_page(site, new, b"label,length,qty\nlast,800,4\n", "file=more.csv&adds=true")["id"]
    assert site.order(third)["started"] == ["i1"]


@pytest.mark.parametrize(("cut", "status"), [(3, "optimal"), (4, "infeasible")])
def test_a_replan_in_mid_run_says_when_the_rest_of_the_run_is_too_short(site, cut, status):
    job, patterns = submitted(site, RULES)
    report(site, job, patterns, "i7", cut)
    notes = by_page(site, job, query="validate_only=true")["notes"]
    result = site.json(site.finished(by_page(site, job)["id"]) + "/plan.json")
    warning = "has a run with 2 of 'bar' left, which min_run 3 does not allow"
    assert result["status"] == status
    assert (warning in "".join(notes)) == (warning in result.get("message", "")) == (status == "infeasible")
