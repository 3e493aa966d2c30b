"""What is left of a job's plan, for its successor to start from. The solver keeps of it what fits the new order."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace

from cutcore import Order, Pattern, Plan
from cutcore._inside import pieces_of, plans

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


def piece_counts(pattern: Pattern) -> Counter[str]:
    pieces = Counter[str]()
    for item, count in pieces_of(pattern):
        pieces[item] += count
    return pieces


def _contents(pattern: Pattern) -> Hashable:
    """What a pattern uses and makes, however its pieces are arranged."""
    return pattern.stock, frozenset(piece_counts(pattern).items())
