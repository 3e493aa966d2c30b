import json
import time
from itertools import islice

import pytest
from cutcore_server._dashboard.history import History
from cutcore_server._jobs import Job
from prometheus_client.parser import text_string_to_metric_families

import cutcore
from cutcore._formats.write.output import MEDIA_TYPES
from tests.held import held_order

from .conftest import LIST


def metrics(site):
    families = text_string_to_metric_families(site.fetch("metrics")[1].decode())
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_a_cut_list_goes_in_and_a_plan_comes_out(site):
    before = metrics(site)
    job = site.submit(LIST.decode().encode("utf-16"), "file=rails.csv&stock=6000&kerf=3&time_limit=90")
    *_, done = site.events(f"{job}/events")
    order = cutcore.parse_order(site.json(f"{job}/order"))
    assert (done["event"], order.name, order.kerf) == ("done", "rails", 3)
    assert cutcore.verify(order, done["data"]["result"]).stocks_used == 2
    assert site.json(f"{job}/plan.json") == done["data"]["result"]
    listed = site.json("api/v1/jobs?page_size=1")["jobs"]
    assert listed == [site.json(job)] and (listed[0]["status"], listed[0]["time_limit"]) == ("optimal", 90)
    for name, media_type in MEDIA_TYPES.items():
        with site.open(f"{job}/plan.{name}") as response:
            assert (response.status, response.headers.get_content_type()) == (200, media_type)
    after = metrics(site)
    for key in [("cutcore_jobs", "done"), ("cutcore_solves_ended_total", "optimal")]:
        assert after[key] == before[key] + 1


def test_events_resume(site):
    job = site.submit(json.dumps(held_order().to_dict()).encode(), "time_limit=150")
    first = next(event for event in site.events(f"{job}/events") if event["event"] == "plan")
    assert first["data"]["plan"]["patterns"]
    resumed = list(islice(site.events(f"{job}/events?plans=false", {"Last-Event-ID": first["id"]}), 3))
    sequences = [int(event["id"]) for event in [first, *resumed]]
    assert sequences == sorted(set(sequences))
    assert all(event["data"]["plan"] is None for event in resumed)
    assert b"still running" in site.fetch(f"{job}/plan.html")[1]
    assert site.json(f"{job}/stop", b"")["stop"] == "stopped"
    *_, done = site.events(f"{job}/events?after_sequence={sequences[-1]}")
    assert done["data"]["result"]["value"] <= first["data"]["value"]
    assert site.fetch(f"{job}/events", None, {"Last-Event-ID": done["id"]}) == (204, b"")


def test_a_reader_that_leaves_gives_up_its_watch(site):
    job = site.submit(json.dumps(held_order().to_dict()).encode(), "time_limit=150")
    with site.open(f"{job}/events"):
        assert metrics(site)["cutcore_watchers",] >= 1
    while metrics(site)["cutcore_watchers",]:
        time.sleep(0.05)
    assert site.json(f"{job}/stop", b"")["stop"] == "stopped"


def test_a_request_id_makes_one_job(site):
    query = "stock=6000&request_id=PO-1"
    assert site.submit(query=query) == site.submit(query=query)
    assert site.fetch(f"api/v1/jobs?{query}&kerf=1", LIST)[0] == 409


@pytest.mark.parametrize(
    ("path", "body", "status", "message"),
    [
        ("api/v1/jobs", LIST, 400, "--stock 6000"),
        ("api/v1/jobs?stock=6000&kref=3", LIST, 400, "kref"),
        ("api/v1/jobs?stock=6000&rotate=perhaps", LIST, 400, "true or false"),
        ("api/v1/jobs?stock=6000&time_limit=1e9", LIST, 400, "time_limit"),
        ("api/v1/jobs?stock=6000", b'length\n"1,200"\n2,3,4', 400, "row"),
        pytest.param("api/v1/jobs", b" " * (2**20 + 1), 413, "1 MiB", id="too large"),
        ("api/v1/jobs?page_size=many", None, 400, "page_size"),
        ("api/v1/jobs/none/events", None, 404, "no job"),
        ("api/v1/jobs/none/stop", b"", 404, "no job"),
        ("api/v1/jobs/none/stop", None, 405, "Method"),
        ("api/v1/jobs/none/plan.pdf", None, 400, "xlsx"),
    ],
)
def test_refusals(site, path, body, status, message):
    found, content = site.fetch(path, body)
    assert found == status and message in json.loads(content)["message"]


def test_a_query_cannot_name_a_file_on_the_server(site, tmp_path):
    (tmp_path / "stock.csv").write_text("length\n6000\n")
    assert "write it like 6000" in site.json(f"api/v1/jobs?stock={tmp_path}/stock.csv", LIST)["message"]


def test_history_is_bounded_and_keeps_both_ends():
    history = History()
    for name, steps in [("old", 1), *((str(k), 1) for k in range(600)), ("long", 1000)]:
        for step in range(steps):
            history.record(Job(id=name, goal="cost", objective="cost", time_limit=1, seconds=step, value=-step))
    points = history.of("long")
    assert not history.of("old") and len(points) <= 200
    assert (points[0][2], points[-1][2]) == (0, -999)
