"""The command as a real process: signals, terminals and pipes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import cutcore
from tests.held import held_order

COMMAND = [sys.executable, "-m", "cutcore", "solve"]
ENVIRONMENT = {**os.environ, "TERM": "xterm"}
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_prints_the_best_plan(folder, number):
    (folder / "long.json").write_text(json.dumps(held_order().to_dict()))
    arguments = ["long.json", "--json", "--time-limit", "150", "-o", "plan.json"]
    with subprocess.Popen([*COMMAND, *arguments], text=True, **PIPES) as process:
        next(line for line in process.stderr if "bound" in line and "stocks -" not in line)
        process.send_signal(number)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["stop"]) == (0, "stopped")
    assert cutcore.verify(held_order(), result).cost == result["value"]
    assert json.loads((folder / "plan.json").read_text()) == result


def test_a_terminal_gets_one_line_that_is_wiped():
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "order.json"], **{**PIPES, "stderr": theirs}, check=True)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", 0) as terminal, suppress(OSError):
        while chunk := terminal.read(4096):
            shown += chunk
    assert shown.startswith(b"\r") and b"bound" in shown and shown.endswith(b"  \r")


def test_a_narrow_encoding_loses_no_plan():
    options = {**PIPES, "env": {**ENVIRONMENT, "PYTHONIOENCODING": "ascii"}}
    assert b"T\\xfcr" in subprocess.run([*COMMAND, "order.json"], **options, check=True).stdout


def test_a_reader_may_leave_early():
    with subprocess.Popen([*COMMAND, "order.json", "-q"], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, cutcore._cli; print({'numba', 'highspy', 'grpc', 'openpyxl'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], **PIPES, check=True).stdout.strip() == b"set()"
