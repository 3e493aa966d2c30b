"""Turn a line's ledger, and the order as it now stands, into a job's successor. This runs in a thread."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cutcore import Order, Plan, PlanError, parse_order
from cutcore._inside import Verifier, brief, counts_of, less, limits_runs, speaks_of_stacks, with_notes

from .._errors import BadRequest, UncertainMatch
from .._ledger import SIDES, Changes, Entry, Ledger, Question, Side, changes_between, predecessors_of, revise
from .._limits import Limits
from .job import Job
from .past import Past
from .requests import Asked, encoded, fingerprint, new_job
from .start import broken_run_warning, piece_counts, renamed, reported_patterns, within, without
from .store import Inputs

_COUNT_FIELDS: dict[Side, str] = {"items": "made", "stocks": "used"}


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """The first fields mean what they do in `cutcore.v1.ReplanJobRequest`. The last three serve the page."""

    order: Order | None = None
    cut: Plan = field(default_factory=lambda: Plan([]))
    made: Mapping[str, int] | None = None
    used: Mapping[str, int] | None = None
    whole: bool = False
    answers: Mapping[Side, Mapping[str, str]] = field(default_factory=dict)
    """`same_items` and `same_stocks`."""
    by_ledger: bool = False
    """The ledger holds even if the floor has reported nothing, where `whole` without counts would empty it."""
    open_fields: Mapping[Side, Collection[str]] = field(default_factory=dict)
    """Fields of which a cut list says nothing. Each item or stock keeps these from the one that it stands for."""
    finished: Sequence[Entry] = ()
    """Items of the whole order that stay as they are. They are kept out of `order`, as they need not fit its stock."""

    @property
    def patterns(self) -> Plan:
        """`cut`, without the patterns that were not cut at all."""
        return Plan([pattern for pattern in self.cut.patterns if pattern.count])

    @property
    def counts_whole_line(self) -> bool:
        """Whether it gives counts that may be of earlier jobs."""
        return self.whole and bool(self.patterns.patterns or self.made or self.used)


def fingerprint_of(past: Past, change: Change, asked: Asked) -> str:
    """Tells a repeated request from another. It is stored, so it depends neither on the ledger nor on the release."""
    old, order = past.job, change.order or past.orders[0][0]
    if change.whole and change.order is None and past.history:
        put_back = ({name: -count for name, count in counts.items()} for counts in past.history)
        order = parse_order(less(with_notes(order), *put_back))
    made, used = counts_of(change.made, "made"), counts_of(change.used, "used")
    for pattern in change.patterns.patterns:
        used[pattern.stock] += pattern.count
        made.update({item: count * pattern.count for item, count in piece_counts(pattern).items()})
    more: list[object] = [[made, used, change.whole]] if change.made or change.used or change.whole else []
    if any(change.answers.values()):
        more.append(change.answers)
    return fingerprint(old.id, order, encoded(change.patterns), _options(old, asked), *more)


def preview_of(past: Past, change: Change, asked: Asked, limits: Limits) -> Changes:
    ledger, questions = _revised(past, change)
    rest, _ = _rest_of(ledger)
    new_job(rest, None, _filled(past.job, asked, limits), limits)  # raises as a replan would
    changes = changes_between(past.ledger, ledger, questions)
    if limits_runs(rest) and (warning := broken_run_warning(_start(past, change, ledger, rest), rest)):
        changes["notes"].append(warning)
    return changes


def successor_of(past: Past, change: Change, asked: Asked, limits: Limits) -> tuple[Job, Inputs, Ledger]:
    """The job for what remains, starting from what is left of the old plan, and the ledger with that job."""
    ledger, questions = _revised(past, change)
    for question in questions:
        if question["answer"] is None:
            candidates = ", ".join(map(brief, question["candidates"]))
            raise UncertainMatch(f'{question["text"]} Answer in same_{question["about"]}s: {candidates}, or "" for no')
    rest, unshown = _rest_of(ledger)
    start = _start(past, change, ledger, rest)
    job, inputs = new_job(rest, start, _filled(past.job, asked, limits), limits, unshown)
    ledger.begin_job(job.id)
    message = " ".join(filter(None, [job.message, broken_run_warning(start, rest)]))
    return replace(job, predecessor=past.job.id, line=past.job.line, message=message), inputs, ledger


def _rest_of(ledger: Ledger) -> tuple[Order, dict[str, object]]:
    """The order that remains, and the fields that only its solver is to see.

    Every replan begins with the open stacks. But an older client refuses a field that it does not know, so they are
    shown only in an order that speaks of stacks already.
    """
    started = {"started": items} if (items := ledger.started()) else {}
    if speaks_of_stacks(ledger.order):
        return parse_order(ledger.remaining() | started), {}
    return parse_order(ledger.remaining()), {**started}


def _options(old: Job, asked: Asked) -> tuple[float, float, int]:
    return (
        old.time_limit if asked.time_limit is None else asked.time_limit,
        old.gap_limit if asked.gap is None else asked.gap,
        old.seed if asked.seed is None else asked.seed,
    )


def _filled(old: Job, asked: Asked, limits: Limits) -> Asked:
    allowed = replace(old, time_limit=min(old.time_limit, limits.max_time_limit))
    return Asked(*_options(allowed, asked), asked.request_id)


def _revised(past: Past, change: Change) -> tuple[Ledger, list[Question]]:
    """The ledger under the changed order, with the request's counts in place of the reported ones."""
    before = replace(past.ledger, reported=past.ledger.reported or change.by_ledger)
    given = {"items": change.made, "stocks": change.used}
    stated = [side for side in SIDES if change.patterns.patterns or given[side] or not before.reported]
    _refuse_unclear_order(before, change, stated)
    order = before.order if change.order is None else with_notes(change.order)
    ledger, questions = revise(
        before,
        {**order, "items": [*order["items"], *change.finished]},
        whole=change.whole or change.order is None,
        asking=[side for side in SIDES if side not in stated],
        answers=change.answers,
    )
    if change.open_fields:
        ledger.order = _with_kept_fields(before, ledger, change.open_fields)
    counts = _stated_counts(past, change, ledger)
    for side in stated:
        _replace_counts(before, ledger, side, counts[side], whole=change.whole)
    if change.whole and change.order is None and any(one.total < one.basis for one in ledger.unknown_accounts()):
        raise BadRequest("is required, since the size of an item that was finished is no longer known", "order")
    ledger.complete = ledger.complete or (change.whole and "items" in stated)
    return ledger, questions


def _replace_counts(before: Ledger, ledger: Ledger, side: Side, counts: Mapping[int, int], *, whole: bool) -> None:
    """Take out what was reported on the newest job, or with `whole` all that is known, and put in `counts`.

    What has long left the order keeps its count unless it is named, since the caller may have forgotten it.
    """
    listed_before = set(before.keys()[side].values())
    for account in ledger.of_side(side):
        if not whole:
            ledger.add(account.key, total=-max(0, min(account.own, account.total)))
        elif account.listed or account.key in listed_before or account.key in counts:
            ledger.update(account.key, total=0)
    for key, count in counts.items():
        ledger.add(key, total=count)


def _refuse_unclear_order(ledger: Ledger, change: Change, stated: Collection[Side]) -> None:
    """Raises `BadRequest` where the request would have finished work cut again, as far as can be told."""
    if change.by_ledger:
        return
    if change.whole and not ledger.complete and (change.order is None or "items" not in stated):
        cause = "what was cut before this job is not known"
        raise BadRequest(f"{cause}, so `whole` needs the order and all the counts", "order")
    if change.whole or change.order is None or "items" in stated:
        return
    whole, own, given = (
        {item["id"]: item["quantity"] for item in order["items"]}
        for order in (ledger.order, ledger.newest_order(), change.order.to_dict())
    )
    begun = [name for name in given if name in whole and whole[name] != own.get(name, 0)]
    as_ordered = [name for name in begun if given[name] == whole[name]]
    if as_ordered and not any(given[name] == own.get(name) for name in begun):
        cause = f"`order` has all {whole[as_ordered[0]]} of {brief(as_ordered[0])}, of which earlier jobs made some"
        raise BadRequest(f"{cause}; set it, and send the whole order, or they would be cut again", "whole")


def _with_kept_fields(before: Ledger, after: Ledger, open_fields: Mapping[Side, Collection[str]]) -> dict[str, Any]:
    order = dict(after.order)
    for side, fields in open_fields.items():
        predecessors, entries = predecessors_of(before, after, side), []
        for entry in order[side]:
            old = predecessors[entry["id"]].entry if entry["id"] in predecessors else {}
            kept = {name: old[name] for name in fields if name in old}
            if "max_quantity" in kept and old["quantity"] != entry["quantity"]:
                del kept["max_quantity"]
            if "priority" in entry:  # it was named to be cut first
                kept.pop("priority", None)
            if kept.get("shortage_cost") == 0 and "shortage_cost" in entry:  # it fitted no stock, and may fit one now
                del kept["shortage_cost"]
            entries.append({**entry, **kept})
        order[side] = entries
    return order


def _stated_counts(past: Past, change: Change, ledger: Ledger) -> dict[Side, Counter[int]]:
    """All that the request says is cut, by account. An id means what it did before the change, if it meant anything."""
    counts: dict[Side, Counter[int]] = {side: Counter() for side in SIDES}
    new_keys = ledger.keys()
    for side, given in zip(SIDES, (change.made, change.used), strict=True):
        keys = {name: key for _, earlier in reversed(past.orders) for name, key in earlier[side].items()}
        keys |= {account.name: account.key for account in past.ledger.of_side(side)}
        keys |= {**new_keys[side], **past.orders[0][1][side]}
        for name, count in counts_of(given, _COUNT_FIELDS[side], keys).items():
            counts[side][ledger.account(keys[name]).key] += count

    patterns = change.patterns.patterns
    orders = [*past.orders, *([(change.order, new_keys)] if change.order else [])] if patterns else []
    verifiers = [(Verifier(order, as_history=True), keys) for order, keys in orders]
    for place, pattern in enumerate(patterns):
        faults = []
        for verifier, its_keys in verifiers:  # a pattern must be sound under one of the orders, old or new
            try:
                verifier.check(pattern)
            except PlanError as error:
                faults.append(error.reason)
                continue
            counts["stocks"][ledger.account(its_keys["stocks"][pattern.stock]).key] += pattern.count
            for item, count in piece_counts(pattern).items():
                counts["items"][ledger.account(its_keys["items"][item]).key] += count * pattern.count
            break
        else:
            raise PlanError(faults[0], f"patterns[{place}]")
    return counts


def _start(past: Past, change: Change, ledger: Ledger, rest: Order) -> Plan | None:
    if (plan := past.job.plan()) is None:
        return None
    cut, beyond_this_job = change.patterns, change.whole and past.job.predecessor is not None
    if not (cut.patterns or change.made):
        cut, only_counts_known = reported_patterns(plan, past.cuts), past.ledger.out_of_date
    else:
        cut, only_counts_known = Plan([]) if beyond_this_job else cut, bool(change.made) or beyond_this_job
    plan = renamed(without(plan, cut), past.orders[0][1], ledger)
    return within(plan, rest) if only_counts_known else plan
