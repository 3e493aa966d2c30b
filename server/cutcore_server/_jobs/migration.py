"""Give each line of jobs in a store of format 1 its ledger.

That format kept what remained for each job, the ticks of each, and for most successors a history: the counts of all
their predecessors, by id. Replaying a line's replans from these gives its whole order, and leaves every job's own
order as it is.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from sqlite3 import Connection
from typing import Any, NamedTuple

from .._ledger import SIDES, UNKNOWN_SHAPE, FloorReport, Ledger, enter_report, labels_of, revise
from .ledger_tables import History, read_cuts, read_history, read_keys, write_keys, write_ledger


class _Link(NamedTuple):
    id: str
    predecessor: str | None
    successor: str | None


def build_ledgers(database: Connection) -> None:
    for line in _lines(database):
        database.executemany("UPDATE jobs SET line = ? WHERE id = ?", [(line[0].id, job.id) for job in line])
        _build(database, line)


def _lines(database: Connection) -> Iterator[list[_Link]]:
    """The lines that have been ticked or replanned, each from its oldest job. One deleted job does not part a line."""
    touched = "predecessor IS NOT NULL OR successor IS NOT NULL OR id IN (SELECT id FROM ticks)"
    rows = database.execute(f"SELECT id, predecessor, successor FROM jobs WHERE {touched} ORDER BY number")
    left = {row[0]: _Link(*row) for row in rows}
    by_predecessor = {job.predecessor: job for job in left.values() if job.predecessor}
    for first in list(left.values()):
        line, job = [], left.get(first.id)
        while job:
            line.append(left.pop(job.id))
            job = (left.get(job.successor) or by_predecessor.get(job.successor)) if job.successor else None
        if line:
            yield line


def _build(database: Connection, line: Sequence[_Link]) -> None:
    first = line[0]
    order = _order(database, first.id)
    # A line whose first jobs are gone begins with no items, so that its oldest job is replayed like any successor.
    unstored = ledger = Ledger.opened(first.id, {**order, "items": [], "stocks": []} if first.predecessor else order)
    for job in line:
        if job.predecessor:
            ledger = _replanned(ledger, job.id, _order(database, job.id), read_history(database, job.id))
        write_keys(database, ledger)
        ledger = _with_ticks(database, ledger, job.id)
    if _passed_over_ticks(database, line):
        ledger = _with_ticks(database, ledger, line[-2].id)
    ledger = replace(ledger, revision=ledger.revision + 1, reported=any(read_cuts(database, job.id) for job in line))
    write_ledger(database, unstored, ledger)


def _replanned(before: Ledger, job_id: str, order: dict[str, Any], history: History | None) -> Ledger:
    """The ledger when a successor began. Its history, if it has one, takes the place of all counts so far."""
    ledger = before.copy()
    ledger.complete, ledger.reported = history is not None, False  # the counts stay with their ids
    for side, counts in zip(SIDES, history or (), strict=False):
        known = {account.name: account for account in ledger.of_side(side)}
        for name, account in known.items():
            if account.listed or name in counts:
                ledger.update(account.key, total=counts[name])
        for name in counts:
            if name not in known:
                (label,) = labels_of([{"id": name}])
                ledger.update(ledger.open_account(side, name, label, UNKNOWN_SHAPE), total=counts[name], listed=False)
    ledger.begin_job(job_id)
    return revise(ledger, order, whole=False)[0]


def _with_ticks(database: Connection, ledger: Ledger, job_id: str) -> Ledger:
    keys = read_keys(database, job_id)
    for pattern, count in read_cuts(database, job_id).items():
        (plan,) = database.execute("SELECT packed_plan FROM plans WHERE id = ?", (job_id,)).fetchone()
        ledger = enter_report(ledger, job_id, keys, plan, {}, FloorReport(pattern=pattern, count=count))
    return ledger


def _passed_over_ticks(database: Connection, line: Sequence[_Link]) -> bool:
    """Whether the last replan counted nothing, as one by gRPC or HTTP did whatever had been ticked.

    Those ticks become late reports, unless the last job has ticks too: they may stand for the same bars.
    """
    if len(line) < 2 or line[-1].predecessor != line[-2].id or read_cuts(database, line[-1].id):
        return False
    earlier = read_history(database, line[-2].id) if line[-2].predecessor else History(Counter(), Counter())
    return earlier is not None and earlier == read_history(database, line[-1].id)


def _order(database: Connection, job_id: str) -> dict[str, Any]:
    (text,) = database.execute("SELECT order_json FROM inputs WHERE id = ?", (job_id,)).fetchone()
    order: dict[str, Any] = json.loads(text)
    return order
