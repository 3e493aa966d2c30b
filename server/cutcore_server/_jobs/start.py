"""What is left of a job's plan, for its successor to start from. The solver keeps of it what fits the new order."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from cutcore import Order, Pattern, Plan, PlanError
from cutcore._inside import Verifier, brief, limits_runs, pieces_of, plans

from .._ledger import Keys, Ledger


def renamed(plan: Plan, keys: Keys, ledger: Ledger) -> Plan:
    """A job's plan under the ids that its items and stocks have in the ledger now."""
    packed = plans.pack(Plan(plan.patterns))
    packed.items[:] = [ledger.account(keys["items"][name]).name for name in packed.items]
    packed.stocks[:] = [ledger.account(keys["stocks"][name]).name for name in packed.stocks]
    return plans.unpack(packed)


def reported_patterns(plan: Plan, cuts: Mapping[int, int]) -> Plan:
    """The patterns that have been reported, each with how often it was cut."""
    return Plan([replace(plan.patterns[number - 1], count=count) for number, count in cuts.items() if count])


def without(plan: Plan, cut: Plan) -> Plan:
    """A plan less the patterns that have been cut."""
    done: Counter[Hashable] = Counter()
    for pattern in cut.patterns:
        done[_contents(pattern)] += pattern.count
    rest = []
    for pattern in plan.patterns:
        contents = _contents(pattern)
        taken = min(pattern.count, done[contents])
        done[contents] -= taken
        if taken < pattern.count:
            rest.append(replace(pattern, count=pattern.count - taken))
    return Plan(rest)


def within(plan: Plan, rest: Order) -> Plan:
    """Counts do not say which patterns were cut. A line works from the top, so those go that the rest can spare."""
    spare = Counter[str]({item.id: -item.quantity for item in rest.items})
    for pattern in plan.patterns:
        spare.update({item: count * pattern.count for item, count in piece_counts(pattern).items()})
    kept = []
    for pattern in plan.patterns:
        pieces = piece_counts(pattern)
        taken = max(0, min(pattern.count, *(spare[item] // count for item, count in pieces.items())))
        spare.subtract({item: count * taken for item, count in pieces.items()})
        if taken < pattern.count:
            kept.append(replace(pattern, count=pattern.count - taken))
    return Plan(kept)


def broken_run_warning(start: Plan | None, rest: Order) -> str:
    """Warn if what is left of a plan has a run that the rest of the order does not allow, as in mid-run.

    The successor's runs all keep the rules, since nothing says that the knives still stand as they did.
    """
    if start is None or not limits_runs(rest):
        return ""
    verifier, stocks = Verifier(rest), {stock.id: stock for stock in rest.stocks}
    machines: dict[str, list[tuple[str, Hashable, int]]] = defaultdict(list)
    for pattern in start.patterns:
        with suppress(PlanError):
            setting = verifier.check(pattern)[:2]
            machines[stocks[pattern.stock].machine].append((pattern.stock, setting, pattern.count))
    for patterns in machines.values():
        for (name, _), run in groupby(patterns, lambda pattern: pattern[:2]):
            stock, left = stocks[name], sum(count for _, _, count in run)
            if left < stock.min_run or left % stock.run_multiple:
                rule = f"min_run {stock.min_run}" if left < stock.min_run else f"run_multiple {stock.run_multiple}"
                return (
                    f"The earlier plan has a run with {left:,} of {brief(name)} left, which {rule} does not allow in a"
                    " new plan. The rest may so take more stock, or have no plan. If that run is under way, finish it"
                    " and replan after it."
                )
    return ""


def piece_counts(pattern: Pattern) -> Counter[str]:
    pieces = Counter[str]()
    for item, count in pieces_of(pattern):
        pieces[item] += count
    return pieces


def _contents(pattern: Pattern) -> Hashable:
    """What a pattern uses and makes, however its pieces are arranged."""
    return pattern.stock, frozenset(piece_counts(pattern).items())
