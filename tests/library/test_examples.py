"""The examples, and the code in the library's manual, run and are right."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import cutcore
from tests import oracle

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
_BEYOND_THE_ORACLE = ("film-setups", "cabinets")


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.json")))
def test_an_example_is_proved(name):
    order = cutcore.read_order(EXAMPLES / f"{name}.json")
    data, result = order.to_dict(), cutcore.solve_sync(order).to_dict()
    assert result["status"] == "optimal"
    value = oracle.check_plan(data, result["plan"])[order.objective]
    oracle.check_result(data, result, value if name in _BEYOND_THE_ORACLE else oracle.optimum(data))


def test_the_cut_list():
    order = cutcore.read_order(EXAMPLES / "window-frames.csv", stocks=6500, kerf=4)
    assert (order.unit, order.items[4].id, order.items[4].length) == ("mm", "Transom", 842.5)
    assert cutcore.solve_sync(order).value == oracle.optimum(order.to_dict())


def test_the_streaming_script(tmp_path):
    output = subprocess.check_output([sys.executable, EXAMPLES / "stream.py"], cwd=tmp_path, text=True)
    assert re.search(r"s  plan .*s  done .*\d+ x jumbo: ", output, re.DOTALL)


def test_the_code_in_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.DOTALL)
    exec("\n".join(blocks), {})
    assert re.search(r"\d+ stocks, \d+ setups", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("name", "rules"), [("wardrobes", {"max_open": 6}), ("office", {"book": 5, "cycle_cost": 0.5})]
)
def test_the_batches_for_stacks_and_books(name, rules):
    order = cutcore.read_order(EXAMPLES / f"{name}.csv", stocks="2800x2070", kerf=4, trim=10, **rules)
    assert any(item.stack or item.max_quantity for item in order.items)
    result = cutcore.solve_sync(order, time_limit=0.3)
    assert oracle.check_plan(order.to_dict(), result.plan.to_dict())["cost"] == result.value >= result.bound
