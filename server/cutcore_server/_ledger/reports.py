"""Check what the floor reports, and enter it in the ledger."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from cutcore._inside import MAX_ITEMS, MAX_NUMBER, brief
from cutcore.v1.plan_pb2 import PackedPlan

from .._errors import BadRequest
from .accounts import SIDES, Keys, Ledger

Counting = Literal["more", "at least", "exactly"]
_LONGEST_REPORT_ID = 256


@dataclass(frozen=True, slots=True, kw_only=True)
class FloorReport:
    """The first four fields mean what they do in `cutcore.v1.ReportProgressRequest`. The others serve the page."""

    pattern: int = 0
    count: int | None = None
    spoilt: Mapping[str, int] = field(default_factory=dict)
    report_id: str = ""
    counting: Counting = "more"
    """How `count` is meant. "All" on the page asks for at least the plan's count, so two screens do not double it."""
    undoes: str = ""
    """The id of a report. This one takes back what that one added, whatever its own `count`."""

    def stocks_added(self, cut: int) -> int:
        """How many stocks it adds to a pattern that has been cut so often."""
        count = self.count or 0
        return {"more": count, "at least": max(0, count - cut), "exactly": count - cut}[self.counting]


def pattern_counts(packed_plan: bytes | None) -> list[int]:
    """How often a plan cuts each of its patterns."""
    return [pattern.count for pattern in PackedPlan.FromString(packed_plan or b"").patterns]


def check_report(report: FloorReport) -> None:
    """Raises `BadRequest` for a report that no job could take."""
    for name, text in (("report_id", report.report_id), ("undoes", report.undoes)):
        if not isinstance(text, str) or re.search("[\ud800-\udfff]", text):
            raise BadRequest("must be text", name)
        if len(text) > _LONGEST_REPORT_ID:
            raise BadRequest(f"must be at most {_LONGEST_REPORT_ID} characters long", name)
    if report.counting not in get_args(Counting):
        raise BadRequest(f"must be one of {', '.join(get_args(Counting))}", "counting")
    if not isinstance(report.spoilt, Mapping):
        raise BadRequest(f"must map item ids to counts, not {brief(report.spoilt)}", "spoilt")
    if len(report.spoilt) > MAX_ITEMS:
        raise BadRequest(f"has more than the limit of {MAX_ITEMS:,} items", "spoilt")
    numbers = {"pattern": report.pattern, "count": 0 if report.count is None else report.count}
    numbers |= {f"spoilt[{brief(name)}]": count for name, count in report.spoilt.items()}
    for name, number in numbers.items():
        if type(number) is not int or abs(number) > MAX_NUMBER:
            raise BadRequest(f"must be a whole number within \xb1{MAX_NUMBER:,}, not {brief(number)}", name)
    if report.count is None and not report.spoilt:
        raise BadRequest("is required, unless the report has spoilt pieces", "count")


def enter_report(
    ledger: Ledger, job_id: str, keys: Keys, packed_plan: bytes | None, cuts: Mapping[int, int], report: FloorReport
) -> Ledger:
    """The ledger after a report on a job whose patterns have been cut as `cuts` says. Raises `BadRequest`."""
    after, is_late = ledger.copy(), job_id != ledger.newest
    after.reported, after.revision = True, ledger.revision + 1

    def enter(key: int, count: int, unforeseen: int) -> None:
        after.add(key, total=count, own=0 if is_late else count, drift=count if is_late else unforeseen)

    if report.pattern or report.count:
        plan, cut = PackedPlan.FromString(packed_plan or b""), cuts.get(report.pattern, 0)
        if not 0 < report.pattern <= len(plan.patterns):
            known = f"its patterns are 1 to {len(plan.patterns)}" if plan.patterns else "it has no patterns"
            raise BadRequest(f"the job has no pattern {report.pattern}; {known}", "pattern")
        pattern, added = plan.patterns[report.pattern - 1], report.stocks_added(cut)
        if not 0 <= cut + added <= MAX_NUMBER:
            limit = "below zero" if added < 0 else f"above {MAX_NUMBER:,}"
            raise BadRequest(f"would take pattern {report.pattern} {limit}: {cut} reported so far", "count")
        overcut = max(cut + added, pattern.count) - max(cut, pattern.count)
        enter(keys["stocks"][plan.stocks[pattern.stock]], added, overcut)
        for row in pattern.rows:
            for item, repeat in zip(row.items, row.repeats, strict=True):
                enter(keys["items"][plan.items[item]], added * repeat, overcut * repeat)

    for name, count in report.spoilt.items():
        if (key := keys["items"].get(name)) is None:
            raise BadRequest(f"the job has no item {brief(name)}", "spoilt")
        if (spoilt := after.account(key).spoilt) + count < 0:
            raise BadRequest(f"would take the spoilt {brief(name)} below zero: {spoilt} reported so far", "spoilt")
        after.add(key, spoilt=count)
        enter(key, -count, -count)
    _refuse_totals_below_zero(after, "spoilt" if any(count > 0 for count in report.spoilt.values()) else "count")
    return after


def _refuse_totals_below_zero(ledger: Ledger, field: str) -> None:
    if all(account.total >= 0 for account in ledger.accounts):
        return
    for side in SIDES:
        for name, total in ledger.totals(side).items():
            if total < 0 and side == "items":
                cause = "more would be spoilt than are reported as cut"
                raise BadRequest(f"would take the good {brief(name)} below zero: {cause}", field)
            if total < 0:
                raise BadRequest(f"would take the used {brief(name)} below zero", field)
