import json

import pytest

HEAD = "pattern;count;stock;item;offset\n"


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_written_plan_is_valid(run, name):
    run(f"solve list.csv --stock 6000 -o {name}")
    outcome = run(f"check list.csv {name} --stock 6000 --json")
    assert outcome.exit_code == 0
    assert json.loads(outcome.stdout)["totals"]["made"] == {"post": 4, "Tür": 2}
    assert run(f"check list.csv {name} --stock 6000 --kerf 3").exit_code == 1


@pytest.mark.parametrize(
    ("rows", "status", "message"),
    [
        ("A;2;bar;post;10\nA;2;bar;post;2363\nA;2;bar;Tür;4716,5\n", 0, "The plan is valid"),
        ("A;2;bar;post;10\nA;2;bar;post;2362\nA;2;bar;Tür;4716\n", 1, "'post' at 2362 overlaps"),
        ("A;2;bar;post;10\nA;2;bar;post;2363\n", 1, "0 of 'Tür' are cut, but 2 are ordered"),
        ("A;2;bar;post;10\nA;3;bar;post;2363\n", 2, "row 3, column B 'count': differs from row 2"),
        ("A;2;bar;post;left\n", 2, "row 2, column E 'offset'"),
    ],
)
def test_a_plan_from_elsewhere(run, rows, status, message):
    outcome = run("check order.json -", input=HEAD + rows)
    assert outcome.exit_code == status and message in outcome.output


def test_a_result_without_a_plan(run):
    outcome = run("check order.json -", input='{"status": "unknown", "plan": null}')
    assert outcome.exit_code == 2 and "without a plan" in outcome.stderr


def test_schema(run):
    assert json.loads(run("schema").stdout)["title"] == "A cutcore order"
