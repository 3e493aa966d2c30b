import json

import pytest

from tests import oracle
from tests.engine.test_sequencing import plan_of_sets


@pytest.fixture
def chain(folder):
    order, patterns = plan_of_sets([{0, 1}, {2, 3}, {4, 5}, {1, 2}, {3, 4}])
    (folder / "chain.json").write_text(json.dumps(order.to_dict()))
    (folder / "plan.json").write_text(json.dumps({"patterns": [pattern.to_dict() for pattern in patterns]}))
    return order.to_dict()


def test_a_plan_is_reordered_and_written_like_a_solved_one(run, chain, folder):
    ran = run("sequence chain.json plan.json --max-open 2 --time-limit 60 --json -o out.html -o out.csv")
    result = json.loads(ran.stdout)
    assert (ran.exit_code, result["status"], result["value"], result["bound"]) == (0, "feasible", 5, 3)
    assert oracle.check_plan({**chain, "max_open": 2}, result["plan"])["open_stacks"] == 2
    assert "Only the running order was sought" in (folder / "out.html").read_text(encoding="utf-8")
    assert run("check chain.json out.csv --max-open 2").exit_code == 0


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("chain.json plan.json --max-open 1", 1, "has 2 stacks open at once"),
        ("chain.json plan.json --time-limit -1", 2, "time_limit"),
        ("order.json plan.json", 2, "no stock"),
    ],
)
def test_what_cannot_be_ordered_is_refused_with_its_cause(run, chain, line, status, cause):
    ran = run(f"sequence {line}")
    assert (ran.exit_code, ran.stdout) == (status, "")
    assert cause in ran.stderr
