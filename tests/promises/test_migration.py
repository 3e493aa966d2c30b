"""A store of format 1 becomes one of format 2, with a ledger for each line that `record.py` ticked or replanned."""

import io
import os
import shutil
import sqlite3
import subprocess
import tarfile
from contextlib import closing

import pytest
from cutcore_server._errors import StartError
from cutcore_server._jobs import formats
from cutcore_server._jobs.store import open_store

from tests.dashboard.conftest import Site
from tests.service.harness import Server

from .record import GATES, HERE, OVERDRAWN, RESTATED
from .test_stored import LINES, server_on

IDS = {name: [job["id"] for job in jobs] for name, jobs in LINES.items()}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Each test changes only the line that is its own."""
    with server_on("2ab74c6", tmp_path_factory.mktemp("migrated")) as server:
        site = Site(server.dashboard)
        for name, jobs in LINES.items():
            shown = [site.json(f"page/jobs/{job['id']}/ticks") for job in jobs]
            assert [page["ticks"] for page in shown] == [job["ticks"] for job in jobs]
            made_now, made_then = ({row[0]: row[3] for row in pages[-1]["items"]} for pages in (shown, jobs))
            assert made_now == made_then or name == "ticks passed over"
        yield site


def rest(site, job, **request):
    order = site.order(site.post(f"api/v1/jobs/{job}/replan", request)["id"])
    return {item["id"]: item["quantity"] for item in order["items"]}, [stock["available"] for stock in order["stocks"]]


def test_ticks_become_reports(site):
    (job,) = IDS["ticked"]
    assert site.post(f"api/v1/jobs/{job}/reports", {"pattern": 2, "count": 1})["cut"] == [0, 2]
    assert rest(site, job) == ({"post": 4, "rail": 3}, [18, 2])


def test_a_line_gets_its_whole_order_back(site):
    first, second = IDS["replanned"]
    progress = site.progress(second)
    assert (progress["ordered"], progress["made"]) == ({"post": 4, "rail": 9}, {"post": 4, "rail": 6})
    assert (progress["used"], progress["out_of_date"]) == ({"bar": 4, "rest": 0}, False)
    assert site.post(f"api/v1/jobs/{first}/reports", {"pattern": 1, "count": -1})["out_of_date"]
    assert rest(site, second) == ({"post": 2, "rail": 3}, [17, 2])


def test_a_line_without_its_first_job_keeps_its_counts(site):
    (job,) = IDS["orphaned"]
    assert rest(site, job, order=GATES, whole=True) == ({"rail": 3}, [16, 2])


def test_ticks_that_a_replan_passed_over_put_its_job_out_of_date(site):
    _, second = IDS["ticks passed over"]
    assert site.json(f"api/v1/jobs/{second}")["out_of_date"]
    assert rest(site, second) == ({"rail": 9}, [18, 2])


def test_replans_keep_their_request_ids_and_an_overdrawn_stock_its_number(site):
    first, second, third = IDS["overdrawn"]
    assert site.post(f"api/v1/jobs/{first}/replan", OVERDRAWN)["id"] == second
    assert site.post(f"api/v1/jobs/{second}/replan", RESTATED)["id"] == third
    assert rest(site, third, whole=True, made={"post": 3}, used={"rest": 1}) == ({"post": 1, "rail": 9}, [20, 1])


def test_a_line_of_the_first_release_refuses_a_whole_list(tmp_path):
    with server_on("044fcc5", tmp_path) as server:
        site = Site(server.dashboard)
        (job,) = (one["id"] for one in site.json("api/v1/jobs?request_id=setups+2")["jobs"])
        refusal = site.json(f"page/jobs/{job}/replan?file=list.csv", b"length,qty\n45,9\n")
        assert "what was cut before this job is not known" in refusal["message"]
        successor = site.json(f"page/jobs/{job}/replan?file=list.csv&adds=true", b"label,length,qty\nrush,20,1\n")["id"]
        assert site.order(successor)["items"] == [
            *site.order(job)["items"],
            {"id": "rush", "length": 20, "quantity": 1},
        ]


async def test_a_migration_that_fails_leaves_format_1(tmp_path, monkeypatch):
    def dump():
        with closing(sqlite3.connect(tmp_path / "jobs.sqlite3")) as database:
            return database.execute("PRAGMA user_version").fetchone(), list(database.iterdump())

    def fail_at_the_end(database, build=formats.build_ledgers):
        build(database)
        raise sqlite3.OperationalError("database or disk is full")

    shutil.copy(HERE / "2ab74c6/jobs.sqlite3", tmp_path)
    before = dump()
    monkeypatch.setattr(formats, "build_ledgers", fail_at_the_end)
    with pytest.raises(StartError, match="disk is full"):
        async with open_store(tmp_path):
            pass
    assert dump() == before


@pytest.mark.parametrize("release", ["044fcc5", "2ab74c6"])
async def test_an_older_server_refuses_the_new_format(release, tmp_path):
    packages = ["cutcore", "server"]
    archive = subprocess.run(["git", "archive", release, *packages], cwd=HERE.parents[1], capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the released commit is not in this checkout")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    older = Server(tmp_path, env={"PYTHONPATH": os.pathsep.join([str(tmp_path), str(tmp_path / "server")])})
    older.data.mkdir()
    shutil.copy(HERE / release / "jobs.sqlite3", older.data)
    async with open_store(older.data):
        pass
    content = (older.data / "jobs.sqlite3").read_bytes()
    command = [word for word in older.command() if word != "--no-express"]
    ended = subprocess.run(command, cwd=tmp_path, env=older.env, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2 and "has format 2" in ended.stderr
    assert (older.data / "jobs.sqlite3").read_bytes() == content
