"""Quantities that no runs add up to, whatever their patterns, and the nearest that some do."""

import math

from ..._fields import brief, first_few
from ..run_rules import RunRules
from .goal import RunGoal


def loosest_runs(goal: RunGoal) -> RunRules | None:
    """Return rules that allow every sum of runs on the stock on hand, or None if no run can be cut at all."""
    usable = [rules for rules, on_hand in zip(goal.runs, goal.on_hand, strict=True) if on_hand >= rules.shortest]
    if not usable:
        return None
    return RunRules(min(rules.shortest for rules in usable), math.gcd(*[rules.multiple for rules in usable]))


def missing_tolerance(goal: RunGoal) -> dict[int, int]:
    """Return, for each size whose limits lie between two sums of runs, how many more pieces would reach the next."""
    terms, rules = goal.terms, loosest_runs(goal) or RunRules()
    beyond = (rules.at_least(required) - most for required, most in zip(terms.required, terms.most, strict=True))
    return {size: pieces for size, pieces in enumerate(beyond) if pieces > 0}


def why_no_runs(goal: RunGoal) -> str:
    """Return why the order plainly cannot be cut in runs, or nothing."""
    if (rules := loosest_runs(goal)) is None:
        return "No stock is available as often as its shortest run takes." if any(goal.terms.required) else ""
    names = [brief(member.id) for size in missing_tolerance(goal) for member in goal.terms.members[size]]
    if not names:
        return ""
    limits = [f"at least {rules.shortest} stocks (min_run)"] if rules.shortest > rules.multiple else []
    limits += [f"a multiple of {rules.multiple} stocks (run_multiple)"] if rules.multiple > 1 else []
    return f"No runs add up to the quantity of item {first_few(names)}, since each cuts {' and '.join(limits)}."
