"""With --report, a controller passes the saw's signals on to the ledger."""

import subprocess
import uuid

import pytest

from tests.service.harness import until

ORDER = {
    "kind": "linear",
    "stocks": [{"id": "bar", "length": 100}],
    "items": [{"id": "Pfosten groß", "length": 50, "quantity": 8}],
}


def signal(run, text):
    run.process.stdin.write(text.encode())
    run.process.stdin.flush()


async def test_signals_count_once_and_tell_of_a_replan(start, server):
    settings = {"request_id": uuid.uuid4().hex, "stdin": subprocess.PIPE}
    first = start(server.address, ORDER, "--report", **settings)
    signal(first, "cut a 1 2\r\n\ncut b 1 -1\n")
    await until(lambda: "stored b" in first.remarks)
    first.process.kill()

    again = start(server.address, ORDER, "--report", **settings)
    signal(again, "cut a 1 2\nspoilt c 1 Pfosten groß\n")
    await until(lambda: "out of date" in again.remarks)
    assert "already cut: 1 of pattern 1\n" in again.remarks
    async with server.client() as client:
        successor = await client.replan(again.jobs[0])
        signal(again, "cut d 1 1\n")
        again.process.stdin.close()
        assert again.wait() == 0 and again.remarks.endswith(f"superseded by job {successor}: stop cutting\n")
        progress = await client.progress(again.jobs[0])
    assert (progress.cut, progress.made, progress.spoilt) == ([2], {"Pfosten groß": 3}, {"Pfosten groß": 1})


@pytest.mark.parametrize(("line", "cause"), [("cut a 1 1.5", "a signal is"), ("cut a 2 1", "no pattern 2")])
def test_a_bad_signal_ends_the_controller_with_its_cause(start, server, line, cause):
    run = start(server.address, ORDER, "--report", stdin=subprocess.PIPE)
    signal(run, f"{line}\n")
    assert run.wait() == 2 and cause in run.remarks
