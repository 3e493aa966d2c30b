"""The two kernels of the running order: against enumeration, and compiled against interpreted."""

import random
from itertools import accumulate, permutations

import pytest

import cutcore
from benchmarks import generated
from cutcore._problems.sequencing import effort as efforts
from cutcore._problems.sequencing.effort import INTERPRETED_WORK, Effort
from cutcore._problems.sequencing.line import Line
from cutcore._problems.sequencing.search import running_order, within_cap
from cutcore._problems.sequencing.stacks import BlockOrder
from cutcore._running import Run
from cutcore._search.clock import Clock, Session
from cutcore._search.settings import Settings
from cutcore._verify import Verifier
from tests import oracle
from tests.properties.cases import linear


def clock():
    return Clock(Session(1000, 0, Settings()))


def plan_of_sets(sets, **rules):
    """An order, and a plan that cuts each of these sets of items once."""
    items = [(f"i{k}", 100 + k, sum(k in own for own in sets)) for k in sorted(set().union(*sets))]
    rows = [zip(own, accumulate((100 + k for k in own), initial=0), strict=False) for own in map(sorted, sets)]
    pieces = [[cutcore.Piece(f"i{k}", offset) for k, offset in row] for row in rows]
    patterns = [cutcore.LinearPattern("stock-1", 1, own) for own in pieces]
    return cutcore.parse_order(linear([10_000], items, **rules)), patterns


def most_open(sets, before, lasting):
    """The most stacks that are open while a set opens one."""
    most, opened = 0, set(before)
    for k, own in enumerate(sets):
        if own - opened:
            most = max(most, len((opened | own) & lasting.union(*sets[k:])))
        opened |= own
    return most


@pytest.mark.parametrize("seed", range(12))
def test_the_beam_proves_just_what_enumeration_finds(seed):
    draw = random.Random(seed)
    for _ in range(12):
        stacks = range(draw.randint(4, 11))
        sets = [set(draw.sample(stacks, draw.randint(1, 4))) for _ in range(draw.randint(4, 6))]
        numbers = {k: n for n, k in enumerate(sorted(set().union(*sets), key=str))}
        order, patterns = plan_of_sets(sets)
        sets = [{numbers[k] for k in own} for own in sets]
        before, lasting = ({k for k in numbers.values() if draw.random() < seed % 3 / 5} for _ in range(2))
        steps = Verifier(order).tally(patterns).steps
        block = BlockOrder(Line(order, steps, {}), [Run([step]) for step in steps], before, lasting)
        while not block.proved and block.places:
            assert block.search(Effort(clock(), 1e6))
        found = most_open([sets[run.steps[0].place] for run in block.runs], before, lasting)
        assert block.places == found == min(most_open(one, before, lasting) for one in permutations(sets))


@pytest.mark.parametrize("rules", [{}, {"running_order": "stacks"}, {"min_edge_piece": 70, "started": ["item-3"]}])
def test_the_interpreter_finds_what_the_compiled_kernels_do(rules, monkeypatch):
    order = cutcore.parse_order(generated.mill(10, "cost", 0).to_dict() | rules)
    verifier, patterns = Verifier(order), cutcore.solve_sync(order, gap=0.5).plan.patterns[::-1]
    patterns = patterns[::2] + patterns[1::2]
    cutcore.sequence(order, patterns, 0.001)  # which loads the kernels
    steps = verifier.tally(patterns).steps

    def ordered():
        effort = Effort(clock(), 5 * INTERPRETED_WORK, may_wait=False)
        return running_order(order, verifier, steps, effort, movable=dict(enumerate(patterns))), effort.clock.work

    compiled = ordered()
    for kernel in efforts.KERNELS:
        monkeypatch.setattr(kernel, "compiled", None)
    monkeypatch.setattr(efforts, "np", None)
    assert ordered() == compiled
    assert compiled[0].steps != steps


@pytest.mark.parametrize("work", [0, 10_000])
def test_a_shuffled_chain_is_brought_within_its_cap(work):
    sets = [{k, k + 1, k + 2} for k in range(40)]
    random.Random(1).shuffle(sets)
    order, patterns = plan_of_sets(sets, max_open=3)
    ordered = within_cap(order, Verifier(order), patterns, clock(), work)
    assert set(ordered) == set(patterns)
    assert oracle.check_plan(order.to_dict(), cutcore.Plan(ordered).to_dict())["open_stacks"] == 3
    ring, patterns = plan_of_sets([*sets, {0, 41}], max_open=3)
    assert within_cap(ring, Verifier(ring), patterns, clock(), work) is None
