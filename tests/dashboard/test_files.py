"""Files over HTTP: a table of stock beside the list, and the saw file, the labels and the rack of a job."""

import csv
import io
import json

import pytest

from tests.held import held_order
from tests.service.orders import SHEETS

from .conftest import LIST
from .floor import submit
from .test_controller import DESCRIPTION

FORM = {"Content-Type": 'multipart/form-data; boundary="cut"'}


def form(*parts):
    head = '--cut\r\nContent-Disposition: form-data; name="{}"; filename="{}"\r\n\r\n'
    return (
        b"".join(head.format(name, file).encode() + content + b"\r\n" for name, file, content in parts) + b"--cut--\r\n"
    )


def rows(site, path):
    status, content = site.fetch(path)
    assert status == 200, content
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_a_form_brings_the_list_and_tables_of_stock(site):
    rack = "length;available\r\n2500;1\r\n".encode("utf-16")
    body = form(("stock", "rack.csv", rack), ("order", "Geländer.csv", LIST))
    order = site.order(site.json("api/v1/jobs?stock=6000", body, FORM)["id"])
    assert (order["name"], [stock["length"] for stock in order["stocks"]]) == ("Geländer", [2500, 6000])


def test_a_row_that_is_switched_off_stays_in_the_rack(site):
    body = form(("order", "posts.csv", LIST), ("stock", "rack.csv", b"id,length,enabled\nnew,6000,yes\nkept,7000,no\n"))
    job = site.json("api/v1/jobs", body, FORM)["id"]
    assert {pattern["stock"] for pattern in site.patterns(job)} == {"new"}
    assert [row["id"] for row in rows(site, f"api/v1/jobs/{job}/rack.csv")] == ["new", "kept"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (form(("stock", "rack.csv", b"length\n6000")), "one part named `order`"),
        (form(("list", "a.csv", LIST)), "only have parts"),
        (form(("order", "a.csv", LIST))[:-12], "a whole multipart form"),
        (form(("order", "a.csv", LIST), *[("stock", "rack.csv", b"length\n6000")] * 9), "at most 8"),
        (form(("order", "a.csv", LIST), ("stock", "rack.csv", b"length\n6000\nlong")), "rack.csv"),
    ],
    ids=["no order", "other part", "cut short", "too many", "bad stock"],
)
def test_a_bad_form_names_its_fault(site, body, cause):
    status, content = site.fetch("api/v1/jobs", body, FORM)
    assert status == 400 and cause in json.loads(content)["message"]


def test_the_saw_file_and_the_labels_are_of_a_final_plan_that_is_not_superseded(site):
    path = "api/v1/jobs/" + submit(site, json.dumps(SHEETS.to_dict()), "unit=mm")
    assert b"PATTERNS" in site.fetch(f"{path}/plan.ptx")[1] and site.fetch(f"{path}/labels.zpl")[1].count(b"^XA") == 10
    assert len(rows(site, f"{path}/labels.csv")) == 10 and site.fetch(f"{path}/labels.html")[0] == 200
    site.post(f"{path}/replan", {})
    running = site.submit(json.dumps(held_order().to_dict()).encode(), "time_limit=150")
    for file in ("plan.ptx", "labels.csv", "rack.csv"):
        assert site.json(f"{running}/{file}")["reason"] == "PLAN_NOT_FINAL"
        assert site.json(path)["successor"] in site.json(f"{path}/{file}")["message"]
    site.fetch(running, None, None, "DELETE")


def test_the_rack_of_a_replanned_job_has_the_offcuts_of_the_whole_line(site):
    first = submit(site, "label,length,qty\nbeam,4000,3\n", "stock=6000:id=bar:cost=60:available=9&min_offcut=500")
    site.post(f"api/v1/jobs/{first}/reports", {"pattern": 1, "count": 1})
    second = site.post(f"api/v1/jobs/{first}/replan", {})["id"]
    rack = rows(site, f"{site.finished(second)}/rack.csv?offcut_discount=0.25")
    assert [(row["id"], row["length"], row["cost"], row["available"]) for row in rack] == [
        ("bar", "6000", "60", "6"),
        ("offcut-1", "2000", "15", "2"),
        (f"offcut-1 of job {first[:8]}", "2000", "15", "1"),
    ]
    site.post(f"api/v1/jobs/{first}/reports", {"pattern": 1, "count": 1})
    assert site.json(f"api/v1/jobs?stock_from={second}", LIST)["reason"] == "OUT_OF_DATE"


def test_the_description_types_the_flags():
    types = {one["name"]: one["schema"] for one in DESCRIPTION["paths"]["/api/v1/jobs"]["post"]["parameters"]}
    assert types["stock"] == {"type": "array", "items": {"type": "string"}}
    assert types["skip_row"] == {"type": "array", "items": {"type": "integer"}}
    assert [types[name]["type"] for name in ("rotate", "time_limit", "kerf")] == ["boolean", "number", "string"]
