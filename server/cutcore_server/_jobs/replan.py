"""Turn what has been cut, and the order as it now stands, into a job's successor. This runs in a thread."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cutcore import Order, Pattern, Plan, PlanError
from cutcore._inside import Verifier, counts_of, less, pieces_of

from .._errors import BadRequest
from .._limits import Limits
from .job import Job
from .requests import Asked, encoded, fingerprint, new_job
from .store import History, Inputs


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """The fields mean what they do in `cutcore.v1.ReplanJobRequest`."""

    order: Order | None = None
    cut: Plan = field(default_factory=lambda: Plan([]))
    made: Mapping[str, int] | None = None
    used: Mapping[str, int] | None = None
    whole: bool = False


class Past(NamedTuple):
    job: Job
    orders: Sequence[Order]
    """The job's own; and for a `whole` change, those of its predecessors that are still kept."""
    history: History | None


def successor_of(past: Past, change: Change, asked: Asked, limits: Limits) -> tuple[Job, Inputs]:
    """The job for what remains, starting from what is left of the old plan."""
    old, own, earlier = past.job, past.orders[0], past.history
    cut = Plan([pattern for pattern in change.cut.patterns if pattern.count])
    made, used = _counts(past, change, cut)
    order = change.order or (whole_order(own, earlier, made) if change.whole else own)
    rest = less(order, made, used)
    start = _without(old.plan(), Plan([]) if change.whole and old.predecessor else cut)
    if start is not None and (change.made or (change.whole and old.predecessor)):
        start = _within(start, rest)
    filled = Asked(
        min(old.time_limit, limits.max_time_limit) if asked.time_limit is None else asked.time_limit,
        old.gap_limit if asked.gap is None else asked.gap,
        old.seed if asked.seed is None else asked.seed,
        asked.request_id,
    )
    job, inputs = new_job(rest, start, filled, limits)
    options = old.time_limit if asked.time_limit is None else asked.time_limit, job.gap_limit, job.seed
    counts = [[made, used, change.whole]] if change.made or change.used or change.whole else []
    job = replace(job, predecessor=old.id, fingerprint=fingerprint(old.id, order, encoded(cut), options, *counts))
    if change.whole:
        return job, inputs._replace(history=History(made, used))
    return job, inputs._replace(history=earlier and History(earlier.made + made, earlier.used + used))


def whole_order(own: Order, earlier: History | None, made: Mapping[str, int]) -> Order:
    """A job's order with what its predecessors cut put back. Items that they finished stay out."""
    open_items = {item.id for item in own.items}
    if earlier is None or any(made.get(name, 0) < n for name, n in earlier.made.items() if name not in open_items):
        raise BadRequest("is required, since the whole order cannot be told from this job's", "order")
    return less(own, *({name: -count for name, count in counts.items()} for counts in earlier))


def _counts(past: Past, change: Change, cut: Plan) -> History:
    """All that the change says is cut. Each pattern must be sound under one of the orders, old or new."""
    orders = [*past.orders, *filter(None, [change.order])]
    verifiers, earlier = (
        [Verifier(order, as_history=True) for order in orders],
        past.history or History(Counter(), Counter()),
    )
    made = counts_of(change.made, "made", {item.id for order in orders for item in order.items} | earlier.made.keys())
    used = counts_of(change.used, "used", {one.id for order in orders for one in order.stocks} | earlier.used.keys())
    for place, pattern in enumerate(cut.patterns):
        faults = []
        for verifier in verifiers:
            try:
                verifier.check(pattern)
                break
            except PlanError as error:
                faults.append(error.reason)
        else:
            raise PlanError(faults[0], f"patterns[{place}]")
        used[pattern.stock] += pattern.count
        made.update({item: count * pattern.count for item, count in _pieces(pattern).items()})
    return History(made, used)


def _without(plan: Plan | None, cut: Plan) -> Plan | None:
    if plan is None:
        return None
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


def _within(plan: Plan, rest: Order) -> Plan:
    """Counts do not say which patterns were cut. A line works from the top, so those go that the rest can spare."""
    spare = Counter[str]({item.id: -item.quantity for item in rest.items})
    for pattern in plan.patterns:
        spare.update({item: count * pattern.count for item, count in _pieces(pattern).items()})
    kept = []
    for pattern in plan.patterns:
        pieces = _pieces(pattern)
        taken = max(0, min(pattern.count, *(spare[item] // count for item, count in pieces.items())))
        spare.subtract({item: count * taken for item, count in pieces.items()})
        if taken < pattern.count:
            kept.append(replace(pattern, count=pattern.count - taken))
    return Plan(kept)


def _pieces(pattern: Pattern) -> Counter[str]:
    pieces = Counter[str]()
    for item, count in pieces_of(pattern):
        pieces[item] += count
    return pieces


def _contents(pattern: Pattern) -> Hashable:
    """What a pattern uses and makes, however its pieces are arranged."""
    return pattern.stock, frozenset(_pieces(pattern).items())
