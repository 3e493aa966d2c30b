import json
from pathlib import Path

import pytest

import cutcore
from cutcore._cli import commands
from cutcore._cli.live import LiveLine
from cutcore._host import usable_cores
from tests.held import held_order

from .conftest import ORDER


def test_the_plan_is_on_stdout_and_progress_on_stderr(run):
    outcome = run("solve order.json")
    assert outcome.exit_code == 0
    assert "Pattern 1: cut 2 x bar, 6000" in outcome.stdout
    assert outcome.stdout.splitlines()[-1].startswith("Optimal: 2 stocks. Proved in")
    assert "stocks 2  bound 2  gap 0" in outcome.stderr


@pytest.mark.parametrize("source", ["order.json", "-", "list.csv --stock 6000:id=bar --kerf 3 --trim 10"])
def test_json_is_the_result_alone(run, source):
    outcome = run(f"solve {source} --json -q", input=json.dumps(ORDER))
    result = json.loads(outcome.stdout)
    assert (outcome.exit_code, outcome.stderr, result["status"], result["value"]) == (0, "", "optimal", 2)
    assert cutcore.verify(cutcore.parse_order(ORDER), result).stocks_used == 2


def test_sheets(run):
    outcome = run("solve - --stock 2440x1220 --rotate --kerf 4", input="part,l,w,qty\ndoor,1200,2000,3\n")
    assert "turned" in outcome.stdout and "Optimal: 3 sheets" in outcome.stdout


def test_no_plan_is_status_1(run):
    outcome = run("solve list.csv --stock 6000:available=1")
    assert outcome.exit_code == 1
    assert outcome.stdout.startswith("The order cannot be cut.")


@pytest.mark.parametrize(("flag", "stop"), [("--time-limit 0.2", "time_limit"), ("--gap 0.5", "gap")])
def test_limits(run, flag, stop):
    outcome = run(f"solve - --json --seed 7 {flag}", input=json.dumps(held_order().to_dict()))
    result = json.loads(outcome.stdout)
    assert (outcome.exit_code, result["status"], result["stop"]) == (0, "feasible", stop)


def test_a_start_that_is_as_good_is_kept(run, folder):
    pieces = [
        {"item": "Tür", "offset": 10},
        {"item": "post", "offset": 1223.5},
        {"item": "post", "offset": 3576.5},
    ]
    patterns = [{"stock": "bar", "count": 2, "pieces": pieces}]
    (folder / "plan.json").write_text(json.dumps({"patterns": patterns}))
    assert run("solve order.json --start plan.json -o plan.json").exit_code == 0
    assert json.loads((folder / "plan.json").read_text())["plan"]["patterns"] == patterns


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.json", "cannot read missing.json: No such file"),
        (".", "cannot read ."),
        ("list.csv", "--stock 6000"),
        ("list.csv --stock 2000", "row 2, column B 'length': 'post' fits no stock"),
        ("order.json --kerf wide", "kerf: 'wide' is not a number"),
        ("order.json --rotate", "rotate: does not apply"),
        ("order.json --time-limit nan", "time_limit"),
        ("order.json --gap 5", "0.01 for 1%"),
        ("order.json --start list.csv", "a plan is JSON"),
    ],
)
def test_bad_input_is_status_2(run, arguments, message):
    outcome = run(f"solve {arguments}")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("no/plan.html", "no folder"),
        ("plan.pdf", ".html"),
        ("list.csv", "read from it"),
        ("a.svg", "plain file"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(run, folder, monkeypatch, target, message):
    monkeypatch.setattr(commands, "stream", None)
    (folder / "a.svg").mkdir()
    before = (folder / "list.csv").read_bytes()
    outcome = run(f"solve list.csv --stock 6000 -o good.json -o {target}")
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert (folder / "list.csv").read_bytes() == before
    assert {path.name for path in folder.iterdir()} == {"a.svg", "list.csv", "order.json"}


def test_an_output_that_fails_late_loses_nothing_else(run, folder, monkeypatch):
    (folder / "share").mkdir()
    monkeypatch.setattr(LiveLine, "__exit__", lambda *_: (folder / "share").rmdir())
    outcome = run("solve order.json -o share/plan.html -o plan.txt")
    assert outcome.exit_code == 2 and "cannot write share/plan.html" in outcome.stderr
    assert "Optimal: 2 stocks" in outcome.stdout
    assert (folder / "plan.txt").read_text(encoding="utf-8") == outcome.stdout


def test_compilation_is_announced_once(capsys):
    with LiveLine() as live:
        for sequence, phase in enumerate(["first plan", "compiling", "compiling"]):
            live.update(cutcore.Event(kind="progress", sequence=sequence, seconds=0, phase=phase, objective="cost"))
    assert capsys.readouterr().err.count("Compiling the solver") == 1


def test_a_terminal_without_a_size_gets_plain_lines(monkeypatch, capsys):
    """As `NUL` is on Windows."""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    LiveLine().update(cutcore.Event(kind="bound", sequence=1, seconds=0, phase="", objective="cost", bound=2))
    assert capsys.readouterr().err.endswith("gap -  \n")


def test_an_output_file_gets_the_rights_of_its_folder(run, folder, monkeypatch):
    """On Windows a file keeps those of the folder that it was made in."""
    made, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda draft, target: made.append(draft.parent) or replace(draft, target))
    assert run("solve order.json -o plan.csv").exit_code == 0
    assert made == [folder]
    assert not [*folder.glob(".cutcore*")]


@pytest.mark.parametrize(("flag", "threads"), [("", usable_cores()), ("--threads 3", 3)])
def test_it_searches_on_every_core_unless_told_otherwise(run, flag, threads, monkeypatch):
    given = {}
    monkeypatch.setattr(commands, "stream", lambda order, **options: given.update(options) or cutcore.stream(order))
    assert run(f"solve order.json {flag}").exit_code == 0
    assert given["threads"] == threads


@pytest.mark.parametrize("threads", ["0", "-2", "1.5", "many"])
def test_a_bad_number_of_threads_is_refused(run, threads):
    outcome = run(f"solve order.json --threads {threads}")
    assert outcome.exit_code == 2 and "threads" in outcome.stderr
