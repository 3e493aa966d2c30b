"""Why an order cannot be cut, in terms of what a planner can change.

Each guess relaxes one kind of rule and solves the result with limited work. Only proofs are stated as facts.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._errors import OrderError
from .._exact import plain
from .._fields import MAX_NUMBER, MOST_NAMED, brief, first_few
from .._late import late
from .._order import MAX_STOCKS, LinearOrder, Order, limits_runs, most, parse_order
from .._plan import Plan
from .._search.incumbent import Bounds
from .._verify import Verifier
from .materials import split
from .run_rules import RunRules
from .runs.entry import goal_of
from .runs.quantities import missing_tolerance
from .stages import solve_aside

if TYPE_CHECKING:
    from .linear import reach
else:
    reach = late(f"{__package__}.linear.reach")


@dataclass(frozen=True)
class ExplanationTuning:
    """How hard a reason is sought."""

    work: int = 150_000
    """Each guess gets this work. More explains harder orders, and lengthens the wait."""
    work_in_runs: int = 600_000
    """Where runs are limited it gets this, since a first plan takes longer."""
    bought_stocks: int = 20
    """Of so many of the limited stocks, the longest, more may be bought."""
    more_places: int = 3
    """A cap on stacks is tried with up to so many more places. More tries name the least cap more often."""


TUNING = ExplanationTuning()

_EXTRA_PIECES = (1, 3, 20)
"""Tolerances of so many more pieces are tried in turn, and also as many times the longest run that a stock demands."""
_MACHINE_RULES = ("min_edge_piece", "min_strip", "max_strip", "grip", "max_pieces", "max_sizes")
"""These fields state what a machine can cut. The order is tried without each of them."""
_RUN_RULES = ("min_run", "run_multiple")
_OTHER_LIMITS = ("max_open", "min_stocks", "max_stocks", "min_used", "available", *_RUN_RULES)


def explain(order: Order, incumbent: Bounds) -> str:
    """Return the search's own reason, if it has one, and the first change that is found to help."""
    if isinstance(order, LinearOrder) and (lonely := _lonely_items(order, incumbent)):
        return _why_lonely(order, lonely, incumbent)
    advice = ""
    for guess in (_tolerance_for_runs, _more_stock, _other_count, _more_tolerance):
        if not advice and not incumbent.clock.session.expired:
            advice = guess(order, incumbent)
    limits = _limits_of(order)
    stages = "" if isinstance(order, LinearOrder) else f" in {order.stages} stages"
    reason = incumbent.message or f"No plan{stages} meets the quantities within these limits: {', '.join(limits)}."
    other_cause = any(field in advice for field in ("min_used", "min_stocks", "max_quantity"))
    lacks_stock = {"available", "max_stocks"} & {*limits} and not other_cause
    under = "" if order.objective == "cost" else " under the cost objective"
    way_out = f"To cut what the stock allows, give the items a shortage_cost{under}, as --partial does."
    other_ways = _looser_cap(order, incumbent), _one_rule_less(order, incumbent), way_out if lacks_stock else ""
    return " ".join(filter(None, [reason, advice, *other_ways]))


def _sets(order: Order, field: str) -> bool:
    """Return whether the order or one of its stocks sets this field to something that can bind."""
    values = [getattr(entry, field, None) for entry in (order, *order.stocks)]
    if field in _RUN_RULES:
        return any(getattr(stock, field) > 1 for stock in order.stocks)
    return any(value is not None if field in ("available", "max_stocks") else value for value in values)


def _machine_rules(order: Order) -> list[str]:
    return [field for field in _MACHINE_RULES if _sets(order, field)]


def _limits_of(order: Order) -> list[str]:
    return _machine_rules(order) + [field for field in _OTHER_LIMITS if _sets(order, field)]


def _why_lonely(order: LinearOrder, lonely: list[str], incumbent: Bounds) -> str:
    """Say which rule keeps these items out of every pattern."""
    reasons = []
    if order.min_edge_piece:
        without_edges = order.model_copy(update={"min_edge_piece": 0})
        too_narrow = _lonely_items(without_edges, incumbent)
        if unflanked := [item for item in lonely if item not in too_narrow]:
            others = " and min_used" if _sets(order, "min_used") else ""
            reasons.append(
                f"No pattern with item {_names(unflanked)} has a piece of at least {plain(order.min_edge_piece)}"
                f" at both edges (min_edge_piece{others})."
                " Lower min_edge_piece, or order longer pieces to cut beside it."
            )
        lonely = too_narrow
    if lonely:
        widths = sorted({plain(stock.min_used) for stock in order.stocks if stock.min_used})
        others = f" under {', '.join(rules)}" if (rules := _machine_rules(order)) else ""
        reasons.append(
            f"No pattern with item {_names(lonely)} reaches the minimum width (min_used {_names(widths, False)})"
            f"{others}. Lower min_used, or order other widths to cut beside it."
        )
    return " ".join(reasons)


def _names(values: Iterable[object], quoted: bool = True) -> str:
    return first_few([brief(value) if quoted else str(value) for value in values])


def _variant(order: Order, incumbent: Bounds, **changes: Any) -> tuple[Plan | None, bool]:
    """Seek a plan for the order with these changes. Returns it, or None, and whether that is proved."""
    try:
        data = {**order.to_dict(), "objective": "cost", **changes}
        data = {name: value for name, value in data.items() if name not in ("setup_cost", "cycle_cost")}
        data["items"] = [{**item, "shortage_cost": 0} if "shortage_cost" in item else item for item in data["items"]]
        return solve_aside(parse_order(data), incumbent, TUNING.work_in_runs if limits_runs(order) else TUNING.work)
    except OrderError:  # the variant passes a limit
        return None, False


def _lonely_items(order: LinearOrder, incumbent: Bounds) -> list[str]:
    """Return the items that are ordered, but can be in no pattern at all."""
    if not (order.min_edge_piece or _sets(order, "min_used")) or incumbent.clock.session.expired:
        return []
    parts = [part for part in split(order).values() if isinstance(part, LinearOrder)]
    return [item for part in parts for item in reach.unreachable_items(part, incumbent.clock)]


def _more_stock(order: Order, incumbent: Bounds) -> str:
    """Let each limited stock be bought in, and buy as few as possible."""
    data = [{**stock.to_dict(), "id": f"own {k}", "cost": 0} for k, stock in enumerate(order.stocks)]
    limited = [k for k, stock in enumerate(order.stocks) if stock.available is not None]
    limited = sorted(limited, key=lambda k: -order.stocks[k].length)[
        : min(TUNING.bought_stocks, MAX_STOCKS - len(data))
    ]
    bought = [{**data[k], "id": str(k), "cost": 1, "available": None} for k in limited]
    plan, proved = _variant(order, incumbent, stocks=data + bought) if bought else (None, False)
    counts = Counter[int]()
    for pattern in plan.patterns if plan else ():
        if pattern.stock.isdigit():
            counts[int(pattern.stock)] += pattern.count
    if not counts:
        return ""
    needs = _names((f"{n} more of stock {brief(order.stocks[k].id)}" for k, n in counts.items()), False)
    return f"Stock is missing: it takes {needs}." if proved else f"Stock is missing: {needs} would be enough."


def _other_count(order: Order, incumbent: Bounds) -> str:
    if not isinstance(order, LinearOrder) or (order.max_stocks is None and not order.min_stocks):
        return ""
    stocks = [{**stock.to_dict(), "cost": 1} for stock in order.stocks]
    plan, _ = _variant(order, incumbent, stocks=stocks, min_stocks=None, max_stocks=None)
    count = sum(pattern.count for pattern in plan.patterns) if plan else -1
    if order.max_stocks is not None and count > order.max_stocks:
        return f"It can be cut from {count} stocks: raise max_stocks from {order.max_stocks} to {count}."
    if 0 <= count < (order.min_stocks or 0):
        return f"It can be cut from {count} stocks: lower min_stocks from {order.min_stocks}."
    return ""


def _raised_quantities(order: Order, incumbent: Bounds, extra: Mapping[str, int]) -> str:
    """Allow so many further pieces by id. If that gives a plan, name the items that it cuts more of, and how many."""
    items = [{**item.to_dict(), "max_quantity": min(most(item) + extra[item.id], MAX_NUMBER)} for item in order.items]
    if (plan := _variant(order, incumbent, items=items)[0]) is None:
        return ""
    made = Verifier(order).tally(plan.patterns).made
    raised = [f"{brief(item.id)} to {made[item.id]}" for item in order.items if made[item.id] > most(item)]
    if len(raised) <= MOST_NAMED:
        return _names(raised, False)
    return f"{_names(raised, False)} (none by more than {max(made[item.id] - most(item) for item in order.items)})"


def _tolerance_for_runs(order: Order, incumbent: Bounds) -> str:
    """Raise each quantity that no runs add up to, just as far as the next that some do."""
    extra = Counter[str]()
    for part in split(order).values() if limits_runs(order) else ():
        goal = goal_of(part)
        extra.update({goal.terms.members[size][0].id: pieces for size, pieces in missing_tolerance(goal).items()})
    raised = _raised_quantities(order, incumbent, extra) if extra else ""
    return raised and f"It can be cut if you raise max_quantity of {raised}."


def _more_tolerance(order: Order, incumbent: Bounds) -> str:
    """Allow further pieces, which can fill a pattern up to its minimum width, lie at its edges, or fill a run."""
    if not (_sets(order, "min_edge_piece") or _sets(order, "min_used") or limits_runs(order)):
        return ""
    any_width = [{**stock.to_dict(), "min_used": 0} for stock in order.stocks]
    width_binds = _sets(order, "min_used") and _variant(order, incumbent, stocks=any_width)[0] is not None
    run = max(RunRules.of(stock).shortest for stock in order.stocks)
    for extra in sorted({*_EXTRA_PIECES, *(run * pieces for pieces in _EXTRA_PIECES)}):
        if raised := _raised_quantities(order, incumbent, dict.fromkeys([item.id for item in order.items], extra)):
            if width_binds:
                return f"To reach the minimum width, raise max_quantity of {raised}, or lower min_used."
            return f"It can be cut if you raise max_quantity of {raised}."
    return "It can be cut with a lower min_used." if width_binds else ""


def _looser_cap(order: Order, incumbent: Bounds) -> str:
    """Name a cap on stacks with which the order can be cut, if it can be without any."""
    if order.max_open is None or incumbent.clock.session.expired:
        return ""
    if _variant(order, incumbent, max_open=None)[0] is None:
        return ""
    for cap in range(order.max_open + 1, order.max_open + TUNING.more_places + 1):
        if not incumbent.clock.session.expired and _variant(order, incumbent, max_open=cap)[0] is not None:
            return f"It can be cut without max_open, or if you raise it to {cap}."
    return "It can be cut without max_open."


def _one_rule_less(order: Order, incumbent: Bounds) -> str:
    """Name the first of the machine's rules without which the order can be cut."""
    fields = [field for field in ("started", *_MACHINE_RULES, *_RUN_RULES) if _sets(order, field)]
    for field in [] if incumbent.clock.session.expired else fields:
        stocks = [{name: value for name, value in stock.to_dict().items() if name != field} for stock in order.stocks]
        own = {field: type(order).model_fields[field].default} if field in type(order).model_fields else {}
        if _variant(order, incumbent, stocks=stocks, **own)[0] is not None:
            return f"It can be cut without {field}."
    return ""
