"""`verify` against the oracle's checker, on random plans in random running orders."""

import random
from collections import Counter

import pytest

import cutcore
from tests import oracle
from tests.oracle.layouts import random_plan

FIGURES = ("setups", "cycles", "open_stacks", "knife_moves")


def shuffled_plans(family, seed):
    """Yield a random plan in several running orders, each with its order under a random cap."""
    draw = random.Random(seed)
    order, plan = random_plan(draw, oracle.random_order(family, seed))
    for _ in range(5):
        yield order | ({"max_open": draw.randint(1, 4)} if "max_open" in order else {}), plan
        plan = {"patterns": draw.sample(plan["patterns"], len(plan["patterns"]))}


def verdict_on(order, plan):
    """Assert that both checkers refuse the plan, or that both give the same figures, and return which it was."""
    try:
        expected = oracle.check_plan(order, plan, urgent_first=False)
    except oracle.Fault:
        with pytest.raises(cutcore.PlanError, match=r"max_open|min_run|no multiple"):
            cutcore.verify(cutcore.parse_order(order), plan)
        return "refused"
    totals = cutcore.verify(cutcore.parse_order(order), plan)
    for stated, true in [(totals, expected), *((own, expected["machines"][own.machine]) for own in totals.machines)]:
        assert [getattr(stated, name) or 0 for name in FIGURES] == [true[name] for name in FIGURES]
    assert len(totals.machines) == len(expected["machines"]) or [*expected["machines"]] == [""]
    return "sound"


@pytest.mark.parametrize("family", ["capped-mixed", "capped-sheets", "runs-mixed", "runs-sheets"])
def test_verify_agrees_with_the_oracle(family):
    verdicts = Counter(verdict_on(order, plan) for seed in range(40) for order, plan in shuffled_plans(family, seed))
    assert min(verdicts["sound"], verdicts["refused"]) >= 20, verdicts
