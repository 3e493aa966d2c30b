"""What a controller does by HTTP alone. Every answer is held against the OpenAPI file."""

import io
import json
import re
import zipfile
from pathlib import Path

import jsonschema
import pytest
from cutcore_server._dashboard.api import Api

from tests.service.orders import KITCHEN, ROLLS, STACKED

DESCRIPTION = json.loads((Path(__file__).parents[2] / "docs/openapi.json").read_text())
JOBS, JOB = "/api/v1/jobs", "/api/v1/jobs/{job}"


def check(data, schema):
    jsonschema.validate(data, {**schema, "components": DESCRIPTION["components"]}, jsonschema.Draft202012Validator)


@pytest.fixture
def call(site):
    def call(method, route, status, body=None, query="", **names):
        operation = DESCRIPTION["paths"][route][method.lower()]
        assert {pair.split("=")[0] for pair in query.split("&") if pair} <= {p["name"] for p in operation["parameters"]}
        if body is not None and status < 400:
            check(body, operation["requestBody"]["content"]["application/json"]["schema"])
        with site.open(
            f"{route.format(**names)[1:]}?{query}", body and json.dumps(body).encode(), None, method
        ) as reply:
            content = reply.read()
        assert reply.status == status, content
        described = operation["responses"]["default" if status >= 400 else str(status)]
        if not content:
            assert "content" not in described
            return None
        check(answer := json.loads(content), described["content"][reply.headers.get_content_type()].get("schema", {}))
        return answer

    return call


def test_the_file_is_current_and_names_every_route(call):
    served = call("GET", "/api/v1/openapi.json", 200)
    assert served | {"info": None} == DESCRIPTION | {"info": None}, "fetch docs/openapi.json anew from a server"
    routes = {(route.path, method.lower()) for route in Api(None).routes() for method in route.methods - {"HEAD"}}
    assert routes == {(path, key) for path, entry in served["paths"].items() for key in entry if key != "parameters"}


@pytest.mark.parametrize("order", [ROLLS, KITCHEN, STACKED], ids=["rolls", "kitchen", "stacked"])
def test_the_life_of_a_job(call, site, order, request):
    assert call("GET", "/healthz", 200) == {"serving": True}
    job = call("POST", JOBS, 201, order.to_dict())["id"]
    for event in site.events(f"api/v1/jobs/{job}/events"):
        check(event["data"], {"$ref": "#/components/schemas/Event"})
    result = call("GET", JOB + "/plan.{format}", 200, job=job, format="json")
    assert call("GET", JOB + "/order", 200, job=job) == order.to_dict()

    name = request.node.callspec.id
    again = {"order": order.to_dict(), "start": result["plan"], "time_limit": 0, "request_id": name}
    started = call("POST", JOBS, 201, again)["id"]
    site.finished(started)
    assert call("POST", JOB + "/stop", 200, job=started)["value"] == result["value"]
    assert [one["id"] for one in call("GET", JOBS, 200, query=f"request_id={name}&state=done")["jobs"]] == [started]
    assert call("GET", JOBS, 200, query=f"request_id={name}&state=queued")["jobs"] == []

    progress = call("POST", JOB + "/reports", 200, {"pattern": 1, "count": 1, "report_id": "saw/1"}, job=job)
    assert progress == call("GET", JOB + "/progress", 200, job=job) and progress["cut"][0] == 1
    assert call("POST", JOB + "/replan", 200, {"validate_only": True}, job=job)["added"] == []
    successor = call("POST", JOB + "/replan", 201, {"cut": result["plan"]["patterns"][:1]}, job=job)["id"]
    assert call("GET", JOB, 200, job=job)["successor"] == successor
    assert call("POST", JOB + "/replan", 409, {"whole": True}, job=job)["successor_id"] == successor
    call("DELETE", JOB, 204, job=job)
    assert call("GET", JOB, 404, job=job)["reason"] == "JOB_NOT_FOUND"


@pytest.mark.parametrize(
    ("body", "named"),
    [({"mode": {}}, "mode"), ({"made": [1]}, "made"), ({"whole": 1}, "whole"), ({"seed": "x"}, "seed"), ([1], "body")],
)
def test_a_bad_replan_names_its_fault(call, body, named):
    assert (
        named in call("POST", JOB + "/replan", 400, body, job=call("POST", JOBS, 201, ROLLS.to_dict())["id"])["message"]
    )


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({"pattern": 1}, "count: is required"),
        ({"pattern": "1", "count": 1}, "pattern: must be a whole number"),
        ({"pattern": 1, "count": 1.5}, "count: must be a whole number"),
        ({"pattern": 1, "count": True}, "count: must be a whole number"),
        ({"pattern": 1, "count": 1, "report_id": 7}, "report_id: must be text"),
        ({"pattern": 1, "count": 1, "counting": "exactly"}, "unknown field 'counting'"),
        ({"spoilt": ["i0"]}, "spoilt: must map"),
        ([1], "body"),
    ],
)
def test_a_bad_report_names_its_fault(call, site, body, named):
    job = site.post("api/v1/jobs?request_id=for-bad-reports", ROLLS.to_dict())["id"]
    site.finished(job)
    assert named in call("POST", JOB + "/reports", 400, body, job=job)["message"]
    assert site.progress(job)["revision"] == 0


def test_a_stream_tells_of_reports(site):
    job = site.post("api/v1/jobs", ROLLS.to_dict())["id"]
    stream = site.events(f"{site.finished(job)}/events?until_replanned=true&plans=false")
    done = next(event for event in stream if event["event"] == "done")
    progress = site.post(f"api/v1/jobs/{job}/reports", {"pattern": 1, "count": 2})
    resumed = site.events(f"api/v1/jobs/{job}/events?until_replanned=true", {"Last-Event-ID": done["id"]})
    for event in (next(stream), next(resumed)):
        check(event["data"], {"$ref": "#/components/schemas/Event"})
        assert (event["event"], event["id"], event["data"]["progress"]) == ("progress", done["id"], progress)
    successor = site.post(f"api/v1/jobs/{job}/replan", {})["id"]
    assert [event["data"]["successor_id"] for event in (*stream, *resumed)] == [successor] * 2


def test_streams_and_downloads_tell_of_a_successor(site):
    path = site.finished(site.post("api/v1/jobs", ROLLS.to_dict())["id"])
    stream = site.events(f"{path}/events?until_replanned=true")
    assert next(event for event in stream if event["event"] == "done")["data"]["successor_id"] is None
    assert b"Superseded" not in site.fetch(f"{path}/plan.html")[1]
    successor = site.post(f"{path}/replan", {})["id"]
    assert [event["data"]["successor_id"] for event in stream] == [successor]
    assert site.json(f"{path}/plan.json")["successor_id"] == successor
    for name in ("html", "txt", "csv", "svg", "xlsx"):
        content = site.fetch(f"{path}/plan.{name}")[1]
        if name == "xlsx":
            with zipfile.ZipFile(io.BytesIO(content)) as book:
                content = b"".join(map(book.read, book.namelist()))
        assert b"superseded" in content.lower() and successor.encode() in content, name


def test_a_printed_page_names_its_job_and_number(site):
    job = site.post("api/v1/jobs", ROLLS.to_dict())["id"]
    sheet = site.fetch(site.finished(job) + "/plan.html")[1].decode()
    foot = sheet[sheet.index("@bottom-left") :].partition("</style>")[0]
    foot = re.sub(r"\\([0-9a-f]{1,6}) ?", lambda escape: chr(int(escape[1], 16)), foot)
    assert job[:8] in foot and re.search(r"\d{4}-\d\d-\d\d", foot) and "counter(page)" in sheet
