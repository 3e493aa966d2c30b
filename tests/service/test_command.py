"""`cutcore-client`, as a process."""

import json
import signal
import socket
import subprocess
import sys

import pytest

from tests.held import held_order

from .orders import INFEASIBLE


def command(address, *arguments):
    return [sys.executable, "-m", "cutcore_client", "--server", address, *map(str, arguments)]


def run(address, *arguments):
    return subprocess.run(command(address, *arguments), capture_output=True, text=True, timeout=120)


@pytest.fixture
def cut_list(tmp_path):
    (path := tmp_path / "bars.csv").write_text("Label;Length;Qty\npost;2350;4\nrail;1210,5;2\n")
    return path


def test_submit_shows_a_cut_list_as_the_local_command_does(server, cut_list, tmp_path):
    flags = [str(cut_list), "--stock", "6000", "--kerf", "3", "--name", "gate\x1b[2J", "--json"]
    remote = run(server.address, "submit", *flags, "-o", tmp_path / "plan.html")
    local = subprocess.run([sys.executable, "-m", "cutcore", "solve", *flags], capture_output=True, text=True)
    assert remote.returncode == 0 and "post" in (tmp_path / "plan.html").read_text()
    assert {**json.loads(remote.stdout), "seconds": 0} == {**json.loads(local.stdout), "seconds": 0}
    listed = run(server.address, "list", "--limit", 1).stdout
    assert "optimal" in listed and "gate" in listed and "\x1b" not in listed


def test_ctrl_c_leaves_a_job_running_until_it_is_stopped(server, tmp_path):
    (path := tmp_path / "order.json").write_text(json.dumps(held_order().to_dict()))
    job_id = run(server.address, "submit", path, "--time-limit", 600, "--detach").stdout.strip()
    with subprocess.Popen(command(server.address, "watch", job_id), stderr=subprocess.PIPE, text=True) as watch:
        assert "bound" in watch.stderr.readline()
        watch.send_signal(signal.SIGINT)
        assert "The job goes on" in watch.stderr.read()
    assert watch.returncode == 130
    (job,) = json.loads(run(server.address, "list", "--state", "running", "--json").stdout)
    stopped = run(server.address, "stop", job["id"], "--json")
    assert (job["id"], stopped.returncode, json.loads(stopped.stdout)["stop"]) == (job_id, 0, "stopped")


def test_exit_statuses(server, tmp_path):
    (path := tmp_path / "order.json").write_text(json.dumps(INFEASIBLE.to_dict()))
    assert run(server.address, "submit", path).returncode == 1
    unknown = run(server.address, "delete", "nothing")
    assert unknown.returncode == 2 and "there is no job" in unknown.stderr
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        down = run(f"127.0.0.1:{closed.getsockname()[1]}", "list")
    assert down.returncode == 1 and "cannot reach the server" in down.stderr
