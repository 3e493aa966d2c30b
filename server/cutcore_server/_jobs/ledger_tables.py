"""Ledgers in the job store. Each function runs inside a transaction of its caller's."""

import json
import time
from collections import Counter
from sqlite3 import Connection
from typing import NamedTuple

from .._errors import JobNotFound
from .._ledger import Account, Keys, Ledger, Shape


class History(NamedTuple):
    """What a store of format 1 says was cut before a job: pieces and stocks, by id."""

    made: Counter[str]
    used: Counter[str]


class StoredReport(NamedTuple):
    payload: str
    """Its job and its fields in JSON, which tell a repeat from another report under the same id."""
    stocks_added: int


def read_ledger(database: Connection, line: str) -> Ledger | None:
    query = "SELECT newest, revision, reported, complete, order_json FROM ledgers JOIN whole_orders USING (line)"
    if (row := database.execute(f"{query} WHERE line = ?", (line,)).fetchone()) is None:
        return None
    newest, revision, reported, complete, order = row
    rows = database.execute("SELECT account_json FROM accounts WHERE line = ? ORDER BY key", (line,))
    return Ledger(
        line=line,
        newest=newest,
        order=json.loads(order),
        accounts=[_account(text) for (text,) in rows],
        revision=revision,
        reported=bool(reported),
        complete=bool(complete),
    )


def _account(text: str) -> Account:
    fields = json.loads(text)
    return Account(**{**fields, "shape": Shape(*fields["shape"]), "lookalikes": tuple(fields["lookalikes"])})


def write_ledger(database: Connection, before: Ledger, after: Ledger) -> None:
    """Write what differs. If `before` has not been stored, that is everything."""
    is_new, line = before.revision == 0, after.line
    database.execute(
        "INSERT INTO ledgers VALUES (:line, :newest, :revision, :reported, :complete, :out_of_date)"
        " ON CONFLICT (line) DO UPDATE SET (newest, revision, reported, complete, out_of_date)"
        " = (:newest, :revision, :reported, :complete, :out_of_date)",
        {**vars(after), "out_of_date": after.out_of_date},
    )
    if is_new or after.order is not before.order:
        database.execute("INSERT OR REPLACE INTO whole_orders VALUES (?, ?)", (line, json.dumps(after.order)))
    stored = [] if is_new else before.accounts
    changed = [one for one in after.accounts if one.key >= len(stored) or one is not stored[one.key]]
    rows = [(line, account.key, json.dumps(account._asdict())) for account in changed]
    database.executemany("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?)", rows)
    if is_new:
        write_keys(database, before)
    if after.newest != before.newest:
        write_keys(database, after)


def write_keys(database: Connection, ledger: Ledger) -> None:
    """Remember which account each id of the ledger's newest job stands for. That never changes."""
    database.execute("INSERT OR IGNORE INTO account_keys VALUES (?, ?)", (ledger.newest, json.dumps(ledger.keys())))


def read_keys(database: Connection, job_id: str) -> Keys:
    if (row := database.execute("SELECT keys_json FROM account_keys WHERE id = ?", (job_id,)).fetchone()) is None:
        raise JobNotFound(job_id)
    keys: Keys = json.loads(row[0])
    return keys


def read_cuts(database: Connection, job_id: str) -> dict[int, int]:
    """How often each pattern of a job has been cut, by its number from 1."""
    return dict(database.execute("SELECT pattern, count FROM ticks WHERE id = ? AND count ORDER BY pattern", (job_id,)))


def read_history(database: Connection, job_id: str) -> History | None:
    row = database.execute("SELECT counts_json FROM histories WHERE id = ?", (job_id,)).fetchone()
    return History(*map(Counter, json.loads(row[0]))) if row else None


def read_report(database: Connection, line: str, report_id: str) -> StoredReport | None:
    query = "SELECT payload_json, stocks_added FROM reports WHERE line = ? AND report_id = ?"
    row = database.execute(query, (line, report_id)).fetchone()
    return StoredReport(*row) if row else None


def note_report_time(database: Connection, job_id: str) -> None:
    """Keeps a job that is being cut from expiring. Raises `JobNotFound` if it has just been removed."""
    if not database.execute("UPDATE jobs SET last_report = ? WHERE id = ?", (time.time(), job_id)).rowcount:
        raise JobNotFound(job_id)


def write_report(database: Connection, line: str, report_id: str, report: StoredReport) -> None:
    database.execute("INSERT INTO reports VALUES (?, ?, ?, ?, ?)", (line, report_id or None, time.time(), *report))


def write_cut(database: Connection, job_id: str, pattern: int, count: int) -> None:
    database.execute("INSERT OR REPLACE INTO ticks VALUES (?, ?, ?)", (job_id, pattern, count))
