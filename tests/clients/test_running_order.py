"""The controllers send the rules for stacks, books and runs, print what follows from them, and report by the book."""

import json
import re
import subprocess
import uuid

import cutcore
from tests.formats import by_hand
from tests.service.harness import until

from .test_reports import signal

BUNDLES = {
    "kind": "linear",
    "max_open": 3,
    "running_order": "stacks",
    "cycle_cost": 0.25,
    "started": ["c"],
    "stocks": [{"id": "bar", "length": 100, "book": 4, "min_run": 2, "run_multiple": 2, "machine": "saw"}],
    "items": [
        {"id": "a", "length": 90, "quantity": 9, "stack": 'hall "7"'},
        {"id": "b", "length": 90, "quantity": 3},
        {"id": "c", "length": 45, "quantity": 3, "max_quantity": 4, "stack": 'hall "7"'},
    ],
}
"""Whichever of a and b comes first, the two share a bundle."""
FRONTS = {
    "kind": "sheets",
    "stocks": [{"id": "board", "length": 100, "width": 50, "book": 5}],
    "items": [{"id": name, "length": 90, "width": 40, "quantity": count} for name, count in (("a", 7), ("b", 3))],
}


def piles_in(knives):
    """For each book that is printed, the number of the pattern of each of its stocks."""
    piles = []
    for first, last, shares in re.findall(r"^ books? (\d+)(?: to (\d+))?: (.*)", knives, re.M):
        assert int(first) == len(piles) + 1
        pile = [
            int(number) for count, number in re.findall(r"(\d+) of pattern (\d+)", shares) for _ in range(int(count))
        ]
        piles += [pile] * (int(last or first) - int(first) + 1)
    return piles


def turns_in(knives):
    for pattern in re.split(r"^\d+ x .*", knives, flags=re.M)[1:]:
        lines = dict(re.findall(r"^ (opens|completes|knives) (.*)", pattern, re.M))
        opens, completes = (re.findall(r'"(?:[^"\\]|\\.)*"', lines.get(name, "")) for name in ("opens", "completes"))
        yield {*map(json.loads, opens)}, {*map(json.loads, completes)}, [*map(float, lines.get("knives", "").split())]


async def test_every_rule_arrives_and_its_consequences_are_printed(start, server):
    run, order = start(server.address, BUNDLES), cutcore.parse_order(BUNDLES)
    assert run.wait() == 0, run.remarks
    async with server.client() as client:
        assert await client.order(run.jobs[0]) == order
        plan = (await client.get(run.jobs[0])).plan
    assert piles_in(run.knives) == by_hand.books(order, plan)
    assert list(turns_in(run.knives)) == list(by_hand.turns(order, plan))
    figures = f"cycles 4, open stacks {plan.totals.open_stacks}, knife moves {plan.totals.knife_moves}\n"
    assert f"totals: {figures}" in run.remarks and f"setups 2, {figures}" in run.knives


async def test_a_book_of_two_patterns_is_reported_once_and_can_be_taken_back(start, server):
    run = start(server.address, FRONTS, "--report", request_id=uuid.uuid4().hex, stdin=subprocess.PIPE)
    await until(lambda: "book 2" in run.knives)
    assert "totals: cycles 2, open stacks 1\n" in run.remarks
    piles = piles_in(run.knives)
    shared = next(number for number, pile in enumerate(piles, 1) if len(set(pile)) == 2)
    async with server.client() as client:
        signal(run, f"book x {shared}\nbook x {shared}\ncut y 1 1\n")
        await until(lambda: "stored y" in run.remarks)
        cut = (await client.progress(run.jobs[0])).cut
        assert cut == [piles[shared - 1].count(1) + 1, piles[shared - 1].count(2)]
        signal(run, f"book z -{shared}\nbook w 3\n")
        assert run.wait() == 2 and "stored z" in run.remarks and "no book 3" in run.remarks
        assert (await client.progress(run.jobs[0])).cut == [1, 0]
