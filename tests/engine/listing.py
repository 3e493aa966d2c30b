"""Small problems with all their columns listed by plain enumeration, and rows evaluated without the kernels."""

import math
from fractions import Fraction
from itertools import product

import cutcore
from cutcore._kernels.fits import PatternRules
from cutcore._kernels.lp import rows as kinds
from cutcore._problems import stages
from cutcore._problems.linear.entry import LinearModel
from cutcore._problems.linear.model import Bars
from cutcore._problems.linear.patterns import pattern_knapsack
from cutcore._problems.linear.problem import LinearProblem
from cutcore._problems.runs.problem import RunProblem
from cutcore._problems.setups.model import Setups
from cutcore._problems.sheets.many_sheets import ManySheets
from cutcore._problems.sheets.one_sheet import OneSheet
from cutcore._problems.sheets.strips import strip_groups
from cutcore._search.clock import Clock, Session
from cutcore._search.columns import Batch
from cutcore._search.incumbent import Incumbent
from cutcore._search.settings import Settings


def needs_search(data):
    """Whether `problem_of` has a problem for this order: its first bound neither refutes it, nor is 0."""
    order = cutcore.parse_order(data)
    model = stages.stages_of(order)[0].model(order, Clock(Session(60, 0, Settings())), None)
    model.begin()
    return not model.incumbent.infeasible and bool(model.incumbent.bound)


def problem_of(data, **settings):
    """The order as the engine sees it, with no plan known; None if there is nothing to search."""
    order = cutcore.parse_order(data)
    clock = Clock(Session(60, 0, Settings(without=frozenset({"presolve", "value_correction"}), **settings)))
    model = stages.stages_of(order)[0].model(order, clock, None)
    model.begin()
    if (incumbent := model.incumbent).infeasible or not incumbent.bound:
        return None
    if order.objective == "setups":
        result = cutcore.solve_sync(cutcore.parse_order({**data, "objective": "cost"}))
        if result.plan is None:
            return None
        setups, incumbent = Setups(Bars(order), packs=False), Incumbent(clock)
        incumbent.solution = model.read(result.plan)
        setups.cost_limit = None if "max_stocks" in data else setups.bars.value(incumbent.solution)
        incumbent.value = setups.value(incumbent.solution) + setups.step
        return RunProblem(setups, incumbent)
    if isinstance(model, LinearModel):
        return LinearProblem(model.bars, incumbent)
    return (OneSheet if model.panels.by_value else ManySheets)(model.panels, strip_groups(model.panels), incumbent)


def patterns(sack):
    weights, ends = sack.slots["weight"].tolist(), sack.slots["end"].tolist()

    def extend(slots, free):
        yield ()
        for k, slot in enumerate(slots):
            for count in range(1, min(free // weights[slot], int(sack.most[sack.base + slot])) + 1):
                for rest in extend(slots[k + 1 :], free - count * weights[slot]):
                    yield ((slot, count), *rest)

    for k, (family, rules) in enumerate(zip(sack.families.records, sack.families.rules.tolist(), strict=True)):
        first, rules = int(family["lead_from"]), PatternRules(*rules)
        for counts in extend(range(first, ends[first]), rules.capacity):
            used = sum((weights[slot] * rules.granularity - rules.kerf) * n for slot, n in counts)
            led = counts and counts[0][0] < family["lead_to"]
            few = sum(n for _, n in counts) <= rules.max_pieces and len(counts) <= rules.max_sizes
            if led and used >= rules.min_used and few:
                yield (*((sack.base + slot, n) for slot, n in counts), (sack.family_features.start + k, 1))


def all_columns(problem, pricer=None):
    """Those that pass no limit on a row by themselves."""
    if isinstance(problem, RunProblem):
        bars = problem.goal.bars
        n, sack = len(bars.weights), pattern_knapsack(bars, problem.incumbent.clock, [1] * len(bars.stocks))
        found = [
            (
                *((i, a * run) for i, a in sizes),
                *((n + i, a) for i, a in sizes),
                (n + stock, run),
                (problem.features - 1, 1),
            )
            for (*sizes, (stock, _)), run in product(patterns(sack), range(1, max(bars.most) + 1))
        ]
    else:
        found = [column for sack in ([pricer] if pricer else problem.pricers) for column in patterns(sack)]
    return [column for column in found if all(coefficient(row, column) <= row.high for row in problem.rows)]


def keys_of(columns, master):
    return Batch.of(columns, master.hashes).keys.tolist()


def coefficient(row, column, key=None):
    if row.kind == kinds.COLUMN:
        return int(key == row.column)
    amounts = dict(column)
    total = sum(int(t.weight) * int(min(amounts[t.feature], t.cap)) for t in row.terms if t.feature in amounts)
    total += sum(int(weight) * coefficient(parent, column, key) for parent, weight in row.parents)
    p, q = int(row.p), int(row.q)
    match row.kind:
        case kinds.LINEAR:
            return total
        case kinds.FLOOR:
            return total // p
        case kinds.STEP:
            return int(total >= p)
        case kinds.MIXED:
            return math.floor(kinds.MIXED_STEPS * (total // p + max(0, Fraction(total % p - q, p - q))))
        case kinds.CEILING:
            return max(0, -(-total // p) - 1)
        case kinds.BITS:
            return int(total & p == p)
        case kinds.EQUAL:
            return int(total == p)
    count, offset = divmod(total, 2**32)
    return int(any(offset + k * q == p for k in range(count)))
