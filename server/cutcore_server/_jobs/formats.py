"""The formats of the job store. Every store is brought to the newest when it is opened, a new one too."""

import sqlite3
from pathlib import Path

from .._errors import StartError
from .migration import build_ledgers

VERSION = 2
_APPLICATION = 0x43555443  # "CUTC"
_FORMAT_1 = """
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    request_id TEXT UNIQUE,
    fingerprint TEXT NOT NULL,
    name TEXT NOT NULL,
    goal TEXT NOT NULL,
    time_limit REAL NOT NULL,
    gap_limit REAL NOT NULL,
    seed INTEGER NOT NULL,
    created REAL NOT NULL,
    predecessor TEXT,
    successor TEXT,
    state TEXT NOT NULL,
    phase TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    seconds REAL NOT NULL,
    failures INTEGER NOT NULL,
    objective TEXT NOT NULL,
    value REAL,
    bound REAL,
    plan_sequence INTEGER NOT NULL,
    setups INTEGER NOT NULL,
    ended REAL,
    status TEXT,
    stop TEXT,
    message TEXT NOT NULL
);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_end ON jobs (ended);
CREATE TABLE inputs (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    order_json TEXT NOT NULL,
    start BLOB -- a cutcore.v1.PackedPlan
);
CREATE TABLE plans (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    packed_plan BLOB NOT NULL -- a cutcore.v1.PackedPlan
);
"""
_FORMAT_1_TICKS = """
CREATE TABLE IF NOT EXISTS histories (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    counts_json TEXT NOT NULL -- [made, used] by all of a job's predecessors
);
CREATE TABLE IF NOT EXISTS ticks (
    id TEXT REFERENCES jobs (id) ON DELETE CASCADE,
    pattern INTEGER NOT NULL, -- from 1
    count INTEGER NOT NULL,
    PRIMARY KEY (id, pattern)
);
"""
"""The second release added these to format 1, so a store of that format may lack them."""
_FORMAT_2 = """
ALTER TABLE jobs ADD COLUMN line TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN last_report REAL;
UPDATE jobs SET line = id;
CREATE INDEX jobs_by_line ON jobs (line);
CREATE TABLE ledgers (
    line TEXT PRIMARY KEY,
    newest TEXT NOT NULL,
    revision INTEGER NOT NULL,
    reported INTEGER NOT NULL,
    complete INTEGER NOT NULL,
    out_of_date INTEGER NOT NULL
);
CREATE TABLE whole_orders ( -- apart from the ledger's row, which every report writes
    line TEXT PRIMARY KEY REFERENCES ledgers ON DELETE CASCADE,
    order_json TEXT NOT NULL
);
CREATE TABLE accounts (
    line TEXT REFERENCES ledgers ON DELETE CASCADE,
    key INTEGER NOT NULL,
    account_json TEXT NOT NULL,
    PRIMARY KEY (line, key)
);
CREATE TABLE account_keys (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    keys_json TEXT NOT NULL -- the account of each of the job's item and stock ids
);
CREATE TABLE reports (
    line TEXT NOT NULL REFERENCES ledgers ON DELETE CASCADE,
    report_id TEXT,
    received REAL NOT NULL,
    payload_json TEXT NOT NULL,
    stocks_added INTEGER NOT NULL,
    UNIQUE (line, report_id)
);
CREATE TRIGGER last_job_takes_its_ledger AFTER DELETE ON jobs
WHEN NOT EXISTS (SELECT 1 FROM jobs WHERE line = old.line)
BEGIN DELETE FROM ledgers WHERE line = old.line; END;
"""
"""`ticks` goes on to hold how often each pattern has been cut. `histories` gets no new rows."""
_SETTINGS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "fullfsync = ON",  # on macOS, a plain fsync leaves the data in the drive's cache
    "foreign_keys = ON",
    "journal_size_limit = 16777216",
)


def prepare(database: sqlite3.Connection, folder: Path) -> None:
    """Raises `StartError`, and leaves the file as it is, if this is no store that can be read."""
    (version,) = database.execute("PRAGMA user_version").fetchone()
    (application,) = database.execute("PRAGMA application_id").fetchone()
    empty = database.execute("SELECT 1 FROM sqlite_master").fetchone() is None
    if not empty and application != _APPLICATION:
        raise StartError(f"{folder / 'jobs.sqlite3'} is not a cutcore job store")
    if version > VERSION:
        raise StartError(f"the store in {folder} has format {version}, and this cutcore reads up to {VERSION}")
    for setting in _SETTINGS:
        database.execute(f"PRAGMA {setting}")
    if version < VERSION:
        with database:  # one transaction, so that a store is never left between two formats
            database.executescript(f"BEGIN; {_FORMAT_1 * empty} {_FORMAT_1_TICKS} {_FORMAT_2}")
            build_ledgers(database)
            database.execute(f"PRAGMA application_id = {_APPLICATION}")
            database.execute(f"PRAGMA user_version = {VERSION}")
    database.create_function("folded", 1, lambda text: (text or "").casefold(), deterministic=True)
